from webhooks.api import audit_log, catalog, events, organizations
from webhooks.api.endpoints.views import EndpointViewSet
from webhooks.api.views import Router

router = Router()
router.register("organizations", organizations.OrganizationViewSet)
router.register("plans", organizations.PlanViewSet)
router.register("api-keys", organizations.ApiKeyViewSet)
router.register("event-types", catalog.EventTypeViewSet)
router.register("profiles", catalog.ProfileViewSet)
router.register("endpoints", EndpointViewSet)
router.register("events", events.EventViewSet)
router.register("audit-log", audit_log.AuditLogViewSet)

urlpatterns = router.urls
