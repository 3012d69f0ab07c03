"""Who may reach a view: anyone, any login, or a login that may change things."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.views.decorators.debug import sensitive_post_parameters

from webhooks.conf import conf
from webhooks.errors import TooFrequent
from webhooks.models import Throttle
from webhooks_project.portal import responses
from webhooks_project.portal.models import Login
from webhooks_project.portal.visits import Visit

View = Callable[..., HttpResponse]

COOKIE = "portal_login"
READ = ("GET", "HEAD")
WRITE = (*READ, "POST")


def current_login(request: HttpRequest) -> Login | None:
    """The browser's login, whether or not it still works."""
    cookie = request.COOKIES.get(COOKIE)
    return Login.objects.of_cookie(cookie) if cookie else None


def public(view: View, methods: tuple[str, ...] = READ) -> View:
    @transaction.non_atomic_requests  # A test waits for a worker, which must see its delivery.
    @sensitive_post_parameters()
    def answer(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if request.method not in methods:
            return responses.protect(HttpResponseNotAllowed(methods))
        return responses.protect(view(request, **arguments))

    return answer


def reads(view: View) -> View:
    return public(_logged_in(view))


def writes(view: View) -> View:
    def answer(visit: Visit, **arguments: Any) -> HttpResponse:
        if visit.login.read_only:
            text = "Ask an administrator of your organization to make this change."
            return visit.refuse(403, "Your access is read-only", text)
        return view(visit, **arguments)

    return public(_logged_in(answer), WRITE)


def _logged_in(view: View) -> View:
    def answer(request: HttpRequest, **arguments: Any) -> HttpResponse:
        login = current_login(request)
        if login is None:
            return responses.closed(request, "You are not logged in", "")
        if login.status != Login.Status.ACTIVE:
            cause = "It was revoked." if login.revoked_at else "It has expired."
            return responses.closed(request, "Your login has ended", cause)
        visit, limit = Visit(request, login), conf().organization_calls_per_minute
        try:
            Throttle.objects.spend(f"portal:{login.organization_id}", limit=limit, seconds=60)
            return view(visit, **arguments)
        except Http404:
            text = "It may have been deleted, or be older than the log goes back."
            return visit.refuse(404, "There is no such page", text)
        except TooFrequent as error:
            response = visit.refuse(429, "Slow down", str(error))
            response["Retry-After"] = error.retry_after
            return response

    return answer
