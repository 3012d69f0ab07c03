"""The admin's actions, with limits on those that make the sender work."""

from typing import Any

from deliveries.forms import actions
from deliveries.test_messages import PICKUP_SECONDS
from webhooks.encryption import WrongKey
from webhooks.errors import Conflict, TooFrequent, Unavailable
from webhooks.forms.actions import DeleteEndpoint, Disable, Enable, Rotate
from webhooks.models import Throttle
from webhooks.models.profile import MAX_TIMEOUT

#: For an organization, over all its logins and endpoints.
PER_MINUTE = {"test": 10, "replay": 3, "retry": 60}


def spend(action: Any) -> None:
    subject = f"portal-{action.slug}:{action.subject.organization_id}"
    Throttle.objects.spend(subject, limit=PER_MINUTE[action.slug], seconds=60)


class SendTest(actions.SendTest):
    def perform(self) -> str:
        spend(self)
        # A test holds one of the web server's threads until its receiver answers.
        turn = f"portal-testing:{self.subject.organization_id}"
        try:
            Throttle.objects.spend(turn, limit=1, seconds=MAX_TIMEOUT + PICKUP_SECONDS)
        except TooFrequent:
            raise Conflict("Another test is still under way. Try again once it ends.") from None
        try:
            return super().perform()
        except WrongKey:
            raise Unavailable("The test cannot be signed. Please tell support.") from None
        finally:
            Throttle.objects.forget(turn)


class Replay(actions.Replay):
    def perform(self) -> str:
        spend(self)
        return super().perform()


class Retry(actions.Retry):
    def perform(self) -> str:
        spend(self)
        return super().perform()


OF_ENDPOINT = (SendTest, Replay, Enable, Rotate, Disable, DeleteEndpoint)
OF_DELIVERY = (Retry,)
