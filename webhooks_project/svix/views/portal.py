"""Access to the portal. Svix's token is a link's, and so no credential for the API."""

from django.db import transaction
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from webhooks.api.serializers import Choice
from webhooks.models import Organization
from webhooks_project.portal import visits
from webhooks_project.portal.links import entry_url
from webhooks_project.portal.models import DAY, HOUR, Login
from webhooks_project.svix.applications import ApplicationIn
from webhooks_project.svix.base import KeylessViewSet, SvixViewSet
from webhooks_project.svix.errors import Refusal
from webhooks_project.svix.event_types import NO_FLAGS
from webhooks_project.svix.inputs import Input, Names, Text, Unsupported, optional

LONGEST = 7 * DAY
VIEW = "ViewBase"
CAPABILITIES = [
    *(VIEW, "ViewEndpointSecret", "ManageEndpointSecret", "ManageTransformations"),
    *("CreateAttempts", "ManageEndpoint"),
]


class AccessIn(Input):
    application = optional(ApplicationIn)
    readOnly = optional(serializers.BooleanField)
    capabilities = optional(serializers.ListField, child=Choice(CAPABILITIES))
    expiry = optional(serializers.IntegerField, min_value=HOUR, max_value=LONGEST)
    sessionId = optional(Text)
    featureFlags = Unsupported(NO_FLAGS)

    def validate_capabilities(self, given: list[str] | None) -> list[str] | None:
        if given is not None and set(given) not in ({VIEW}, set(CAPABILITIES)):
            message = f"Tenterhook supports only {VIEW} alone, which is read-only, or all of them."
            raise serializers.ValidationError(message, code="not_supported")
        return given and sorted(set(given))


class ExpiryIn(Input):
    sessionIds = optional(Names)
    expiry = optional(serializers.IntegerField)

    def validate_expiry(self, seconds: int | None) -> None:
        if seconds:
            message = "Tenterhook does not support a delay. Use 0, or leave it out."
            raise serializers.ValidationError(message, code="not_supported")


class PortalViewSet(SvixViewSet):
    queryset = Organization.objects.all()
    atomic_actions = backend_actions = ("portal_link",)
    # As for a link from our own API, the entry is about the login that it creates.
    audit_verbs = {"portal_link": "create"}
    field_names = {"user": "sessionId"}

    def portal_link(self, request: Request, app: str) -> Response:
        values = self.body(AccessIn)
        login = Login(
            organization=self.acts_on(self.app_or_create(values.get("application"))),
            user=values.get("sessionId") or "",
            read_only=bool(values.get("readOnly")) or values.get("capabilities") == [VIEW],
        )
        # However late the link is opened, the login ends within the expiry.
        login.login_seconds = (values.get("expiry") or LONGEST) - login.link_seconds
        login.full_clean()
        login.save()
        response = self.respond(login, {"url": entry_url(request, login), "token": login.token})
        response["Cache-Control"] = "no-store"
        return response

    def portal_logout(self, request: Request, app: str) -> Response:
        logins, users = self.acts_on(self.app).portal_logins, self.body(ExpiryIn).get("sessionIds")
        revoked = (logins.filter(user__in=users) if users else logins).revoke()
        self._call.given({"revoked": revoked})
        return Response(status=204)


class LogoutViewSet(KeylessViewSet):
    @transaction.atomic
    def log_out(self, request: Request) -> Response:
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        login = Login.objects.of_link(token.strip()) if scheme.lower() == "bearer" else None
        if not login:
            raise Refusal(401, "authentication_failed", "Send the token of a portal link.")
        if Login.objects.filter(id=login.id).revoke():
            visits.audit(request._request, "logout", login)
        return Response(status=204)
