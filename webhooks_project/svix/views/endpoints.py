from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from webhooks.api.views import READ
from webhooks.conf import conf
from webhooks.models import Endpoint
from webhooks_project.svix import destinations, endpoints, paging
from webhooks_project.svix.base import SvixViewSet
from webhooks_project.svix.clients import ADAPTED
from webhooks_project.svix.endpoints import DEFAULTS, FIELDS, EndpointIn, EndpointUpdate


class EndpointsBase(SvixViewSet):
    queryset = Endpoint.objects.all()

    def withholds(self, field: str) -> bool:
        """Whether this key may not set the field, which is given by our name for it."""
        return bool(self.own_organization) and field in conf().withheld_fields

    def new_endpoint(self, secret: str | None = None) -> Endpoint:
        if self.withholds("profile"):  # Svix's API must not let a customer choose one.
            return Endpoint(organization=self.app)
        return endpoints.new(self.app, secret)

    def locked(self) -> Endpoint:
        """The endpoint that an update is about, which nobody else changes until it commits."""
        self.endpoint.refresh_from_db(from_queryset=Endpoint.objects.select_for_update(no_key=True))
        self.acts_on(self.endpoint)
        return self.endpoint


class EndpointViewSet(EndpointsBase):
    organization_may = (*READ, "create", "update", "partial_update", "destroy")
    queries = {"list": paging.OrderedPageQuery}
    field_names = {ours: theirs for theirs, ours in FIELDS.items()}

    def list(self, request: Request, **path: str) -> Response:
        rows = endpoints.of(self.app).exclude(kind__in=destinations.NAMES)
        return Response(paging.page(rows, self.query, self.show_endpoint, descending=True))

    def create(self, request: Request, **path: str) -> Response:
        return self._create(self.body(EndpointIn))

    def retrieve(self, request: Request, **path: str) -> Response:
        return Response(self.show_endpoint(self.endpoint))

    def update(self, request: Request, app: str, endpoint: str) -> Response:
        uid = None if endpoint.startswith(endpoints.PREFIX) else endpoint
        found = endpoints.find(self.app, endpoint)
        values = self.body_at(EndpointUpdate, uid=uid)
        if not found:
            return self._create(values)
        self.endpoint = found
        reset = {n: value for n, value in DEFAULTS.items() if not self.withholds(FIELDS.get(n, n))}
        return self._change(reset | values)

    def partial_update(self, request: Request, **path: str) -> Response:
        self.endpoint  # noqa: B018 - an unknown one is a 404 whatever the body
        return self._change(self.body(EndpointUpdate, partial=True))

    def destroy(self, request: Request, **path: str) -> Response:
        self.acts_on(self.endpoint).delete()
        return Response(status=204)

    def _create(self, values: dict[str, Any]) -> Response:
        self._refuse_withheld(values, {})
        endpoint = self.new_endpoint(values.get("secret"))
        return self.respond(endpoint, self._save(endpoint, values), 201)

    def _change(self, values: dict[str, Any]) -> Response:
        before = self.show_endpoint(self.locked())
        self._refuse_withheld(values, before)
        # The client may have been shown another form of these, which must not replace them.
        values = {n: v for n, v in values.items() if n not in ADAPTED or v != before[n]}
        after = self._save(self.endpoint, values)
        self.audit_changes(before, after, shown=["uid", "disabled"])
        return Response(after)

    def _save(self, endpoint: Endpoint, values: dict[str, Any]) -> dict[str, Any]:
        endpoint.is_edited_by_customer = bool(self.own_organization)
        endpoints.save(endpoint, values, may_choose_connector=not self.withholds("connector"))
        return self.show_endpoint(endpoint)

    def _refuse_withheld(self, values: dict[str, Any], present: dict[str, Any]) -> None:
        for name, value in values.items():
            if self.withholds(FIELDS.get(name, name)) and value != present.get(name):
                message = "Only an operator can set this. Leave it out, or send it unchanged."
                raise serializers.ValidationError({name: message}, code="withheld")
