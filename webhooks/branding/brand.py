"""The branding settings as pages and emails use them, and what can be wrong with them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import urljoin

from django.core.exceptions import ValidationError

from webhooks.branding import colors
from webhooks.conf import conf, setting_name
from webhooks.csp import origins
from webhooks.endpoints import urls
from webhooks.errors import invalid, problem_with

#: The accent of pages.css.
USUAL_ACCENT = "#245fd9"
#: Browsers read `//host` and `/\host` as another site.
PATH = re.compile(r"/(?![/\\])")


@dataclass(frozen=True)
class Asset:
    url: str
    #: For a Content-Security-Policy.
    source: str

    @property
    def absolute_url(self) -> str:
        """For an email. Empty if it is a path, and no setting says on which site."""
        site = conf().base_url(conf().product_url)
        return urljoin(site, self.url) if site or not self.url.startswith("/") else ""


@dataclass(frozen=True)
class Brand:
    name: str
    logo: Asset | None
    stylesheet: Asset | None
    #: As `#rrggbb`, or empty.
    accent: str

    @property
    def initial(self) -> str:
        """Stands in for a logo."""
        return next(filter(str.isalnum, self.name), self.name[:1]).upper()

    @property
    def palette(self) -> colors.Palette:
        return colors.light(self.accent or USUAL_ACCENT)


def current() -> Brand:
    """It leaves out a value that is not valid, which a system check reports."""
    options = conf()
    # On one line, as the subject of an email must be.
    name = " ".join(str(options.display_name).split()) or options.brand
    logo, stylesheet = _if_valid(options.logo_url), _if_valid(options.stylesheet_url)
    return Brand(name, logo, stylesheet, colors.parse(options.accent_color))


def problems() -> Iterator[str]:
    options = conf()
    if re.search("[\0\ud800-\udfff]", str(options.brand_name)):
        yield "WEBHOOKS_BRAND_NAME holds a NUL, or bytes that are not UTF-8. Write it in UTF-8."
    if options.accent_color and not colors.parse(options.accent_color):
        yield (
            f"WEBHOOKS_ACCENT_COLOR is {options.accent_color!r}: "
            "use three or six hexadecimal digits, such as #7c3aed."
        )
    for name in ("logo_url", "stylesheet_url"):
        if url := getattr(options, name):
            yield from problem_with(setting_name(name), _asset, str(url))


def _if_valid(url: object) -> Asset | None:
    with suppress(ValidationError):
        return _asset(str(url)) if url else None
    return None


def _asset(url: str) -> Asset:
    destination = read_link(url)
    return Asset(url, origins.as_source(destination) if destination else "'self'")


def read_link(link: str) -> urls.Destination | None:
    """An address that a setting puts on customers' pages. None for a path on their own site."""
    if PATH.match(link) and link.isprintable():
        return None
    if not link.lower().startswith(("https://", "http://")):
        raise invalid("Use a URL that starts with https://, or a path that starts with one slash.")
    destination = urls.parse(link)
    if destination.credentials:
        raise invalid("The URL has a user or a password, which your customers would see.")
    return destination
