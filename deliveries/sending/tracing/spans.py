"""Attempts' spans, exported so that no collector can hold up an attempt or a shutdown.

A span has ids, the host and the outcome. It never has a path, a header, a body or a message.
"""

import atexit
import logging
import os
import threading
import time
from queue import SimpleQueue

from opentelemetry import trace
from opentelemetry.context import Context
from opentelemetry.sdk.resources import SERVICE_NAME, Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor
from opentelemetry.trace import Span, SpanKind, StatusCode
from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

from deliveries.sending.claims import Claim, Sent, Unsent
from webhooks.conf import conf
from webhooks.endpoints import urls
from webhooks.events import traces

logger = logging.getLogger(__name__)

W3C = TraceContextTextMapPropagator()
NAME = "tenterhook"
MOST_WAITING = 4096
EXIT_SECONDS = 2
#: Nothing went wrong in these, and the conventions count no cancellation as an error.
HARMLESS = (
    *(Unsent.CANCELLED, Unsent.HANDED_BACK, Unsent.EXPUNGED),
    *(Unsent.OUTGROWN, Unsent.OVERSIZED),
)


class Export:
    """Ends spans on a thread of its own, since a project's provider may export as a span ends."""

    def __init__(self) -> None:
        is_unset = isinstance(trace.get_tracer_provider(), trace.ProxyTracerProvider)
        # Ours is not made the global one, which a project can set only once.
        self._own = _from_environment() if is_unset else None
        self.tracer = trace.get_tracer(NAME, tracer_provider=self._own)
        self._waiting: SimpleQueue[tuple[trace.Span, int] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="spans", daemon=True)
        self._thread.start()
        atexit.register(self.close)

    def end(self, span: trace.Span, at_ns: int) -> None:
        if self._waiting.qsize() < MOST_WAITING:
            self._waiting.put((span, at_ns))

    def close(self) -> None:
        atexit.unregister(self.close)
        self._waiting.put(None)
        self._thread.join(EXIT_SECONDS)

    def _run(self) -> None:
        for span, at_ns in iter(self._waiting.get, None):
            try:
                span.end(at_ns)
            except Exception:
                logger.exception("Cannot end a span.")
        if self._own:
            self._own.shutdown()


def _from_environment() -> TracerProvider:
    """The SDK reads the OTEL_ variables for the collector, the sampler and the batches."""
    resource = Resource.create()
    if str(resource.attributes.get(SERVICE_NAME)).startswith("unknown_service"):
        resource = resource.merge(Resource({SERVICE_NAME: NAME}))
    # Its own hook would wait for a collector that is down.
    provider = TracerProvider(resource=resource, shutdown_on_exit=False)
    if os.environ.get("OTEL_TRACES_EXPORTER", "").strip().lower() != "none":
        from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter

        # The collector is the operator's own and no customer can name it, so no guard applies.
        provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
    return provider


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
        if isinstance(result, Sent):
            error = result.reply.error
            span.set_attributes(_of_request(result))
        else:
            error = "" if result in HARMLESS else result.name.lower()
            span.set_attribute("tenterhook.attempt.unsent", result.name.lower())
        if error:
            span.set_attribute("error.type", str(error))
            span.set_status(StatusCode.ERROR)
        self._export.end(span, time.time_ns())


def _attributes(claim: Claim, event_type: str) -> dict[str, str | int]:
    delivery = claim.delivery
    resent = {"http.request.resend_count": delivery.attempt_count} if delivery.attempt_count else {}
    return {
        "http.request.method": "POST",
        **resent,
        **_of_url(claim.endpoint.url),
        "tenterhook.organization.id": claim.endpoint.organization_id,
        "tenterhook.endpoint.id": delivery.endpoint_id,
        "tenterhook.event.id": delivery.event_id,
        "tenterhook.event.type": event_type,
        "tenterhook.delivery.id": str(delivery.id),
        "tenterhook.attempt.number": delivery.attempt_count + 1,
        "tenterhook.attempt.trigger": delivery.trigger,
    }


def _of_request(sent: Sent) -> dict[str, str | int]:
    """What is known only afterwards. A script may have changed the method and the host."""
    found: dict[str, str | int] = {}
    if changed := sent.transformed:
        found = {"http.request.method": changed.method, **_of_url(changed.url)}
    elif not sent.envelope:  # Only the CloudEvents handshake has no body.
        found = {"http.request.method": "OPTIONS"}
    if sent.batch_id:
        found["tenterhook.batch.id"] = sent.batch_id
    if sent.reply.status_code:
        found["http.response.status_code"] = sent.reply.status_code
    return found


def _of_url(url: str | None) -> dict[str, str | int]:
    if not url:
        return {}
    destination = urls.parse(url)
    return {
        "url.full": f"{destination.origin}/REDACTED",  # It is required, and a path may be secret.
        "url.scheme": destination.scheme,
        "server.address": destination.host,
        "server.port": destination.port,
    }
