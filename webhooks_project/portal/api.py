"""Making portal links, and ending the logins that they start. For operators only."""

from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webhooks.api.serializers import ModelSerializer, NameOf, Strict
from webhooks.api.views import ReadViewSet, Router, ViewSet
from webhooks.models import Organization
from webhooks_project.portal.links import entry_url
from webhooks_project.portal.models import Login


class PortalLoginSerializer(ModelSerializer):
    serializer_related_field = NameOf

    class Meta:
        model = Login
        fields = [
            *("id", "organization", "user", "read_only", "profile"),
            *("link_seconds", "login_seconds", "created_at", "opened_at", "expires_at"),
        ]
        read_only_fields = ["organization"]
        extra_kwargs = {
            "profile": {"help_text": "Of the endpoints that it adds, in place of the default."}
        }


class PortalLinkSerializer(PortalLoginSerializer):
    url = serializers.SerializerMethodField(help_text="Works once. Shown only here.")

    class Meta(PortalLoginSerializer.Meta):
        fields = ["url", *PortalLoginSerializer.Meta.fields]

    def get_url(self, login: Login) -> str:
        return entry_url(self.context["request"], login)


class PortalRevocationSerializer(Strict):
    user = serializers.CharField(
        required=False, write_only=True, max_length=200, help_text="Everyone, if absent."
    )
    revoked = serializers.IntegerField(read_only=True)


class OrganizationPortalViewSet(ViewSet):
    queryset = Organization.objects.all()
    serializer_class = PortalLinkSerializer
    atomic_actions = backend_actions = ("portal_link",)

    @extend_schema(responses={201: PortalLinkSerializer})
    @action(detail=True, methods=["post"], url_path="portal-link")
    def portal_link(self, request: Request, **kwargs: Any) -> Response:
        """A short-lived, single-use URL that logs a customer in to this organization's portal."""
        organization, link = self.get_object(), self.get_serializer(data=request.data)
        link.is_valid(raise_exception=True)
        link.save(organization=organization)
        return Response(link.data, status=201, headers={"Cache-Control": "no-store"})

    @extend_schema(request=PortalRevocationSerializer, responses=PortalRevocationSerializer)
    @action(detail=True, methods=["post"], url_path="portal-logout")
    def portal_logout(self, request: Request, **kwargs: Any) -> Response:
        """Revoke the organization's portal logins and unopened links, or those of one user."""
        logins = self.get_object().portal_logins
        chosen = logins.filter(**self.validated(PortalRevocationSerializer))
        return Response({"revoked": chosen.revoke()})


@extend_schema_view(destroy=extend_schema(description="Revoke the login, or its unopened link."))
class PortalLoginViewSet(mixins.DestroyModelMixin, ReadViewSet):
    """The portal logins and unopened links that still work."""

    queryset = Login.objects.all()
    serializer_class = PortalLoginSerializer
    filterset_fields = ["organization", "user"]

    def get_queryset(self) -> Any:
        return super().get_queryset() & Login.objects.live()

    def perform_destroy(self, instance: Login) -> None:
        instance.revoke()


router = Router()
router.register("organizations", OrganizationPortalViewSet)
router.register("portal-logins", PortalLoginViewSet)

app_name = "portal_api"
urlpatterns = router.urls
