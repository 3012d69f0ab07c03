"""What every view of the API shares. Nothing here depends on a project's REST_FRAMEWORK."""

from collections.abc import Callable, Container, Mapping, Sequence
from contextlib import ExitStack, nullcontext, suppress
from functools import partial
from typing import Any

from django.apps import apps
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import mixins, viewsets
from rest_framework.exceptions import ErrorDetail, PermissionDenied, ValidationError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from webhooks import limits
from webhooks.api import auditing, errors, idempotency, queries, read_keys
from webhooks.api.authentication import KeyAuthentication
from webhooks.api.bodies import JSONRenderer, JSONRequest
from webhooks.api.pagination import Pagination
from webhooks.api.schema import Schema
from webhooks.encryption import WrongKey
from webhooks.endpoints import scripts
from webhooks.endpoints.urls import MASK
from webhooks.models import ApiKey

READ = ("list", "retrieve")
WRITING_METHODS = ("POST", "PUT", "PATCH", "DELETE")
CAN_ONLY: dict[str, str] = {
    ApiKey.Access.BACKEND: "publish, and create organizations and portal links"
}


class Router(SimpleRouter):
    """A trailing slash is optional."""

    def __init__(self) -> None:
        super().__init__()
        self.trailing_slash = "/?"


class FilterBackend(DjangoFilterBackend):
    """django-filter's own takes a % in an error's message for a placeholder, and fails."""

    def filter_queryset(self, request: Request, queryset: QuerySet, view: Any) -> Any:
        if (asked := self.get_filterset(request, queryset, view)) is None:
            return queryset
        if asked.is_valid():
            return asked.qs
        found = asked.errors.get_json_data().items()
        raise ValidationError(
            {name: [ErrorDetail(e["message"], e["code"]) for e in each] for name, each in found}
        )


class AlwaysJSON(DefaultContentNegotiation):
    def select_renderer(self, request: Request, renderers: Any, *args: Any) -> Any:
        return renderers[0], renderers[0].media_type


