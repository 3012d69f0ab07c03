"""The one place that opens connections to receivers. It touches no database."""

from deliveries.outbound.blame import LocalFailure
from deliveries.outbound.client import Client, Request
from deliveries.outbound.links import Link
from deliveries.outbound.replies import Reply

__all__ = ["Client", "Link", "LocalFailure", "Reply", "Request"]
