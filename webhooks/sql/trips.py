"""One round trip to PostgreSQL, with any number of statements.

This uses libpq's pipeline through `psycopg.pq`. psycopg's own pipeline sends statements one by one,
and a Flush after them. Either switches off the server's timeout for a frozen client's transaction.
"""

import hashlib
import re
import selectors
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import Any, Self
from weakref import WeakKeyDictionary

import psycopg
from psycopg.abc import Transformer
from psycopg.adapt import PyFormat
from psycopg.pq import ExecStatus, Format, TransactionStatus
from psycopg.pq.abc import PGconn, PGresult

Rows = list[tuple[Any, ...]]

MOST_PREPARED = 200
Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)

#: The names of each session's prepared statements. After an error they are not known.
_prepared: WeakKeyDictionary[psycopg.Connection, set[bytes] | None] = WeakKeyDictionary()


@dataclass(slots=True)
class Statement:
    query: str
    params: Sequence[Any] = ()
    rows: Rows | None = None


class Trip(psycopg.Cursor[Any]):
    """A cursor, so that Django's checks and wrappers see the trip as they would see a query."""

    def __init__(self, session: psycopg.Connection, statements: list[Statement]) -> None:
        super().__init__(session)
        self._statements = statements

    def execute(self, *args: Any, **kwargs: Any) -> Self:
        """Run the statements, and set their rows. The first error ends the trip, and is raised."""
        session = self.connection
        if session.closed:
            raise psycopg.OperationalError("the connection is closed")
        converter, names = psycopg.adapt.Transformer(session), _prepared.get(session, set())
        commands = _preamble(session, is_reset=names is None)
        statements = [*map(Statement, commands), *self._statements]
        dumped = [_dump(converter, each.params) for each in statements]
        names, _prepared[session] = (names or set()) if _may_prepare(session) else None, None
        try:
            wanted = _send(session.pgconn, statements, dumped, names)
            results = _receive(session.pgconn)
        except BaseException:
            session.close()  # Results may still be on their way.
            raise
        _raise_any_error(results)
        _prepared[session] = names or set()
        for statement, index in zip(statements, wanted, strict=True):
            statement.rows = _load(converter, results[index])
        return self


def _may_prepare(session: psycopg.Connection) -> bool:
    """Where psycopg prepares statements too, it drops all of a session's at every rollback."""
    is_alone = issubclass(session.cursor_factory, psycopg.ClientCursor)
    return is_alone and session.prepare_threshold is not None


def _preamble(session: psycopg.Connection, *, is_reset: bool) -> list[str]:
    commands = []
    if not session.autocommit and session.pgconn.transaction_status == TransactionStatus.IDLE:
        level = session.isolation_level and session.isolation_level.name.replace("_", " ")
        commands.append(f"BEGIN ISOLATION LEVEL {level}" if level else "BEGIN")
    return [*commands, "DEALLOCATE ALL"] if is_reset and _may_prepare(session) else commands


def _dump(converter: Transformer, params: Sequence[Any]) -> tuple[Any, Any, Any]:
    values = converter.dump_sequence(params, [PyFormat.AUTO] * len(params))
    return values, converter.types, converter.formats


def _send(
    link: PGconn, statements: list[Statement], dumped: list[Any], names: set[bytes] | None
) -> list[int]:
    """Returns where each statement's result will be among all results."""
    link.enter_pipeline_mode()
    wanted, results = [], count()
    for statement, (values, types, formats) in zip(statements, dumped, strict=True):
        name, text = _named(statement.query, types)
        is_query = bool(values) or "SELECT" in statement.query
        if names is not None and is_query and (name in names or len(names) < MOST_PREPARED):
            if name not in names:
                link.send_prepare(name, text, types)
                names.add(name)
                next(results)
            link.send_query_prepared(name, values, formats, Format.BINARY)
        else:
            link.send_query_params(text, values, types, formats, Format.BINARY)
        wanted.append(next(results))
    link.pipeline_sync()
    return wanted


@lru_cache(maxsize=1024)
def _named(query: str, types: tuple[int, ...]) -> tuple[bytes, bytes]:
    """The name follows from the statement, so that behind a pooler it cannot mean another."""
    numbers = count(1)
    text = re.sub("%[s%]", lambda mark: "%" if mark[0] == "%%" else f"${next(numbers)}", query)
    digest = hashlib.sha256(f"{text}{types}".encode()).hexdigest()
    return f"tenterhook_{digest[:24]}".encode(), text.encode()


def _receive(link: PGconn) -> list[PGresult]:
    results: list[PGresult] = []
    with Selector() as selector:
        selector.register(link.socket, selectors.EVENT_READ | selectors.EVENT_WRITE)
        while link.flush():  # The server may need us to read before it reads on.
            selector.select()
            link.consume_input()
        selector.modify(link.socket, selectors.EVENT_READ)
        while True:
            try:
                while link.is_busy():
                    selector.select()
                    link.consume_input()
            except psycopg.OperationalError:
                _raise_any_error(results)  # A server that ends a session says why first.
                raise
            if result := link.get_result():
                if result.status == ExecStatus.PIPELINE_SYNC:
                    link.exit_pipeline_mode()
                    return results
                results.append(result)
            elif link.status == psycopg.pq.ConnStatus.BAD:
                _raise_any_error(results)
                raise psycopg.OperationalError("the connection is lost")


def _raise_any_error(results: list[PGresult]) -> None:
    for result in results:
        if result.status == ExecStatus.FATAL_ERROR:
            raise psycopg.errors.error_from_result(result)


def _load(converter: Transformer, result: PGresult) -> Rows:
    if not result.ntuples:
        return []
    converter.set_pgresult(result, format=Format.BINARY)
    return converter.load_rows(0, result.ntuples, tuple)
