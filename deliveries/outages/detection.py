"""Detecting an outage: when most endpoints stop responding together, the fault is likely ours.

The evidence is the endpoints' health, which workers write in any case. The database sums it up by
voter, and where very many voters fail, a sample of them is judged.
"""

import time
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime, timedelta
from statistics import median_low
from typing import NamedTuple

from django.db.models import Count, Exists, F, Max, Min, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Coalesce, Concat, Left, StrIndex, Substr

from deliveries.models import Outage
from deliveries.models.polling import POLLING
from deliveries.outages import periods, silence, votes
from deliveries.sending.claims import Outcome, Sent
from webhooks import sql
from webhooks.conf import conf
from webhooks.endpoints import urls
from webhooks.models import Endpoint, Health, Organization

RECENTLY = timedelta(days=7)
#: How many failing voters are read at most.
PAGE = 500
#: An endpoint's URL up to the first slash after `https://`.
ORIGIN = Left(
    "endpoint__url", StrIndex(Concat(Substr("endpoint__url", 9), Value("/")), Value("/")) + 7
)
#: A worker may spend this share of its time on judging, and this long in one burst.
SHARE, BURST_SECONDS = 0.1, 1
CAUSE = (
    "Most endpoints that were healthy have stopped responding together. "
    "Check DNS, the firewall, the proxy and the CA bundle."
)

_rested_at = 0.0


class Voter(NamedTuple):
    """Some endpoints of an organization, or of an origin where there is only one organization."""

    key: str
    endpoints: int
    first_url: str
    last_url: str
    failing_since: datetime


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
        if not Outage.objects.ongoing().filter(kind=Outage.Kind.WIDESPREAD).exists():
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
    by_host = _has_one_organization()
    healthy = Health.objects.filter(endpoint__enabled=True, last_success_at__gt=healthy_since)
    healthy = healthy.exclude(endpoint__organization=Organization.SYSTEM)
    healthy = healthy.exclude(endpoint__kind=POLLING)  # A poll says nothing about our sending.
    healthy = healthy.annotate(key=ORIGIN if by_host else F("endpoint__organization"))
    silent = (Q(failing_since__isnull=False) & silence.in_health()) | Q(endpoint__in=just_failed)
    is_new = Q(failing_since=None) | Q(failing_since__gt=failing_since)
    failing = list(_voters(healthy.filter(silent, is_new), now, PAGE))
    if len(failing) < votes.QUORUM - 1:
        return False
    if len(failing) == PAGE:  # Those who respond are counted in the same sample.
        healthy = healthy.filter(Q(key__lte=failing[-1].key))
    began_at = _onset(failing, by_host, now)
    responded = Q(last_success_at__gt=began_at) | Q(last_error_at__gt=began_at)
    # Twice as many outvote the failing, even if each of those has endpoints that respond too.
    working = _voters(healthy.filter(responded).exclude(silent), now, 2 * PAGE)
    everyone = _ballots(_voters(healthy, now, PAGE), by_host)
    return votes.count(list(_ballots(failing, by_host)), _ballots(working, by_host), everyone) > 0


def _onset(failing: list[Voter], by_host: bool, now: datetime) -> datetime:
    """When the failures began. A voter has one say in that, however many endpoints it has."""
    latest: dict[str, datetime] = {}
    for each in failing:
        voter = _host(each.first_url) if by_host else each.key
        latest[voter] = max(each.failing_since, latest.get(voter, each.failing_since))
    began_at, margin = median_low(latest.values()), timedelta(seconds=conf().sweep_seconds)
    # At first the others have had no time to respond, so their responses just before count.
    return began_at - margin if now < began_at + margin else began_at


def _has_one_organization() -> bool:
    """`default` is always there, so it counts only if it is used."""
    is_used = Exists(Endpoint.objects.filter(organization=OuterRef("id")))
    customers = Organization.objects.exclude(id=Organization.SYSTEM)
    return customers.filter(~Q(id=Organization.DEFAULT) | is_used)[:2].count() < 2


def _voters(health: QuerySet, now: datetime, most: int) -> Iterator[Voter]:
    """It makes no query until it is read."""
    since = Max(Coalesce("failing_since", Value(now)))
    rows = health.values_list("key").order_by("key")
    rows = rows.annotate(Count("pk"), Min("endpoint__url"), Max("endpoint__url"), since=since)
    yield from map(Voter._make, rows[:most])


def _ballots(voters: Iterable[Voter], by_host: bool) -> Iterator[votes.Ballot]:
    for each in voters:
        host = _host(each.first_url)
        yield votes.Ballot(host if by_host else each.key, host, each.endpoints)
        if not by_host and each.last_url != each.first_url:  # Another may vote for the first.
            yield votes.Ballot(each.key, _host(each.last_url), 0)


def _host(url: str) -> str:
    return urls.parse(url).host.rstrip(".")
