"""Everything that rests on undocumented parts of `requests`, urllib3 or `http.client`.

`selftest` tries each of them before a worker starts, and `pyproject.toml` allows only the release
series in `TESTED`.
"""

import http.client
from typing import Any

from urllib3 import HTTPResponse
from urllib3.connection import HTTPConnection

from deliveries.outbound import debug_headers, heads

TESTED = {"requests": "2.34", "urllib3": "2.8"}


class Response(http.client.HTTPResponse):
    """Accepts what curl does and the stock class does not, such as any 1xx, or over 100 headers.

    It replaces `begin`, and so sets the attributes by which the stock class reads a body.
    """

    def begin(self) -> None:
        while True:
            self.version, status, self.reason = heads.read_status(self.fp)
            wanted = heads.KEPT_HEADERS if status < 300 else heads.KEPT_OF_FAILURES
            headers = heads.read_headers(self.fp, wanted)
            if status >= 200 or status == http.HTTPStatus.SWITCHING_PROTOCOLS:
                break
        self.code = self.status = status
        # urllib3 is not shown the length, since it would refuse a muddled one.
        length = heads.content_length(headers.pop("content-length", ""))
        is_chunked = "chunked" in headers.get("transfer-encoding", "").lower()
        if status < 200 or status in (204, 304):
            # A body that should not be there would be taken for the next response.
            self.chunked, self.length, ends_clearly = False, 0, not (length or is_chunked)
        else:
            self.chunked, self.length = is_chunked, None if is_chunked else length
            ends_clearly = is_chunked or length is not None
        self.chunk_left = None
        wish = headers.get("connection", "").lower()
        stays_open = self.version == 11 or "keep-alive" in wish or "keep-alive" in headers
        self.will_close = "close" in wish or status < 200 or not (stays_open and ends_clearly)
        self.headers = self.msg = http.client.HTTPMessage()
        self.plain_headers = headers
        for name, value in headers.items():
            if name not in debug_headers.OF_SUCCESSES:  # urllib3 would copy them for nothing.
                self.msg.set_raw(name, value)

    def _get_chunk_left(self) -> int | None:
        """The stock method skips two bytes after a chunk, though a bare line feed is one."""
        if self.chunk_left == 0:
            if self.fp.readline(3) not in heads.ENDS:
                raise http.client.IncompleteRead(b"")
            self.chunk_left = None
        return super()._get_chunk_left()  # type: ignore[misc, no-any-return]


def headers_of(response: HTTPResponse) -> dict[str, str]:
    """Every header that was read, by its name in lower case."""
    original: Any = response._original_response
    headers: dict[str, str] = original.plain_headers
    return headers


class SingleConnection(HTTPConnection):
    """A connection that `HTTPAdapter.send` can take for a pool, of which it calls `urlopen` only.

    Its `sock` need not be a socket: urllib3 and `http.client` use `sendall`, `makefile`,
    `settimeout` and `close`. urllib3's own pools would also normalize the URL's path.
    """

    response_class = Response

    def urlopen(self, method: str, url: str, body: Any, headers: Any, **unused: Any) -> Any:
        self.request(method, url, body, headers, preload_content=False, decode_content=False)
        return self.getresponse()
