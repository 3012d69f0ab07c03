"""Who may reach a view: anyone, any login, or a login that may change things."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from deliveries.portal.guards import READ, WRITE, View, exposed, serve
from webhooks_project.portal import responses
from webhooks_project.portal.models import Login
from webhooks_project.portal.visits import Visit

COOKIE = "portal_login"


def current_login(request: HttpRequest, cookie_name: str = COOKIE) -> Login | None:
    """The browser's login, whether or not it still works."""
    cookie = request.COOKIES.get(cookie_name)
    return Login.objects.of_cookie(cookie) if cookie else None


def why_ended(login: Login) -> tuple[str, str]:
    return "Your login has ended", "It was revoked." if login.revoked_at else "It has expired."


def public(view: View, methods: tuple[str, ...] = READ) -> View:
    return exposed(view, methods, responses.protect)


def reads(view: View) -> View:
    return public(_logged_in(view, writes=False))


def writes(view: View) -> View:
    return public(_logged_in(view, writes=True), WRITE)


def _logged_in(view: View, *, writes: bool) -> View:
    def respond(request: HttpRequest, **arguments: Any) -> HttpResponse:
        login = current_login(request)
        if login is None:
            return responses.closed(request, "You are not logged in", "")
        if login.status != Login.Status.ACTIVE:
            return responses.closed(request, *why_ended(login))
        return serve(Visit(request, login), view, writes=writes, **arguments)

    return respond
