from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from deliveries.api import monitoring

Handler = Callable[[HttpRequest], HttpResponse]
PROBES = {"/healthz": monitoring.alive, "/readyz": monitoring.ready}


def probes(get_response: Handler) -> Handler:
    """Orchestrators probe by IP address and plain HTTP, which the later middleware would refuse."""
    return lambda request: PROBES.get(request.path_info.rstrip("/"), get_response)(request)
