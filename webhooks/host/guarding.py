"""Running our work inside a project's own save, without ever failing that save."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.db import DEFAULT_DB_ALIAS, connection, transaction

from webhooks import sql
from webhooks.errors import describe

logger = logging.getLogger("webhooks.host")


@contextmanager
def logging_failure(consequence: str) -> Iterator[None]:
    """Work that queries must do so inside `atomic()`, or its error spoils the transaction."""
    try:
        yield
    except ValidationError as error:
        logger.error("%s. %s", consequence, " ".join(describe(error)))
    except Exception as error:
        # Hiding an outage would commit the row without its event. The save could fail on it too.
        if connection.in_atomic_block and sql.is_unavailable(error):
            raise
        logger.exception("%s.", consequence)


def with_the_row(using: str, consequence: str, work: Callable[[], object]) -> None:
    """Run `work` in the row's transaction, or after its commit if it is in another database."""

    def guarded() -> None:
        with logging_failure(consequence):
            work()

    if using == DEFAULT_DB_ALIAS:
        guarded()
    else:
        transaction.on_commit(guarded, using=using, robust=True)
