"""A retry schedule as people write it: `30 s, 5 min, 2 h`."""

import re
from decimal import Decimal
from typing import Any

from django import forms

from webhooks import payloads
from webhooks.errors import invalid, quote
from webhooks.models.profile import MAX_DELAY

NONE = "none"
EXAMPLE = "30 s, 5 min, 2 h, 1 d"
HELP = f"The wait before each retry, such as {EXAMPLE}. Enter {NONE} for no retries."
#: Each unit's seconds, and its names. The first name is the one that is shown.
UNITS = {
    86_400: ("d", "day", "days"),
    3600: ("h", "hr", "hrs", "hour", "hours"),
    60: ("min", "m", "mins", "minute", "minutes"),
    1: ("s", "sec", "secs", "second", "seconds"),
}
SYMBOLS = tuple((size, names[0]) for size, names in UNITS.items())
SECONDS_IN = {name: size for size, names in UNITS.items() for name in names}
DELAY = re.compile(r"([0-9]{1,20}(?:\.[0-9]{1,30})?(?:e-[0-9]{1,3})?)\s*([a-z]+)")


def write(delays: list[float]) -> str:
    """Nothing is rounded, so reading it gives the same delays."""
    return ", ".join(map(_write_delay, delays)) or NONE


def read(text: str) -> list[float]:
    text = text.strip().lower()
    if text in (NONE, "no retries"):
        return []
    parts = re.split(r"[,;\n]", text.rstrip(",;"))
    return [_read_delay(part.strip()) for part in parts]


def span(seconds: float) -> str:
    """In as many units as it takes, since a receiver may plan by it: `1 h 30 min`."""
    parts = []
    for size, symbol in SYMBOLS:
        amount = seconds // size if size > 1 else round(seconds, 3)
        seconds -= amount * size
        parts += [f"{amount:g} {symbol}"] * bool(amount)
    return " ".join(parts) or "0 s"


def _write_delay(delay: float) -> str:
    if delay % 1:
        return f"{delay!r} s"
    size = next(size for size in UNITS if delay % size == 0) if delay else 1
    return f"{int(delay) // size} {UNITS[size][0]}"


def _read_delay(text: str) -> float:
    # A number needs its unit, or `1,5 min` would pass for two delays.
    found = DELAY.fullmatch(text)
    if not found or found[2] not in SECONDS_IN:
        raise invalid(
            f"{quote(text)} is not one number and its unit. Use a list of delays such as {EXAMPLE}."
        )
    seconds = Decimal(found[1]) * SECONDS_IN[found[2]]
    if seconds > MAX_DELAY:
        raise invalid(f"{quote(text)} is too long. A delay is {_write_delay(MAX_DELAY)} at most.")
    return float(seconds) if seconds % 1 else int(seconds)


class ScheduleField(forms.Field):
    """It also takes the JSON that the API takes."""

    widget = forms.TextInput({"autocomplete": "off", "spellcheck": "false"})

    def prepare_value(self, value: Any) -> Any:
        return write(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        text = (value or "").strip().removeprefix("\ufeff")
        if text.startswith("[") or text == "null":
            return payloads.load(text.encode())
        return read(text) if text else None
