"""Asking PostgreSQL about our other sessions, on a new connection that cannot hang."""

import threading
from contextlib import suppress
from typing import Any, Self

import psycopg

from webhooks.sql import sockets

SECONDS = 3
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


class Inquiry:
    def __init__(self, parameters: dict[str, Any]) -> None:
        self._session: psycopg.Connection | None = None
        own: dict[str, Any] = {"application_name": NAME, "connect_timeout": SECONDS}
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
        deadline = threading.Timer(SECONDS, sockets.shut_down, [self._session])
        deadline.start()
        try:
            return self._session.execute(query, params, prepare=False).fetchall()
        except psycopg.Error:
            return []
        finally:
            deadline.cancel()
