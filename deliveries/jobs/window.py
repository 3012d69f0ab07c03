"""How many more deliveries a broadcast may add.

Workers go round the organizations, so other traffic waits behind every one that has work. And a
worker takes hundreds of requests whether or not it has the CPU for them. So a broadcast keeps only
a few deliveries waiting or in flight, and adds more as those end.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db.models import Max

from deliveries.models import Heartbeat, Lease, Notice
from deliveries.models.queue import Speed
from deliveries.queue import lines
from webhooks import ids, sql
from webhooks.models import Event

#: With 400, a worker that had to open that many TLS connections at once let requests time out.
PER_WORKER, MOST = 100, 1000
#: A request counts for this long, so that receivers that hang do not stop the broadcast.
COUNTED_FOR = timedelta(seconds=10)
#: Nothing is added while so many lines wait for a slot. An organization has only a few lines, so
#: no customer's backlog can hold a broadcast up.
LINES_BEHIND = 100


@dataclass
class Trail:
    """How a broadcast finds its latest deliveries without reading the log."""

    #: The Unix times of its steps, in milliseconds. A delivery's id begins with one.
    times: list[int] = field(default_factory=list)
    notice_id: int | None = None

    def after(self, events: list[Event]) -> "Trail":
        if not any(event.recipients for event in events):
            return self
        at = events[0].created_at
        recent = [ms for ms in self.times if ms >= ids.unix_ms(at - COUNTED_FOR)]
        return Trail([*recent, ids.unix_ms(at)], Notice.objects.aggregate(id=Max("id"))["id"])


def room(trail: Trail, now: datetime) -> int:
    # Until a worker has taken the notices, their deliveries show in neither count below.
    if trail.notice_id and Notice.objects.filter(id=trail.notice_id).exists():
        return 0
    # Endpoints that hang have slots of their own, and may wait for those without end.
    responding = {"after": f"{Speed.QUICK:d}", "last": f"{Speed.HANGING:d}"}
    if (waiting := len(sql.fetch_for_each(lines.Found, lines.LINES, [responding]))) >= LINES_BEHIND:
        return 0
    leased = Lease.objects.filter(delivery_id__gte=ids.first_uuid_at(now - COUNTED_FOR))
    times = set(trail.times)
    in_flight = sum(ids.unix_ms_of(id) in times for id in leased.values_list("pk", flat=True))
    workers = max(1, Heartbeat.objects.alive().workers().count())
    return min(PER_WORKER * workers, MOST) - waiting - in_flight
