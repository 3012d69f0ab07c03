"""The audit log's entry for a call of the API."""

from collections.abc import Callable
from typing import Any

from django.db import models
from rest_framework.request import Request
from rest_framework.response import Response

from webhooks.audit import entries, values
from webhooks.audit.entries import Actor, Draft, Subject
from webhooks.models.audit_entry import ActorType

#: An action has one name in the log, whether it came through the API or a page.
VERBS = {"partial_update": "update", "destroy": "delete", "rotate_secret": "rotate"}
WITHOUT_BODY = ("delete", "revoke", "enable", "disable", "cancel", "retry")


def actor_of(request: Request) -> Actor:
    key: Any = request.auth
    kind = ActorType.ORGANIZATION_KEY if key.organization_id else ActorType.OPERATOR_KEY
    return Actor(request._request, kind, key.id, key.name, key.organization_id)


def kind_of(view: Any) -> str:
    return str(view.basename) if view.queryset is None else entries.kind_of(view.queryset.model)


def made_by(response: Response) -> models.Model | None:
    """The row that a response describes."""
    row = getattr(getattr(getattr(response, "data", None), "serializer", None), "instance", None)
    row = getattr(response, "row", row)
    return row if isinstance(row, models.Model) else None


class AuditedCall:
    """Builds the entry for one API call that writes, from the view's row and its response."""

    def __init__(self, view: Any) -> None:
        self._request, self._kind = view.request, kind_of(view)
        verb = view.audit_verbs.get(view.action) or VERBS.get(view.action, view.action)
        if verb == "delete" and hasattr(getattr(view.queryset, "model", None), "revoke"):
            verb = "revoke"
        self._draft = Draft(actor_of(view.request), verb)
        self._row: models.Model | None = None
        self._before: values.Snapshot | None = None
        self._other_changes: dict[str, Any] = {}
        self._did_nothing = False

    def found(self, row: models.Model) -> None:
        if self._row is None:
            self._row, self._draft.subjects = row, [Subject.of(row)]
            self._before = values.snapshot(row) if self._draft.verb == "update" else None

    def given(self, arguments: dict[str, Any]) -> None:
        self._draft.details |= values.details(arguments)

    def changed(self, changes: dict[str, Any]) -> None:
        """Add changes that the row's editable fields do not show."""
        self._other_changes |= changes

    def did_nothing(self) -> None:
        self._did_nothing = True

    def run(self, act: Callable[[], Response]) -> Response:
        verb = self._draft.verb
        if entries.is_one_transaction(self._kind, verb) and verb not in WITHOUT_BODY:
            self._request.data  # noqa: B018 - a slow upload must not hold a transaction open
        with self._draft.around(self._kind):
            response = act()
            self._describe(response)
        return response

    def _describe(self, response: Response) -> None:
        draft, made = self._draft, made_by(response)
        row = made or self._row
        if self._did_nothing or not 200 <= response.status_code < 300:
            draft.subjects = []
        elif made and (response.status_code == 201 or draft.verb == "create"):
            draft.verb = "create"
            draft.describe_save(made, None)
            draft.details = {}
        elif row and draft.verb == "update":
            draft.describe_save(row, self._before)
            if self._other_changes:
                draft.subjects = [Subject.of(row)]
                draft.changes |= self._other_changes
        else:
            draft.subjects = draft.subjects or [Subject.of(made) if made else Subject(self._kind)]
            if not made and isinstance(counts := getattr(response, "data", None), dict):
                self.given({name: n for name, n in counts.items() if type(n) is int})
