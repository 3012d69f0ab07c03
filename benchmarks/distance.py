"""A relay that adds a fixed time to each round trip. Takes its port, the target's, and seconds."""

import select
import socket
import sys
import time
from collections import deque
from contextlib import suppress


def relay(port, target_port, seconds):
    listener = socket.create_server(("127.0.0.1", port))
    peers, on_the_way = {}, deque()
    while True:
        # Unlike poll, select takes a timeout of less than a millisecond.
        wait = max(0, on_the_way[0][0] - time.monotonic()) if on_the_way else None
        for end in select.select([listener, *peers], [], [], wait)[0]:
            if end is listener:
                client = listener.accept()[0]
                server = socket.create_connection(("127.0.0.1", target_port))
                peers |= {client: server, server: client}
                for each in (client, server):
                    each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                continue
            chunk = b""
            with suppress(OSError):
                chunk = end.recv(2**18)
            other = peers[end] if chunk else peers.pop(end)
            on_the_way.append((time.monotonic() + seconds / 2, other, chunk))
        while on_the_way and on_the_way[0][0] <= time.monotonic():
            _, other, chunk = on_the_way.popleft()
            with suppress(OSError):
                other.sendall(chunk) if chunk else other.shutdown(socket.SHUT_RDWR)


if __name__ == "__main__":
    relay(int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]))
