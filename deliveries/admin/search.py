"""The front page's search: an id, name, email or URL leads to that object's page."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple
from uuid import UUID

from django import forms
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from deliveries.models import Delivery
from webhooks.admin import choices
from webhooks.admin.base import Admin
from webhooks.admin.links import AdminLinks
from webhooks.models import Endpoint, Event, Organization
from webhooks.search.finders import events_named
from webhooks.templatetags import webhook_endpoints

LISTED = 20


class SearchForm(forms.Form):
    q = forms.CharField(required=False, max_length=2048)


class Match(NamedTuple):
    url: str
    title: str
    detail: str
    state: str = ""
    #: The search is the whole of its id, name or URL, and not only a part.
    is_exact: bool = True


@dataclass
class Group:
    kind: str
    title: str
    matches: list[Match]

    @property
    def shown(self) -> list[Match]:
        return self.matches[:LISTED]

    @property
    def has_more(self) -> bool:
        return len(self.matches) > LISTED


def view(log: Admin, request: HttpRequest) -> HttpResponse:
    log.require(log.has_view_permission(request))
    form = SearchForm(request.GET)
    text = form.cleaned_data["q"] if form.is_valid() else ""
    groups = list(_groups(log, request, text)) if text else []
    matches = [match for group in groups for match in group.matches]
    best = [match for match in matches if match.is_exact] or matches
    if len(best) == 1:
        return redirect(best[0].url)
    context = {"text": text, "groups": groups, "errors": form["q"].errors}
    return log.page(request, "deliveries/admin/search.html", "Search", opts=None, **context)


def _groups(log: Admin, request: HttpRequest, text: str) -> Iterator[Group]:
    def may_view(model: type) -> bool:
        return log.admin_site.get_model_admin(model).has_view_permission(request)

    for model, find in (
        (Organization, _organizations),
        (Endpoint, _endpoints),
        (Event, _events) if may_view(Event) else (Delivery, _deliveries_of_events),
        (Delivery, _deliveries),
    ):
        if may_view(model) and (matches := list(find(text, log.links))):
            opts = model._meta
            yield Group(str(opts.model_name), str(opts.verbose_name_plural).capitalize(), matches)


def _organizations(text: str, links: AdminLinks) -> Iterator[Match]:
    for each in choices.organizations_matching(text)[: LISTED + 1]:
        detail = " · ".join(filter(None, [each.id, each.email]))
        is_exact = text.lower() in (each.id.lower(), each.name.lower(), each.email.lower())
        yield Match(links.to("organization", each.id), str(each), detail, is_exact=is_exact)


def _endpoints(text: str, links: AdminLinks) -> Iterator[Match]:
    endpoints = Endpoint.with_deleted.select_related("organization", "stored_health")
    exact = Q(id=text) | Q(url=text, deleted_at=None)
    partial = Q(url__icontains=text, deleted_at=None) & ~exact
    for condition in (exact, partial):
        for each in endpoints.filter(condition).order_by("-id")[: LISTED + 1]:
            url, state = links.to("endpoint", each.id), webhook_endpoints.state(each)
            if each.deleted_at:  # It has no page any more, but its log stays.
                url, state = links.to("delivery", endpoint=each.id), "deleted"
            detail = f"{each.organization} · {each.id}"
            yield Match(url, each.url, detail, state, is_exact=condition is exact)


def _events(text: str, links: AdminLinks) -> Iterator[Match]:
    for each in events_named(text)[: LISTED + 1]:
        detail = f"{each.organization_id} · {each.id}"
        yield Match(links.to("event", each.id), each.type, detail, each.status)


def _deliveries_of_events(text: str, links: AdminLinks) -> Iterator[Match]:
    if events_named(text).exists():
        yield Match(links.to("delivery", q=text), "The deliveries of this event", text)


def _deliveries(text: str, links: AdminLinks) -> Iterator[Match]:
    try:
        id = UUID(text)
    except ValueError:
        return
    for each in Delivery.objects.filter(id=id):
        detail = f"{each.organization_id} · {each.id}"
        yield Match(links.to("delivery", each.id), each.event_type_id, detail, each.status)
