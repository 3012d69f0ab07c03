from django.http import HttpResponse

from deliveries.portal.visits import Visit
from webhooks.conf import conf
from webhooks.search.audit_log import OwnAuditFinder


def listing(visit: Visit) -> HttpResponse:
    finder, days = (
        OwnAuditFinder(visit.request.GET, visit.organization),
        conf().audit_retention_days,
    )
    return visit.page("audit_log", "Audit log", finder=finder, page=finder.page(), days=days)
