"""An egress proxy on loopback for plain HTTP, which can go down and come back."""

import socket
import threading
from contextlib import suppress

from tests.support.processes import free_port
from tests.support.raw_servers import RawServer

REFUSAL = b"HTTP/1.1 407 Who\r\nProxy-Authenticate: Basic\r\nContent-Length: 0\r\n\r\n"


class EgressProxy:
    """Whatever host a request names, it goes to the one receiver on loopback."""

    def __init__(self, receiver):
        self.port, self._target = free_port(), receiver.server_port
        self.url = f"http://sender:hunter22@127.0.0.1:{self.port}"
        self.refuses_password = False
        #: When set, it can reach no receiver.
        self.is_cut_off = False
        #: The sender's port behind each port that the receiver sees.
        self.senders = {}
        #: Called with the peer and each request's head. If it returns true, the connection closes.
        self.stand_in = lambda peer, head: False
        self._links = set()
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *exc_info):
        self.stop()

    def start(self):
        self.server = ReusingServer(self._serve, port=self.port)

    def stop(self):
        self.server.__exit__()
        for link in self._links.copy():
            with suppress(OSError):
                link.shutdown(socket.SHUT_RDWR)

    def _serve(self, peer):
        self._links.add(peer.link)
        try:
            head, body = _read(peer)
            if self.stand_in(peer, head):
                return
            with socket.create_connection(("127.0.0.1", self._target)) as upstream:
                self.senders[upstream.getsockname()[1]] = peer.link.getpeername()[1]
                for end in (upstream, peer.link):
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                threading.Thread(target=_copy, args=[upstream, peer.link], daemon=True).start()
                try:
                    while not peer.server.closing.is_set():
                        self._forward(peer, upstream, head, body)
                        head, body = _read(peer)
                        if self.stand_in(peer, head):
                            return
                finally:
                    upstream.shutdown(socket.SHUT_RDWR)
        finally:
            self._links.discard(peer.link)

    def _forward(self, peer, upstream, head, body):
        if self.refuses_password:
            peer.send(REFUSAL)
        elif self.is_cut_off or head.startswith(b"CONNECT"):
            peer.send(b"HTTP/1.1 502 Bad Gateway\r\nContent-Length: 0\r\n\r\n")
        else:
            upstream.sendall(b"POST /" + head.split(b"/", 3)[3] + body)


class ReusingServer(RawServer):
    allow_reuse_address, request_queue_size = True, 1024


def _read(peer):
    head = peer.read_head()
    return head, peer.read_body(head)


def _copy(source, sink):
    with suppress(OSError):
        while chunk := source.recv(65536):
            sink.sendall(chunk)
