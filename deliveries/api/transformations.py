from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from deliveries.actions import trials
from webhooks.api.serializers import TEXT_MAP, Strict, json_field
from webhooks.api.views import ViewSet
from webhooks.endpoints import scripts
from webhooks.models import Endpoint


class TrialInputSerializer(Strict):
    transformation = serializers.CharField(
        required=False, trim_whitespace=False, help_text="The default is the endpoint's own."
    )
    event_type = serializers.CharField(
        required=False, help_text="Its example is used. The default is `webhook_test`."
    )
    event = serializers.CharField(required=False, help_text="The id of an event to use instead.")


class TransformedSerializer(serializers.Serializer):
    method = serializers.CharField()
    url = serializers.CharField()
    headers = json_field(TEXT_MAP, required=True, help_text="Signatures and secrets are masked.")
    body = serializers.CharField()


class ScriptErrorSerializer(serializers.Serializer):
    message = serializers.CharField()
    line = serializers.IntegerField(allow_null=True)


class TrialSerializer(serializers.Serializer):
    request = TransformedSerializer(allow_null=True, help_text="What would be sent.")
    cancelled = serializers.BooleanField()
    error = ScriptErrorSerializer(allow_null=True)
    console = serializers.ListField(
        child=serializers.CharField(), help_text="The lines of `console.log`."
    )


class TransformationViewSet(ViewSet):
    queryset = Endpoint.objects.all()
    organization_may = ("try_transformation",)
    # A trial changes nothing, and a stored response would keep an event's data past its erasure.
    own_idempotency = ("try_transformation",)

    @extend_schema(request=TrialInputSerializer, responses=TrialSerializer)
    @action(detail=True, methods=["post"], url_path="try-transformation")
    def try_transformation(self, request: Request, **kwargs: Any) -> Response:
        """Run a script on an example or an event, and send nothing."""
        endpoint = self.get_object()
        if self.own_organization:
            if not scripts.may_write(is_operator=False):
                raise PermissionDenied(scripts.FOR_OPERATORS)
            trials.spend(self.own_organization)
        trial = trials.run(endpoint, **self.validated(TrialInputSerializer))
        return Response(TrialSerializer(trial).data)
