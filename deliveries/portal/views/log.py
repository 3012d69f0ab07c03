from functools import cache
from typing import Any
from uuid import UUID

from django.http import HttpResponse, HttpResponseRedirect

from deliveries.portal import actions
from deliveries.portal.forms import LogFinder, ReadOnlyLogFinder
from deliveries.portal.visits import Visit
from deliveries.search import spreadsheet
from webhooks.conf import conf
from webhooks.endpoints import redaction
from webhooks.errors import TooFrequent
from webhooks.models import Throttle

#: What the pages show a customer.
COLUMNS = spreadsheet.COLUMNS.copy()
del COLUMNS["organization"], COLUMNS["idempotency_key"]
#: For an organization, over all its logins.
EXPORTS_PER_MINUTE = 5
#: An export that has sent nothing for this long no longer keeps another from starting.
EXPORT_SECONDS = 60


def listing(visit: Visit) -> HttpResponse:
    finder, days = _finder(visit), conf().retention_days
    return visit.page("log", "Deliveries", finder=finder, page=finder.page(), days=days)


def detail(visit: Visit, id: UUID) -> HttpResponse:
    delivery = visit.find("delivery", id)
    offered = visit.offered(actions.OF_DELIVERY, delivery)
    return visit.page("delivery", "Delivery", delivery=delivery, offered=offered)


def export(visit: Visit) -> Any:
    """One at a time, since in a host's web server a download holds a thread until it ends."""
    finder, organization_id = _finder(visit), visit.organization.id
    if not finder.is_valid():
        return HttpResponseRedirect(f"{visit.links.to('delivery')}?{visit.request.GET.urlencode()}")
    if visit.request.method == "HEAD":
        return HttpResponse(content_type="text/csv; charset=utf-8")
    Throttle.objects.spend(f"portal-export:{organization_id}", limit=EXPORTS_PER_MINUTE, seconds=60)
    batches, running = finder.scan().batches(), f"exporting:{organization_id}"
    try:
        Throttle.objects.spend(running, limit=1, seconds=EXPORT_SECONDS)
    except TooFrequent:
        text = "Your organization is downloading another export. Try again once it ends."
        return visit.refuse(429, "One export at a time", text)

    def content() -> spreadsheet.Chunks:
        show_url = cache(redaction.origin) if visit.read_only else str
        try:
            for chunk in spreadsheet.chunks(batches, COLUMNS, show_url):
                Throttle.objects.prolong(running, seconds=EXPORT_SECONDS)
                yield chunk
        finally:
            Throttle.objects.forget(running)

    return spreadsheet.download(visit.request, content())


def _finder(visit: Visit) -> LogFinder:
    kind = ReadOnlyLogFinder if visit.read_only else LogFinder
    return kind(visit.request.GET, visit.organization)
