from django.urls import path, re_path

from deliveries.portal.guards import WRITE
from deliveries.portal.routes import ROUTES
from deliveries.portal.views import reference
from webhooks_project.portal.guards import public, reads, writes
from webhooks_project.portal.views import entry

# Released names.
ENDPOINT, DELIVERY = "endpoints/<slug:id>/", "deliveries/<uuid:id>/"


app_name = "portal"
urlpatterns = [
    path("enter/", public(entry.enter), name="enter"),
    path("logout/", public(entry.log_out, WRITE), name="logout"),
    *(path(r.pattern("id"), (writes if r.writes else reads)(r.view), name=r.name) for r in ROUTES),
    re_path("", reads(reference.not_found), name="not_found"),
]
