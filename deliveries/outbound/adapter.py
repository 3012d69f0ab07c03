"""`requests` without a Session: no cookies, no .netrc, no redirects, no proxy but ours."""

import ssl
from functools import lru_cache
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from requests.utils import DEFAULT_CA_BUNDLE_PATH
from urllib3.util import create_urllib3_context

from deliveries.outbound.connections import Pool, SecurePool
from webhooks.conf import conf

HOSTS_KEPT_ALIVE = 256


class Adapter(HTTPAdapter):
    """A request's `url` is an origin; its path travels in the exchange."""

    def __init__(self) -> None:
        super().__init__(pool_connections=HOSTS_KEPT_ALIVE, pool_maxsize=1)
        self._proxy = conf().proxy
        self._manager = self.proxy_manager_for(self._proxy) if self._proxy else self.poolmanager
        self._manager.pool_classes_by_scheme = {"http": Pool, "https": SecurePool}
        self._manager.connection_pool_kw["ssl_context"] = _tls_context()
        self._pool_for = lru_cache(HOSTS_KEPT_ALIVE)(self._manager.connection_from_url)

    def get_connection_with_tls_context(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        return self._pool_for(request.url)

    def cert_verify(self, *args: Any, **kwargs: Any) -> None:
        """The shared context verifies. The inherited method reloads every CA per connection."""

    def request_url(self, request: Any, proxies: Any) -> str:
        return f"{request.url}/" if self._proxy and request.url.startswith("http:") else "/"

    def build_response(self, req: Any, resp: Any) -> requests.Response:
        response = requests.Response.__new__(requests.Response)  # Skips the cookie jar.
        response.status_code, response.raw = resp.status, resp
        return response

    def close(self) -> None:
        self._pool_for.cache_clear()
        super().close()


def _tls_context() -> ssl.SSLContext:
    context = create_urllib3_context()
    context.load_verify_locations(DEFAULT_CA_BUNDLE_PATH)
    if conf().ca_bundle:
        context.load_verify_locations(conf().ca_bundle)
    return context
