"""The admin's actions, with limits on those that send, and without the operator's fields."""

from collections.abc import Collection
from typing import Any

from deliveries.actions import endpoint_tests
from deliveries.forms import actions
from deliveries.jobs import replaying
from webhooks.conf import conf
from webhooks.encryption import WrongKey
from webhooks.errors import Unavailable
from webhooks.forms import authentication, pausing
from webhooks.forms.actions import DeleteEndpoint, Disable, Enable, Rotate
from webhooks.models import Throttle

#: For an organization, over all its logins and endpoints.
PER_MINUTE = {"replay": 3, "retry": 60}


def spend(action: Any) -> None:
    subject = f"portal-{action.slug}:{action.subject.organization_id}"
    Throttle.objects.spend(subject, limit=PER_MINUTE[action.slug], seconds=60)


class SendTest(actions.SendTest):
    def perform(self) -> str:
        try:
            with endpoint_tests.by_customer(self.subject.organization_id):
                return super().perform()
        except WrongKey:
            raise Unavailable("The test cannot be signed. Please tell support.") from None


class Challenge(actions.Challenge):
    def perform(self) -> str:
        try:
            with endpoint_tests.one_at_a_time(self.subject.organization_id, requests=2):
                return super().perform()
        except WrongKey:
            raise Unavailable("The challenge cannot be signed. Please tell support.") from None


class Replay(actions.Replay):
    def perform(self) -> str:
        replaying.require_place(self.subject.organization_id)
        spend(self)
        return super().perform()


class Retry(actions.Retry):
    def perform(self) -> str:
        spend(self)
        return super().perform()


class Authenticate(authentication.Authenticate):
    # The rules' own messages go on to name the settings that would allow these.
    rewordings = {
        "insecure": "The token URL must use https://.",
        "not_public": "The token URL must be at a public address.",
    }

    @classmethod
    def withheld(cls) -> Collection[str]:
        return conf().withheld_fields


class Pause(pausing.Pause):
    by_customer = True


class Resume(pausing.Resume):
    by_customer = True


OF_ORGANIZATION = (Pause, Resume)
OF_ENDPOINT = (
    *(Challenge, SendTest, Replay, Enable, Pause, Resume),
    *(Rotate, actions.RotatePollingKey, Authenticate, Disable, DeleteEndpoint),
)
OF_DELIVERY = (Retry,)
