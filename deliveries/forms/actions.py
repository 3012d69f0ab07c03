from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

from django import forms
from django.template.defaultfilters import pluralize

from deliveries.actions import cancelling, endpoint_tests, replays, resending
from deliveries.models import Delivery
from webhooks.forms.actions import Action
from webhooks.forms.fields import UtcField, as_typed
from webhooks.models import EventType


def deliveries(count: int) -> str:
    return f"{count:,} deliver{pluralize(count, 'y,ies')}"


class SendTest(Action):
    slug, label = "test", "Send test"
    explanation = (
        "The event type's example is sent like any delivery. "
        "It is never retried, and counts toward neither health nor quota."
    )
    result_template = "deliveries/parts/test_result.html"
    repeats = True

    event_type = forms.ChoiceField(initial=EventType.TEST)

    def __init__(self, subject: Any, data: Any = None) -> None:
        super().__init__(subject, data)
        catalog = EventType.objects.for_organization(subject.organization_id).active()
        self.fields["event_type"].choices = catalog.values_list("name", "name")  # type: ignore[attr-defined]

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return not subject.must_be_verified

    def perform(self) -> str:
        name = self.cleaned_data["event_type"]
        self.attempt = endpoint_tests.send(self.subject, name)
        result = "succeeded" if self.attempt.succeeded else "failed"
        return f"Sent a test of {name}, which {result}."


class Replay(Action):
    slug, label = "replay", "Replay"
    explanation = (
        "Sends what the endpoint has not received from this time: failed and skipped deliveries, "
        "and events that it missed while disabled. What succeeded is not sent again."
    )

    since = UtcField(label="Since (UTC)")
    until = UtcField(
        label="Until (UTC)", required=False, help_text="Leave it empty to replay until now."
    )
    include_unsent = forms.BooleanField(
        label="Also send events that it did not subscribe to at the time",
        required=False,
        help_text=(
            "These are the events that its subscriptions, channels and filter cover now, "
            "including those from before the endpoint was created."
        ),
    )

    def __init__(self, subject: Any, data: Any = None) -> None:
        super().__init__(subject, data)
        self.initial["since"] = datetime.now(UTC) - timedelta(days=1)

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return bool(subject.enabled)

    def perform(self) -> str:
        since, until = self.cleaned_data["since"], self.cleaned_data["until"]
        include_unsent = self.cleaned_data["include_unsent"]
        queued = replays.replay(self.subject, since, until, include_unsent=include_unsent)
        span = f"{as_typed(since)} to {as_typed(until) if until else 'now'}".replace("T", " ")
        extent = ", with events that it did not subscribe to" if include_unsent else ""
        return f"Replayed {span} (UTC){extent}: {deliveries(queued)} queued."


class Retry(Action):
    slug, label = "retry", "Retry"
    explanation = "It is sent again now, with the same body and event id and a new signature."

    def __init__(self, subject: Any, data: Any = None) -> None:
        super().__init__(subject, data)
        if subject.endpoint.encrypted_transformation:
            self.explanation = (
                "It is sent again now, with the same event id and a new signature. "
                "The endpoint's current script makes the request."
            )

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return not subject.is_test and subject.endpoint.enabled and not subject.event.is_expunged

    def perform(self) -> str:
        resending.retry(self.subject)
        return "Queued the delivery to be sent again."


class RetryMany(Action):
    """Its subject is a list of deliveries."""

    slug, label = "retry", "Retry"
    explanation = (
        "Each is sent again now. Tests, and deliveries to disabled or deleted endpoints, are not."
    )

    @staticmethod
    def chosen(ids: list[str]) -> list[Delivery]:
        try:
            return list(Delivery.objects.filter(id__in=list(map(UUID, ids))).order_by("-id"))
        except ValueError:
            return []

    def perform(self) -> str:
        queued = resending.retry_all([delivery.id for delivery in self.subject])
        return f"Queued {queued} of {deliveries(len(self.subject))} to be sent again."


class Skip(Action):
    slug, label = "skip", "Skip"
    explanation = (
        "No more attempts are made, and an ordered endpoint goes on to the next delivery. "
        "One that is in flight is skipped if that attempt fails. It can be retried later."
    )
    is_dangerous = True

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return bool(subject.status == Delivery.Status.PENDING)

    def perform(self) -> str:
        cancelling.skip_one(self.subject)
        return "Skipped the delivery."
