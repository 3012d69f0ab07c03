from copy import deepcopy
from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from webhooks import tenant_keys
from webhooks.admin.base import PagesAdmin, posted
from webhooks.endpoints import kinds
from webhooks.forms.actions import Actions, DeleteEndpoint, Disable, Enable, Rotate, Vouch
from webhooks.forms.authentication import Authenticate
from webhooks.forms.endpoint import EndpointForm
from webhooks.forms.pausing import Pause, Resume
from webhooks.models import Endpoint
from webhooks.search.finders import EndpointFinder

FORM = "webhooks/admin/endpoint_form.html"


@admin.register(Endpoint)
class EndpointAdmin(PagesAdmin):
    object_actions: Actions = (
        *(Vouch, Enable, Pause, Resume),
        *(Rotate, Authenticate, Disable, DeleteEndpoint),
    )
    list_template = "webhooks/admin/endpoints.html"
    detail_template = "webhooks/admin/endpoint.html"

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("webhooks.add_endpoint")

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("webhooks.change_endpoint")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Endpoint]:
        return Endpoint.objects.select_related("stored_health", "organization")

    def own_urls(self) -> list[URLPattern]:
        return [
            self.route("add/", "add", self.add_view),
            self.route("<str:object_id>/edit/", "edit", self.edit_view),
            *super().own_urls(),
        ]

    def listing(self, request: HttpRequest) -> dict[str, Any]:
        finder = EndpointFinder(request.GET, self.get_queryset(request))
        offered_for = partial(self.offered, request)
        return {"finder": finder, "page": finder.page(), "offered_for": offered_for}

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        self.require(self.has_add_permission(request))
        endpoint = Endpoint(organization_id=request.GET.get("organization", tenant_keys.fallback()))
        if request.GET.get("kind") in kinds.names():
            endpoint.kind = request.GET["kind"]
        form = EndpointForm(posted(request), endpoint)
        if not form.saved():
            return self.page(request, FORM, "Add endpoint", form=form)
        self.log_addition(request, endpoint, [{"added": {}}])
        # In the response itself: a redirect would have to leave the secret in a session or cookie.
        template = "webhooks/admin/endpoint_created.html"
        return self.page(request, template, "Endpoint added", **self.details(request, endpoint))

    def edit_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        endpoint = self.find(request, object_id)
        self.require(self.has_change_permission(request, endpoint))
        # A copy, so that a refused URL, which may hold a password, reaches no heading.
        form = EndpointForm(posted(request), deepcopy(endpoint))
        if not form.saved():
            return self.page(request, FORM, "Edit endpoint", form=form, original=endpoint)
        self.log_change(request, form.instance, self.construct_change_message(request, form, []))
        if form.instance.was_rekeyed:
            template, shown = "webhooks/admin/endpoint_created.html", form.instance
            return self.page(request, template, "Endpoint saved", **self.details(request, shown))
        messages.success(request, "Saved the endpoint.")
        return redirect(self.links.to("endpoint", endpoint.id))
