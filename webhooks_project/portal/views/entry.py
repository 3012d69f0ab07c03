"""From a link to a login, and out again."""

from urllib.parse import urlencode

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import rotate_token
from django.shortcuts import redirect
from django.urls import reverse

from webhooks_project.portal import responses, visits
from webhooks_project.portal.embedding import frames
from webhooks_project.portal.guards import COOKIE, current_login
from webhooks_project.portal.models import Login

USED = "This link has been used", "To keep your account safe, each link works once."


def enter(request: HttpRequest) -> HttpResponse:
    # A link checker, or a browser that prefetches it, must not use the link up.
    if request.method == "HEAD":
        return HttpResponse()
    if "prefetch" in request.headers.get("Sec-Purpose", ""):
        return HttpResponse(status=503)  # The browser then discards the prefetch, and asks again.
    if request.headers.get("Sec-Fetch-Dest") in frames.DESTINATIONS:
        given = {n: request.GET[n][:100] for n in ("token", "theme") if n in request.GET}
        return redirect(f"{reverse(f'{frames.NAMESPACE}:enter')}#{urlencode(given)}")
    login, previous = Login.objects.of_link(request.GET.get("token", "")), current_login(request)
    home = redirect("portal:endpoint_list")
    if login and login == previous and login.status == Login.Status.ACTIVE:
        return home
    cookie = visits.log_in(request, login) if login else None
    if not cookie:
        return responses.closed(request, *why_not(login))
    if previous:
        visits.log_out(request, previous)
    # A form left open in another tab must not act on the organization of this new login.
    rotate_token(request)
    # Lax, since Strict would withhold it whenever the customer comes from the product's site.
    # It has no expiry of its own: the row decides, and can then say that the login has ended.
    secure = request.is_secure() or settings.SESSION_COOKIE_SECURE
    home.set_cookie(COOKIE, cookie, path=home.url, secure=secure, httponly=True, samesite="Lax")
    return home


def log_out(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return redirect("portal:endpoint_list")
    if login := current_login(request):
        visits.log_out(request, login)
    response = responses.closed(request, "You are logged out", "", status=200)
    response.delete_cookie(COOKIE, path=reverse("portal:endpoint_list"), samesite="Lax")
    return response


def why_not(login: Login | None) -> tuple[str, str]:
    if login is None:
        return "This link does not work", "It is incomplete, or it expired long ago."
    if login.opened_at:
        return USED
    if login.revoked_at:
        return "This link was revoked", ""
    return "This link has expired", "To keep your account safe, a link works for a short time."
