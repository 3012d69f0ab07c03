"""What every view of Svix's API shares. Keys, limits and auditing are those of our own."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.urls import URLPattern, re_path
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from webhooks.api import auditing, idempotency
from webhooks.api.views import ViewSet
from webhooks.audit import entries
from webhooks.models import ApiKey, Endpoint, Organization
from webhooks_project.svix import applications, endpoints, errors
from webhooks_project.svix.clients import Client
from webhooks_project.svix.inputs import CommaList, Input, Values

#: The parts of Svix's paths, below `/api/v1/`.
APP = r"app/(?P<app>[^/]+)"
ENDPOINT = rf"{APP}/endpoint/(?P<endpoint>[^/]+)"
#: As in `event_types[]` and `event_types[0]`, which is how PHP and Rails write a list in a query.
INDEX = re.compile(r"\[[0-9]*\]\Z")


class SvixViewSet(ViewSet):
    """Give it a `queryset` of the model that the audit log should name."""

    #: By action, its query parameters. Any other is refused.
    queries: Mapping[str, type[Input]] = {}
    #: Our name of a field and Svix's, for the errors that a model raises.
    field_names: Mapping[str, str] = {}
    query: dict[str, Any]
    _call: auditing.AuditedCall  # Only the actions that write use it, and each of them has one.

    schema = None  # type: ignore[assignment]
    repeats = idempotency.Repeats(
        must_match=False, secrets={"key": "endpoint", "token": "portal_login"}
    )

    @property
    def is_operator(self) -> bool:
        """An operator's key with full access. No other reads a secret back."""
        return not self.own_organization and self._access == ApiKey.Access.FULL

    @property
    def hides_paths(self) -> bool:
        return self._access != ApiKey.Access.FULL

    @cached_property
    def client(self) -> Client:
        return Client.of(self.request.META)

    def require_operator(self) -> None:
        if not self.is_operator:
            raise exceptions.PermissionDenied("This needs an operator's key with full access.")

    def check_query(self, request: Request) -> None:
        form = self.queries.get(self.action, Input)
        lists = [name for name, field in form().fields.items() if isinstance(field, CommaList)]
        given: dict[str, Any] = {}
        for name, values in request.query_params.lists():
            if (bare := INDEX.sub("", name)) in lists:
                given.setdefault(bare, []).extend(values)
            else:
                given[name] = values[-1]
        try:
            self.query = dict(form().run_validation(given)) if self.action else {}
        except (ValidationError, exceptions.ValidationError) as error:
            raise errors.InvalidQuery(serializers.as_serializer_error(error)) from None

    def http_method_not_allowed(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        raise errors.NotSupported("This service does not support this route of Svix's API.")

    def get_exception_handler(self) -> Callable[..., Any]:
        return errors.handle

    def body(self, form: type[Input], *, partial: bool = False) -> dict[str, Any]:
        """Unlike `validated`, it adds nothing to the audit log's entry."""
        return form.read(self.request.data, partial=partial)

    def body_at(self, form: type[Input], **from_path: str | None) -> dict[str, Any]:
        """The body of a PUT, with what it leaves out taken from the path."""
        given = {name: value for name, value in from_path.items() if value}
        return dict(form().run_validation(given | dict(self.request.data)))

    @cached_property
    def app(self) -> Organization:
        """The application in the path. That of another organization is a 404."""
        found = applications.find(self.kwargs["app"], self.own_organization)
        return errors.or_404(found, "application")

    @cached_property
    def endpoint(self) -> Endpoint:
        return errors.or_404(endpoints.find(self.app, self.kwargs["endpoint"]), "endpoint")

    def app_or_create(self, application: Values | None) -> Organization:
        """`application` is a validated `ApplicationIn`, from which a missing one is created."""
        if found := applications.find(self.kwargs["app"], self.own_organization):
            self.app = found
        elif application:
            if self.own_organization or self._access != ApiKey.Access.BACKEND:
                self.require_operator()
            if application.get("uid") != self.kwargs["app"]:
                message = "This must be the uid in the path."
                raise exceptions.ValidationError({"application": {"uid": [message]}})
            self.app, is_new = applications.get_or_create(application)
            if is_new:
                draft = entries.Draft(auditing.actor_of(self.request), "create")
                draft.describe_save(self.app, None)
                draft.store()
        return self.app

    def show_endpoint(self, endpoint: Endpoint) -> dict[str, Any]:
        return self.client.readable(endpoints.show(endpoint, hide_path=self.hides_paths))

    def respond(self, row: Any, data: Any, status: int = 200) -> Response:
        """A response that describes `row`, which the audit log then names."""
        response = Response(data, status)
        response.row = row  # type: ignore[attr-defined]
        return response

    def audit_changes(
        self, before: Values, after: Values, shown: Sequence[str], hidden: Sequence[str] = ()
    ) -> None:
        """Add to an update's entry the fields that are not the model's own."""
        changes = {
            name: {"old": before[name], "new": after[name]} if name in shown else {}
            for name in (*shown, *hidden)
            if before[name] != after[name]
        }
        self._call.changed(changes)


class KeylessViewSet(SvixViewSet):
    """It takes no API key, so its actions handle their own access and auditing."""

    authentication_classes = []

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        self.check_query(request)


def route(pattern: str, view: Any, **actions: str) -> URLPattern:
    """Each of `actions` is an HTTP method and the view's method for it. A final slash passes."""
    respond: Callable[..., Response] = view.as_view(actions)
    return re_path(rf"^{pattern}/?$", respond)
