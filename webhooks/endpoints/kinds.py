"""The kinds of destination, as the models and pages know them. `deliveries` adds their sending."""

import logging
from functools import cache
from typing import Any

from django import forms
from django.utils.module_loading import import_string

from webhooks.endpoints import connectors

logger = logging.getLogger(__name__)

HTTP = "http"

_paths: dict[str, str] = {}


class Kind:
    label = "Not installed"
    #: Its fields are stored in an endpoint's `config`, but for those named in `credentials`.
    form: type[forms.Form] = forms.Form
    credentials: tuple[str, ...] = ()
    #: Its endpoints are given a URL, headers and authentication, and have no `config`.
    takes_url = False
    #: Its messages carry the profile's signature, so pages show the secret and how to verify.
    is_signed = True
    #: Messages a second, once `burst` have gone at once, unless an endpoint has a limit of its own.
    rate: float | None = None
    burst = 1
    #: The first step for an endpoint that was disabled because its destination is gone.
    remedy = ""

    def __init__(self, name: str) -> None:
        self.name = name

    def url(self, config: dict[str, Any]) -> str:
        """The http(s) address that pages and the log show. It must hold no secret."""
        return f"https://{self.name}.invalid/"

    def part_of(self, field: str) -> str:
        return "credentials" if field in self.credentials else "config"

    def path_of(self, field: str) -> str:
        """How errors and pages name one of the form's fields."""
        return field if self.takes_url else f"{self.part_of(field)}.{field}"


def register(name: str, path: str) -> None:
    """`path` is the dotted path of the kind's class, which is imported at its first use."""
    if _paths.setdefault(name, path) != path:
        raise ValueError(f"The kind {name!r} is already registered, as {_paths[name]}.")
    get.cache_clear()


def names() -> list[str]:
    """The values of an endpoint's `kind`. A chat service is chosen by `connector` instead."""
    return [name for name in _paths if name not in connectors.SERVICES]


@cache
def get(name: str) -> Kind:
    """One that cannot be loaded counts as not installed, so that it stops no other endpoint."""
    try:
        kind: Kind = import_string(_paths[name])(name)
        if not (kind.rate is None or (kind.rate > 0 and kind.burst >= 1)):
            raise ValueError("Its rate and burst must be numbers above 0.")
    except Exception:
        logger.exception("The kind %r cannot be loaded.", name)
        return Kind(name)
    return kind


def of(kind: str, connector: str, url: str) -> Kind:
    if kind == HTTP and not connector:  # Workers ask several times for each delivery.
        return get(HTTP)
    if connectors.service_of(connector, url):
        return get(connector)
    return get(kind) if kind in _paths and kind not in connectors.SERVICES else Kind(kind)
