"""Everywhere that something can be read, from the models and the URL configuration."""

import re

from django.apps import apps
from django.contrib.admin.utils import quote
from django.db import connection
from django.urls import get_resolver, reverse

from deliveries.models import Delivery
from tests.support.pages import named_routes
from tests.support.routes import routes
from webhooks import sql
from webhooks.encryption import decrypt
from webhooks.models import Endpoint, Event

CIPHERTEXT = re.compile(r"gAAAAA[\w=-]{90,}")
#: A field with such a name holds a secret, unless it is listed below.
SECRET_NAME = re.compile("encrypted|secret|password|credential|digest|token|(^|_)key$")
NOT_SECRET = {
    *("deliveries.Lease.token", "sessions.Session.session_key", "svix.ImportRecord.key"),
    *("webhooks.Event.idempotency_key", "webhooks.IdempotentRequest.digest"),
    *("webhooks.Throttle.key", "deliveries.Job.idempotency_key"),
    *("deliveries.Delivery.batch_key", "deliveries.Lease.batch_key"),
}


def secret_fields():
    fields = (field for model in apps.get_models() for field in model._meta.concrete_fields)
    return [f for f in fields if SECRET_NAME.search(f.name) and str(f) not in NOT_SECRET]


def decrypted(text):
    return CIPHERTEXT.sub(lambda found: decrypt(found[0]), text)


def tables():
    for name in connection.introspection.table_names():
        yield name, repr(sql.execute(f"SELECT * FROM {name}"))


def api_paths(organization):
    """Every GET route, ours and Svix's, for each endpoint and its first delivery."""
    deliveries = _first_deliveries().values_list("id", "event_id", "endpoint_id")
    paths = set()
    for method, route in routes(get_resolver().url_patterns, part=r"<\1>"):
        if method != "GET":
            continue
        if "/<app>" not in route:
            model = _model(route.split("/")[3]) if "<" in route else None
            paths |= {re.sub(r"<\w*>", id, route) for id in _ids(model)}
            continue
        for id, event, endpoint in deliveries:
            names = {"app": organization, "message": event, "endpoint": endpoint}
            names |= {"attempt": f"atmpt_{id.hex}_1", "consumer": "leaks"}
            paths.add(route.replace("<", "{").replace(">", "}").format_map(names))
    return sorted(path for path in paths if path.startswith(("/api/v1/", "/metrics")))


def page_paths(namespace):
    """Every page. That of an action is opened for one row only."""
    for name, arguments in named_routes(namespace):
        if name.endswith(("logout", "enter", "not_found", "jsi18n")) or len(arguments) > 1:
            continue
        kind = [*name.split("_"), ""][namespace == "admin"]
        ids = _ids(_model(kind)) if arguments else [None]
        for id in ids if name.endswith(("_change", "_detail")) else ids[:1]:
            if arguments != ("app_label",):
                args = [quote(id) if namespace == "admin" else id] if arguments else []
                yield reverse(f"{namespace}:{name}", args=args)


def _model(name):
    """The one that a route is about."""
    name = {"audit-log": "auditentry", "portal-logins": "login"}.get(name, name)
    name = re.sub("ies$", "y", name).removesuffix("s").replace("-", "")
    return next((m for m in apps.get_models() if m._meta.model_name == name), None)


def _ids(model):
    if model is None:
        return ["none"]
    rows = _first_deliveries() if model is Delivery else model._base_manager
    ids = [str(id) for id in rows.order_by("pk").values_list("pk", flat=True)]
    return ids if model in (Delivery, Endpoint) else ids[:1]


def _first_deliveries():
    """Those of the first event, which have an attempt for each encoding."""
    return Delivery.objects.filter(event=Event.objects.earliest("id"))


def text_of(response):
    return f"{dict(response.headers)} {response.getvalue().decode()}"
