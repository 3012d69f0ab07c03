"""Svix's errors: {"code", "detail"}, and for bad input a 422 with {"detail": [{"loc", ...}]}."""

from collections.abc import Mapping
from typing import Any, TypeVar

from rest_framework import exceptions
from rest_framework.response import Response

from webhooks.api import errors

T = TypeVar("T")
#: Our error codes, and Svix's for them.
CODES = {
    "not_authenticated": "authentication_failed",
    "permission_denied": "insufficient_access",
    "throttled": "rate_limit_exceeded",
    "error": "server_error",
}


class Refusal(exceptions.APIException):
    def __init__(self, status: int, code: str, detail: str) -> None:
        super().__init__(detail, code)
        self.status_code = status


class NotSupported(exceptions.APIException):
    """A whole route is not supported. A field is refused by `inputs.Unsupported`."""

    status_code, default_code = 501, "not_implemented"


class InvalidQuery(exceptions.ValidationError):
    """Its fields are query parameters."""


def or_404(found: T | None, kind: str) -> T:
    if found is None:
        raise Refusal(404, "not_found", f"There is no such {kind}.")
    return found


def handle(error: Exception, context: Any) -> Response | None:
    """Our own API's error response, translated to Svix's format."""
    if isinstance(error, NotSupported):  # Any other 5xx is reported as a crash.
        return Response({"code": error.get_codes(), "detail": error.detail}, error.status_code)
    response = errors.handle(error, context)
    if response is None:
        return None
    found = response.data["errors"]
    if response.status_code == 413:
        response.data = {"code": "payload_too_large", "detail": found[0]["detail"]}
    elif response.data["type"] == "validation_error":
        place = "query" if isinstance(error, InvalidQuery) else "body"
        names = getattr(context["view"], "field_names", {})
        response.status_code = 422
        response.data = {"detail": [_located(each, place, names) for each in found]}
    else:
        code = found[0]["code"]
        response.data = {"code": CODES.get(code, code), "detail": found[0]["detail"]}
    return response


def _located(error: Mapping[str, Any], place: str, names: Mapping[str, str]) -> dict[str, Any]:
    path = [n for n in (error["attr"] or "").split(".") if n not in ("", "non_field_errors")]
    path[:1] = [names.get(first, first) for first in path[:1]]
    return {"loc": [place, *path], "msg": error["detail"], "type": f"value_error.{error['code']}"}
