"""From a link to a framed login, and who may reach a framed page."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import include, path, re_path
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from deliveries.portal.guards import READ, WRITE, View, exposed, serve
from deliveries.portal.hosting import PATHS
from deliveries.portal.links import LinksUnder
from deliveries.portal.routes import ROUTES
from deliveries.portal.views import reference
from webhooks.csp import origins
from webhooks_project.portal import responses, visits
from webhooks_project.portal.embedding import frames
from webhooks_project.portal.guards import current_login, why_ended
from webhooks_project.portal.models import Login
from webhooks_project.portal.views.entry import USED, why_not

COOKIE = "portal_frame"
#: Shows whether the browser keeps a frame's cookies, before the link is used up for one.
PROBE = "portal_probe"
#: Another value would invalidate the forms that are open during an upgrade.
CSRF_SALT = "webhooks_project.portal.embedding.guards"


class FramedVisit(visits.Visit):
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
    request.COOKIES[name] = salted_hmac(CSRF_SALT, seed, algorithm="sha256").hexdigest()[:32]
    response = csrf_protect(view)(request)
    response.cookies.pop(name, None)  # It would replace that of the admin, or of another tab.
    return response


def enter(request: HttpRequest) -> HttpResponse:
    """A browser refuses a frame only after fetching the page, so that must not use the link up.

    The page posts the token back, which it can do only in a frame that was allowed.
    """
    # There is no login to tie the form to yet. Its origin is checked, and its token is the link's.
    return csrf_checked(request, PROBE, _open if request.method == "POST" else _ask)


def _ask(request: HttpRequest) -> HttpResponse:
    response = responses.page(request, "opening", "Loading", **frames.context("opening"))
    response.set_cookie(PROBE, "1", path=request.path, httponly=True)
    return response


def _open(request: HttpRequest) -> HttpResponse:
    if not origins.framing():
        return responses.closed(request, "This page cannot be embedded", "")
    token = request.POST.get("token", "")
    login = Login.objects.of_link(token)
    if login and login.status == Login.Status.UNOPENED and PROBE not in request.COOKIES:
        frame = frames.context("failed", reason="cookies")
        return responses.page(request, "no_cookies", "Continue in a new tab", token=token, **frame)
    if login and (cookie := visits.log_in(request, login)):
        home = HttpResponseRedirect(frames.root(login.id))
        home.set_cookie(COOKIE, cookie, path=home.url, httponly=True)
        return home
    if login and login.opened_at:
        # If this browser opened it, as before a reload, it has the cookie for that path.
        return HttpResponseRedirect(f"{frames.root(login.id)}?reopened")
    return responses.closed(request, *why_not(login))


_pages = [
    *(path(r.pattern("id"), logged_in(r.view, writes=r.writes), name=r.name) for r in ROUTES),
    re_path("", logged_in(reference.not_found, writes=False), name="not_found"),
]

app_name = frames.NAMESPACE
urlpatterns = [
    path("", public(enter), name="enter"),
    path("<slug:login_id>/", include(_pages)),
]
