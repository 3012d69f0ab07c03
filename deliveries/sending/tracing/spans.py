"""What a span says: ids, the host and the outcome. Never a path, a header, a body or a message."""

import logging
import time

from opentelemetry.context import Context
from opentelemetry.trace import Span, SpanKind, StatusCode
from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

from deliveries.sending.claims import Claim, Sent, Unsent
from deliveries.sending.tracing.exporting import Export
from webhooks.conf import conf
from webhooks.endpoints import urls
from webhooks.events import traces

logger = logging.getLogger(__name__)

W3C = TraceContextTextMapPropagator()


class Spans:
    """Attempts take turns on one thread, so a span is never made the current one."""

    def __init__(self, export: Export) -> None:
        self._export = export

    def start(self, claim: Claim) -> Span | None:
        assert claim.event
        try:
            span = self._export.tracer.start_span(
                f"send {claim.event.event_type_id}",
                W3C.extract(traces.as_headers(claim.event.trace), Context()),
                SpanKind.CLIENT,
                _attributes(claim, claim.event.event_type_id),
            )
        except Exception:  # A project's sampler and processors run here.
            logger.exception("Delivery %s is sent without a span.", claim.delivery.id)
            return None
        if conf().trace_receivers and (context := span.get_span_context()).is_valid:
            claim.traceparent = traces.traceparent(context)
        return span

    def end(self, span: Span, result: Sent | Unsent) -> None:
        if not span.is_recording():
            return
        error = result.reply.error if isinstance(result, Sent) else result.name.lower()
        if isinstance(result, Sent) and result.reply.status_code:
            span.set_attribute("http.response.status_code", result.reply.status_code)
        if error:
            span.set_attribute("error.type", str(error))
            span.set_status(StatusCode.ERROR)
        self._export.end(span, time.time_ns())


def _attributes(claim: Claim, event_type: str) -> dict[str, str | int]:
    delivery, destination = claim.delivery, urls.parse(claim.endpoint.url)
    return {
        "http.request.method": "POST",
        "url.scheme": destination.scheme,
        "server.address": destination.host,
        "server.port": destination.port,
        "tenterhook.organization.id": claim.endpoint.organization_id,
        "tenterhook.endpoint.id": delivery.endpoint_id,
        "tenterhook.event.id": delivery.event_id,
        "tenterhook.event.type": event_type,
        "tenterhook.delivery.id": str(delivery.id),
        "tenterhook.attempt.number": delivery.attempt_count + 1,
        "tenterhook.attempt.trigger": delivery.trigger,
    }
