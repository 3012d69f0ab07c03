"""Who may poll, and which endpoint."""

from functools import cached_property
from typing import Any

from rest_framework import exceptions
from rest_framework.request import Request

from deliveries.destinations.polling import keys
from deliveries.destinations.polling.keys import Poller
from webhooks.api.authentication import KeyAuthentication, key_digest
from webhooks.models import ApiKey, Endpoint
from webhooks_project.svix import errors
from webhooks_project.svix.base import SvixViewSet
from webhooks_project.svix.errors import Refusal
from webhooks_project.svix.inputs import REFERENCE
from webhooks_project.svix.polling.models import MAX_CONSUMER_ID


class EitherKey(KeyAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, Any]:
        if poller := keys.authenticate(key_digest(request.META)):
            return poller, poller
        return super().authenticate(request)


class PolledViewSet(SvixViewSet):
    """For the endpoint's polling key, and for the API keys that could rotate that."""

    queryset = Endpoint.objects.all()
    authentication_classes = [EitherKey]
    organization_may = ("poll", "consumer_poll", "seek", "receive", "commit", "subscribe")

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """The attempts in the log are a poll's record, so it is not audited."""
        if not isinstance(request.auth, Poller):
            self.check_permissions(request)
            if self._access != ApiKey.Access.FULL:  # A GET acknowledges, so it is no mere read.
                raise exceptions.PermissionDenied("This needs the polling key, or full access.")
        self.check_query(request)

    @cached_property
    def poller(self) -> Poller:
        id, caller = self.endpoint.id, self.request.auth
        if isinstance(caller, Poller):  # It is not told what other endpoints there are.
            return errors.or_404(caller if caller.endpoint_id == id else None, "endpoint")
        return errors.or_404(keys.find(id), "polling endpoint")

    @cached_property
    def consumer_id(self) -> str:
        if not REFERENCE.fullmatch(name := self.kwargs["consumer"]):
            message = f"A consumer's id has 1 to {MAX_CONSUMER_ID} letters, digits and - _ . : @"
            raise Refusal(400, "invalid_consumer", message)
        return str(name)
