from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from webhooks.admin.base import PagesAdmin
from webhooks.forms.actions import Cancel, EraseEvent
from webhooks.models import Event
from webhooks.search.history import EventFinder


@admin.register(Event)
class EventAdmin(PagesAdmin):
    object_actions = (Cancel, EraseEvent)
    list_template = "webhooks/admin/events.html"
    detail_template = "webhooks/admin/event.html"

    def listing(self, request: HttpRequest) -> dict[str, Any]:
        finder = EventFinder(request.GET, Event.objects.defer("data", "endpoint_ids", "missed_by"))
        page = finder.page()
        return {"finder": finder, "page": page, "rows": [(event, None) for event in page.rows]}
