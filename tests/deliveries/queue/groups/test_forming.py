from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest

from deliveries.queue.groups.forming import ENVELOPE_BYTES, Limits, cut
from deliveries.sending.claims import DeliveryRow

NOW = datetime(2026, 1, 1, tzinfo=UTC)
LIMITS = Limits(3, 10_000, timedelta(seconds=60), is_batch=True)


def row(at=-1, size=10, is_new=True, key=None, retries=0):
    due_at = NOW + timedelta(seconds=at)
    created_at = due_at if is_new and not key else NOW - timedelta(days=1)
    values = (due_at, "automatic", 0, retries, False, size, "", created_at)
    return DeliveryRow(uuid4(), "ep", "msg", *values, batch_key=key)


@pytest.mark.parametrize(
    ("count", "age", "rest"), [(10, 9, 0), (500, 0.1, 0.5), (500, 4, 2), (500, 50, 5), (500, 59, 1)]
)
def test_a_filling_batch_rests_longer_the_slower_it_fills(count, age, rest):
    limits = LIMITS._replace(members=1000, size=10**6)
    [group] = cut([row(-age)] * count, limits, NOW, is_all=True)
    assert (group.rests_until(limits, NOW) or NOW) == NOW + timedelta(seconds=rest)


@pytest.mark.parametrize(
    ("found", "is_all", "expected"),
    [
        # Each group's members, the seconds until it may go, and whether it is known in full.
        ([], True, []),
        ([row(-5), row()], True, [(2, 55, True)]),
        ([row()] * 4, True, [(3, 0, True), (1, 59, True)]),
        ([row()] * 4, False, [(3, 0, True), (1, 0, False)]),
        ([row()] * 3, False, [(3, 0, True), (1, 0, False)]),
        ([row(1)] * 3, True, [(3, 0, True)]),
        ([row(size=6000)] * 2, True, [(1, 0, True), (1, 59, True)]),
        ([row(size=5000 - ENVELOPE_BYTES)] * 2, True, [(2, 0, True)]),
        ([row(size=20_000)], True, [(1, 0, True)]),
        ([row(), row(is_new=False)], True, [(2, 0, True)]),
        ([row(), row(9, is_new=False), row(10, key=1)], True, [(1, 9, True), (1, 9, False)]),
        ([row(key=1), row(), row(key=1)], True, [(1, 0, False), (1, 59, True)]),
        ([row(), row(key=1)], True, [(1, 0, True), (1, 0, False)]),
        ([row(), row(is_new=False, retries=1000)], True, [(1, 0, True), (1, 0, True)]),
    ],
)
def test_a_queue_is_cut_by_count_size_and_time(found, is_all, expected):
    groups = cut(found, LIMITS, NOW, is_all=is_all)
    waits = [max(0, (group.due_at - NOW).total_seconds()) for group in groups]
    assert [(len(g.rows), s, g.is_whole) for g, s in zip(groups, waits, strict=True)] == expected
