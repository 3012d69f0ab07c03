"""Writing the running counts.

A delivery is counted under its present status in the minute when it was created, so a count
equals the rows that the log shows for that status and time. Attempts count when they are made.
A test message counts only while it is pending or skipped, so it is in no success rate.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from datetime import datetime
from uuid import UUID

import msgspec

from deliveries.counters import failures
from deliveries.models import EndpointTally, Tally, TallyEntry
from webhooks import ids, sql

# fmt: off
BOUNDS_MS = (
    1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500, 750, 1000, 1500, 2000, 3000,
    5000, 7500, 10_000, 15_000, 30_000, 60_000, 300_000, 1_800_000, 7_200_000, 86_400_000,
)
# fmt: on
EVENTS, RESPONSE, LATENCY, ATTEMPT = "events", "response", "latency", "attempt"
SCRIPT_ERRORS, LOST = "script_errors", "lost"
STATUSES = ("pending", "succeeded", "failed", "skipped")
#: The statuses that make up a success rate, and that leave test messages out.
RATED = ("succeeded", "failed")
ENDPOINT_COUNTS = (*STATUSES, "attempts", "failed_attempts", "duration_ms")
FOLD_CHUNK = 2000
TAKE = """
    DELETE FROM deliveries_tallyentry WHERE id = ANY (ARRAY(
        SELECT id FROM deliveries_tallyentry WHERE id >= %s
        ORDER BY id LIMIT %s FOR UPDATE SKIP LOCKED
    )) RETURNING changes
"""
FIRST = "SELECT id FROM deliveries_tallyentry WHERE id >= %s ORDER BY id LIMIT 1"


class Counts:
    """The changes made by one transaction."""

    def __init__(self) -> None:
        # Keyed by minute, endpoint ("" for none) and name.
        self._changes: defaultdict[tuple[int, str, str], int] = defaultdict(int)
        self._failures = failures.FailureCounts()

    def accepted(self, count: int, now: datetime) -> None:
        self._changes[_minute(now), "", EVENTS] += count

    def moved(
        self,
        delivery_id: UUID,
        endpoint_id: str,
        old: str | None,
        new: str | None,
        *,
        is_test: bool = False,
        source: failures.Source | None = None,
    ) -> None:
        """A delivery changed status. None stands for not existing.

        Without `source`, moves to or from `failed` cost `write` one query to find it.
        """
        minute = ids.unix_ms_of(delivery_id) // 60_000 * 60
        for status, change in ((old, -1), (new, 1)):
            if status and not (is_test and status in RATED):
                self._changes[minute, endpoint_id, status] += change
                if status == "failed":
                    self._failures.add(delivery_id, change, source)

    def attempted(
        self, endpoint_id: str, error: str, duration_ms: int, now: datetime, count: int = 1
    ) -> None:
        minute = _minute(now)
        self._changes[minute, "", f"{ATTEMPT}:{error or 'succeeded'}"] += count
        self._changes[minute, endpoint_id, "attempts"] += count
        self._changes[minute, endpoint_id, "duration_ms"] += duration_ms * count
        if error:
            self._changes[minute, endpoint_id, "failed_attempts"] += count
        self.observed(RESPONSE, duration_ms, now, count)

    def script_failed(self, now: datetime) -> None:
        """Count a script's failure, which makes no attempt and so is in no other count."""
        self._changes[_minute(now), "", SCRIPT_ERRORS] += 1

    def lost(self, what: str, count: int, now: datetime) -> None:
        self._changes[_minute(now), "", f"{LOST}:{what}"] += count

    def observed(self, histogram: str, ms: int, now: datetime, count: int = 1) -> None:
        minute, index = _minute(now), bisect_left(BOUNDS_MS, ms)
        bound = BOUNDS_MS[index] if index < len(BOUNDS_MS) else "inf"
        self._changes[minute, "", f"{histogram}:{bound}"] += count
        self._changes[minute, "", f"{histogram}:sum"] += ms * count

    def write(self, writes: sql.Writes) -> None:
        if changes := [(*key, n) for key, n in self._changes.items() if n]:
            writes.insert(TallyEntry, [{"changes": msgspec.json.encode(changes).decode()}])
        self._failures.write(writes)

    def send(self) -> None:
        self.write(writes := sql.Writes())
        writes.send()


def fold(most_chunks: int = 50, bound: sql.Bound[int] | None = None) -> None:
    """Add waiting entries to the tallies. Any number of processes may do so at once."""
    bound = bound or sql.Bound(0)
    for _ in range(most_chunks):
        first_id = min(sql.fetch_column(int, FIRST, [bound.begin()]), default=None)
        bound.end(first_id, has_more=False)
        if first_id is None:
            return
        failures.fold_chunk()  # A failure entry is always written with a tally entry.
        if _fold_chunk(first_id) < FOLD_CHUNK:
            return


@sql.brief_transaction()
def _fold_chunk(first_id: int) -> int:
    entries = sql.execute(TAKE, [first_id, FOLD_CHUNK])
    minutes: Counter[tuple[int, str]] = Counter()
    endpoints: defaultdict[tuple[str, int], dict[str, int]] = defaultdict(
        lambda: dict.fromkeys(ENDPOINT_COUNTS, 0)
    )
    for (changes,) in entries:
        for minute, endpoint_id, name, n in msgspec.json.decode(changes):
            if endpoint_id:
                endpoints[endpoint_id, minute - minute % Tally.HOUR][name] += n
            if not endpoint_id or name in STATUSES:
                minutes[minute, name] += n
    totals: Counter[tuple[int, int, str]] = Counter()
    for (minute, name), n in minutes.items():
        totals[Tally.MINUTE, minute, name] += n
        totals[Tally.HOUR, minute - minute % Tally.HOUR, name] += n
        totals[Tally.EVER, 0, name] += n
    # Sorted, so that two folds lock rows in the same order.
    key = ["span", "start", "name"]
    rows = [dict(zip(key, each, strict=True), value=n) for each, n in sorted(totals.items())]
    sql.insert(Tally, rows, sql.adding(Tally, key, ["value"]))
    rows = [{"endpoint_id": k[0], "start": k[1], **endpoints[k]} for k in sorted(endpoints)]
    key = ["endpoint_id", "start"]
    sql.insert(EndpointTally, rows, sql.adding(EndpointTally, key, ENDPOINT_COUNTS))
    return len(entries)


def _minute(moment: datetime) -> int:
    return int(moment.timestamp()) // 60 * 60
