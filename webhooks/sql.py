"""Hand-written SQL for the hot paths, where building ORM queries would cost more than running them.

A query is written once, for PostgreSQL. For SQLite its row locks are dropped, since an immediate
transaction already excludes other writers. `IN %s` takes a list on both.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from functools import cache, lru_cache
from typing import Any, TypeVar, get_args, get_type_hints
from uuid import UUID

import msgspec
import psycopg
from django.db import connection, models, transaction

from webhooks.conf import conf

T = TypeVar("T")
Row = dict[str, Any]  # column name to value
Model = type[models.Model]

ROW_LOCK = re.compile(r"FOR (NO KEY )?UPDATE( SKIP LOCKED)?")
POSTGRESQL_TYPES = {str: 'text COLLATE "C"', int: "integer", datetime: "timestamptz"}
SQLITE_READERS: dict[type, Callable[[Any], Any]] = {
    bool: bool,
    UUID: UUID,
    datetime: lambda value: datetime.fromisoformat(str(value)).replace(tzinfo=UTC),
}


def is_postgresql() -> bool:
    return connection.vendor == "postgresql"


def now() -> datetime:
    """The database's clock: the one that every host agrees on."""
    if not is_postgresql():
        return datetime.now(UTC)
    moment: datetime = execute("SELECT statement_timestamp()")[0][0]
    return moment


@contextmanager
def brief_transaction() -> Iterator[None]:
    """For work whose locks others need: the server ends it if this process freezes."""
    with transaction.atomic():
        if is_postgresql():
            query = "SELECT set_config('idle_in_transaction_session_timeout', %s, true)"
            execute(query, [str(int(max(2, conf().lease_seconds) * 1000))])
        yield


def take_turn(name: str) -> bool:
    """Whether this transaction is the only one at the named job. It never waits."""
    query = "SELECT pg_try_advisory_xact_lock(hashtextextended(%s, 0))"
    return not is_postgresql() or execute(query, [f"tenterhook:{name}"])[0][0]


