"""What the OpenAPI document says beyond what it can infer."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from webhooks.api import idempotency

ERRORS = {
    "400": "The input is wrong; `attr` names the field.",
    "401": "The API key is missing, unknown, revoked or expired.",
    "403": "The key's organization or `access` does not allow this.",
    "404": "There is no such object for this key.",
    "409": "The object's current state does not allow this.",
    "413": "The body is too large.",
    "429": "An organization's key has called too often. See `Retry-After`.",
    "503": "The database or a worker is unavailable.",
}
ONLY_FOR_WRITES = ("409", "413")
IDEMPOTENCY_KEY = OpenApiParameter(
    idempotency.HEADER,
    {"type": "string", "maxLength": idempotency.MAX_LENGTH},
    OpenApiParameter.HEADER,
    description="For 24 hours, a request with the same key gets the first response, "
    "or a 409 if its body differs.",
)


class ErrorDetail(serializers.Serializer):
    code = serializers.CharField()
    detail = serializers.CharField()
    attr = serializers.CharField(allow_null=True)


class Error(serializers.Serializer):
    type = serializers.CharField(help_text="validation_error, client_error or server_error.")
    errors = ErrorDetail(many=True)  # type: ignore[assignment]


class Schema(AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        view: Any = self.view
        is_remembered = self.method == "POST" and view.action not in view.own_idempotency
        return [*super().get_override_parameters(), *[IDEMPOTENCY_KEY] * is_remembered]

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            responses = operation["responses"]
            error: ResolvedComponent = self.resolve_serializer(Error(), "response")
            for status, description in ERRORS.items():
                if self.method != "GET" or status not in ONLY_FOR_WRITES:
                    content = {"application/json": {"schema": error.ref}}
                    responses[status] = {"description": description, "content": content}
        return operation


def nullable_links(result: dict[str, Any], **others: Any) -> dict[str, Any]:
    """A postprocessing hook. DRF marks a page's links `nullable`, which OpenAPI 3.1 lacks."""
    for schema in result["components"]["schemas"].values():
        for field in schema.get("properties", {}).values():
            if field.pop("nullable", False):
                field["type"] = [field["type"], "null"]
    return result
