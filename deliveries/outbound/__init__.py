"""The one place that opens connections to receivers."""

from deliveries.outbound.client import Client, Reply, Request

__all__ = ["Client", "Reply", "Request"]
