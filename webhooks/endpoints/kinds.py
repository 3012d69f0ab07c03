"""The kinds of destination, as the models and pages know them. `deliveries` adds their sending."""

import inspect
import logging
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from django import forms
from django.utils.module_loading import import_string

from webhooks.endpoints import connectors, urls

logger = logging.getLogger(__name__)

HTTP = "http"
#: The end of the placeholder URL of a kind that has no address.
NO_ADDRESS = ".invalid/"

_paths: dict[str, str] = {}


class Kind:
    label = "Not installed"
    #: Its fields are stored in an endpoint's `config`, but for those named in `credentials`.
    form: type[forms.Form] = forms.Form
    credentials: tuple[str, ...] = ()
    #: Its endpoints are given a URL, headers and authentication, and have no `config`.
    takes_url = False
    #: The endpoint's fields that mean nothing for it. They are refused, and pages leave them out.
    lacks: tuple[str, ...] = ()
    #: Its messages carry the profile's signature, so pages show the secret and how to verify.
    is_signed = True
    #: Messages a second, once `burst` have gone at once, unless an endpoint has a limit of its own.
    rate: float | None = None
    burst = 1
    #: The HTTP method that the log's pages show, if it is not POST.
    method = ""
    #: The first step for an endpoint that was disabled because its destination is gone.
    remedy = ""
    #: Without this, the log shows no method, URL or status for an attempt.
    is_http = True
    #: The modules that it imports once it is used, and the extra of ours that installs them.
    needs: tuple[str, ...] = ()
    extra = ""
    #: Why this process cannot use it. Only a stand-in from `get` has one.
    problem = ""

    def __init__(self, name: str) -> None:
        self.name = name

    def url(self, config: dict[str, Any]) -> str:
        """The http(s) address that pages and the log show. It must hold no secret."""
        return f"https://{self.name}{NO_ADDRESS}"

    def shown_url(self, url: str) -> str:
        """For pages, where the kind's own protocol has another scheme."""
        return url

    def shown_config(self, config: dict[str, Any]) -> dict[str, Any]:
        """For the endpoint's page, where a value is too long to read."""
        return config

    def needs_proof(self, config: dict[str, Any]) -> bool:
        """Whether event data could reach a stranger's server, which no customer may then choose
        under WEBHOOKS_VERIFY_ENDPOINTS. Return False for the service's own hosts, and for a
        protocol that logs in before it sends: the credentials are the proof."""
        return not urls.parse(self.url(config)).host.endswith(".invalid")

    def files(self, path: str) -> list[Path]:
        """The file at `path` in its class's folder, and in each base's. Where kinds share a
        folder, `templates/sqs.setup.html` is taken in place of `templates/setup.html`."""
        folders = dict.fromkeys(Path(inspect.getfile(c)).parent for c in type(self).__mro__[:-1])
        shared = [folder / path for folder in folders]
        own = [file.with_name(f"{self.name}.{file.name}") for file in shared]
        chosen = (a if a.exists() else b for a, b in zip(own, shared, strict=True))
        return [file for file in chosen if file.exists()]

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
        return _stand_in(name, Kind.label, "Its class cannot be loaded, and the log says why.")
    if missing := [module for module in kind.needs if not _is_installed(module)]:
        package = f"tenterhook[{kind.extra}]" if kind.extra else " and ".join(missing)
        return _stand_in(name, kind.label, f"Install {package} for the web server and the workers.")
    return kind


def _stand_in(name: str, label: str, advice: str) -> Kind:
    """It cannot send, so a worker leaves its deliveries waiting."""
    kind = Kind(name)
    kind.label, kind.problem = label, f"The kind {name!r} is not available. {advice}"
    return kind


def _is_installed(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except ImportError:  # Its parent package is missing.
        return False


def of(kind: str, connector: str, url: str) -> Kind:
    if kind == HTTP and not connector:  # Workers ask several times for each delivery.
        return get(HTTP)
    if connectors.service_of(connector, url):
        return get(connector)
    return get(kind) if kind in _paths and kind not in connectors.SERVICES else Kind(kind)
