"""Addresses that an operator's settings put on customers' pages."""

import re

from webhooks.endpoints import urls
from webhooks.errors import invalid

#: Browsers read `//host` and `/\host` as another site.
PATH = re.compile(r"/(?![/\\])")


def read(link: str) -> urls.Destination | None:
    """None for a path on the page's own site."""
    if PATH.match(link) and link.isprintable():
        return None
    if not link.lower().startswith(("https://", "http://")):
        raise invalid("Use a URL that starts with https://, or a path that starts with one slash.")
    destination = urls.parse(link)
    if destination.credentials:
        raise invalid("The URL has a user or a password, which your customers would see.")
    return destination
