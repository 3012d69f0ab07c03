"""The API's routes, from the URL configuration, so that a new one cannot be forgotten."""

import re
from contextlib import contextmanager

from django.db import transaction
from django.urls import URLResolver, get_resolver

from deliveries.actions import endpoint_tests
from webhooks.models import AuditEntry

PUBLIC = {"home", "schema", "docs", "healthz", "readyz", "no-such-route"}
PUBLIC |= {"oidc-login", "oidc-callback", "accent", "tenterhook_portal_accent"}
#: It takes no API key, and has tests of its own.
PUBLIC |= {"polls-poll"}
#: Namespaces of pages, which have their own logins and tests.
OWN_LOGIN = {"admin", "portal", "portal_embed", "webhooks_guide"}
SHARED = {"event-types": "token.revoked", "profiles": "standard"}
PUBLISHING = {("POST", "/api/v1/events"), ("POST", "/api/v1/events/batch")}


def routes(patterns, prefix="/", part="ID"):
    """`part` is what stands for each variable part of a path, and may refer to its name as \\1."""
    for entry in patterns:
        path = prefix + str(entry.pattern).lstrip("^")
        if isinstance(entry, URLResolver):
            if entry.namespace not in OWN_LOGIN:
                yield from routes(entry.url_patterns, path, part)
        elif entry.name not in PUBLIC:
            path = re.sub(r"\(\?P<(\w+)>[^)]+\)|<[\w:]+>", part, path).removesuffix("/?$")
            actions = getattr(entry.callback, "actions", ["get", "post"])
            yield from ((method.upper(), path) for method in actions if method != "head")


ROUTES = sorted(routes(get_resolver().url_patterns))


def furnish(api, url="https://victim.test/"):
    """The ids of everything that a new organization has, by the route that names it."""
    api.post("plans", {"name": "victim-plan"})
    owner = api.new_organization(plan="victim-plan")
    endpoint = owner.endpoint(url)
    owner.publish(idempotency_key="victim-key")
    return {
        "organizations": owner.organization,
        "plans": "victim-plan",
        "api-keys": api.post("api-keys", {"name": "k", "organization": owner.organization})["id"],
        "portal-logins": api.post(f"organizations/{owner.organization}/portal-link")["id"],
        "endpoints": endpoint["id"],
        "events": owner.publish(deliver_at="2100-01-01T00:00:00Z")["id"],
        "jobs": api.post("recover", {"since": "2020-01-01T00:00:00Z"})["id"],
        "deliveries": owner.deliveries()[0]["id"],
        "audit-log": AuditEntry.objects.get(subject_id=endpoint["id"]).id,
    }


def path_to(route, ids):
    return route.replace("ID", (SHARED | ids)[route.split("/")[3]]) if "ID" in route else route


def without_a_worker(client, monkeypatch):
    """A test message then ends in a 503 at once."""
    monkeypatch.setattr(endpoint_tests, "PICKUP_SECONDS", 0)
    client.raise_request_exception = False


@contextmanager
def undone():
    """Lets one test try many routes, each on the same rows."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
