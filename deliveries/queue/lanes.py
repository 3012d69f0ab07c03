"""Finding, locking and saving lanes."""

from collections.abc import Collection, Iterable
from datetime import datetime
from typing import NamedTuple

from deliveries.models import Lane
from deliveries.queue import capacity
from deliveries.queue.pacing import INITIAL_CONCURRENCY, LaneRow
from webhooks import sql

NOTICES_PER_CYCLE = 2000
#: The column behind each field of `LaneRow`.
COLUMNS = {name: name for name in LaneRow.__slots__}
COLUMNS |= {"concurrency": "width", "failures": "strikes"}
SELECT = f"SELECT {', '.join(COLUMNS.values())} FROM deliveries_lane"
TAKE_NOTICES = """
    DELETE FROM deliveries_notice WHERE id = ANY (ARRAY(
        SELECT id FROM deliveries_notice ORDER BY id LIMIT %s FOR UPDATE SKIP LOCKED
    )) RETURNING endpoint_id, due_at, has_test, resume
"""


class Taken(NamedTuple):
    endpoint_id: str
    due_at: datetime | None
    has_test: bool
    resume: bool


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


def lock_due(now: datetime, count: int, load: float) -> list[LaneRow]:
    """The lanes that have waited longest, passing over those that another worker has."""
    query = f"{SELECT} WHERE due_at <= %s {_fitting(load)} ORDER BY due_at LIMIT %s"
    return sql.fetch(LaneRow, f"{query} FOR UPDATE SKIP LOCKED", [now, count])


def next_due() -> datetime | None:
    query = "SELECT due_at FROM deliveries_lane WHERE due_at IS NOT NULL ORDER BY due_at LIMIT 1"
    return min(sql.fetch_column(datetime, query), default=None)


def save(lanes: Iterable[LaneRow], writes: sql.Writes) -> None:
    writes.update(Lane, [_row(lane) for lane in lanes])


def _fitting(load: float) -> str:
    """Leaves out the lanes whose `LaneRow.share` a worker under this load could not meet."""
    if load >= capacity.PROVEN:
        return "AND in_flight = 0"
    return (
        f"AND (in_flight = 0 OR width > {INITIAL_CONCURRENCY})" if load >= capacity.UNPROVEN else ""
    )


def _row(lane: LaneRow) -> sql.Row:
    return {column: getattr(lane, name) for name, column in COLUMNS.items()}
