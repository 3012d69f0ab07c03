from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.models import CHANGE, LogEntry
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern

from deliveries.admin import dashboard, search
from deliveries.forms.actions import Retry, RetryMany, Skip
from deliveries.models import Delivery
from deliveries.search import spreadsheet
from deliveries.search.log import LogFinder
from webhooks.admin.base import PagesAdmin, posted
from webhooks.models import Organization

MOST_ORGANIZATIONS = 10


@admin.register(Delivery)
class DeliveryAdmin(PagesAdmin):
    object_actions = (Retry, Skip)
    list_template = "deliveries/admin/log.html"
    detail_template = "deliveries/admin/delivery.html"

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Delivery]:
        return Delivery.objects.select_related("event", "endpoint", "organization")

    def own_urls(self) -> list[URLPattern]:
        return [
            self.route("dashboard/", "dashboard", self.dashboard_view),
            self.route("search/", "search", lambda request: search.view(self, request)),
            self.route("export/", "export", self.export_view),
            self.route("retry/", "retry_many", self.retry_many_view),
            *super().own_urls(),
        ]

    def listing(self, request: HttpRequest) -> dict[str, Any]:
        finder = LogFinder(request.GET)
        context = {"finder": finder, "page": finder.page(), "selects": self.may(request, Retry)}
        if text := finder.cleaned_data.get("q"):
            named = Q(id=text) | Q(name__icontains=text) | Q(email__iexact=text)
            context["organizations"] = Organization.objects.filter(named)[:MOST_ORGANIZATIONS]
        return context

    def dashboard_view(self, request: HttpRequest) -> HttpResponse:
        self.require(self.has_view_permission(request))
        template = "deliveries/admin/dashboard.html"
        return self.page(request, template, "Dashboard", opts=None, **dashboard.context(request))

    def export_view(self, request: HttpRequest) -> HttpResponseBase:
        self.require(self.has_view_permission(request))
        finder = LogFinder(request.GET)
        if not finder.is_valid():
            return redirect(self.links.to("delivery") + f"?{request.GET.urlencode()}")
        return spreadsheet.download(request, spreadsheet.chunks(finder.scan().batches()))

    def retry_many_view(self, request: HttpRequest) -> HttpResponse:
        self.require(self.has_view_permission(request) and self.may(request, RetryMany))
        chosen = RetryMany.chosen(request.GET.getlist("id"))
        form = RetryMany(chosen, posted(request))
        back = self.links.to("delivery") + f"?{request.GET.get('filters', '')}"
        if not chosen:
            messages.warning(request, "Tick the deliveries to retry first.")
        elif form.performed():
            LogEntry.objects.log_actions(request.user.pk, chosen, CHANGE, form.report)  # type: ignore[arg-type]
            messages.success(request, form.report)
        else:
            subject = f"{len(chosen)} selected"
            template = "webhooks/admin/action.html"
            return self.page(request, template, form.label, form=form, subject=subject, back=back)
        return redirect(back)
