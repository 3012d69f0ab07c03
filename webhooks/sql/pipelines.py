"""Transactions that take few round trips to PostgreSQL.

Inside `pipelined`, a statement waits until someone needs its rows or those of a later one. The
server still runs them one by one, in order, and each sees what was committed before it began.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction
from django.db.transaction import TransactionManagementError

from webhooks.sql.dialects import for_postgresql, is_postgresql
from webhooks.sql.trips import Rows, Statement, Trip


class Waiting(threading.local):
    #: None outside `pipelined`.
    statements: list[Statement] | None = None


_waiting = Waiting()


@contextmanager
def pipelined() -> Iterator[None]:
    """Like `transaction.atomic`, and its COMMIT travels with its last statements.

    A statement's error is raised where it is sent, which may be as the block ends.
    """
    if not is_postgresql() or _waiting.statements is not None:
        with transaction.atomic():
            yield
        return
    is_outermost = connection.get_autocommit()
    with transaction.atomic(), connection.execute_wrapper(_after_those_waiting):
        _waiting.statements = []
        try:
            yield
            commit = Statement("COMMIT")
            _waiting.statements += [commit] * is_outermost
            _flush()
            # Other code may have caught the error of a statement of ours that went with its own.
            if commit.status == b"ROLLBACK" or connection.needs_rollback:
                raise TransactionManagementError("A statement has failed, so nothing was stored.")
        finally:
            _waiting.statements = None


def submit(query: str, params: Sequence[Any]) -> Callable[[], Rows]:
    """Returns a function that gives the statement's rows."""
    statement = Statement(query.replace(" IN %s", " = ANY(%s)"), list(map(for_postgresql, params)))
    if _waiting.statements is None:
        _send([statement])
    else:
        _waiting.statements.append(statement)

    def rows() -> Rows:
        if statement.rows is None:
            _flush()
        assert statement.rows is not None, "Its transaction has failed."
        return statement.rows

    return rows


def _flush() -> None:
    if statements := _waiting.statements:
        _waiting.statements = []
        _send(statements)


def _after_those_waiting(run: Callable[..., Any], *statement: Any) -> Any:
    """Keeps the ORM's queries in order with ours."""
    _flush()
    return run(*statement)


def _send(statements: list[Statement]) -> None:
    with connection.cursor() as cursor:
        cursor.cursor = Trip(cursor.db.connection, statements)
        cursor.execute(";\n".join(each.query for each in statements))
