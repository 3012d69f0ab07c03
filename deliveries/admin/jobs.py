from datetime import timedelta
from typing import Any
from uuid import uuid4

from django.contrib import admin
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone

from deliveries.actions.recovery import preview
from deliveries.forms.broadcast import BroadcastForm
from deliveries.forms.recovery import CancelJob, RecoveryForm
from deliveries.jobs import broadcasting, recovering, retrying
from deliveries.models import Job, Outage
from deliveries.search.retrying import RetryFinder
from webhooks import payloads
from webhooks.admin.base import PagesAdmin, posted
from webhooks.errors import Conflict, describe
from webhooks.events import broadcasts
from webhooks.forms.fields import as_typed

LISTED, NAMED = 20, 10
#: A recovery is offered from this long before an outage was detected, when failures began.
MARGIN = timedelta(minutes=15)

TO_RETRY = ("deliveries.view_delivery", "deliveries.retry_delivery", "deliveries.add_job")


@admin.register(Job)
class JobAdmin(PagesAdmin):
    object_actions = (CancelJob,)
    list_template = "deliveries/admin/jobs.html"
    detail_template = "deliveries/admin/job.html"

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("deliveries.add_job")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def own_urls(self) -> list[URLPattern]:
        return [
            self.route("retry/", "retry", self.retry_view),
            self.route("broadcast/", "broadcast", self.broadcast_view),
            *super().own_urls(),
        ]

    def listing(self, request: HttpRequest) -> dict[str, Any]:
        outages = Outage.objects.order_by("-id")[:LISTED]
        return {
            "jobs": Job.objects.defer("event").order_by("-id")[:LISTED],
            "outages": [(outage, as_typed(outage.started_at - MARGIN)) for outage in outages],
        }

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """GET shows what a range would do, and POST starts it."""
        self.require(self.has_view_permission(request) and self.has_add_permission(request))
        data = posted(request)
        if data is None and "since" in request.GET:
            data = request.GET
        form = RecoveryForm(data, initial={"since": timezone.now() - timedelta(hours=1)})
        context: dict[str, Any] = {"form": form, "outages": Outage.objects.ongoing()}
        if form.is_valid():
            if request.method == "POST":
                job = recovering.start(**form.cleaned_data)
                self.log_addition(request, job, "Started the recovery.")
                return redirect(self.links.to("job", job.id))
            context["plan"] = plan = preview.of(form.scope)
            context["named"] = plan.to_enable.select_related("organization")[:NAMED]
        return self.page(request, "deliveries/admin/recover.html", "Recover", **context)

    def retry_view(self, request: HttpRequest) -> HttpResponse:
        """The query is the log's. GET shows what retrying its rows would do, and POST starts it."""
        self.require(self.has_view_permission(request) and request.user.has_perms(TO_RETRY))
        finder = RetryFinder(request.GET)
        context: dict[str, Any]
        try:
            if request.method == "POST":
                job = retrying.start(finder)
                self.log_addition(request, job, "Started the retry.")
                return redirect(self.links.to("job", job.id))
            context = {
                "plan": retrying.preview(finder),
                "job": Job(**finder.job_fields()),
                "pinned": finder.pinned(),
                "outages": Outage.objects.ongoing(),
            }
        except ValidationError as error:
            context = {"problems": describe(error)}
        return self.page(request, "deliveries/admin/retry.html", "Retry all matching", **context)

    def broadcast_view(self, request: HttpRequest) -> HttpResponse:
        """The first POST shows how many it would reach. The second has a key, and starts it."""
        may = request.user.has_perm("deliveries.broadcast_job")
        self.require(self.has_view_permission(request) and may)
        form = BroadcastForm(posted(request))
        context: dict[str, Any] = {"form": form}
        if form.is_valid() and form.draft.idempotency_key:
            try:
                job, is_new = broadcasting.start(form.draft)
            except Conflict as error:
                form.add_error(None, str(error))
            else:
                if is_new:
                    self.log_addition(request, job, "Started the broadcast.")
                return redirect(self.links.to("job", job.id))
        elif form.is_valid():
            context["reach"], context["key"] = broadcasts.preview(form.draft), uuid4().hex
            context["data"] = payloads.pretty(form.draft.data)
        return self.page(request, "deliveries/admin/broadcast.html", "Broadcast", **context)
