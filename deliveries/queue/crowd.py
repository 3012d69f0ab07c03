"""Judging by the crowd: when most endpoints stop responding together, the fault is likely ours.

The evidence is the endpoints' health, which workers write in any case.
"""

import time
from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from statistics import median_low

from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from deliveries.models import Error, Outage
from deliveries.queue import outages, votes
from deliveries.sending.authenticating import OWN_FAULTS
from deliveries.sending.claims import Claim, Outcome, Sent
from webhooks import sql
from webhooks.conf import conf
from webhooks.endpoints import urls
from webhooks.models import Endpoint, Health, Organization

RECENTLY = timedelta(days=7)
#: With these, a proxy says that it could not pass on a plain HTTP request.
PROXY_STATUSES = (403, 502, 503, 504)
PAGE = 1000
#: A worker may spend this share of its time on judging, and this long in one burst.
SHARE, BURST_SECONDS = 0.1, 1

_rested_at = 0.0


def is_silence(claim: Claim, sent: Sent) -> bool:
    """Whether a failed attempt got no response that is certainly the receiver's."""
    if f"{sent.reply.error}: {sent.reply.detail}".startswith(OWN_FAULTS):
        return False
    is_relayed = bool(conf().proxy) and claim.endpoint.url.lower().startswith("http:")
    status = sent.reply.status_code
    return status is None or (is_relayed and status in PROXY_STATUSES)


def _silence() -> Q:
    """`is_silence`, for an endpoint's last error. The two must agree."""
    silence = ~Q(last_error__startswith=f"{Error.STATUS}:")
    for start in OWN_FAULTS:
        silence &= ~Q(last_error__startswith=start)
    for status in PROXY_STATUSES if conf().proxy else ():
        text = f"{Error.STATUS}: HTTP {status}"
        silence |= Q(last_error__startswith=text, endpoint__url__istartswith="http:")
    return silence


def judge_before_giving_up(outcomes: list[Outcome]) -> None:
    """A short retry schedule would run out before the sweep's next judgement."""
    global _rested_at
    silent = [
        (claim, sent)
        for claim, sent in outcomes
        if isinstance(sent, Sent)
        and sent.reply.error
        and not (claim.is_test or claim.obstacle)
        and is_silence(claim, sent)
    ]
    if any(sent.delay is None for _, sent in silent) and (now := time.monotonic()) >= _rested_at:
        judge({claim.endpoint.id for claim, _ in silent})
        _rested_at = max(_rested_at, now - BURST_SECONDS / SHARE) + (time.monotonic() - now) / SHARE


def judge(just_failed: Collection[str] = ()) -> None:
    """Start or end a widespread outage. `just_failed` are endpoints whose health lags behind."""
    now, known = sql.now(), Outage.objects.filter(kind=Outage.Kind.WIDESPREAD)
    ongoing = known.ongoing().first()
    if ongoing and now >= ongoing.started_at + outages.longest():
        outages.end(ongoing, timed_out=True)
        return
    # Only endpoints that have worked since an outage timed out can start another.
    timed_out_at = known.filter(timed_out=True).aggregate(at=Max("ended_at"))["at"]
    healthy_since = max(now - RECENTLY, timed_out_at or now - RECENTLY)
    failing_since = (ongoing.started_at if ongoing else now) - outages.longest()
    if cause := Crowd(healthy_since, failing_since, just_failed).complaint(now):
        outages.confirm(Outage.Kind.WIDESPREAD, cause)
    elif ongoing:
        outages.end(ongoing)


class Crowd:
    def __init__(
        self, healthy_since: datetime, failing_since: datetime, just_failed: Collection[str]
    ) -> None:
        self._healthy = Health.objects.filter(
            endpoint__enabled=True, last_success_at__gt=healthy_since
        ).exclude(endpoint__organization=Organization.SYSTEM)
        self._silent = (Q(failing_since__isnull=False) & _silence()) | Q(endpoint__in=just_failed)
        self._began_lately = Q(failing_since=None) | Q(failing_since__gt=failing_since)

    def complaint(self, now: datetime) -> str:
        """What is wrong, or nothing."""
        failing = self._healthy.filter(self._silent, self._began_lately)
        rows = list(failing.values_list("endpoint__organization", "endpoint__url", "failing_since"))
        if len(rows) < votes.QUORUM - 1:
            return ""
        by_host = _has_one_organization()
        witnesses = [_witness(organization_id, url, by_host) for organization_id, url, _ in rows]
        began_at = _onset(witnesses, [row[2] or now for row in rows], now)
        responded = Q(last_success_at__gt=began_at) | Q(last_error_at__gt=began_at)
        count = votes.count(
            witnesses,
            _witnesses(self._healthy.filter(responded).exclude(self._silent), by_host),
            _witnesses(self._healthy, by_host),
        )
        if not count:
            return ""
        return (
            "Most endpoints that were healthy have stopped responding together. "
            "Check DNS, the firewall, the proxy and the CA bundle."
        )


def _onset(witnesses: list[votes.Witness], times: list[datetime], now: datetime) -> datetime:
    """When the failures began. A voter has one say in that, however many endpoints it has."""
    latest: dict[str, datetime] = {}
    for witness, moment in zip(witnesses, times, strict=True):
        latest[witness.voter] = max(moment, latest.get(witness.voter, moment))
    began_at, margin = median_low(latest.values()), timedelta(seconds=conf().sweep_seconds)
    # At first the others have had no time to respond, so their responses just before count.
    return began_at - margin if now < began_at + margin else began_at


def _has_one_organization() -> bool:
    """`default` is always there, so it counts only if it is used."""
    is_used = Exists(Endpoint.objects.filter(organization=OuterRef("id")))
    customers = Organization.objects.exclude(id=Organization.SYSTEM)
    return customers.filter(~Q(id=Organization.DEFAULT) | is_used)[:2].count() < 2


def _witnesses(health: QuerySet[Health], by_host: bool) -> Iterator[votes.Witness]:
    rows = health.order_by("pk").values_list("pk", "endpoint__organization", "endpoint__url")
    after = ""
    while page := list(rows.filter(pk__gt=after)[:PAGE]):
        yield from (_witness(organization_id, url, by_host) for _, organization_id, url in page)
        after = page[-1][0]


def _witness(organization_id: str, url: str, by_host: bool) -> votes.Witness:
    host = urls.parse(url).host.rstrip(".")
    return votes.Witness(host if by_host else organization_id, host)
