"""Reading and writing instants."""

from datetime import UTC, datetime

from webhooks.errors import invalid, quote

EXAMPLE = "2026-01-31T09:30:00Z"


def parse(value: object) -> datetime:
    """An instant in UTC. One without a zone is refused, since a guess could be hours off."""
    moment = value
    if isinstance(value, str):
        try:
            moment = datetime.fromisoformat(value.strip().upper())
        except ValueError:
            moment = None
    if not isinstance(moment, datetime):
        raise invalid(f"{quote(value)} is not an ISO 8601 time such as {EXAMPLE}.")
    if moment.utcoffset() is None:
        advice = f"End it with Z or an offset, as in {EXAMPLE}."
        raise invalid(f"{quote(str(value))} has no time zone. {advice}", "no_time_zone")
    if not 1970 <= moment.year <= 9000:
        raise invalid("The year must be between 1970 and 9000.")
    return moment.astimezone(UTC)


def iso(moment: datetime, precision: str = "milliseconds") -> str:
    return moment.astimezone(UTC).isoformat(timespec=precision).replace("+00:00", "Z")
