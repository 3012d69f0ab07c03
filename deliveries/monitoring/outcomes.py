"""What became of each event on a page, without reading all of a wide fan-out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from deliveries.models import Error
from webhooks import ids, sql
from webhooks.models import Event

#: An event's deliveries are counted up to this many.
MOST_COUNTED = 100
# The order keeps the planner on the event's index.
SOME = f"""
    SELECT event_id, CASE WHEN status = 'pending' AND error > '' THEN 'retrying' ELSE status END
    FROM deliveries_delivery WHERE event_id = %s ORDER BY endpoint_id LIMIT {MOST_COUNTED + 1}
"""
# A delivery's id has its event's time, so an index that ends in the id leads straight to it.
ANY = "SELECT DISTINCT event_id FROM deliveries_delivery WHERE {} AND id >= %s AND id < %s"
ERRORS = ", ".join(f"'{error}'" for error in Error.values)
#: States of an undelivered event. Its outcome is the first that any of its deliveries has.
TROUBLES = {
    "failed": "status = 'failed'",
    "retrying": f"error IN ({ERRORS}) AND error > '' AND status <> 'skipped'",
    "pending": "status = 'pending'",
    "skipped": "status = 'skipped'",
}
LABELS = {"succeeded": "delivered", "failed": "failing", "retrying": "failing"}


@dataclass
class Outcome:
    #: By state, for all of the deliveries unless `is_wide`.
    counts: Counter[str] = field(default_factory=Counter)

    @property
    def is_wide(self) -> bool:
        return self.counts.total() > MOST_COUNTED

    @property
    def state(self) -> str:
        return next((state for state in (*TROUBLES, "succeeded") if self.counts[state]), "")

    @property
    def label(self) -> str:
        return LABELS.get(self.state, self.state) or "sent to nobody"

    @property
    def tone(self) -> str:
        """The status whose colour it has."""
        return "failed" if self.label == "failing" else self.state or "none"

    @property
    def detail(self) -> str:
        if self.is_wide:
            return f"Over {MOST_COUNTED} deliveries"
        states = (state for state in ("succeeded", *TROUBLES) if self.counts[state])
        return ", ".join(f"{self.counts[state]} {state}" for state in states)


def with_outcomes(events: Sequence[Event]) -> list[tuple[Event, Outcome | None]]:
    """An event that has not been fanned out has none."""
    outcomes = {event.id: Outcome() for event in events if event.published_at}
    for event_id, state in _for_each(SOME, [[id] for id in outcomes]):
        outcomes[event_id].counts[state] += 1
    unsure = {e.id: e for e in events if e.id in outcomes and outcomes[e.id].is_wide}
    for state, condition in TROUBLES.items():
        unsure = {id: event for id, event in unsure.items() if not outcomes[id].counts[state]}
        # The events of a batch share one moment.
        moments = {_id_range(event) for event in unsure.values()}
        for (event_id,) in _for_each(ANY.format(condition), list(moments)):
            if unsure.pop(event_id, None):
                outcomes[event_id].counts[state] += 1
    return [(event, outcomes.get(event.id)) for event in events]


def _id_range(event: Event) -> tuple[Any, Any]:
    assert event.published_at
    start = ids.EPOCH + ids.MILLISECOND * ids.unix_ms(event.published_at)
    return ids.first_uuid_at(start), ids.first_uuid_at(start + ids.MILLISECOND)


def _for_each(query: str, arguments: Sequence[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """The rows of the query for every set of arguments, in one statement."""
    parts = (f"SELECT * FROM ({query}) part{n}" for n in range(len(arguments)))
    values = [value for each in arguments for value in each]
    return sql.execute(" UNION ALL ".join(parts), values) if arguments else []
