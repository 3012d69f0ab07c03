from functools import cached_property
from typing import Any

from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from deliveries.destinations.polling import keys
from webhooks import times
from webhooks.api import idempotency
from webhooks.api.views import READ
from webhooks.errors import invalid
from webhooks.models import Endpoint
from webhooks_project.svix import destinations, endpoints, errors, paging
from webhooks_project.svix.destinations import DestinationIn
from webhooks_project.svix.inputs import Input, Unsupported, optional
from webhooks_project.svix.views.confidential import NO_STORE
from webhooks_project.svix.views.endpoints import EndpointsBase


class TokenRotationIn(Input):
    expiry = Unsupported("A polling key lasts until it is rotated.")
    oldTokenExpiry = optional(serializers.IntegerField)

    def validate_oldTokenExpiry(self, seconds: int | None) -> None:
        if seconds:
            message = "The old key stops working at once. Use 0, or leave this out."
            raise invalid(message, "not_supported")


class DestinationViewSet(EndpointsBase):
    organization_may = (*READ, "create", "update", "partial_update", "destroy")
    queries = {"list": paging.OrderedPageQuery}
    field_names = {"events": "eventTypes"}

    @cached_property
    def endpoint(self) -> Endpoint:
        found = endpoints.find(self.app, self.kwargs["endpoint"])
        is_one = found and found.kind in destinations.NAMES
        return errors.or_404(found if is_one else None, "destination")

    def list(self, request: Request, **path: str) -> Response:
        rows = destinations.of(self.app)
        return Response(paging.page(rows, self.query, self._show, descending=True))

    def create(self, request: Request, **path: str) -> Response:
        return self._create(self.body(DestinationIn))

    def retrieve(self, request: Request, **path: str) -> Response:
        return Response(self._show(self.endpoint))

    def update(self, request: Request, app: str, endpoint: str) -> Response:
        uid = None if endpoint.startswith(endpoints.PREFIX) else endpoint
        found = endpoints.find(self.app, endpoint)
        values = self.body_at(DestinationIn, uid=uid)
        return self._change(values, partial=False) if found else self._create(values)

    def partial_update(self, request: Request, **path: str) -> Response:
        own = {"type": destinations.NAMES[self.endpoint.kind]}
        return self._change(own | self.body(DestinationIn, partial=True), partial=True)

    def destroy(self, request: Request, **path: str) -> Response:
        self.acts_on(self.endpoint).delete()
        return Response(status=204)

    def _create(self, values: dict[str, Any]) -> Response:
        endpoint = self.new_endpoint()
        return self.respond(endpoint, self._save(endpoint, values, partial=False), 201)

    def _change(self, values: dict[str, Any], *, partial: bool) -> Response:
        before = self._show(self.locked())
        after = self._save(self.endpoint, values, partial)
        self.audit_changes(before, after, shown=["uid", "status"])
        return Response(after)

    def _save(self, endpoint: Endpoint, values: dict[str, Any], partial: bool) -> dict[str, Any]:
        endpoint.is_edited_by_customer = bool(self.own_organization)
        destinations.save(endpoint, values, partial=partial)
        return self._show(endpoint)

    def _show(self, endpoint: Endpoint) -> dict[str, Any]:
        is_own = bool(self.own_organization)
        return destinations.show(endpoint, for_customer=is_own, hide_path=self.hides_paths)


class PollerTokenViewSet(EndpointsBase):
    """The SDKs have this call only for streams, so an application stands in for the stream."""

    organization_may = atomic_actions = ("rotate_polling_key",)
    audit_verbs = {"rotate_polling_key": "rekey"}
    repeats = idempotency.Repeats(must_match=False, secrets={"token": "endpoint"})

    def rotate_polling_key(self, request: Request, **path: str) -> Response:
        endpoint = self.acts_on(self.endpoint)
        self.body(TokenRotationIn)
        shown = {"id": endpoint.id, "token": keys.rotate(endpoint)}
        return Response(shown | {"createdAt": times.iso(timezone.now())}, headers=NO_STORE)
