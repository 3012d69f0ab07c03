"""Finding, locking and saving lanes."""

from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple

from deliveries.models import Lane
from deliveries.models.queue import Speed
from deliveries.queue.pacing import LaneRow
from webhooks import sql

NOTICES_PER_CYCLE, TIMERS_PER_CYCLE = 2000, 500
#: The column behind each field of `LaneRow`.
COLUMNS = {name: name for name in LaneRow.__slots__}
COLUMNS |= {"concurrency": "width", "failures": "strikes"}
SELECT = f"SELECT {', '.join(COLUMNS.values())} FROM deliveries_lane"
TAKE_NOTICES = """
    DELETE FROM deliveries_notice WHERE id = ANY (ARRAY(
        SELECT id FROM deliveries_notice ORDER BY id LIMIT %s FOR UPDATE SKIP LOCKED
    )) RETURNING endpoint_id, due_at, has_test, resume
"""
FRONT = f"""
    {SELECT} WHERE line = %(line)s AND due_at IS NOT NULL
    ORDER BY due_at LIMIT %(count)s FOR UPDATE SKIP LOCKED
"""
NEXT_TIMER = """
    SELECT due_at FROM deliveries_lane WHERE line = '' AND due_at IS NOT NULL
    ORDER BY due_at LIMIT 1
"""
AHEAD = f"""
    SELECT ({NEXT_TIMER}), (
        SELECT line FROM deliveries_lane WHERE line > '' AND due_at IS NOT NULL
        ORDER BY line LIMIT 1
    )
"""
OLDEST = f"""
    SELECT min(due_at) FROM deliveries_lane
    WHERE line > '' AND line < '{Speed.HANGING:d}' AND due_at IS NOT NULL
    UNION ALL SELECT ({NEXT_TIMER})
"""
values_of = attrgetter(*COLUMNS)


class Ahead(NamedTuple):
    next_timer: datetime | None
    #: Set if any lane waits for a slot.
    line: str | None


class Taken(NamedTuple):
    endpoint_id: str
    due_at: datetime | None
    has_test: bool
    resume: bool

    def tells(self, lane: LaneRow) -> bool:
        """Whether it is news. One more delivery behind a lane that waits for a slot is not."""
        if self.has_test or self.resume or not (self.due_at and lane.head_at):
            return True
        return not (lane.line and lane.due_at) or self.due_at < lane.head_at


def take_notices() -> list[Taken]:
    return sql.fetch(Taken, TAKE_NOTICES, [NOTICES_PER_CYCLE])


def lock(endpoint_ids: Collection[str]) -> dict[str, LaneRow]:
    """Wait for these lanes, creating those that are new.

    A lane that another worker is creating just now is left out: waiting for it, out of order,
    could deadlock.
    """
    if not endpoint_ids:
        return {}
    query = f"{SELECT} WHERE endpoint_id IN %s ORDER BY endpoint_id FOR UPDATE"
    lanes = {lane.endpoint_id: lane for lane in sql.fetch(LaneRow, query, [list(endpoint_ids)])}
    new = [_row(LaneRow(id)) for id in sorted(endpoint_ids) if id not in lanes]
    unless_stored = "ON CONFLICT DO NOTHING RETURNING endpoint_id"
    created = sql.insert_returning(LaneRow, Lane, new, unless_stored)
    return lanes | {lane.endpoint_id: lane for lane in created}


def lock_due(now: datetime) -> list[LaneRow]:
    """Lanes whose time has come, passing over those that another worker has."""
    query = f"{SELECT} WHERE line = '' AND due_at <= %s ORDER BY due_at LIMIT %s"
    return sql.fetch(LaneRow, f"{query} FOR UPDATE SKIP LOCKED", [now, TIMERS_PER_CYCLE])


def lock_waiting(counts: Mapping[str, int]) -> list[LaneRow]:
    """So many lanes from the front of each line."""
    arguments = [{"line": line, "count": count} for line, count in counts.items()]
    return sql.fetch_for_each(LaneRow, FRONT, arguments)


def look_ahead() -> Ahead:
    return sql.fetch(Ahead, AHEAD)[0]


def next_due() -> datetime | None:
    """The earliest due time. Hanging endpoints are left out, since they are meant to wait."""
    return min(sql.fetch_column(datetime, OLDEST), default=None)


def save(lanes: Iterable[LaneRow], writes: sql.Writes) -> None:
    writes.update(Lane, [_row(lane) for lane in lanes])


def _row(lane: LaneRow) -> sql.Row:
    return dict(zip(COLUMNS.values(), values_of(lane), strict=True))
