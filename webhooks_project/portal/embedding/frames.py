"""What lets a response be framed, and what its page tells the frame's script."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from deliveries.portal import responses
from webhooks.csp import origins

NAMESPACE = "portal_embed"
#: The values of Sec-Fetch-Dest for a page inside another.
DESTINATIONS = ("iframe", "frame", "fencedframe", "embed", "object")


def is_embedded(request: HttpRequest) -> bool:
    return getattr(request.resolver_match, "namespace", "") == NAMESPACE


def root(login_id: str) -> str:
    return reverse(f"{NAMESPACE}:endpoint_list", args=[login_id])


def context(state: str, **more: object) -> dict[str, Any]:
    """`state` is opening, ready, expired or failed."""
    return {"frame": {"origins": " ".join(origins.framing()), "state": state, **more}}


def protect(response: HttpResponse) -> HttpResponse:
    framed_by = origins.framing()
    # X-Frame-Options cannot name an origin, so the policy alone decides.
    response.xframe_options_exempt = bool(framed_by)
    for cookie in response.cookies.values():
        # Python has no attribute for Partitioned before 3.14.
        cookie["secure"], cookie["samesite"] = True, "None; Partitioned"
    return responses.confine(response, responses.policy(framed_by=framed_by))
