"""Servers on loopback that say exactly the bytes a test gives them."""

import re
import socket
import socketserver
import ssl
import threading
from contextlib import suppress

from tests.support.waiting import readable

OK = b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok"
OK_AND_CLOSE = OK.replace(b"OK\r\n", b"OK\r\nConnection: close\r\n")


class RawServer(socketserver.ThreadingTCPServer):
    """`behave` is called for each connection, with a `Peer`."""

    daemon_threads, block_on_close, request_queue_size = True, False, 128

    def __init__(self, behave, tls=None, host="127.0.0.1", port=0):
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, port), None)
        self.behave, self.tls, self.port = behave, tls, self.server_address[1]
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.port}/"
        self.requests, self.connections, self.closing = [], 0, threading.Event()
        self.open = set()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def finish_request(self, request, client_address):
        self.connections += 1
        self.open.add(client_address)
        with suppress(OSError, EOFError):
            link = self.tls.wrap_socket(request, server_side=True) if self.tls else request
            with link, link.makefile("rb") as file:
                self.behave(Peer(self, link, file))
        self.open.remove(client_address)

    def __exit__(self, *exc_info):
        self.closing.set()
        self.shutdown()
        self.server_close()


class Peer:
    def __init__(self, server, link, file):
        self.server, self.link, self.file = server, link, file
        self.send = link.sendall

    def read_head(self):
        head = b""
        while not head.endswith(b"\r\n\r\n"):
            if not (line := self.file.readline()):
                raise EOFError
            head += line
        self.server.requests.append(head.decode())
        return head

    def read(self):
        self.read_body(head := self.read_head())
        return head

    def read_body(self, head):
        length = re.search(rb"Content-Length: (\d+)", head)
        return self.file.read(int(length[1]) if length else 0)

    def hang(self):
        self.server.closing.wait()

    def repeat(self, piece, pause=0.0):
        while not self.server.closing.wait(pause):
            self.send(piece)


def says(*pieces, then=None):
    """Read one request, send `pieces`, do `then`, and close."""

    def behave(peer):
        peer.read()
        for piece in pieces:
            peer.send(piece)
        if then:
            then(peer)

    return behave


def always(reply):
    def behave(peer):
        while True:
            peer.read()
            peer.send(reply)

    return behave


def proxy_to(port):
    """An egress proxy that answers plain requests itself, and tunnels to one loopback port."""

    def behave(peer):
        if not peer.read().startswith(b"CONNECT"):
            return peer.send(OK)
        peer.send(b"HTTP/1.1 200 Connection established\r\n\r\n")
        with socket.create_connection(("127.0.0.1", port)) as upstream:
            other = {peer.link: upstream, upstream: peer.link}
            while True:
                for ready in readable(other, None):
                    if not (data := ready.recv(65536)):
                        return None
                    other[ready].sendall(data)

    return behave


def tls_context(certificate):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    certificate.configure_cert(context)
    return context
