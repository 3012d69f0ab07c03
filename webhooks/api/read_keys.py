"""What a key with `read` access is not shown.

Whoever knows the token in a URL's path can post to it, which is more than reading. So such a key
gets what a read-only portal login gets.
"""

from typing import Any

from webhooks.endpoints import redaction
from webhooks.endpoints.urls import MASK

#: The fields that hold more of our objects. Others, such as `metadata`, hold users' own JSON.
NESTED = ("results", "attempts")


def hide_paths(data: Any) -> None:
    """Changes a response's endpoints and attempts in place."""
    if not isinstance(data, dict):
        return
    for name in NESTED:
        if isinstance(data.get(name), list):
            for each in data[name]:
                hide_paths(each)
    if not (url := data.get("url")):
        return
    detail = data.get("error_detail") or ""
    data["url"] = redaction.without_path(url)
    if data.get("config"):  # Its URL is made from it.
        data["config"] = dict.fromkeys(data["config"], MASK)
    if oauth2 := data.get("oauth2"):
        oauth2["token_url"] = redaction.without_path(oauth2["token_url"])
    if body := data.get("response_body"):
        data["response_body"] = redaction.body_without_paths(body, url, detail)
    if headers := data.get("response_headers"):
        data["response_headers"] = redaction.headers_without_paths(headers, url, detail)
    for name in ("error_detail", "last_error"):
        if data.get(name):
            data[name] = redaction.without_paths(data[name])
