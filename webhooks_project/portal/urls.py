from functools import partial

from django.urls import URLPattern, path, re_path

from webhooks.forms.actions import Action
from webhooks_project.portal import actions
from webhooks_project.portal.guards import WRITE, public, reads, writes
from webhooks_project.portal.views import acting, endpoints, entry, log, reference

ENDPOINT, DELIVERY = "endpoints/<slug:id>/", "deliveries/<uuid:id>/"


def _acting(prefix: str, kind: str, action: type[Action]) -> URLPattern:
    view = writes(partial(acting.act, kind, action))
    return path(f"{prefix}{action.slug}/", view, name=f"{kind}_{action.slug}")


app_name = "portal"
urlpatterns = [
    path("enter/", public(entry.enter), name="enter"),
    path("logout/", public(entry.log_out, WRITE), name="logout"),
    path("", reads(endpoints.listing), name="endpoint_list"),
    path("endpoints/add/", writes(endpoints.add), name="endpoint_add"),
    path(ENDPOINT, reads(endpoints.detail), name="endpoint_detail"),
    path(f"{ENDPOINT}edit/", writes(endpoints.edit), name="endpoint_edit"),
    path(f"{ENDPOINT}verify/", reads(endpoints.verify), name="endpoint_verify"),
    *(_acting(ENDPOINT, "endpoint", action) for action in actions.OF_ENDPOINT),
    path("deliveries/", reads(log.listing), name="delivery_list"),
    path(DELIVERY, reads(log.detail), name="delivery_detail"),
    *(_acting(DELIVERY, "delivery", action) for action in actions.OF_DELIVERY),
    path("event-types/", reads(reference.catalog), name="catalog"),
    path("usage/", reads(reference.usage), name="usage"),
    re_path("", reads(reference.not_found), name="not_found"),
]
