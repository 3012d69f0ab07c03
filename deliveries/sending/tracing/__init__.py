"""An OpenTelemetry span for each attempt. `spans` loads only with WEBHOOKS_TRACING."""

import logging
from typing import TYPE_CHECKING

from webhooks.conf import conf

if TYPE_CHECKING:
    from deliveries.sending.tracing.spans import Spans

logger = logging.getLogger(__name__)


def set_up() -> "Spans | None":
    """Call it in the process that sends, since threads and connections do not survive a fork."""
    if not conf().tracing:
        return None
    try:
        from deliveries.sending.tracing import spans

        return spans.Spans(spans.Export())
    except Exception:
        logger.exception("Attempts are not traced. Check the `otel` extra and the OTEL_ variables.")
        return None
