from copy import deepcopy
from functools import partial

from django.http import HttpResponse

from deliveries import snippets
from deliveries.portal import actions
from deliveries.portal.forms import EndpointFinder, EndpointForm, ReadOnlyEndpointFinder
from deliveries.portal.visits import Visit
from webhooks.errors import Unavailable

#: Fewer than this need no search box.
MANY = 10


def listing(visit: Visit) -> HttpResponse:
    kind = ReadOnlyEndpointFinder if visit.read_only else EndpointFinder
    finder, usage = kind(visit.request.GET, visit.endpoints), visit.organization.usage()
    most = usage["max_endpoints"]
    return visit.page(
        "endpoints",
        "Endpoints",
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
    try:
        endpoint.settle_profile()
    except Unavailable as error:
        return visit.refuse(503, "Endpoints cannot be added now", f"{error} Please tell support.")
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
