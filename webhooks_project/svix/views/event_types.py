from functools import cached_property, partial
from typing import Any

from django.db import transaction
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from webhooks.api.views import READ
from webhooks.errors import blame
from webhooks.models import EventType
from webhooks_project.svix import event_types, paging, specs
from webhooks_project.svix.base import SvixViewSet
from webhooks_project.svix.errors import Refusal, or_404
from webhooks_project.svix.event_types import DEFAULTS, EventTypeIn
from webhooks_project.svix.inputs import Input, Text, optional


class ListQuery(paging.OrderedPageQuery):
    include_archived = serializers.BooleanField(default=False)
    with_content = serializers.BooleanField(default=False)


class DeleteQuery(Input):
    expunge = serializers.BooleanField(default=False)


class ImportIn(Input):
    spec = optional(serializers.DictField)
    specRaw = optional(Text)
    dryRun = optional(serializers.BooleanField)
    replaceAll = optional(serializers.BooleanField)


class EventTypeViewSet(SvixViewSet):
    queryset = EventType.objects.all()
    organization_may = READ
    queries = {"list": ListQuery, "destroy": DeleteQuery}
    field_names = {"category": "groupName", "example": "schemas"}

    @property
    def audit_verbs(self) -> dict[str, str]:  # type: ignore[override]
        archives = self.action == "destroy" and not self.query["expunge"]
        return {"import_openapi": "import", "destroy": "update" if archives else "delete"}

    @cached_property
    def event_type(self) -> EventType:
        return or_404(event_types.find(self.kwargs["name"], self.own_organization), "event type")

    def list(self, request: Request) -> Response:
        rows = event_types.visible(self.own_organization)
        rows = rows if self.query["include_archived"] else rows.filter(archived=False)
        show = partial(event_types.show, with_content=self.query["with_content"])
        return Response(paging.page(rows, self.query, show))

    def create(self, request: Request) -> Response:
        values = DEFAULTS | self.body(EventTypeIn)
        found = event_types.find(values["name"])
        if found and not found.archived:
            raise Refusal(409, "event_type_exists", "An event type with this name already exists.")
        return self._create(found or EventType(name=values["name"]), values)

    def retrieve(self, request: Request, name: str) -> Response:
        return Response(event_types.show(self.event_type))

    def update(self, request: Request, name: str) -> Response:
        values = DEFAULTS | self.body_at(EventTypeIn, name=name)
        self._keep_name(values)
        if found := event_types.find(name):
            return self._change(found, values)
        return self._create(EventType(name=name), values)

    def partial_update(self, request: Request, name: str) -> Response:
        found, values = self.event_type, self.body(EventTypeIn, partial=True)
        self._keep_name(values)
        return self._change(found, values)

    def destroy(self, request: Request, name: str) -> Response:
        if self.query["expunge"]:
            self.acts_on(self.event_type).delete()
        else:
            self._change(self.event_type, {"archived": True})
        return Response(status=204)

    def import_openapi(self, request: Request) -> Response:
        values = self.body(ImportIn)
        spec, text = values.get("spec"), values.get("specRaw")
        if (spec is None) == (text is None):
            raise Refusal(400, "bad_request", "Send either spec or specRaw.")
        with blame("spec" if text is None else "specRaw"), transaction.atomic():
            listed = specs.event_types_in((spec or {}) if text is None else specs.parse(text))
            imported = [event_types.show(each) for each in specs.store(listed)]
            names = [each["name"] for each in imported]
            if values.get("replaceAll"):
                names += event_types.archive_others(names)
            transaction.set_rollback(bool(values.get("dryRun")))
        if values.get("dryRun"):
            self._call.did_nothing()
            return Response({"data": {"modified": names, "to_modify": imported}})
        self._call.given({"imported": len(imported), "archived": len(names) - len(imported)})
        return Response({"data": {"modified": names}})

    def _keep_name(self, values: dict[str, Any]) -> None:
        if values.get("name", self.kwargs["name"]) != self.kwargs["name"]:
            raise serializers.ValidationError({"name": "This cannot be changed."}, "read_only")

    def _create(self, event_type: EventType, values: dict[str, Any]) -> Response:
        event_types.save(event_type, values)
        return self.respond(event_type, event_types.show(event_type), 201)

    def _change(self, event_type: EventType, values: dict[str, Any]) -> Response:
        before = event_types.show(self.acts_on(event_type))
        after = event_types.show(event_types.save(event_type, values))
        self.audit_changes(before, after, shown=["deprecated"], hidden=["schemas"])
        return Response(after)
