"""A TCP relay on the loopback address, whose connections can be made to fail in chosen ways."""

import selectors
import socket
import threading
from contextlib import suppress

from tests.support.processes import free_port


class Relay:
    """Forwards from `port` to `target_port`, which may be changed for later connections."""

    def __init__(self, target_port, port=None):
        self.target_port, self.port = target_port, port or free_port()
        #: While set, new connections are accepted and silent from the start.
        self.is_silent = False
        #: Called with each link and each chunk from its client, before that is forwarded.
        self.on_request = lambda link, chunk: None
        self._links = []
        self._listener = socket.create_server(("127.0.0.1", self.port))
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *exc_info):
        _shut(self._listener)
        self._listener.close()
        self.cut()

    def silence(self):
        """The open connections forward nothing more, not even a close. TCP sees nothing wrong."""
        for link in self._links:
            link.is_silent = True

    def cut(self):
        """Close the open connections, the silent ones too, on both sides."""
        for link in self._links:
            link.cut()

    def _accept(self):
        with suppress(OSError):
            while True:
                link = Link(self, self._listener.accept()[0])
                self._links = [link, *(each for each in self._links if not each.is_cut)]
                threading.Thread(target=link.run, daemon=True).start()


class Link:
    def __init__(self, relay, client):
        self._relay, self._client, self._server = relay, client, socket.socket()
        self.is_silent, self.is_cut = relay.is_silent, False
        #: Once set, the server's next response is dropped and the connection is closed.
        self.loses_response = False

    def cut(self):
        self.is_cut = True
        _shut(self._client)
        _shut(self._server)

    def run(self):
        with self._client, self._server, selectors.DefaultSelector() as ends, suppress(OSError):
            self._server.connect(("127.0.0.1", self._relay.target_port))
            for end, other in ((self._client, self._server), (self._server, self._client)):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                ends.register(end, selectors.EVENT_READ, other)
            while ends.get_map() and not self.is_cut:
                for key, _ in ends.select():
                    if not self._forward(key.fileobj, key.data):
                        ends.unregister(key.fileobj)
        self.is_cut = True

    def _forward(self, end, other):
        """Returns whether `end` is still open."""
        chunk = b""
        with suppress(OSError):
            chunk = end.recv(2**16)
        if chunk and end is self._client:
            self._relay.on_request(self, chunk)
        if self.is_silent:
            return bool(chunk)
        if not chunk or (self.loses_response and end is self._server):
            self.cut()
            return False
        other.sendall(chunk)
        return True


def _shut(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
