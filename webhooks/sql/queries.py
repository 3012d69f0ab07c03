"""Running a query, and reading its rows."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, TypeVar

import psycopg
from django.db import connection

from webhooks.sql.dialects import (
    SQLITE_READERS,
    Row,
    as_json,
    for_postgresql,
    for_sqlite,
    is_postgresql,
    sqlite_query,
    sqlite_readers,
)

T = TypeVar("T")

POSTGRESQL_TYPES = {str: 'text COLLATE "C"', int: "integer", datetime: "timestamptz"}


def now() -> datetime:
    """The database's clock: the one that every host agrees on."""
    if not is_postgresql():
        return datetime.now(UTC)
    moment: datetime = execute("SELECT statement_timestamp()")[0][0]
    return moment


def execute(query: str, params: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        if cursor.db.vendor != "postgresql":
            cursor.execute(sqlite_query(query), [for_sqlite(value) for value in params])
            return list(cursor.fetchall())
        # Django's own cursor quotes parameters and reads times in Python, and never prepares.
        cursor.cursor = inner = psycopg.Cursor(cursor.db.connection)
        inner.format = psycopg.pq.Format.BINARY
        cursor.execute(query.replace(" IN %s", " = ANY(%s)"), list(map(for_postgresql, params)))
        return [] if inner.rownumber is None else inner.fetchall()


def fetch(shape: type[T], query: str, params: Sequence[Any] = ()) -> list[T]:
    """Rows as instances of `shape`, whose annotations name the columns in order."""
    rows: Iterable[Sequence[Any]] = execute(query, params)
    if not is_postgresql():
        readers = sqlite_readers(shape)  # type: ignore[arg-type]
        rows = (
            [v if v is None or not read else read(v) for read, v in zip(readers, row, strict=False)]
            for row in rows
        )
    return [shape(*row) for row in rows]


def fetch_column(kind: type[T], query: str, params: Sequence[Any] = ()) -> list[T]:
    """The values of a query's one column, without its nulls."""
    values = [value for (value,) in execute(query, params) if value is not None]
    read = None if is_postgresql() else SQLITE_READERS.get(kind)
    return list(map(read, values)) if read else values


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
        shape, f"SELECT found.* FROM {source}, LATERAL ({query}) found", [as_json(arguments)]
    )
