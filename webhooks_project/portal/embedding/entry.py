"""From a link to a framed login.

A browser refuses a frame only after it has fetched the page, so fetching must not use the link up.
The page posts the token back, which it can do only in a frame that was allowed.
"""

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from webhooks.csp import origins
from webhooks_project.portal import auditing, responses
from webhooks_project.portal.embedding import frames
from webhooks_project.portal.embedding.guards import COOKIE, csrf_checked
from webhooks_project.portal.models import Login
from webhooks_project.portal.views.entry import why_not

#: Shows whether the browser keeps a frame's cookies, before the link is used up for one.
PROBE = "portal_probe"


def enter(request: HttpRequest) -> HttpResponse:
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
    if login and (cookie := auditing.log_in(request, login)):
        home = HttpResponseRedirect(frames.root(login.id))
        home.set_cookie(COOKIE, cookie, path=home.url, httponly=True)
        return home
    if login and login.opened_at:
        # If this browser opened it, as before a reload, it has the cookie for that path.
        return HttpResponseRedirect(f"{frames.root(login.id)}?reopened")
    return responses.closed(request, *why_not(login))
