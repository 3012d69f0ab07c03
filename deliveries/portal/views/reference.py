"""The pages that only inform."""

from django.http import Http404, HttpResponse

from deliveries.portal.visits import Visit
from webhooks.conf import conf
from webhooks.forms.picker import by_category
from webhooks.models import EventType, Severity
from webhooks.search.audit_log import OwnAuditFinder


def catalog(visit: Visit) -> HttpResponse:
    types = list(EventType.objects.for_organization(visit.organization.id).active())
    categories = by_category(types)
    return visit.page("catalog", "Event types", categories=categories, severities=Severity.values)


def usage(visit: Visit) -> HttpResponse:
    days = visit.organization.usage_by_day.order_by("-day")[:14]
    most = max((day.deliveries for day in days), default=0)
    return visit.page("usage", "Usage", usage=visit.organization.usage(), days=days, most=most)


def audit_log(visit: Visit) -> HttpResponse:
    finder = OwnAuditFinder(visit.request.GET, visit.organization)
    days = conf().audit_retention_days
    return visit.page("audit_log", "Audit log", finder=finder, page=finder.page(), days=days)


def not_found(visit: Visit) -> HttpResponse:
    raise Http404
