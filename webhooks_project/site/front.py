from typing import Any

from django.http import HttpRequest

from deliveries.models import Delivery
from webhooks_project.site.auditing import AuditedSite
from webhooks_project.site.logins import ThrottledLoginForm


class Site(AuditedSite):
    login_form = ThrottledLoginForm
    login_template = "tenterhook/login.html"
    index_template = app_index_template = "tenterhook/sections.html"
    password_change_template = "tenterhook/password.html"
    password_change_done_template = "tenterhook/password_changed.html"

    def index(self, request: HttpRequest, extra_context: Any = None) -> Any:
        """The dashboard, for those who may read the log."""
        log = self.get_model_admin(Delivery)
        if log.has_view_permission(request):
            return log.dashboard_view(request)
        return super().index(request, extra_context)
