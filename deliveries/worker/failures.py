"""A run of failed cycles: what is logged, how long to pause, and what /readyz is told."""

import logging
import time

from webhooks import sql

logger = logging.getLogger(__name__)

#: Fewer in a row may be only a connection that has gone stale, or a deadlock.
PERSISTENT = 3
LOG_EVERY = 60


class Failures:
    def __init__(self) -> None:
        self.count, self._kind = 0, ""

    @property
    def problem(self) -> str:
        """What /readyz shows. Anyone can read that, so it quotes no error message."""
        if self.count < PERSISTENT:
            return ""
        return f"A worker's transactions are failing with {self._kind}. Its log has the cause."

    def survive(self, error: Exception) -> None:
        self.count, self._kind = self.count + 1, type(error.__cause__ or error).__name__
        if not sql.is_unavailable(error):
            if self.count <= PERSISTENT or self.count % LOG_EVERY == 0:
                logger.exception("A worker's transaction failed.")
        elif self.count % LOG_EVERY == 2:
            logger.warning("Waiting for the database: %s", sql.explain(error))
        sql.recover(error)
        time.sleep(min(1, 0.05 * (self.count - 1) ** 2))
