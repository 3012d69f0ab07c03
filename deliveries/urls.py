"""The whole REST API, its reference, and the routes for monitoring."""

from django.urls import include, path, re_path

from deliveries.api import broadcasts, endpoints, jobs, log, monitoring, polling
from deliveries.api.reference import views as reference
from webhooks.api import errors
from webhooks.api.views import Router
from webhooks.branding import accent

router = Router()
router.register("endpoints", endpoints.EndpointActionsViewSet)
router.register("endpoints", endpoints.TransformationViewSet, basename="transformation")
router.register("endpoints", polling.PollViewSet, basename="polls")
router.register("endpoints", polling.PollingKeyViewSet, basename="polling-key")
router.register("events", log.EventActionsViewSet)
router.register("deliveries/retry", jobs.BulkRetryViewSet, basename="bulk-retry")
router.register("deliveries", log.DeliveryViewSet)
router.register("recover", jobs.RecoveryViewSet, basename="recover")
router.register("jobs", jobs.JobViewSet)

# These come first, or `events/{id}` would take the last word for an id.
first = Router()
first.register("events/broadcast", broadcasts.BroadcastViewSet, basename="broadcast")

api = [
    *first.urls,
    path("", include("webhooks.api.urls")),
    *router.urls,
    re_path("", errors.no_such_route, name="no-such-route"),
]

app_name = "tenterhook"
urlpatterns = [
    path("api/v1/", include(api)),
    re_path(r"^api/schema/?$", reference.schema, name="schema"),
    re_path(r"^api/docs/?$", reference.page, name="docs"),
    path("api/docs/<str:name>", reference.asset, name="docs"),
    accent.route("accent"),
    re_path(r"^healthz/?$", monitoring.alive, name="healthz"),
    re_path(r"^readyz/?$", monitoring.ready, name="readyz"),
    re_path(r"^metrics/?$", monitoring.MetricsViewSet.as_view({"get": "list"}), name="metrics"),
]
