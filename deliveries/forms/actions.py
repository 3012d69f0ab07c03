from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any
from uuid import UUID

from django import forms
from django.core.exceptions import ValidationError
from django.template.defaultfilters import pluralize
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.text import Truncator

from deliveries.actions import cancelling, endpoint_tests, past_events, resending, verifying
from deliveries.actions.replays import Preview
from deliveries.destinations.polling import keys
from deliveries.jobs import replaying
from deliveries.models import Delivery
from deliveries.models.polling import POLLING
from webhooks import sql
from webhooks.errors import Conflict
from webhooks.forms.actions import Action
from webhooks.forms.fields import UtcField, as_typed, endpoint_labels
from webhooks.models import Endpoint, EventType
from webhooks.models.fields import no_nul

#: How many endpoints the form lists. Others are chosen from their rows on the event's page.
LISTED = 100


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
        if subject.kind == POLLING:
            self.explanation = (
                "The event type's example joins the queue, and this page waits a few seconds for "
                "a consumer to acknowledge it. It uses no quota."
            )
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
        "Sends what the endpoint has not received from this time, oldest first. "
        "What succeeded is not sent again."
    )
    fields_template = "deliveries/parts/replay_fields.html"

    since = UtcField(label="Since (UTC)", initial=lambda: datetime.now(UTC) - timedelta(days=1))
    until = UtcField(
        label="Until (UTC)", required=False, help_text="Leave it empty to replay until now."
    )
    include_unsent = forms.BooleanField(
        label="Also send events that it did not subscribe to at the time",
        required=False,
        help_text="These are the events that its subscriptions, channels and filter cover now, "
        "including those from before the endpoint was created.",
    )

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return bool(subject.enabled)

    @cached_property
    def choice(self) -> tuple[datetime, datetime | None, bool] | None:
        """What the fields say. None if they cannot be read."""
        values = self.cleaned_data if self.is_bound else {n: self[n].initial for n in self.fields}
        if values.keys() != self.fields.keys():
            return None
        return values["since"], values["until"], bool(values["include_unsent"])

    @property
    def counted(self) -> str:
        """The page posts this back, to say what its count was for."""
        return " ".join(
            as_typed(v) if isinstance(v, datetime) else str(v) for v in self.choice or ()
        )

    @cached_property
    def plan(self) -> Preview | None:
        if self.choice is None:
            return None
        since, until, include_unsent = self.choice
        try:
            scope = replaying.scope_of(self.subject, since, until or sql.now(), include_unsent)
        except (Conflict, ValidationError):  # Replaying says what is wrong.
            return None
        return scope.preview()

    def performed(self) -> bool:
        """After a change of the fields, the page first shows the new count."""
        is_new = self.is_valid() and self.data.get("counted", self.counted) != self.counted
        return not (is_new and self.plan) and super().performed()

    def perform(self) -> str:
        since, until = self.cleaned_data["since"], self.cleaned_data["until"]
        include_unsent = self.cleaned_data["include_unsent"]
        queued, job = replaying.replay(self.subject, since, until, include_unsent=include_unsent)
        span = f"{as_typed(since)} to {as_typed(until) if until else 'now'}".replace("T", " ")
        extent = ", with events that it did not subscribe to" if include_unsent else ""
        rest = f" The rest follow in the background, as {job.id}." if job else ""
        return f"Replayed {span} (UTC){extent}: {deliveries(queued)} queued.{rest}"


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


class Challenge(Action):
    slug, label = "challenge", "Verify URL"
    explanation = (
        "A request with no event data asks the receiver to prove that it wants events. "
        "Give the receiver the endpoint's secret or public key first."
    )
    result_template = "deliveries/parts/challenge_result.html"

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return bool(subject.must_be_verified)

    def perform(self) -> str:
        self.attempt = verifying.challenge(self.subject)
        self.subject.refresh_from_db()
        self.repeats = not self.attempt.succeeded
        return f"Sent a challenge, which {'succeeded' if self.attempt.succeeded else 'failed'}."


class RotatePollingKey(Action):
    slug, label = "rekey", "Rotate polling key"
    explanation = (
        "The present key stops working at once. "
        "Messages wait until your consumers poll with the new one."
    )
    result_template = "deliveries/parts/rotated_polling_key.html"
    is_setting = True

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return bool(subject.kind == POLLING)

    def perform(self) -> str:
        self.key = keys.rotate(self.subject)
        return "Rotated the polling key."


class CheckboxList(forms.CheckboxSelectMultiple):
    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        return render_to_string("deliveries/parts/ticks.html", self.get_context(name, value, attrs))


class EndpointsField(forms.MultipleChoiceField):
    widget = CheckboxList

    def valid_value(self, value: str) -> bool:
        no_nul(value)
        return True  # Not every endpoint is listed, and the action knows which are allowed.


class SendEvent(Action):
    slug, label = "send", "Send to endpoints"
    explanation = (
        "The event is sent now with its own id and data, whatever the endpoints' subscriptions "
        "and filters. An endpoint that has received it gets it again."
    )

    endpoint_ids = EndpointsField(
        label="Endpoints", error_messages={"required": "Choose at least one endpoint."}
    )

    def __init__(self, subject: Any, data: Any = None) -> None:
        super().__init__(subject, data)
        if subject.endpoint_ids is not None:
            self.explanation += " It was published for chosen endpoints only."
        self.choose(self["endpoint_ids"].data or [])

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return not past_events.why_not(subject)

    def choose(self, endpoint_ids: list[str]) -> None:
        """Tick these, and list them before the newest others."""
        ids = [id for id in endpoint_ids if id.isprintable()][:LISTED]
        own = Endpoint.objects.filter(organization=self.subject.organization_id, enabled=True)
        rows = endpoint_labels(own.order_by("-id"))
        urls = dict([*rows.filter(id__in=ids), *rows[:LISTED]])
        sent = self.subject.deliveries.filter(endpoint__in=list(urls))
        statuses = dict(sent.values_list("endpoint_id", "status"))
        field: Any = self.fields["endpoint_ids"]
        field.choices = [
            (id, f"{Truncator(url).chars(100)} ({statuses.get(id, 'not sent')})")
            for id, url in urls.items()
        ]
        field.initial = ids
        hint = "Only enabled endpoints are listed."
        if not urls:
            hint = "The organization has no enabled endpoint."
        elif len(urls) >= LISTED:
            hint = f"These are the {LISTED} newest. The event's page has the others."
        self["endpoint_ids"].help_text = hint

    def perform(self) -> str:
        count = len(past_events.send(self.subject, self.cleaned_data["endpoint_ids"]))
        return f"Queued the event for {count:,} endpoint{pluralize(count)}."
