"""What the pages of endpoints, events and profiles gain from knowing about deliveries."""

from datetime import UTC, datetime
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from deliveries.forms.actions import Challenge, Replay, RotatePollingKey, SendEvent, SendTest
from deliveries.forms.transformations import TransformationForm
from deliveries.monitoring.outcomes import with_outcomes
from deliveries.wire import rendering
from webhooks import ids, payloads
from webhooks.admin import catalog, endpoints, events
from webhooks.admin.base import extends, posted
from webhooks.endpoints import key_pairs
from webhooks.events import routing
from webhooks.forms.actions import Action, Rotate
from webhooks.models import Endpoint, Event, EventType, Organization, Profile
from webhooks.search.finders import Finder

#: Signs the preview, so that a receiver's code can be tried on it.
SAMPLE_SECRET = "whsec_c2FtcGxlLXNlY3JldC1mb3ItcHJldmll"


@extends(Endpoint)
class EndpointAdmin(endpoints.EndpointAdmin):
    object_actions = (
        *(Challenge, SendTest, Replay, RotatePollingKey),
        *endpoints.EndpointAdmin.object_actions,
    )
    detail_template = "deliveries/admin/endpoint.html"

    def may(self, request: HttpRequest, action: type[Action], subject: Any = None) -> bool:
        """One permission covers both of an endpoint's secrets."""
        return super().may(request, Rotate if action is RotatePollingKey else action, subject)

    def own_urls(self) -> list[URLPattern]:
        editor = self.route("<str:object_id>/transformation/", "transformation", self.editor_view)
        return [editor, *super().own_urls()]

    def editor_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        endpoint = self.find(request, object_id)
        self.require(self.has_change_permission(request, endpoint))
        sees_events = request.user.has_perm("deliveries.view_delivery")
        form = TransformationForm(
            endpoint, posted(request), is_operator=True, sees_events=sees_events
        )
        back = self.links.to("endpoint", endpoint.id)
        if not form.saved():
            template = "deliveries/admin/transformation.html"
            context = {"form": form, "original": endpoint, "back": back}
            return self.page(request, template, "Transformation", **context)
        self.log_change(request, endpoint, form.report)
        messages.success(request, form.report)
        return redirect(back)


@extends(Event)
class EventAdmin(events.EventAdmin):
    object_actions: Any = (SendEvent, *events.EventAdmin.object_actions)
    detail_template = "deliveries/admin/event.html"

    def listing(self, request: HttpRequest) -> dict[str, Any]:
        context = super().listing(request)
        return context | {"rows": with_outcomes(context["page"].rows)}

    def action_view(self, action: type[Action], request: HttpRequest, object_id: str) -> Any:
        response = super().action_view(action, request, object_id)
        if action is SendEvent and request.method == "GET":
            # An endpoint's row on the event's page leads here with that endpoint ticked.
            response.context_data["form"].choose(request.GET.getlist("endpoint"))
        return response

    def details(self, request: HttpRequest, subject: Any) -> dict[str, Any]:
        reached = Q(id__in=subject.deliveries.values("endpoint_id"))
        audience = Endpoint.with_deleted.filter(organization=subject.organization_id)
        page = Finder(request.GET, audience.filter(Q(deleted_at=None) | reached)).page()
        sent = {d.endpoint_id: d for d in subject.deliveries.filter(endpoint__in=page.rows)}
        causes = {e.id: routing.why_not_sent(subject, e) for e in page.rows if e.id not in sent}
        outcomes = [(each, sent.get(each.id), causes.get(each.id, "")) for each in page.rows]
        context = super().details(request, subject)
        may_send = SendEvent in context["offered"]
        return context | {"page": page, "outcomes": outcomes, "may_send": may_send}


@extends(Profile)
class ProfileAdmin(catalog.ProfileAdmin):
    panel_template = "deliveries/admin/profile.html"

    def details(self, request: HttpRequest, subject: Any) -> dict[str, Any]:
        now, sample = datetime.now(UTC), EventType.objects.get(name=EventType.TEST)
        values = rendering.Values(
            delivery_id=ids.uuid_at(now),
            endpoint_id=ids.new_endpoint_id(),
            event_id=ids.event_id_at(now),
            organization_id=Organization.DEFAULT,
            severity=sample.severity,
            type=sample.name,
            time=now,
            attempt=1,
            sent=now.timestamp(),
        )
        renderer = rendering.Renderer(subject)
        body = rendering.body(renderer.envelope(values), payloads.dump(sample.example))
        key = key_pairs.sample() if subject.uses_key_pair else SAMPLE_SECRET
        return super().details(request, subject) | {
            "headers": renderer.headers(values, body, [key]),
            "body": body.decode(),
            "sample_secret": key_pairs.public_key(key) or key,
        }
