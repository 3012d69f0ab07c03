"""Reading the deliveries at the front of lanes. The lanes must be locked first."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID

from deliveries.queue.lanes import Taken
from deliveries.queue.pacing import INITIAL_CONCURRENCY
from deliveries.queue.recording import Settled
from deliveries.queue.skipping import END_OF_TIME
from deliveries.sending.claims import DeliveryRow
from webhooks import ids, sql

COLUMNS = """
    id, endpoint_id, event_id, next_attempt_at, "trigger", attempt_count, retries_used,
    counted, size, frame, created_at, encrypted_changes IS NOT NULL, batch_key, resent_after
"""
HAS_NO_LEASE = "NOT EXISTS (SELECT 1 FROM deliveries_lease l WHERE l.delivery_id = d.id)"
UNCLAIMED = f"""
    SELECT {COLUMNS} FROM deliveries_delivery d WHERE status = 'pending' AND {HAS_NO_LEASE}
"""
# Starting from the lane's head passes over the index entries of deliveries already sent.
CANDIDATES = f"""
    {UNCLAIMED} AND endpoint_id = %(lane)s AND next_attempt_at >= %(head)s
    ORDER BY next_attempt_at, id LIMIT %(count)s
"""
STORED_HEAD = "SELECT head_at FROM deliveries_lane WHERE endpoint_id = %(lane)s"
BEFORE_THE_LANE_IS_KNOWN = CANDIDATES.replace("%(head)s", f"least(%(head)s, ({STORED_HEAD}))")
TESTS = f"""
    {UNCLAIMED} AND endpoint_id = %(lane)s AND next_attempt_at IS NULL
    ORDER BY next_attempt_at, id LIMIT 1000
"""


@dataclass(slots=True)
class Read:
    """A lane's first `count` deliveries from `head` on, or all of them if there are fewer."""

    head: datetime
    count: int
    found: list[DeliveryRow] = field(default_factory=list)


def read(wanted: Mapping[str, Read], ahead: Mapping[str, Read]) -> None:
    """Fill in each of `wanted`, from what was read ahead where that is enough."""
    missing = {}
    for id, each in wanted.items():
        early = ahead.get(id)
        # That began at the lane's head, or earlier. Only an ordered lane needs more.
        has_start = early and (each.head != ids.EPOCH or early.head == ids.EPOCH)
        if early and has_start and (each.count <= early.count or len(early.found) < early.count):
            each.found = early.found[: each.count]
        else:
            missing[id] = each
    _read_soon(CANDIDATES, missing)()


def read_ahead(settled: list[Settled], notices: list[Taken]) -> Callable[[], dict[str, Read]]:
    """Guess what these lanes will want, in the round trip that locks them."""
    if not sql.is_postgresql():
        return dict
    guesses: dict[str, Read] = defaultdict(lambda: Read(END_OF_TIME, INITIAL_CONCURRENCY + 1))
    for each in settled:
        guess, is_ordered = guesses[each.claim.endpoint.id], each.claim.endpoint.ordered
        head = ids.EPOCH if is_ordered else each.next_attempt_at
        guess.head = min(guess.head, head or guess.head)
        guess.count = 2 if is_ordered else guess.count + 2
    for notice in notices:
        guess = guesses[notice.endpoint_id]
        guess.head = min(guess.head, notice.due_at or guess.head)
        guess.count += 1
    return _read_soon(BEFORE_THE_LANE_IS_KNOWN, dict(guesses))


def by_id(delivery_ids: list[UUID]) -> list[DeliveryRow]:
    query = f"{UNCLAIMED} AND id IN %s"
    return sql.fetch(DeliveryRow, query, [delivery_ids]) if delivery_ids else []


def tests(endpoint_ids: Iterable[str]) -> list[DeliveryRow]:
    """Test messages wait for nothing: neither the queue, nor a pause, nor the in-flight cap."""
    return sql.fetch_for_each(DeliveryRow, TESTS, [{"lane": id} for id in endpoint_ids])


def _read_soon(query: str, reads: dict[str, Read]) -> Callable[[], dict[str, Read]]:
    arguments = [{"lane": id, "head": r.head, "count": r.count} for id, r in reads.items()]
    rows = sql.fetch_for_each_soon(DeliveryRow, query, arguments)

    def filled() -> dict[str, Read]:
        for delivery in rows():
            reads[delivery.endpoint_id].found.append(delivery)
        return reads

    return filled
