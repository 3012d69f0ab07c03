"""Who may reach a framed view, and how its forms are checked without Django's CSRF cookie."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from deliveries.portal.guards import READ, WRITE, View, exposed, serve
from deliveries.portal.hosting import PATHS
from deliveries.portal.links import LinksUnder
from webhooks_project.portal import responses
from webhooks_project.portal.embedding import frames
from webhooks_project.portal.guards import current_login, why_ended
from webhooks_project.portal.models import Login
from webhooks_project.portal.views.entry import USED
from webhooks_project.portal.visits import Visit

COOKIE = "portal_frame"


class FramedVisit(Visit):
    def __init__(self, request: HttpRequest, login: Login) -> None:
        super().__init__(request, login)
        self.root = frames.root(login.id)
        self.links = LinksUnder(self.root, PATHS)

    def render(self, template: str, context: dict[str, Any]) -> str:
        left = (self.login.expires_at - timezone.now()).total_seconds()
        frame = frames.context("ready", root=self.root, seconds=f"{left:.1f}")
        return super().render(template, context | frame)


def public(view: View, methods: tuple[str, ...] = WRITE) -> View:
    """The CSRF middleware would need Django's cookie, so each view calls `csrf_checked` itself."""
    return csrf_exempt(exposed(view, methods, frames.protect))


def logged_in(view: View, *, writes: bool) -> View:
    def respond(request: HttpRequest, login_id: str, **arguments: Any) -> HttpResponse:
        login = current_login(request, COOKIE)
        if login is None and "reopened" in request.GET:
            return responses.closed(request, *USED)
        if login is None or login.id != login_id:
            return responses.closed(request, "You are not logged in", "", state="expired")
        if login.status != Login.Status.ACTIVE:
            return responses.closed(request, *why_ended(login), state="expired")
        visit, cookie = FramedVisit(request, login), request.COOKIES[COOKIE]
        return csrf_checked(
            request, cookie, lambda _: serve(visit, view, writes=writes, **arguments)
        )

    return public(respond, WRITE if writes else READ)


def csrf_checked(request: HttpRequest, seed: str, view: View) -> HttpResponse:
    """Django's own check of the origin and the token, with a secret that derives from `seed`."""
    name = settings.CSRF_COOKIE_NAME
    request.COOKIES[name] = salted_hmac(__name__, seed, algorithm="sha256").hexdigest()[:32]
    response = csrf_protect(view)(request)
    response.cookies.pop(name, None)  # It would replace that of the admin, or of another tab.
    return response
