"""The loop, and what it prints."""

import json
import time
from contextlib import suppress
from textwrap import indent

from django.core.management.base import CommandError
from rich.console import Console
from rich.text import Text

from webhooks_project.local.forwarding.source import Interrupted, Polled, Source
from webhooks_project.local.forwarding.target import NoResponse, NotListening, Target
from webhooks_project.local.receiver import printable

FIRST_PAUSE, LONGEST_PAUSE = 0.5, 10
#: How long a webhook is kept for a receiver that is down. Its signature covers a time, so after
#: that it is left to come back with a new one.
KEPT_SECONDS = 60
COMES_BACK = "Not acknowledged, so it will come again."


class Forwarder:
    def __init__(self, source: Source, target: Target, console: Console) -> None:
        self._source, self._target, self._console = source, target, console
        #: The last message about each side, so that a long outage prints one line.
        self._states: dict[str, str] = {}

    def run(self) -> None:
        """Until it is interrupted, or the server refuses the key."""
        try:
            with suppress(KeyboardInterrupt):
                while True:
                    for webhook in self._poll():
                        self._forward(webhook)
        except CommandError as error:
            raise CommandError(_one_line(str(error))) from None
        try:
            self._source.finish()
        except (Interrupted, CommandError, KeyboardInterrupt):
            self._say("The last webhook could not be acknowledged, so it may come again.", "yellow")

    def _poll(self) -> list[Polled]:
        ready, pause = f"Ready. Forwarding to {self._target.url}", FIRST_PAUSE
        while True:
            # A poll that waits would delay the news of a connection, and could lose an
            # acknowledgement to Ctrl-C.
            waits = self._states.get("server") == ready and not self._source.to_acknowledge
            try:
                webhooks = self._source.poll(wait=waits)
            except Interrupted as error:
                self._note("server", f"Cannot poll: {error}. Trying again.", "yellow")
                time.sleep(max(pause, error.retry_after))
                pause = min(2 * pause, LONGEST_PAUSE)
            else:
                self._note("server", ready)
                return webhooks

    def _forward(self, webhook: Polled) -> None:
        deadline = time.time() + KEPT_SECONDS  # This clock also runs while a laptop sleeps.
        while time.time() < deadline:
            try:
                return self._send(webhook)
            except NotListening as error:
                waiting = f"Cannot connect to {self._target.url}: {error}. Waiting for it."
                self._note("receiver", waiting, "yellow")
                time.sleep(FIRST_PAUSE)
        return None

    def _send(self, webhook: Polled) -> None:
        started = time.monotonic()
        try:
            status, reason, body = self._target.send(webhook)
        except NoResponse as error:
            self._say(f"{_title(webhook)}  No response: {error}. {COMES_BACK}", "red")
        else:
            ms = 1000 * (time.monotonic() - started)
            line = f"{_title(webhook)}  {status} {reason} in {ms:,.0f} ms."
            if 200 <= status < 300:
                self._source.to_acknowledge.append(webhook.id)
                self._say(line, "green")
            else:
                self._say(f"{line} {COMES_BACK}", "red")
            if body := body.replace("\r\n", "\n").strip():
                # Indented, so that it cannot pass for one of our own lines.
                self._console.print(Text(indent(printable(body), "    ")))
        self._states.pop("receiver", None)

    def _note(self, side: str, state: str, style: str = "") -> None:
        if self._states.get(side) != state:
            self._states[side] = state
            self._say(state, style)

    def _say(self, line: str, style: str = "") -> None:
        self._console.print(Text.assemble(f"{time.strftime('%X')}  ", (_one_line(line), style)))


def _title(webhook: Polled) -> str:
    """The event's id and type, where its format has them in the usual places."""
    ids = (value for name, value in webhook.headers.items() if name.lower() == "webhook-id")
    title = next(ids, webhook.id)[:80]
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        title += "  " + json.loads(webhook.body)["type"][:128]
    return title


def _one_line(text: str) -> str:
    return printable(text).replace("\n", "\\n")
