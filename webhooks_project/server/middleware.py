from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from deliveries.api import monitoring
from webhooks_project.addressing import arrival

Handler = Callable[[HttpRequest], HttpResponse]
PROBES = {"/healthz": monitoring.alive, "/readyz": monitoring.ready}


def addresses(get_response: Handler) -> Handler:
    """Normalize the path, host and scheme, so that a proxy in front makes no difference."""

    def respond(request: HttpRequest) -> HttpResponse:
        arrival.receive(request)
        response = get_response(request)
        arrival.confine_cookies(response)
        return response

    return respond


def probes(get_response: Handler) -> Handler:
    """Orchestrators probe by IP address and plain HTTP, which the later middleware would refuse."""
    return lambda request: PROBES.get(request.path_info.rstrip("/"), get_response)(request)
