"""JSON bodies in and out."""

from contextlib import suppress
from functools import cached_property
from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from webhooks import payloads
from webhooks.errors import TooLarge

MAX_BYTES = 1024 * 1024
# A client that is cut off while it uploads never reads the refusal.
DISCARDED_BYTES = 64 * 1024 * 1024


def read(request: HttpRequest | Request, limit: int, limited_by: str = "the limit") -> bytes:
    meta = request.META
    if meta.get("HTTP_CONTENT_ENCODING", "identity").lower() != "identity":
        raise ValidationError("Send the body uncompressed, without Content-Encoding.")
    # Django reads nothing of a chunked body, though the server under it can.
    chunked = not meta.get("CONTENT_LENGTH") and meta.get("wsgi.input_terminated")
    stream = meta["wsgi.input"] if chunked else request
    try:
        content: bytes = stream.read(limit + 1)
    except OSError:
        raise ValidationError("The body was cut off before its end.", code="incomplete") from None
    if len(content) > limit:
        with suppress(OSError):
            for _ in range(DISCARDED_BYTES // MAX_BYTES):
                if not stream.read(MAX_BYTES):
                    break
        raise TooLarge(f"The body is over {limit:,} bytes, {limited_by}.", code="too_large")
    return content


class JSONRequest(Request):
    """The body is JSON whatever Content-Type says: `curl -d` calls it a form."""

    @cached_property
    def data(self) -> Any:
        content = read(self._request, MAX_BYTES)
        return payloads.load(content, dict[str, Any]) if content.strip() else {}


class JSONRenderer(BaseRenderer):
    media_type = "application/json"
    format = "json"
    charset = None

    def render(self, data: Any, *args: Any, **kwargs: Any) -> bytes:
        return b"" if data is None else msgspec.json.encode(data, enc_hook=str.__str__)
