"""Noticing a connection that has gone silent without closing.

A relay or a pooler may acknowledge packets and forward none, which TCP keepalives cannot see. A
timeout would also end work that is merely long. So when a connection has waited for a while, a
thread asks the server, on a new connection, whether it is working on the query.
"""

import logging
import os
import socket
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self
from weakref import WeakKeyDictionary

import psycopg
from psycopg.pq import TransactionStatus

from webhooks.conf import conf

logger = logging.getLogger(__name__)

#: How long a connection may wait while the server cannot be asked about it.
UNEXPLAINED_SECONDS = 20
INQUIRY_SECONDS = 3
NAME = "tenterhook-watchdog"
# A session's tag is the last word of its name.
SESSIONS = """
    FROM pg_stat_activity, substring(application_name FROM '[^ ]+$') tag WHERE tag = ANY(%s)
"""
# A session counts as working while it waits for a lock, a disk or a standby, but not the client.
WORKING = f"""
    SELECT current_setting('application_name'), current_setting('track_activities')::bool, ARRAY(
        SELECT tag {SESSIONS} AND (
            state = 'active' AND wait_event_type IS DISTINCT FROM 'Client'
            OR state_change > now() - make_interval(secs => %s)
        )
    )
"""
END = f"SELECT pg_terminate_backend(pid) {SESSIONS}"
BYTE_COUNTERS = slice(120, 136)  # tcpi_bytes_acked and tcpi_bytes_received, in Linux's tcp_info.


@dataclass(slots=True)
class Watched:
    tag: str
    parameters: dict[str, Any]
    #: If true, it is dropped only when the server confirms that it is not working on the query.
    is_patient: bool
    statements: int = 0
    progress: object = None
    #: On the monotonic clock: when it last made progress, or the server reported it working.
    alive_at: float = 0


_watched: WeakKeyDictionary[psycopg.Connection, Watched]


def watch(
    session: psycopg.Connection, tag: str, parameters: dict[str, Any], *, is_patient: bool
) -> Watched:
    global _is_running
    with _lock:
        watched = _watched[session] = Watched(tag, parameters, is_patient)
        if not _is_running:
            threading.Thread(target=_run, name="database-watchdog", daemon=True).start()
            _is_running = True
    return watched


def is_watched(session: psycopg.Connection) -> bool:
    return session in _watched


def _run() -> None:
    while True:
        # A connection that goes silent while renewing leases must be replaced before they expire.
        patience = min(5, max(1, conf().lease_seconds / 5))
        time.sleep(patience / 4)
        try:
            _look(patience)
        except Exception:
            logger.exception("Cannot check the database connections.")


def _look(patience: float) -> None:
    with _lock:
        sessions = dict(_watched)
    stalled = {s: each for s, each in sessions.items() if _seconds_stalled(s, each) >= patience}
    if not stalled:
        return
    with Inquiry(next(iter(stalled.values())).parameters) as server:
        working = server.working([each.tag for each in stalled.values()], patience / 2)
        silent = []
        for session, each in stalled.items():
            seconds = _seconds_stalled(session, each)
            if working is None:
                if seconds >= UNEXPLAINED_SECONDS and not each.is_patient:
                    silent.append(session)
            elif each.tag in working:
                each.alive_at = time.monotonic()
            elif seconds:
                silent.append(session)
        if silent:
            logger.warning("Dropping %d database connections that have gone silent.", len(silent))
            # Idle connections use the same route, so drop them before they stall a query too.
            silent += [s for s, each in sessions.items() if _is_idle(s) and not each.is_patient]
            for session in silent:
                shut_down(session)
            server.end([sessions[session].tag for session in silent])


def _seconds_stalled(session: psycopg.Connection, watched: Watched) -> float:
    now, progress = time.monotonic(), None
    with suppress(psycopg.Error, OSError):  # Its thread may close it at any moment.
        if session.pgconn.transaction_status == TransactionStatus.ACTIVE:
            progress = (watched.statements, bytes_moved(session))
    if progress is None or progress != watched.progress:
        watched.progress, watched.alive_at = progress, now
    return now - watched.alive_at


def _is_idle(session: psycopg.Connection) -> bool:
    return session.pgconn.transaction_status == TransactionStatus.IDLE


def _reset() -> None:
    global _lock, _watched, _is_running
    _lock, _watched, _is_running = threading.Lock(), WeakKeyDictionary(), False


class Inquiry:
    """Asks PostgreSQL about our other sessions, on a new connection that cannot hang."""

    def __init__(self, parameters: dict[str, Any]) -> None:
        self._session: psycopg.Connection | None = None
        own: dict[str, Any] = {"application_name": NAME, "connect_timeout": INQUIRY_SECONDS}
        with suppress(psycopg.Error):
            self._session = psycopg.connect(**parameters | own, autocommit=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exc_info: object) -> None:
        if self._session:
            self._session.close()

    def working(self, tags: list[str], within_seconds: float) -> list[str] | None:
        """The tags of the sessions that are or just were working. None if the server can't tell."""
        for name, is_tracking, found in self._ask(WORKING, [tags, float(within_seconds)]):
            if name.startswith(NAME) and is_tracking:  # Not every pooler passes names on.
                return list(found)
        return None

    def end(self, tags: list[str]) -> None:
        """End these sessions, which frees their locks and connection slots."""
        self._ask(END, [tags])

    def _ask(self, query: str, params: list[Any]) -> list[Any]:
        if self._session is None:
            return []
        deadline = threading.Timer(INQUIRY_SECONDS, shut_down, [self._session])
        deadline.start()
        try:
            return self._session.execute(query, params, prepare=False).fetchall()
        except psycopg.Error:
            return []
        finally:
            deadline.cancel()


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
    """The connection's socket, for a thread that does not own it."""
    number = os.dup(session.fileno())
    try:
        session.fileno()  # Raises if it was closed meanwhile, and its number is now another's.
        return socket.socket(fileno=number)
    except BaseException:
        os.close(number)
        raise


_lock: threading.Lock
_is_running: bool
_reset()
os.register_at_fork(after_in_child=_reset)
