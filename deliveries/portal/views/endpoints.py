from copy import deepcopy
from functools import partial

from django.core.exceptions import ValidationError
from django.http import HttpResponse

from deliveries import snippets
from deliveries.portal import actions
from deliveries.portal.forms import EndpointFinder, EndpointForm, ReadOnlyEndpointFinder
from deliveries.portal.visits import Visit
from webhooks.endpoints import kinds, offers
from webhooks.errors import Unavailable
from webhooks.forms import picker

#: Fewer than this need no search box.
MANY = 10


def listing(visit: Visit) -> HttpResponse:
    kind = ReadOnlyEndpointFinder if visit.read_only else EndpointFinder
    finder, usage = kind(visit.request.GET, visit.endpoints), visit.organization.usage()
    most = usage["max_endpoints"]
    return visit.page(
        "endpoints",
        "Endpoints",
        organization=visit.organization,
        finder=finder,
        page=finder.page(),
        offered_for=partial(visit.offered, actions.OF_ENDPOINT),
        usage=usage,
        has_many=usage["endpoints"] >= MANY,
        has_room=most is None or usage["endpoints"] < most,
    )


def detail(visit: Visit, id: str) -> HttpResponse:
    endpoint = visit.find("endpoint", id)
    offered = visit.offered(actions.OF_ENDPOINT, endpoint)
    return visit.page("endpoint", "Endpoint", endpoint=endpoint, offered=offered)


def add(visit: Visit) -> HttpResponse:
    endpoint = visit.new_endpoint()
    endpoint.kind = visit.request.GET.get("kind") or kinds.HTTP
    if endpoint.kind not in offers.kinds_for(visit.organization):
        return visit.refuse(404, "You cannot add this endpoint", "This kind is not offered.")
    try:
        endpoint.settle_profile()
        if visit.posted is None:  # A form that was filled in shows this beside what was typed.
            visit.organization.require_place_for_endpoint()
            endpoint.events = picker.without_high_volume(visit.organization.id)
    except Unavailable:
        text = "The fault is on our side. Please tell support."
        return visit.refuse(503, "Endpoints cannot be added now", text)
    except ValidationError as error:
        title = "You cannot add an endpoint"
        return visit.refuse(403, title, error.messages[0], offers_upgrade=True)
    form = EndpointForm(visit.posted, endpoint)
    if not form.saved():
        return visit.page("endpoint_form", "Add endpoint", form=form)
    offered = visit.offered(actions.OF_ENDPOINT, endpoint)
    # In the response itself: a redirect would have to leave the secret in a cookie.
    return visit.page("endpoint_added", "Endpoint added", endpoint=endpoint, offered=offered)


def edit(visit: Visit, id: str) -> HttpResponse:
    endpoint = visit.find("endpoint", id)
    # A copy, so that a refused URL, which may hold a password, reaches no heading.
    form = EndpointForm(visit.posted, deepcopy(endpoint))
    if not form.saved():
        return visit.page("endpoint_form", "Edit endpoint", form=form, endpoint=endpoint)
    return visit.redirect(visit.links.to("endpoint", id), "Saved the endpoint.")


def verify(visit: Visit, id: str) -> HttpResponse:
    endpoint, asked = visit.find("endpoint", id), visit.request.GET.get("language", "")
    if not endpoint.destination.is_signed:
        return visit.redirect(visit.links.to("endpoint", id), "Its messages are not signed.")
    language = asked if asked in snippets.LANGUAGES else "python"
    return visit.page(
        "verify",
        "Verify signatures",
        endpoint=endpoint,
        language=language,
        languages=list(snippets.LANGUAGES),
        snippets=snippets.for_endpoint(endpoint, language),
    )
