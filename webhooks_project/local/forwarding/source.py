"""The server's side: polling for webhooks, and acknowledging them."""

import time
from contextlib import suppress

import msgspec
import requests
from django.core.management.base import CommandError

CONNECT_SECONDS = 10
#: Shorter than proxies let a request be idle.
WAIT_SECONDS = 20
#: A poll that is this much late is on a connection that has died silently.
GRACE_SECONDS = 10
LONGEST_RETRY_AFTER = 60
#: With any other 4xx, polling again would be refused again.
MAY_PASS = (408, 409, 425, 429)


class Polled(msgspec.Struct):
    id: str
    headers: dict[str, str]
    body: str


class Page(msgspec.Struct):
    results: list[Polled]


class Interrupted(Exception):
    """A poll failed, and a later one may succeed."""

    def __init__(self, cause: str, retry_after: int = 0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


class Source:
    """It uses the environment's proxy and REQUESTS_CA_BUNDLE, as a company's network may need."""

    def __init__(self, url: str, key: str) -> None:
        self.url, self._key = url, key
        #: Each poll carries these until one has succeeded.
        self.to_acknowledge: list[str] = []
        self._has_polled = False
        self._session = requests.Session()

    def poll(self, *, wait: bool) -> list[Polled]:
        """One webhook at most, so that none grows old here while the receiver handles others."""
        return self._post(1, WAIT_SECONDS if wait else 0, CONNECT_SECONDS, GRACE_SECONDS)

    def finish(self) -> None:
        """Send the last acknowledgements, and take nothing more."""
        if self.to_acknowledge:
            self._post(0, 0, 3, 3)

    def _post(self, limit: int, wait: int, connect: int, grace: int) -> list[Polled]:
        try:
            response = self._session.post(
                self.url,
                json={"limit": limit, "wait_seconds": wait, "acknowledge": self.to_acknowledge},
                auth=self._authorize,  # Given as a header, it would lose to an entry in .netrc.
                timeout=(connect, wait + grace),
                allow_redirects=False,
            )
        except OSError as error:
            if isinstance(error, requests.exceptions.SSLError) and not self._has_polled:
                raise CommandError(
                    f"TLS with the server failed: {cause_of(error)}. "
                    "REQUESTS_CA_BUNDLE can name the file of a private authority."
                ) from None
            raise Interrupted(cause_of(error)) from None
        results = self._read(response)
        self.to_acknowledge, self._has_polled = [], True
        if wait and not results:
            time.sleep(_retry_after(response))  # A server that cannot wait asks for a pause.
        return results

    def _authorize(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._key}"
        return request

    def _read(self, response: requests.Response) -> list[Polled]:
        status, detail = response.status_code, _detail(response)
        if status == 200:
            with suppress(msgspec.DecodeError):
                return msgspec.json.decode(response.content, type=Page).results
        cause = f"the server responded with {status}{f': {detail}' if detail else ''}"
        # Once the URL has worked, a response that is not the API's comes from a proxy on the way.
        if status >= 500 or status in MAY_PASS or (self._has_polled and not detail):
            raise Interrupted(cause, _retry_after(response))
        if response.is_redirect:
            cause += f", a redirect to {response.headers['Location'][:200]}"
        advice = "the polling key" if detail and status in (401, 403) else "the polling URL"
        raise CommandError(f"Cannot poll: {cause}. Check {advice}.")


def cause_of(error: BaseException) -> str:
    """The innermost error, which is the short one, and repeats no URL."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    told = getattr(error, "verify_message", None) or getattr(error, "strerror", None) or str(error)
    return str(told)[:200].rstrip(".")


def _retry_after(response: requests.Response) -> int:
    asked = response.headers.get("Retry-After", "")[:9]
    return min(int(asked), LONGEST_RETRY_AFTER) if asked.isdecimal() else 0


def _detail(response: requests.Response) -> str:
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        return str(response.json()["errors"][0]["detail"])[:300].rstrip(".")
    return ""
