"""One round trip to PostgreSQL, with any number of statements.

This uses libpq's pipeline through `psycopg.pq`. psycopg's own pipeline sends statements one by one,
and a Flush after them. Either switches off the server's timeout for a frozen client's transaction.
"""

import hashlib
import re
import secrets
import selectors
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count
from types import SimpleNamespace
from typing import Any, Self
from weakref import WeakKeyDictionary

import psycopg
from psycopg import errors
from psycopg.abc import Transformer
from psycopg.adapt import PyFormat
from psycopg.pq import ExecStatus, Format, TransactionStatus
from psycopg.pq.abc import PGconn, PGresult

Rows = list[tuple[Any, ...]]

MOST_PREPARED = 200
Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)

#: After one of these, what the session has prepared cannot be relied on.
STALE = (
    errors.FeatureNotSupported,
    errors.InvalidSqlStatementName,
    errors.DuplicatePreparedStatement,
)


@dataclass(slots=True)
class Prepared:
    names: set[bytes] = field(default_factory=set)
    suffix: bytes = b""


_prepared: WeakKeyDictionary[psycopg.Connection, Prepared] = WeakKeyDictionary()


@dataclass(slots=True)
class Statement:
    query: str
    params: Sequence[Any] = ()
    rows: Rows | None = None
    #: The server's word for what it did, such as COMMIT.
    status: bytes | None = None


class Trip(psycopg.Cursor[Any]):
    """A cursor, so that Django's checks and wrappers see the trip as they would see a query."""

    def __init__(self, session: psycopg.Connection, statements: list[Statement]) -> None:
        super().__init__(session)
        self._statements = statements

    def execute(self, query: Any, *args: Any, **kwargs: Any) -> Self:
        """Run the statements, and set their rows. The first error ends the trip, and is raised."""
        session = self.connection
        # Django's log of queries reads their text from here.
        self._query = SimpleNamespace(query=query.encode())  # type: ignore[assignment]
        if session.closed:
            raise psycopg.OperationalError("the connection is closed")
        converter, prepared = psycopg.adapt.Transformer(session), None
        if _may_prepare(session):
            prepared = _prepared.get(session) or _prepared.setdefault(session, Prepared())
        statements = [*_begin(session), *self._statements]
        dumped = [_dump(converter, each.params) for each in statements]
        try:
            sent = _send(session.pgconn, statements, dumped, prepared)
            results = _receive(session.pgconn)
        except BaseException:
            session.close()  # Results may still be on their way.
            raise
        for each, result in zip(sent, results, strict=False):
            has_run = result.status in (ExecStatus.COMMAND_OK, ExecStatus.TUPLES_OK)
            if isinstance(each, Statement) and has_run:
                each.rows, each.status = _load(converter, result), result.command_status
            elif isinstance(each, bytes) and prepared and not has_run:
                prepared.names.discard(each)
        try:
            _raise_any_error(results)
        except STALE:
            _prepared[session] = Prepared(suffix=secrets.token_hex(4).encode())
            raise
        return self


def _may_prepare(session: psycopg.Connection) -> bool:
    """Where psycopg prepares statements too, it drops all of a session's at every rollback."""
    is_alone = issubclass(session.cursor_factory, psycopg.ClientCursor)
    return is_alone and session.prepare_threshold is not None


def _begin(session: psycopg.Connection) -> list[Statement]:
    if session.autocommit or session.pgconn.transaction_status != TransactionStatus.IDLE:
        return []
    level = session.isolation_level and session.isolation_level.name.replace("_", " ")
    return [Statement(f"BEGIN ISOLATION LEVEL {level}" if level else "BEGIN")]


def _dump(converter: Transformer, params: Sequence[Any]) -> tuple[Any, Any, Any]:
    values = converter.dump_sequence(params, [PyFormat.AUTO] * len(params))
    return values, converter.types, converter.formats


def _send(
    link: PGconn, statements: list[Statement], dumped: list[Any], prepared: Prepared | None
) -> list[Statement | bytes]:
    """Returns what each result will be for: a statement, or the preparing of a name."""
    link.enter_pipeline_mode()
    sent: list[Statement | bytes] = []
    for statement, (values, types, formats) in zip(statements, dumped, strict=True):
        name, text = _named(statement.query, types)
        if prepared and (values or "SELECT" in statement.query):
            name += prepared.suffix
            if name not in prepared.names and len(prepared.names) < MOST_PREPARED:
                link.send_prepare(name, text, types)
                prepared.names.add(name)
                sent.append(name)
        if prepared and name in prepared.names:
            link.send_query_prepared(name, values, formats, Format.BINARY)
        else:
            link.send_query_params(text, values, types, formats, Format.BINARY)
        sent.append(statement)
    link.pipeline_sync()
    return sent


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
            raise errors.error_from_result(result)


def _load(converter: Transformer, result: PGresult) -> Rows:
    if not result.ntuples:
        return []
    converter.set_pgresult(result, format=Format.BINARY)
    return converter.load_rows(0, result.ntuples, tuple)
