"""Blocking GETs to a server that the operator named, so the address guard does not apply."""

from dataclasses import dataclass
from typing import Any

import urllib3
from urllib3 import exceptions

from deliveries.outbound import tls
from deliveries.outbound.adapter import Adapter
from webhooks.conf import conf
from webhooks.endpoints import addresses, urls
from webhooks.errors import invalid

MAX_BYTES = 64 * 1024 * 1024
TIMEOUT = urllib3.Timeout(connect=15, read=60)


class Unreadable(Exception):
    """No whole response arrived. The message repeats nothing of the request."""

    def __init__(self, cause: str, *, may_pass: bool = True) -> None:
        super().__init__(cause)
        self.may_pass = may_pass


@dataclass(frozen=True)
class Document:
    status: int
    retry_after: str
    body: bytes


class Reader:
    """It verifies TLS and uses the proxy as deliveries do, and follows no redirect."""

    def __init__(self, url: str, headers: dict[str, str]) -> None:
        server = urls.parse(url)
        if server.credentials or "?" in server.target:
            raise invalid("Leave out the user name, the password and the query.")
        literals = urls.literal_addresses(server.host)
        is_local = bool(literals) and all(map(addresses.is_loopback, literals))
        if server.scheme == "http" and not (is_local or conf().allow_http):
            raise invalid("The URL must use https://. WEBHOOKS_ALLOW_HTTP permits http://.")
        self.url = server.origin + server.target.rstrip("/")
        self._headers, self._pools = headers, _pools()

    def get(self, target: str) -> Document:
        url, headers = self.url + target, self._headers
        try:
            response = self._pools.request(
                "GET", url, headers=headers, redirect=False, preload_content=False
            )
            body = response.read(MAX_BYTES + 1)
            if len(body) > MAX_BYTES:
                response.close()
                raise Unreadable(f"the response is larger than {MAX_BYTES:,} bytes", may_pass=False)
            response.read()  # Only this notices that the body was cut short.
        except exceptions.HTTPError as error:
            raise _explain(error) from None
        return Document(response.status, response.headers.get("Retry-After", ""), body)

    def close(self) -> None:
        self._pools.clear()


def _pools() -> urllib3.PoolManager:
    options: dict[str, Any] = {"ssl_context": tls.new_context(), "timeout": TIMEOUT}
    if not conf().proxy:
        return urllib3.PoolManager(retries=False, **options)
    proxy = urls.parse(conf().proxy)
    if proxy.scheme == "https":
        options["proxy_ssl_context"] = tls.new_context()
        options["proxy_ssl_context"].load_default_certs()
    headers = Adapter().for_proxy
    return urllib3.ProxyManager(proxy.origin, proxy_headers=headers, retries=False, **options)


def _explain(error: exceptions.HTTPError) -> Unreadable:
    if isinstance(error, exceptions.ProxyError):
        return Unreadable("the proxy in WEBHOOKS_PROXY failed")
    if isinstance(error, exceptions.SSLError):
        if cause := getattr(error.args[0], "verify_message", None):
            advice = "WEBHOOKS_CA_BUNDLE adds a private authority"
            return Unreadable(f"its certificate was refused ({cause}). {advice}", may_pass=False)
        return Unreadable("TLS failed")
    if isinstance(error, exceptions.NameResolutionError):
        return Unreadable("its name could not be resolved")
    if isinstance(error, exceptions.NewConnectionError):
        return Unreadable("it accepts no connection")
    if isinstance(error, exceptions.TimeoutError):
        return Unreadable("it did not respond in time")
    return Unreadable("the connection broke")
