"""An endpoint's URL. Its password is stored encrypted, and so is the whole of a chat service's."""

from contextlib import suppress
from typing import Any

from django.db import models

from webhooks.encryption import WrongKey, decrypt, encrypt
from webhooks.endpoints import connectors, urls
from webhooks.endpoints.connectors import SERVICES
from webhooks.endpoints.urls import MASK
from webhooks.errors import invalid
from webhooks.models.confidential import Confidential

#: One value in four columns. Written apart, they could send a password to another server.
URL_FIELDS = frozenset({"url", "connector", "encrypted_url", "encrypted_credentials"})


class Addressed(Confidential):
    """Assign `url` as it was typed; validation masks what is secret in it."""

    url = models.CharField("URL", max_length=urls.MAX_LENGTH + len(MASK))
    #: A service's name, `none` if that was chosen, or else empty.
    connector = models.CharField(
        max_length=16, choices=connectors.CHOICES, blank=True, default="", db_default=""
    )

    # Both describe an edit that has not been stored yet.
    _masked_url = ""
    _is_connector_chosen = False

    class Meta:
        abstract = True

    @property
    def chat_service(self) -> connectors.Service | None:
        return connectors.service_of(self.connector, self.url)

    @property
    def chosen_connector(self) -> str:
        """Empty where the URL decides. One that is assigned here outlasts a change of the URL."""
        return "" if self.connector == connectors.recognize(self.url) else str(self.connector)

    @chosen_connector.setter
    def chosen_connector(self, name: str) -> None:
        self.connector, self._is_connector_chosen = name, True

    @property
    def _whole_url(self) -> str:
        """With a chat service's path, though still without a password."""
        return _plain(self.encrypted_url) or self.url

    def has_url(self, url: str, encrypted_url: str) -> bool:
        """A connector's `url` is masked, and its ciphertext differs at each encryption."""
        with suppress(WrongKey):
            return self.url == url and (
                self.encrypted_url == encrypted_url
                or _plain(self.encrypted_url) == _plain(encrypted_url)
            )
        return False

    def _remember(self, only: Any = None) -> None:
        super()._remember(only)
        if only is None or "url" in only:
            self._masked_url, self._is_connector_chosen = "", False

    def _clean_url(self) -> None:
        old_url, old = self._stored.get("url", ""), self._stored.get("connector", "")
        if (self.url, self.connector) == (old_url, old):
            return
        # A form validates and then saves, so the mask may also be one that the first pass made.
        typed = self.url.strip()
        if self.encrypted_url and typed.endswith(connectors.MASKED_PATH):
            self._keep_url(typed, old)
            return
        if self.url != old_url:
            self._mask_password(old_url)
        connector = self._connector_for(self.url, old)
        if MASK in urls.parse(self.url).target and (connector in SERVICES or old in SERVICES):
            raise invalid(f"Paste the whole URL, without {MASK}.")
        self.connector = connector
        if connector in SERVICES:
            self._seal_url()
        else:
            self.encrypted_url = ""

    def _mask_password(self, old_url: str) -> None:
        destination = urls.read_new(self.url.strip())
        if self.url != self._masked_url:  # By a second pass the password is already taken.
            self._take_credentials(destination, old_url)
        self.url = self._masked_url = destination.masked

    def _take_credentials(self, destination: urls.Destination, old_url: str) -> None:
        if not destination.is_masked:
            self.encrypted_credentials = destination.credentials and encrypt(
                destination.credentials
            )
            return
        old = urls.parse(old_url) if old_url else None
        # A stored password must not follow the URL to another server or user.
        if not old or (old.origin, old.credentials) != (
            destination.origin,
            destination.credentials,
        ):
            raise invalid(f"Type the password in place of {MASK}.")

    def _keep_url(self, typed: str, old: str) -> None:
        whole = decrypt(self.encrypted_url)
        if typed != connectors.masked(whole):
            raise invalid(f"Paste the whole URL, without {MASK}.")
        self.connector = self.connector or connectors.recognize(typed)
        connector = self._connector_for(whole, old, is_kept=True)
        if connector not in SERVICES:  # Or whoever may edit an endpoint could read its URL.
            raise invalid(
                "Paste the whole URL to turn the connector off. It is then shown in full."
            )
        self.url, self.connector = typed, connector

    def _connector_for(self, url: str, old: str, *, is_kept: bool = False) -> str:
        found, wanted = connectors.recognize(url), str(self.connector)
        if wanted not in SERVICES:
            return wanted or found
        if found and wanted not in (found, old):
            labels = SERVICES[found].label, SERVICES[wanted].label
            raise invalid("This is a {} URL, and the connector is {}.".format(*labels))
        # One that came with the old URL goes with it.
        was_recognized = wanted == old == connectors.recognize(self._stored.get("url", ""))
        goes = was_recognized and not (is_kept or self._is_connector_chosen)
        return found or ("" if goes else wanted)

    def _seal_url(self) -> None:
        whole, self.url = self.url, connectors.masked(self.url)
        with suppress(WrongKey):
            # An unchanged URL keeps its ciphertext, so that it does not count as a change.
            if self.encrypted_url and decrypt(self.encrypted_url) == whole:
                return
        self.encrypted_url = encrypt(whole)


def _plain(token: str) -> str:
    return token and decrypt(token)
