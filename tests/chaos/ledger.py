"""What was accepted, what arrived and which faults struck; and the verdict on them."""

import time
from collections import defaultdict
from dataclasses import dataclass, field

RECOVERY_SECONDS = 60
PUBLISH_SECONDS = 1
# From a request's arrival until its outcome is committed, with room to spare.
IN_FLIGHT_SECONDS = 2


@dataclass
class Fault:
    name: str
    began: float = field(default_factory=time.time)
    ended: float = 0
    recovery: float = 0
    #: Whether it can separate a worker from a request that it has sent.
    may_duplicate: bool = False
    #: When it kept a part of the system away, if it did.
    outage: tuple = (0, 0)

    def explains(self, arrived_at):
        # A frozen worker finishes, on waking, the requests that it had begun.
        moments = (self.began, self.ended)
        return self.may_duplicate and any(abs(arrived_at - m) < IN_FLIGHT_SECONDS for m in moments)


class Ledger:
    def __init__(self):
        self.expected = []  # (endpoint, event id), in the order of acceptance
        self.received = defaultdict(list)  # (endpoint, event id): when it was answered with 200
        self.calls = []  # (began, ended, status or None)
        self.faults = []

    def missing(self, count=None):
        return [key for key in self.expected[:count] if key not in self.received]

    def duplicates(self):
        return {key: times for key, times in self.received.items() if len(times) > 1}

    def calls_during(self, part):
        outages = [fault.outage for fault in self.faults if fault.name.startswith(part)]
        return [
            call for call in self.calls if any(a <= call[0] and call[1] <= b for a, b in outages)
        ]

    def slowest_publish_without_redis(self):
        outages = [fault.outage for fault in self.faults if fault.name.startswith("redis")]
        begun = (call for call in self.calls if any(a <= call[0] <= b for a, b in outages))
        return max((ended - began for began, ended, _ in begun), default=0)

    def problems(self, ordered, publish_seconds=PUBLISH_SECONDS, recovery=RECOVERY_SECONDS):
        """`ordered` are the names of the ordered endpoints."""
        if lost := self.missing():
            yield f"{len(lost)} accepted deliveries never arrived, such as {lost[0]}"
        if strays := set(self.received) - set(self.expected):
            yield f"{len(strays)} deliveries arrived that were never accepted"
        for key, times in self.duplicates().items():
            excused = sum(any(fault.explains(at) for fault in self.faults) for at in times)
            if excused < len(times) - 1:
                yield f"{key} arrived {len(times)} times with no fault to explain it"
        for name in ordered:
            own = (key for key in self.expected if key[0] == name and key in self.received)
            if (line := [self.received[key][0] for key in own]) != sorted(line):
                yield f"The endpoint '{name}' got its events out of order"
        for fault in self.faults:
            if fault.recovery > recovery:
                yield f"Recovery from '{fault.name}' took over {recovery} s"
        for part, wanted in (("redis", 202), ("postgresql", 503)):
            if others := {status for *_, status in self.calls_during(part)} - {wanted}:
                yield f"With {part} away, publishing answered {others} and not {wanted}"
        if (slowest := self.slowest_publish_without_redis()) > publish_seconds:
            yield f"With Redis away, publishing took {slowest:.1f} s"
