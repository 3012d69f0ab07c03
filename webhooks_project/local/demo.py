"""`up --demo`: local receivers, and a trickle of events through the real pipeline."""

import logging
import random
import socket
import threading
import time
from importlib.resources import files

from django.db import connection
from rich.console import Console
from rich.text import Text

from webhooks import catalog, publish
from webhooks.models import Endpoint, EventType, Organization, Plan
from webhooks_project.local.receiver import Receiver, Webhook, printable

logger = logging.getLogger(__name__)

INTERVAL = 1.5
FLAKY_FAILURES = 0.35
# Name, organization and options. Short schedules let a visitor see retries run their course.
ENDPOINTS = (
    ("healthy", "default", {"description": "Always succeeds"}),
    ("flaky", "org_acme", {"description": "Fails about one request in three", "profile_id": "hex"}),
    (
        "down",
        "org_acme",
        {"description": "Nothing listens here", "events": ["token.*"], "retry_schedule": [5, 30]},
    ),
)


class Demo:
    def __init__(self, console: Console, stopping: threading.Event) -> None:
        self._console, self._stopping = console, stopping
        self._receiver = Receiver("127.0.0.1", 0, self._respond)
        # Bound and never listening: the port refuses connections, and nothing else can take it.
        self._dead = socket.socket()
        self._dead.bind(("127.0.0.1", 0))
        self._endpoints: dict[str, str] = {}

    def set_up(self) -> None:
        catalog.load((files("webhooks") / "example_catalog.json").read_bytes())
        limits = {"max_endpoints": 5, "daily_deliveries": 5000}
        plan, _ = Plan.objects.get_or_create(name="starter", defaults=limits)
        details = {"name": "Acme", "email": "ops@acme.example", "plan": plan}
        Organization.objects.get_or_create(id="org_acme", defaults=details)
        # It gets no endpoint and no event, so that a visitor sees only their own there.
        Organization.objects.get_or_create(id="org_you", defaults={"name": "You"})
        known = {endpoint.metadata.get("demo"): endpoint for endpoint in Endpoint.objects.all()}
        for name, organization_id, options in ENDPOINTS:
            options = {"profile_id": "standard"} | options  # The receiver verifies no other kind.
            endpoint = known.get(name) or Endpoint(
                organization_id=organization_id, metadata={"demo": name}, **options
            )
            port = self._dead.getsockname()[1] if name == "down" else self._receiver.server_port
            endpoint.url = f"http://127.0.0.1:{port}/{name}"
            endpoint.save()
            self._endpoints[name] = endpoint.id

    def start(self) -> None:
        for work in (self._receiver.serve_forever, self._publish_events):
            threading.Thread(target=work, daemon=True).start()

    def _publish_events(self) -> None:
        while not self._stopping.is_set():
            try:
                types = list(EventType.objects.active().filter(builtin=False).exclude(example=None))
                for organization in ("default", "org_acme"):
                    event_type = random.choice(types)
                    publish(event_type.name, event_type.example, organization=organization)
            except Exception as error:
                logger.warning("The demo could not publish: %s", error)
            self._stopping.wait(INTERVAL)

    def _respond(self, webhook: Webhook) -> int:
        name = webhook.path.strip("/")
        # Read each time, since a visitor may rotate the secret.
        endpoint = Endpoint.objects.filter(id=self._endpoints.get(name)).first()
        connection.close()
        fault = webhook.fault_for(endpoint) if endpoint else "the endpoint is not the demo's"
        if fault:
            status, verdict = 401, Text(f"refused: {fault}", "red")
        elif name == "flaky" and random.random() < FLAKY_FAILURES:
            status, verdict = 500, Text("responded with 500, will be retried", "yellow")
        else:
            status, verdict = 200, Text("verified", "green")
        excerpt = webhook.body[:44].decode(errors="ignore")
        event = printable(f"{webhook.headers['webhook-id']}  {excerpt}...")
        self._console.print(Text(f"{time.strftime('%X')}  {name:<8} {event}  "), verdict, sep="")
        return status