class ViewSet(viewsets.GenericViewSet):
    """For operators only, except for the actions in `organization_may`.

    An action that writes is refused to a `read` key and is audited, with no code of its own.
    """

    organization_may: Container[str] = ()
    #: The lookup that ties a row to its organization; None for what all of them share.
    organization_field: str | None = "organization"
    ordering = "-pk"
    #: Every POST takes an Idempotency-Key. These commit together with its record, so that a repeat
    #: waits for the first, and a crash leaves neither. Others may wait for a worker.
    atomic_actions: Container[str] = ("create",)
    #: No response of these is stored. They read the header themselves, or have no need of it.
    own_idempotency: Container[str] = ()
    #: By action, the query parameters that it reads besides a list's filters and paging.
    query_parameters: Mapping[str, Sequence[str]] = {}
    #: All that a `publish` key may call. The events are their record, so they are not audited.
    publishing_actions: Container[str] = ()
    #: What a `backend` key may call besides those.
    backend_actions: Container[str] = ()
    #: By action, its verb in the audit log, where that is not the action's name.
    audit_verbs: Mapping[str, str] = {}
    repeats = idempotency.USUAL
    _subject: Any = None
    _call: auditing.AuditedCall | None = None
    #: What lasts until the response is ready.
    _during_call: ExitStack

    authentication_classes = [KeyAuthentication]
    permission_classes = []
    throttle_classes = []
    versioning_class = None
    metadata_class = None
    parser_classes = [JSONParser]
    renderer_classes = [JSONRenderer]
    content_negotiation_class = AlwaysJSON
    filter_backends = [FilterBackend]
    pagination_class: Any = Pagination
    lookup_value_regex = r"[A-Za-z0-9_.:@-]+"
    schema = Schema()

    @classmethod
    def as_view(cls, *args: Any, **kwargs: Any) -> Any:
        view: Any = super().as_view(*args, **kwargs)
        if not apps.is_installed("webhooks_project"):
            # This keeps the route out of a host's own OpenAPI document. It has a reference apart.
            view.initkwargs = view.initkwargs | {"schema": None}
        # Some actions work in chunks, or wait for a worker.
        return transaction.non_atomic_requests(view)

    @property
    def own_organization(self) -> str | None:
        """The organization of the caller's key; None for an operator."""
        return getattr(self.request.auth, "organization_id", None)

    @property
    def _access(self) -> str:
        return getattr(self.request.auth, "access", ApiKey.Access.FULL)

    def initialize_request(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Request:
        prepared = super().initialize_request(request, *args, **kwargs)
        prepared.__class__ = JSONRequest
        return prepared

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.check_query(request)
        is_write = request.method in WRITING_METHODS
        if is_write and self.action and self.action not in self.publishing_actions:
            setattr(self, str(request.method).lower(), self._write)

    def check_query(self, request: Request) -> None:
        if request.query_params:
            queries.refuse_near_misses(request.query_params, queries.known_to(self))

    def before_writing(self) -> None:
        """For what must precede the action's transaction: slow checks, and counting a use."""

    def load_script(self, script: object, stored: Callable[[], str | None]) -> None:
        """Run a new script now, since on SQLite the transaction would hold up every writer."""
        is_script = isinstance(script, str) and script.strip() and script != MASK
        if is_script and scripts.may_write(not self.own_organization):
            with suppress(WrongKey):
                if script == stored():
                    return
            if self.own_organization:
                limits.spend_script(self.own_organization)
            self._during_call.enter_context(scripts.loaded_ahead(str(script)))

    def _write(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        self.before_writing()
        self._call = auditing.AuditedCall(self)
        act = partial(self._call.run, partial(getattr(self, self.action), request, *args, **kwargs))
        is_remembered = request.method == "POST" and self.action not in self.own_idempotency
        if not (is_remembered and idempotency.read_key(request.META)):
            return act()
        with transaction.atomic() if self.action in self.atomic_actions else nullcontext():
            return idempotency.once(request, act, lambda: self._subject, self.repeats)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        with ExitStack() as self._during_call:
            response = super().dispatch(request, *args, **kwargs)
        if response.status_code == 200 and self._access == ApiKey.Access.READ:
            read_keys.hide_paths(getattr(response, "data", None))
        return response

    def get_object(self) -> Any:
        return self.acts_on(super().get_object())

    def acts_on(self, row: Any) -> Any:
        """Names the subject of the audit log's entry. Call it before changing the row."""
        self._subject = row
        if self._call:
            self._call.found(row)
        return row

    def check_permissions(self, request: Request) -> None:
        if organization_id := self.own_organization:
            only_reads = self._access == ApiKey.Access.READ
            call = limits.call("api", organization_id, only_reads=only_reads)
            self._during_call.enter_context(call)
            if self.action and self.action not in self.organization_may:
                raise PermissionDenied("This needs an operator's key.")
        publishes = self.action in self.publishing_actions
        allowed: dict[str, bool] = {
            ApiKey.Access.FULL: True,
            ApiKey.Access.PUBLISH: publishes,
            ApiKey.Access.BACKEND: publishes or self.action in self.backend_actions,
            ApiKey.Access.READ: request.method not in WRITING_METHODS,
        }
        if self.action and not allowed.get(self._access):
            only = CAN_ONLY.get(self._access, self._access)
            raise PermissionDenied(
                f"This API key has {self._access} access, so it can only {only}."
            )

    def get_queryset(self) -> QuerySet:
        rows = super().get_queryset()
        if self.own_organization and self.organization_field:
            return rows.filter(**{self.organization_field: self.own_organization})
        return rows

    def get_exception_handler(self) -> Callable[..., Any]:
        return errors.handle

    def validated(self, serializer_class: type) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        if self._call:
            self._call.given(serializer.validated_data)
        return dict(serializer.validated_data)


class ReadViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ViewSet):
    pass


class ModelViewSet(
    mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, ReadViewSet
):
    pass
