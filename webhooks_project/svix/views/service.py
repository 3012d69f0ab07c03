"""The health check, and the response for routes that are not supported."""

from typing import Any

from rest_framework.request import Request
from rest_framework.response import Response

from webhooks import sql
from webhooks_project.svix.base import KeylessViewSet, SvixViewSet


class HealthViewSet(KeylessViewSet):
    def ping(self, request: Request) -> Response:
        return Response(status=204)

    def health(self, request: Request) -> Response:
        """The database is all that it takes to accept a message."""
        sql.execute("SELECT 1")
        return Response(status=204)


class UnsupportedViewSet(SvixViewSet):
    organization_may = ("refuse",)

    def check_query(self, request: Request) -> None:
        """Accept any query, so that the error is about the route."""

    def refuse(self, request: Request) -> Any:
        return self.http_method_not_allowed(request)
