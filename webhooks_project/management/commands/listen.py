import signal
import time
from contextlib import suppress
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from rich.console import Console
from rich.text import Text

from webhooks import payloads
from webhooks.endpoints import key_pairs
from webhooks_project.config import embedded
from webhooks_project.local.forwarding import options as forwarding
from webhooks_project.local.forwarding.forwarder import Forwarder
from webhooks_project.local.forwarding.source import Source
from webhooks_project.local.forwarding.target import Target
from webhooks_project.local.receiver import Receiver, Webhook, printable
from webhooks_project.management import startup


class Command(BaseCommand):
    help = (
        "Receive webhooks on this machine, and print each with whether its signature is valid. "
        "With --forward, poll for them instead, and repeat each to your own receiver."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=embedded.port, default=9000)
        key = parser.add_mutually_exclusive_group()
        key.add_argument("--secret", default="", help="The endpoint's secret.")
        key.add_argument("--public-key", default="", help="Its Ed25519 public key, to check v1a.")
        parser.add_argument(
            "--endpoint-id", default="", help="With --public-key, to check v2a in place of v1a."
        )
        forwarding.add_to(parser)

    def handle(self, **options: Any) -> None:
        self.console = Console(highlight=False, soft_wrap=True)
        # Started in a script's background, it would otherwise inherit an ignored SIGINT.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            if any(map(options.get, ("forward", "source", "key", "skip_verify"))):
                self.forward(**options)
            else:
                self.receive(**options)

    def forward(self, *, forward: str | None, source: str | None, **options: Any) -> None:
        if not (forward and source):
            raise CommandError(
                "Forwarding needs --forward with your receiver's URL, "
                "and --from with the endpoint's polling URL."
            )
        if any(map(options.get, ("secret", "public_key", "endpoint_id"))):
            raise CommandError(
                "With --forward, your own receiver checks signatures. "
                "Leave out --secret, --public-key and --endpoint-id."
            )
        polls = Source(source, forwarding.read_key(options["key"]))
        Forwarder(polls, Target(forward, not options["skip_verify"]), self.console).run()

    def receive(self, *, host: str, port: int, secret: str, **options: Any) -> None:
        self.secret = secret.strip()
        self.public_key = options.get("public_key", "").strip()
        self.endpoint_id = options.get("endpoint_id", "").strip()
        if (self.public_key or self.endpoint_id) and not key_pairs.read_public_key(self.public_key):
            raise CommandError(
                "--public-key must be the endpoint's public_key: whpk_ and 32 bytes in base64."
            )
        try:
            receiver = Receiver(host, port, self.show)
        except OSError as error:
            raise CommandError(startup.cannot_listen(host, port, error)) from None
        receiver.secret, receiver.endpoint_id = self.secret or self.public_key, self.endpoint_id
        with receiver:
            self.console.print(Text(f"Listening on http://{host}:{port}/"))
            receiver.serve_forever()

    def show(self, webhook: Webhook) -> int:
        if self.public_key:
            fault = webhook.ed25519_fault(self.public_key, self.endpoint_id)
        else:
            fault = webhook.fault(self.secret) if self.secret else None
        if fault:
            verdict = Text(f"signature INVALID: {fault}", "red")
        elif self.secret or self.public_key:
            verdict = Text("signature verified", "green")
        else:
            verdict = Text("signature not checked: pass --secret or --public-key", "yellow")
        body = webhook.body.decode(errors="replace")
        with suppress(ValueError, RecursionError):
            body = payloads.pretty(body)
        id = webhook.headers.get("webhook-id", "")
        title = f"{time.strftime('%X')}  {webhook.method} {webhook.path}  {id}"
        shown = Text.assemble("\n", printable(title), "  ", verdict, "\n", printable(body))
        self.console.print(shown)
        return 401 if fault else 200
