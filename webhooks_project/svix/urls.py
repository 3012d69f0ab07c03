from django.urls import URLPattern, URLResolver, include, path, re_path

from webhooks_project.svix.base import APP, ENDPOINT, route
from webhooks_project.svix.polling.iterators import IteratorViewSet
from webhooks_project.svix.polling.offsets import OffsetViewSet
from webhooks_project.svix.views import confidential, portal, service
from webhooks_project.svix.views.applications import ApplicationViewSet
from webhooks_project.svix.views.destinations import DestinationViewSet, PollerTokenViewSet
from webhooks_project.svix.views.endpoints import EndpointViewSet
from webhooks_project.svix.views.event_types import EventTypeViewSet

MANY = {"get": "list", "post": "create"}
PART = {"get": "retrieve", "patch": "partial_update"}
ONE = {**PART, "put": "update", "delete": "destroy"}
SINK, CONSUMER = "(?P<endpoint>[^/]+)", "consumer/(?P<consumer>[^/]+)"
POLLER, TOKEN = f"{APP}/poller/{SINK}", f"auth/stream/(?P<app>[^/]+)/sink/{SINK}/poller/token"
#: The first parts of Svix's paths. None is one of our own API's.
THEIRS = [
    *("app", "auth", "event-type", "health", "background-task", "msg", "stats", "environment"),
    *("connector", "transformation-template", "operational-webhook", "stream"),
    *("management", "admin", r"openapi\.json"),
]

api: list[URLPattern | URLResolver] = [
    path("", include("webhooks_project.svix.messages.urls")),
    route("app", ApplicationViewSet, **MANY),
    route(APP, ApplicationViewSet, **ONE),
    route(f"{APP}/endpoint", EndpointViewSet, **MANY),
    route(ENDPOINT, EndpointViewSet, **ONE),
    route(f"{ENDPOINT}/secret", confidential.SecretViewSet, get="retrieve"),
    route(f"{ENDPOINT}/secret/rotate", confidential.SecretViewSet, post="rotate_secret"),
    route(f"{ENDPOINT}/headers", confidential.HeadersViewSet, **PART, put="update"),
    route(f"{ENDPOINT}/transformation", confidential.TransformationViewSet, **PART),
    route(f"{APP}/destination", DestinationViewSet, **MANY),
    route(f"{APP}/destination/{SINK}", DestinationViewSet, **ONE),
    route(POLLER, IteratorViewSet, get="poll"),
    route(f"{POLLER}/{CONSUMER}", IteratorViewSet, get="consumer_poll"),
    route(f"{POLLER}/{CONSUMER}/seek", IteratorViewSet, post="seek"),
    route(f"{APP}/polling-endpoint/{SINK}/{CONSUMER}", OffsetViewSet, get="receive"),
    route(f"{APP}/polling-endpoint/{SINK}/{CONSUMER}/commit", OffsetViewSet, post="commit"),
    route(f"{ENDPOINT}/auto-config", OffsetViewSet, put="subscribe"),
    route(f"{TOKEN}/rotate", PollerTokenViewSet, post="rotate_polling_key"),
    route("event-type", EventTypeViewSet, **MANY),
    route("event-type/import/openapi", EventTypeViewSet, post="import_openapi"),
    route("event-type/(?P<name>.*[^/])", EventTypeViewSet, **ONE),
    route("auth/app-portal-access/(?P<app>[^/]+)", portal.PortalViewSet, post="portal_link"),
    route("auth/dashboard-access/(?P<app>[^/]+)", portal.PortalViewSet, post="portal_link"),
    route(f"auth/{APP}/expire-all", portal.PortalViewSet, post="portal_logout"),
    route("auth/logout", portal.LogoutViewSet, post="log_out"),
    route("health", service.HealthViewSet, get="health"),
    route("health/ping", service.HealthViewSet, get="ping"),
]
unsupported = service.UnsupportedViewSet.as_view({"get": "refuse"})

app_name = "svix"
urlpatterns = [
    path("api/v1/", include(api)),
    re_path(
        rf"^(?:ingest/api/v1|api/v1/(?:{'|'.join(THEIRS)}))(?:/|\Z)",
        unsupported,
        name="no-such-route",
    ),
]