def execute(query: str, params: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        if cursor.db.vendor != "postgresql":
            cursor.execute(_for_sqlite_query(query), [_for_sqlite(value) for value in params])
            return cursor.fetchall()
        # Django's own cursor quotes parameters and reads times in Python, and never prepares.
        cursor.cursor = inner = psycopg.Cursor(cursor.db.connection)
        inner.format = psycopg.pq.Format.BINARY
        cursor.execute(query.replace(" IN %s", " = ANY(%s)"), list(map(_for_postgresql, params)))
        return [] if inner.rownumber is None else inner.fetchall()


def fetch(shape: type[T], query: str, params: Sequence[Any] = ()) -> list[T]:
    """Rows as instances of `shape`, whose annotations name the columns in order."""
    rows: Iterable[Sequence[Any]] = execute(query, params)
    if not is_postgresql():
        readers = _sqlite_readers(shape)  # type: ignore[arg-type]
        rows = (
            [v if v is None or not read else read(v) for read, v in zip(readers, row, strict=False)]
            for row in rows
        )
    return [shape(*row) for row in rows]


def fetch_for_each(shape: type[T], query: str, arguments: Sequence[Row]) -> list[T]:
    """Run a query with `%(name)s` parameters once per row of arguments, in one round trip."""
    if not arguments:
        return []
    if not is_postgresql():
        names = re.findall(r"%\((\w+)\)s", query)
        query %= dict.fromkeys(names, "%s")
        return [row for each in arguments for row in fetch(shape, query, [each[n] for n in names])]
    columns = ", ".join(f"{k} {POSTGRESQL_TYPES[type(v)]}" for k, v in arguments[0].items())
    query %= {name: f"given.{name}" for name in arguments[0]}
    source = f"json_to_recordset(%s) AS given({columns})"
    return fetch(
        shape, f"SELECT found.* FROM {source}, LATERAL ({query}) found", [_json(arguments)]
    )


class Writes:
    """Inserts and updates that do not depend on each other, sent in one round trip."""

    def __init__(self) -> None:
        self._statements: list[tuple[str, Sequence[Row]]] = []

    def insert(self, model: Model, rows: Sequence[Row], on_conflict: str = "") -> None:
        if rows:
            self._statements.append((_insert(model, tuple(rows[0]), on_conflict), rows))

    def update(self, model: Model, rows: Sequence[Row]) -> None:
        """Set columns of existing rows. Each row's first column is its primary key."""
        if rows:
            self._statements.append((_update(model, tuple(rows[0])), rows))

    def send(self) -> None:
        statements, self._statements = self._statements, []
        if statements and is_postgresql():
            *others, last = (query for query, _ in statements)
            steps = ", ".join(f"step{n} AS ({query})" for n, query in enumerate(others))
            execute(f"WITH {steps} {last}" if others else last, [_json(r) for _, r in statements])
            return
        for query, rows in statements:
            with connection.cursor() as cursor:
                cursor.executemany(query, [_sqlite_row(row) for row in rows])


def insert(model: Model, rows: Sequence[Row], on_conflict: str = "") -> None:
    writes = Writes()
    writes.insert(model, rows, on_conflict)
    writes.send()


def insert_returning(shape: type[T], model: Model, rows: Sequence[Row], suffix: str) -> list[T]:
    """Insert in the given order. `suffix` holds the ON CONFLICT and RETURNING clauses."""
    if not rows:
        return []
    query = _insert(model, tuple(rows[0]), suffix)
    if is_postgresql():
        return fetch(shape, query, [_json(rows)])
    query = re.sub(r"%\(\w+\)s", "%s", query)
    return [found for row in rows for found in fetch(shape, query, list(row.values()))]


def adding(model: Model, key: Sequence[str], counters: Sequence[str]) -> str:
    """An ON CONFLICT clause that adds to counters."""
    table = model._meta.db_table
    sums = ", ".join(f'"{name}" = {table}."{name}" + excluded."{name}"' for name in counters)
    return f"ON CONFLICT ({_quoted(key)}) DO UPDATE SET {sums}"


def replacing(key: Sequence[str], columns: Sequence[str]) -> str:
    """An ON CONFLICT clause that overwrites columns."""
    changes = ", ".join(f'"{name}" = excluded."{name}"' for name in columns)
    return f"ON CONFLICT ({_quoted(key)}) DO UPDATE SET {changes}"


@cache
def _insert(model: Model, columns: tuple[str, ...], suffix: str) -> str:
    if is_postgresql():
        source = f"SELECT * FROM {_recordset(model, columns)}"
    else:
        source = f"VALUES ({', '.join(f'%({name})s' for name in columns)})"
    return f"INSERT INTO {model._meta.db_table} ({_quoted(columns)}) {source} {suffix}"


@cache
def _update(model: Model, columns: tuple[str, ...]) -> str:
    table, (key, *others) = model._meta.db_table, columns
    if not is_postgresql():
        changes = ", ".join(f'"{name}" = %({name})s' for name in others)
        return f'UPDATE {table} SET {changes} WHERE "{key}" = %({key})s'
    changes = ", ".join(f'"{name}" = given."{name}"' for name in others)
    source = _recordset(model, columns)
    return f'UPDATE {table} SET {changes} FROM {source} WHERE {table}."{key}" = given."{key}"'


def _recordset(model: Model, columns: Sequence[str]) -> str:
    types = {field.column: field.db_type(connection) for field in model._meta.concrete_fields}
    definitions = ", ".join(f'"{name}" {types[name]}' for name in columns)
    return f"json_to_recordset(%s) AS given({definitions})"


def _quoted(columns: Sequence[str]) -> str:
    return ", ".join(f'"{name}"' for name in columns)


def _json(rows: Sequence[Any]) -> str:
    return msgspec.json.encode(rows).decode()


@lru_cache(maxsize=256)
def _for_sqlite_query(query: str) -> str:
    return ROW_LOCK.sub("", query).replace(" IN %s", " IN (SELECT value FROM json_each(%s))")


def _for_postgresql(value: Any) -> Any:
    if isinstance(value, list) and value and isinstance(value[0], UUID | int):
        return f"{{{_json(value)[1:-1]}}}"  # These need no escaping, so JSON is an array's text.
    return value


def _sqlite_row(row: Row) -> Any:
    return {name: _for_sqlite(value) for name, value in row.items()}


def _for_sqlite(value: Any) -> Any:
    """The forms in which Django stores these types there."""
    if isinstance(value, datetime):
        return str(value.astimezone(UTC).replace(tzinfo=None))
    if isinstance(value, UUID):
        return value.hex
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, list):
        return json.dumps([_for_sqlite(item) for item in value])
    return value


@cache
def _sqlite_readers(shape: type) -> list[Callable[[Any], Any] | None]:
    kinds = ((get_args(hint) or (hint,))[0] for hint in get_type_hints(shape).values())
    return [SQLITE_READERS.get(kind) for kind in kinds]
