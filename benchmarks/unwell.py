"""Receivers that never finish. Takes three ports: one is silent, one drips, one never accepts."""

import asyncio
import itertools
import socket
import sys
from contextlib import suppress

# One drips its headers, and times out. The other drips its body, and so succeeds slowly.
STARTS = itertools.cycle(
    [b"HTTP/1.1 200 OK\r\nX-Slow: ", b"HTTP/1.1 200 OK\r\nContent-Length: 9999\r\n\r\n"]
)


async def stay_silent(reader, writer):
    with suppress(OSError):
        while await reader.read(65536):
            pass
    writer.close()


async def drip(reader, writer):
    with suppress(OSError):
        await reader.read(65536)
        writer.write(next(STARTS))
        while True:
            await asyncio.sleep(0.5)
            writer.write(b"x")
            await writer.drain()
    writer.close()


async def serve(silent, dripping, full):
    # Once a listener's queue is full, the kernel drops further connects unanswered.
    listener = socket.create_server(("127.0.0.1", full), backlog=0)
    with listener, socket.create_connection(("127.0.0.1", full)):
        await asyncio.start_server(drip, "127.0.0.1", dripping, backlog=4096)
        server = await asyncio.start_server(stay_silent, "127.0.0.1", silent, backlog=4096)
        await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(serve(*map(int, sys.argv[1:])))
