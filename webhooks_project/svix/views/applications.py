from typing import Any

from django.db.models import Exists, OuterRef
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from webhooks.api.views import READ
from webhooks.models import Endpoint, Organization
from webhooks_project.svix import applications, paging
from webhooks_project.svix.applications import DEFAULTS, ApplicationIn
from webhooks_project.svix.base import SvixViewSet
from webhooks_project.svix.inputs import Input

PLAY = "https://play.svix.com/"


class ListQuery(paging.OrderedPageQuery):
    exclude_apps_with_no_endpoints = serializers.BooleanField(default=False)
    exclude_apps_with_disabled_endpoints = serializers.BooleanField(default=False)
    exclude_apps_with_svix_play_endpoints = serializers.BooleanField(default=False)


class CreateQuery(Input):
    get_if_exists = serializers.BooleanField(default=False)


class ApplicationViewSet(SvixViewSet):
    queryset = Organization.objects.all()
    organization_may = READ
    backend_actions = ("create", "update")
    queries = {"list": ListQuery, "create": CreateQuery}

    def list(self, request: Request) -> Response:
        rows = applications.visible(self.own_organization)
        own = Endpoint.objects.filter(organization_id=OuterRef("pk"))
        if self.query["exclude_apps_with_no_endpoints"]:
            rows = rows.filter(Exists(own))
        if self.query["exclude_apps_with_disabled_endpoints"]:
            rows = rows.filter(~Exists(own) | Exists(own.filter(enabled=True)))
        if self.query["exclude_apps_with_svix_play_endpoints"]:
            rows = rows.filter(~Exists(own) | Exists(own.exclude(url__startswith=PLAY)))
        return Response(paging.page(rows, self.query, self._show))

    def create(self, request: Request) -> Response:
        values = self.body(ApplicationIn)
        if self.query["get_if_exists"]:
            app, is_new = applications.get_or_create(values)
        else:
            app, is_new = applications.save(applications.new(), values), True
        if not is_new:
            self._call.did_nothing()
        return self.respond(app, self._show(app), 201 if is_new else 200)

    def retrieve(self, request: Request, app: str) -> Response:
        return Response(self._show(self.app))

    def update(self, request: Request, app: str) -> Response:
        found = applications.find(app)
        is_uid = not app.startswith(applications.PREFIX) and not (found and found.id == app)
        values = DEFAULTS | self.body_at(ApplicationIn, uid=app if is_uid else None)
        if found:
            return self._change(found, values)
        made = applications.save(applications.new(), values)
        return self.respond(made, self._show(made), 201)

    def partial_update(self, request: Request, app: str) -> Response:
        return self._change(self.app, self.body(ApplicationIn, partial=True))

    def destroy(self, request: Request, app: str) -> Response:
        self.acts_on(self.app).delete()
        return Response(status=204)

    def _change(self, app: Organization, values: dict[str, Any]) -> Response:
        before = self._show(self.acts_on(app))
        after = self._show(applications.save(app, values))
        self.audit_changes(before, after, shown=["uid"], hidden=["metadata"])
        return Response(after)

    def _show(self, app: Organization) -> dict[str, Any]:
        # The metadata is the operator's note about the customer.
        return applications.show(app, with_metadata=not self.own_organization)
