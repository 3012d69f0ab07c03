"""The method check, rate limit, read-only check and auditing around every page."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.views.decorators.debug import sensitive_post_parameters

from deliveries.portal.visits import Visit
from webhooks import limits
from webhooks.audit import pages
from webhooks.audit.entries import Actor
from webhooks.errors import TooFrequent
from webhooks.models.audit_entry import ActorType

View = Callable[..., HttpResponse]

READ = ("GET", "HEAD")
WRITE = (*READ, "POST")


def exposed(
    view: View, methods: tuple[str, ...], protect: Callable[[HttpResponse], HttpResponse]
) -> View:
    """The view as a URL pattern takes it. `protect` adds its headers to every response."""

    @transaction.non_atomic_requests  # A test waits for a worker, which must see its delivery.
    @sensitive_post_parameters()
    def respond(request: HttpRequest, /, **arguments: Any) -> HttpResponse:
        if request.method not in methods:
            return protect(HttpResponseNotAllowed(methods))
        return protect(view(request, **arguments))

    return respond


def serve(visit: Visit, view: View, *, writes: bool, **arguments: Any) -> HttpResponse:
    try:
        with limits.call("portal", visit.organization.id, only_reads=visit.read_only):
            if writes and visit.read_only:
                text = "Ask an administrator of your organization to make this change."
                return visit.refuse(403, "Your access is read-only", text)
            return audited(visit, view, **arguments)
    except Http404:
        text = "It may have been deleted, or be older than the log goes back."
        return visit.refuse(404, "There is no such page", text)
    except TooFrequent as error:
        response = visit.refuse(429, "Slow down", str(error))
        response["Retry-After"] = error.retry_after
        return response


def audited(visit: Visit, view: Callable[..., HttpResponse], **arguments: object) -> HttpResponse:
    # A route's name starts with the kind of object that its page is about.
    route = getattr(visit.request.resolver_match, "url_name", None) or "portal"
    page = pages.Page(partial(_actor_of, visit), route.partition("_")[0])
    return pages.serve(visit.request, page, partial(view, visit, **arguments))


def _actor_of(visit: Visit) -> Actor:
    return Actor(visit.request, ActorType.PORTAL_USER, visit.visitor, "", visit.organization.id)
