"""Where due lanes wait for a slot: in one line for each organization and kind of request.

A worker goes round the lines that it has room for, and takes lanes from the front of each. So an
organization's thousands of lanes are never in front of another's, and are never read past.
"""

from collections import defaultdict
from typing import NamedTuple

from deliveries.models.queue import Speed
from deliveries.queue.capacity import SHARES, Capacity, Demand
from webhooks import sql

#: How many lines of one speed a cycle looks at. However little room it has, it takes lanes from a
#: few, so that it can choose the organization that was served longest ago.
LOOKED_AT, FEWEST = 128, 8
# One step through the index for each line, however long the line is.
LINES = f"""
    WITH RECURSIVE walk(line, step) AS (
        SELECT %(after)s, 0
        UNION ALL
        SELECT (
            SELECT l.line FROM deliveries_lane l
            WHERE due_at IS NOT NULL AND l.line > walk.line AND l.line <= %(last)s
            ORDER BY l.line LIMIT 1
        ), step + 1 FROM walk WHERE line IS NOT NULL AND step < {LOOKED_AT}
    )
    SELECT line FROM walk WHERE step > 0 AND line IS NOT NULL
"""


class Found(NamedTuple):
    line: str


def name_of(demand: Demand) -> str:
    return f"{demand.speed:d}{SHARES.index(demand.share)}{demand.organization_id}"


def demand_of(line: str) -> Demand:
    return Demand(int(line[0]), SHARES[int(line[1])], line[2:])


def look(capacity: Capacity) -> sql.Soon[Found]:
    return sql.fetch_for_each_soon(Found, LINES, _ranges(capacity) if capacity.batch else [])


def in_turn(lines: list[Found], capacity: Capacity) -> dict[str, int]:
    """Which of those to serve now, and how many lanes to take from each."""
    by_speed = defaultdict(list)
    for (line,) in lines:
        by_speed[int(line[0])].append(line)
    counts: dict[str, int] = {}
    for speed, found in by_speed.items():
        most = max(FEWEST, min(capacity.batch, capacity.room(speed)))
        chosen: list[str] = []
        for line in found[:LOOKED_AT]:
            if len(chosen) == most:
                break
            capacity.turns.cursors[speed] = line
            if capacity.admits(demand_of(line)):
                chosen.append(line)
        counts |= {line: most // len(chosen) for line in chosen}
    return counts


def _ranges(capacity: Capacity) -> list[sql.Row]:
    """For each speed with room: the lines after the last one served, and then those up to it."""
    ranges = []
    for speed, cursor in zip(Speed.values, capacity.turns.cursors, strict=True):
        if shares := sum(capacity.room(speed, share) > 0 for share in SHARES):
            start, end = str(speed), f"{speed}{shares}"
            ranges.append({"after": cursor or start, "last": end})
            if cursor:
                ranges.append({"after": start, "last": min(cursor, end)})
    return ranges
