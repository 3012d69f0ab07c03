from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import URLPattern

from webhooks.admin.base import PagesAdmin
from webhooks.models import AuditEntry
from webhooks.search.audit_log import AuditFinder


@admin.register(AuditEntry)
class AuditLogAdmin(PagesAdmin):
    object_actions = ()
    list_template = "webhooks/admin/audit_log.html"

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        """The list shows all of an entry, and nothing can be done to one."""
        return [self.route("", "changelist", self.changelist_view)]

    def listing(self, request: HttpRequest) -> dict[str, Any]:
        finder = AuditFinder(request.GET, AuditEntry.objects.all())
        return {"finder": finder, "page": finder.page()}
