"""The socket of a PostgreSQL connection, as seen from a thread that does not own it."""

import os
import socket
import sys
from contextlib import suppress

import psycopg

BYTE_COUNTERS = slice(120, 136)  # tcpi_bytes_acked and tcpi_bytes_received, in Linux's tcp_info.


def shut_down(session: psycopg.Connection) -> None:
    """Shut the socket down, so that any query on the connection fails at once."""
    with suppress(psycopg.Error, OSError), _duplicate(session) as link:
        link.shutdown(socket.SHUT_RDWR)


def bytes_moved(session: psycopg.Connection) -> bytes:
    """The socket's byte counters, which show a large transfer's progress. Linux only."""
    if sys.platform == "linux":
        with suppress(OSError), _duplicate(session) as link:
            return link.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 256)[BYTE_COUNTERS]
    return b""


def _duplicate(session: psycopg.Connection) -> socket.socket:
    number = os.dup(session.fileno())
    try:
        session.fileno()  # Raises if it was closed meanwhile, and its number is now another's.
        return socket.socket(fileno=number)
    except BaseException:
        os.close(number)
        raise
