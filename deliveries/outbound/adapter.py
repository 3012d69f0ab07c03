"""`requests` without a Session: no cookies, no .netrc, no redirects, no proxy but ours."""

import base64
from typing import Any
from urllib.parse import unquote_to_bytes

import requests
import urllib3
from requests.adapters import HTTPAdapter

from deliveries.outbound.connections import Connection
from webhooks.conf import conf
from webhooks.endpoints import urls
from webhooks.endpoints.urls import Destination


class Prepared(requests.PreparedRequest):
    connection: Connection


class Adapter(HTTPAdapter):
    """Sends on the connection that it is given. It overrides only documented methods."""

    def __init__(self) -> None:
        super().__init__()
        self._is_proxied = bool(conf().proxy)
        self.for_proxy = _proxy_headers(conf().proxy) if self._is_proxied else {}
        self._no_timeout = urllib3.Timeout(None, None, None)  # The socket has the deadline.

    def post(
        self,
        connection: Connection,
        destination: Destination,
        headers: dict[str, str],
        body: bytes,
        method: str = "POST",
    ) -> urllib3.HTTPResponse:
        """Returns once the status and the headers have come."""
        request = Prepared()
        request.method, request.url, request.body = method, destination.target, body
        request.connection = connection
        if self._is_proxied and destination.scheme == "http":
            request.url, headers = destination.origin + destination.target, headers | self.for_proxy
        request.headers = headers  # type: ignore[assignment]
        raw: urllib3.HTTPResponse = self.send(request, stream=True, timeout=self._no_timeout).raw  # type: ignore[arg-type]
        return raw

    def get_connection_with_tls_context(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        return request.connection

    def cert_verify(self, *args: Any, **kwargs: Any) -> None:
        """The certificate was verified when the connection was opened."""

    def request_url(self, request: Any, proxies: Any) -> str:
        """The path and query as the customer typed them."""
        return str(request.url)

    def build_response(self, req: Any, resp: Any) -> requests.Response:
        response = requests.Response.__new__(requests.Response)  # Skips the cookie jar.
        response.status_code, response.raw = resp.status, resp
        return response


def _proxy_headers(proxy: str) -> dict[str, str]:
    """Credentials as curl sends them. `requests` needs a password, and allows only Latin-1."""
    user, _, password = urls.parse(proxy).credentials.partition(":")
    if not (user or password):
        return {}
    token = base64.b64encode(unquote_to_bytes(f"{user}:{password}")).decode()
    return {"Proxy-Authorization": f"Basic {token}"}
