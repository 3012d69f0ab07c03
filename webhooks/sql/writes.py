"""Inserting and updating many rows in one statement."""

import re
from collections.abc import Sequence
from functools import cache

from django.db import connection, models

from webhooks.sql.dialects import Row, as_json, is_postgresql, sqlite_row
from webhooks.sql.queries import T, execute_soon, fetch

Model = type[models.Model]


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
            whole = f"WITH {steps} {last}" if others else last
            execute_soon(whole, [as_json(rows) for _, rows in statements])
            return
        for query, rows in statements:
            with connection.cursor() as cursor:
                cursor.executemany(query, [sqlite_row(row) for row in rows])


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
        return fetch(shape, query, [as_json(rows)])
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
