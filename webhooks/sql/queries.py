"""Running a query, and reading its rows."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, TypeVar

from django.db import connection

from webhooks.sql.dialects import (
    SQLITE_READERS,
    Row,
    as_json,
    for_sqlite,
    is_postgresql,
    sqlite_query,
    sqlite_readers,
)
from webhooks.sql.pipelines import submit

T = TypeVar("T")
#: Gives a statement's rows. Inside `pipelined`, the first call sends it, if nothing else has.
Soon = Callable[[], list[T]]

POSTGRESQL_TYPES = {str: 'text COLLATE "C"', int: "integer", datetime: "timestamptz"}


def now() -> datetime:
    """The database's clock: the one that every host agrees on."""
    if not is_postgresql():
        return datetime.now(UTC)
    moment: datetime = execute("SELECT statement_timestamp()")[0][0]
    return moment


def execute(query: str, params: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
    return execute_soon(query, params)()


def execute_soon(query: str, params: Sequence[Any] = ()) -> Soon[tuple[Any, ...]]:
    if is_postgresql():
        return submit(query, params)
    with connection.cursor() as cursor:
        cursor.execute(sqlite_query(query), [for_sqlite(value) for value in params])
        return list(cursor.fetchall()).copy


def fetch(shape: type[T], query: str, params: Sequence[Any] = ()) -> list[T]:
    """Rows as instances of `shape`, whose annotations name the columns in order."""
    return fetch_soon(shape, query, params)()


def fetch_soon(shape: type[T], query: str, params: Sequence[Any] = ()) -> Soon[T]:
    if is_postgresql():
        found = submit(query, params)
        return lambda: [shape(*row) for row in found()]
    readers = sqlite_readers(shape)  # type: ignore[arg-type]
    rows: Iterable[Sequence[Any]] = (
        [v if v is None or not read else read(v) for read, v in zip(readers, row, strict=False)]
        for row in execute(query, params)
    )
    return [shape(*row) for row in rows].copy


def fetch_column(kind: type[T], query: str, params: Sequence[Any] = ()) -> list[T]:
    """The values of a query's one column, without its nulls."""
    values = [value for (value,) in execute(query, params) if value is not None]
    read = None if is_postgresql() else SQLITE_READERS.get(kind)
    return list(map(read, values)) if read else values


def fetch_for_each(shape: type[T], query: str, arguments: Sequence[Row]) -> list[T]:
    """Run a query with `%(name)s` parameters once per row of arguments, in one round trip."""
    return fetch_for_each_soon(shape, query, arguments)()


def fetch_for_each_soon(shape: type[T], query: str, arguments: Sequence[Row]) -> Soon[T]:
    if not arguments:
        return list
    if not is_postgresql():
        names = re.findall(r"%\((\w+)\)s", query)
        query %= dict.fromkeys(names, "%s")
        found = (fetch(shape, query, [each[name] for name in names]) for each in arguments)
        return [row for rows in found for row in rows].copy
    columns = ", ".join(f"{k} {POSTGRESQL_TYPES[type(v)]}" for k, v in arguments[0].items())
    query %= {name: f"given.{name}" for name in arguments[0]}
    source = f"json_to_recordset(%s) AS given({columns})"
    query = f"SELECT found.* FROM {source}, LATERAL ({query}) found"
    return fetch_soon(shape, query, [as_json(arguments)])
