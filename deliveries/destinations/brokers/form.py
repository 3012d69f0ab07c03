"""What the forms of message brokers share: the server, the login and the certificates."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar
from urllib.parse import unquote

from django import forms
from django.core.exceptions import ValidationError

from webhooks.conf import conf
from webhooks.endpoints import urls
from webhooks.errors import invalid
from webhooks.forms.fields import code_area

CREDENTIALS = ("password", "client_certificate")
LONGEST = {"username": 255, "password": 1024}


@dataclass(frozen=True)
class Schemes:
    """A protocol's URL schemes with and without TLS, and the usual port of each.

    An endpoint's `url` has `https` and `http` in their place. A worker of an earlier release
    would fail the deliveries of any other, and its outage detection would stop.
    """

    secure: str
    plain: str
    ports: Mapping[str, int]

    def stored(self, url: str) -> urls.Destination:
        """Read a broker's URL, with the port always written out."""
        scheme, _, rest = url.partition("://")
        if (scheme := scheme.lower()) not in self.ports:
            raise invalid(f"The URL must start with {self.secure}://.")
        web = "https" if scheme == self.secure else "http"
        typed = urls.parse(f"{web}://{rest}")
        location = rest.partition("/")[0].partition("?")[0].rpartition("@")[2]
        has_port = bool(location.rpartition("]")[2].partition(":")[2])
        login = typed.credentials and f"{typed.credentials}@"
        port = typed.port if has_port else self.ports[scheme]
        return urls.parse(f"{web}://{login}{_location(typed.host, port)}{typed.target}")

    def shown(self, url: str) -> str:
        web, _, rest = url.partition("://")
        return f"{self.secure if web == 'https' else self.plain}://{rest}"


def _location(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def certificate_fields() -> tuple[forms.Field, forms.Field]:
    authority = forms.CharField(
        label="CA certificate",
        required=False,
        widget=code_area(2, "-----BEGIN CERTIFICATE-----"),
        help_text="Only for a server whose certificate comes from a private authority.",
    )
    own = forms.CharField(
        required=False,
        widget=code_area(2),
        help_text="Only for a server that requires one. Paste it with its private key, as PEM.",
    )
    return authority, own


class BrokerForm(forms.Form):
    """A subclass adds its own fields, and then `certificate_fields`."""

    schemes: ClassVar[Schemes]

    server_url = forms.CharField(label="Server URL", max_length=1500)
    username = forms.CharField(label="User name", required=False, max_length=LONGEST["username"])
    password = forms.CharField(
        required=False,
        max_length=LONGEST["password"],
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._login_in_url: dict[str, str] = {}

    def clean_server_url(self) -> str:
        """Hosting services give one URL with the login in it, which moves to its own fields."""
        server = self.schemes.stored(self.cleaned_data["server_url"])
        if "@" in server.target or "#" in self.cleaned_data["server_url"]:
            raise invalid(
                "In a password or a name, write / as %2F, ? as %3F, # as %23 and @ as %40."
            )
        if server.scheme == "http" and not conf().allow_http:
            secure, plain = self.schemes.secure, self.schemes.plain
            message = f"The URL must use {secure}://. WEBHOOKS_ALLOW_HTTP permits {plain}://."
            raise invalid(message, "insecure")
        urls.check_allowed(server)
        if "?" in server.target:
            raise invalid("Leave out the options after the question mark.")
        user, _, password = map(unquote, server.credentials.partition(":"))
        if password == urls.MASK:
            raise invalid(f"Leave the login out of the URL, or type it in place of {urls.MASK}.")
        self._login_in_url = {"username": user, "password": password}
        if any(len(value) > LONGEST[name] for name, value in self._login_in_url.items()):
            raise invalid("The user name or the password is too long.")
        path = "" if server.target == "/" else server.target
        return self.schemes.shown(f"{server.scheme}://{_location(server.host, server.port)}{path}")

    def clean_ca_certificate(self) -> str:
        from webhooks.credentials import private_authorities

        given = self.cleaned_data["ca_certificate"]
        cleaned = given and private_authorities.clean(given)
        if len(cleaned) > 6000:  # It shares the 8 KiB of an endpoint's `config`.
            raise invalid("This is too long. Give only the authority that the server uses.")
        return str(cleaned)

    def clean_client_certificate(self) -> str:
        from webhooks.credentials import client_certificates

        if not (given := self.cleaned_data["client_certificate"]):
            return ""
        cleaned = client_certificates.clean({"certificate": given}, None)
        return cleaned["certificate"] + cleaned["private_key"]

    def clean(self) -> None:
        values = self.cleaned_data
        if "server_url" not in values:
            return
        values |= {name: value for name, value in self._login_in_url.items() if value}
        for name in ("username", "password"):
            if name in values and not values[name]:
                self.add_error(name, ValidationError("This field is required.", "required"))
            elif not values.get(name, "").isprintable():
                self.add_error(name, invalid("Invisible characters are not allowed."))
        for name in ("ca_certificate", "client_certificate"):
            if values.get(name) and not values["server_url"].startswith(f"{self.schemes.secure}:"):
                self.add_error(name, invalid(f"This needs a URL with {self.schemes.secure}://."))
