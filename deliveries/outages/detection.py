"""Detecting an outage: when most endpoints stop responding together, the fault is likely ours.

The evidence is the endpoints' health, which workers write in any case.
"""

import time
from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from statistics import median_low

from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from deliveries.models import Outage
from deliveries.outages import periods, silence, votes
from deliveries.sending.claims import Outcome, Sent
from webhooks import sql
from webhooks.conf import conf
from webhooks.endpoints import urls
from webhooks.models import Endpoint, Health, Organization

RECENTLY = timedelta(days=7)
PAGE = 1000
#: A worker may spend this share of its time on judging, and this long in one burst.
SHARE, BURST_SECONDS = 0.1, 1
CAUSE = (
    "Most endpoints that were healthy have stopped responding together. "
    "Check DNS, the firewall, the proxy and the CA bundle."
)

_rested_at = 0.0


def judge_before_giving_up(outcomes: list[Outcome]) -> None:
    """A short retry schedule would run out before the sweep's next judgement."""
    global _rested_at
    silent = [
        (claim, sent)
        for claim, sent in outcomes
        if isinstance(sent, Sent)
        and sent.reply.error
        and not (claim.is_test or claim.obstacle)
        and silence.is_silence(claim, sent)
    ]
    if any(sent.delay is None for _, sent in silent) and (now := time.monotonic()) >= _rested_at:
        judge({claim.endpoint.id for claim, _ in silent})
        _rested_at = max(_rested_at, now - BURST_SECONDS / SHARE) + (time.monotonic() - now) / SHARE


def judge(just_failed: Collection[str] = ()) -> None:
    """Start or end a widespread outage. `just_failed` are endpoints whose health lags behind."""
    now, known = sql.now(), Outage.objects.filter(kind=Outage.Kind.WIDESPREAD)
    ongoing = known.ongoing().first()
    if ongoing and now >= ongoing.started_at + periods.longest():
        periods.end(ongoing, timed_out=True)
        return
    # Only endpoints that have worked since an outage timed out can start another.
    timed_out_at = known.filter(timed_out=True).aggregate(at=Max("ended_at"))["at"]
    healthy_since = max(now - RECENTLY, timed_out_at or now - RECENTLY)
    failing_since = (ongoing.started_at if ongoing else now) - periods.longest()
    if _most_have_failed(healthy_since, failing_since, just_failed, now):
        periods.confirm(Outage.Kind.WIDESPREAD, CAUSE)
    elif ongoing:
        periods.end(ongoing)


def _most_have_failed(
    healthy_since: datetime, failing_since: datetime, just_failed: Collection[str], now: datetime
) -> bool:
    healthy = Health.objects.filter(endpoint__enabled=True, last_success_at__gt=healthy_since)
    healthy = healthy.exclude(endpoint__organization=Organization.SYSTEM)
    silent = (Q(failing_since__isnull=False) & silence.in_health()) | Q(endpoint__in=just_failed)
    failing = healthy.filter(silent, Q(failing_since=None) | Q(failing_since__gt=failing_since))
    rows = list(failing.values_list("endpoint__organization", "endpoint__url", "failing_since"))
    if len(rows) < votes.QUORUM - 1:
        return False
    by_host = _has_one_organization()
    ballots = [_ballot(organization_id, url, by_host) for organization_id, url, _ in rows]
    began_at = _onset(ballots, [row[2] or now for row in rows], now)
    responded = Q(last_success_at__gt=began_at) | Q(last_error_at__gt=began_at)
    working = _ballots(healthy.filter(responded).exclude(silent), by_host)
    return votes.count(ballots, working, _ballots(healthy, by_host)) > 0


def _onset(ballots: list[votes.Ballot], times: list[datetime], now: datetime) -> datetime:
    """When the failures began. A voter has one say in that, however many endpoints it has."""
    latest: dict[str, datetime] = {}
    for ballot, moment in zip(ballots, times, strict=True):
        latest[ballot.voter] = max(moment, latest.get(ballot.voter, moment))
    began_at, margin = median_low(latest.values()), timedelta(seconds=conf().sweep_seconds)
    # At first the others have had no time to respond, so their responses just before count.
    return began_at - margin if now < began_at + margin else began_at


def _has_one_organization() -> bool:
    """`default` is always there, so it counts only if it is used."""
    is_used = Exists(Endpoint.objects.filter(organization=OuterRef("id")))
    customers = Organization.objects.exclude(id=Organization.SYSTEM)
    return customers.filter(~Q(id=Organization.DEFAULT) | is_used)[:2].count() < 2


def _ballots(health: QuerySet[Health], by_host: bool) -> Iterator[votes.Ballot]:
    rows = health.order_by("pk").values_list("pk", "endpoint__organization", "endpoint__url")
    after = ""
    while page := list(rows.filter(pk__gt=after)[:PAGE]):
        yield from (_ballot(organization_id, url, by_host) for _, organization_id, url in page)
        after = page[-1][0]


def _ballot(organization_id: str, url: str, by_host: bool) -> votes.Ballot:
    host = urls.parse(url).host.rstrip(".")
    return votes.Ballot(host if by_host else organization_id, host)
