from dataclasses import dataclass
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import exceptions
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from webhooks import sql
from webhooks.models.api_key import digest

FIND = "SELECT organization_id FROM webhooks_apikey WHERE digest = %s AND revoked_at IS NULL"


@dataclass(frozen=True)
class Caller:
    #: None for an operator's key.
    organization_id: str | None
    is_authenticated = True


class KeyAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, Caller]:
        scheme, _, key = request.META.get("HTTP_AUTHORIZATION", "").strip().partition(" ")
        if scheme.lower() != "bearer" or not key:
            raise exceptions.NotAuthenticated("Send an API key: Authorization: Bearer KEY")
        found = sql.fetch(Caller, FIND, [digest(key.strip())])
        if not found:
            raise exceptions.AuthenticationFailed("This API key is unknown or revoked.")
        return found[0], found[0]

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class KeyScheme(OpenApiAuthenticationExtension):
    target_class = KeyAuthentication
    name = "apiKey"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
