"""Noticing a connection that has gone silent without closing.

A relay or a pooler may acknowledge packets and forward none, which TCP keepalives cannot see. A
timeout would also end work that is merely long. So when a connection has waited for a while, a
thread asks the server, on a new connection, whether it is working on the query.
"""

import logging
import os
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import psycopg
from psycopg.pq import TransactionStatus

from webhooks.conf import conf
from webhooks.sql import inquiry, sockets

logger = logging.getLogger(__name__)

#: How long a connection may wait while the server cannot be asked about it.
UNEXPLAINED_SECONDS = 20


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
    with inquiry.Inquiry(next(iter(stalled.values())).parameters) as server:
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
                sockets.shut_down(session)
            server.end([sessions[session].tag for session in silent])


def _seconds_stalled(session: psycopg.Connection, watched: Watched) -> float:
    now, progress = time.monotonic(), None
    with suppress(psycopg.Error, OSError):  # Its thread may close it at any moment.
        if session.pgconn.transaction_status == TransactionStatus.ACTIVE:
            progress = (watched.statements, sockets.bytes_moved(session))
    if progress is None or progress != watched.progress:
        watched.progress, watched.alive_at = progress, now
    return now - watched.alive_at


def _is_idle(session: psycopg.Connection) -> bool:
    return session.pgconn.transaction_status == TransactionStatus.IDLE


def _reset() -> None:
    global _lock, _watched, _is_running
    _lock, _watched, _is_running = threading.Lock(), WeakKeyDictionary(), False


_lock: threading.Lock
_is_running: bool
_reset()
os.register_at_fork(after_in_child=_reset)
