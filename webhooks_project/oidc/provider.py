"""The identity provider: discovery, and the code flow with PKCE, state and nonce.

Its requests do not pass the address guard. The guard keeps customers' URLs out of the operator's
network, while this URL is the operator's own setting, and often is inside that network.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.http import HttpRequest
from joserfc.errors import JoseError

from webhooks_project.oidc import claims
from webhooks_project.oidc.errors import LoginFailed
from webhooks_project.oidc.options import DISCOVERY, is_protected, options

TIMEOUT_SECONDS = 5
BASIC, POST = "client_secret_basic", "client_secret_post"
NEEDED = ("authorization_endpoint", "token_endpoint", "jwks_uri")
#: Only the provider can sign with these, whatever else it says that it supports.
ALGORITHMS = [
    *(f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)),
    *("EdDSA", "Ed25519"),
]


class Provider:
    """For one request. Logins are rare, so nothing is cached, and new keys apply at once."""

    def __init__(self) -> None:
        self._options = login = options()
        self._client = OAuth().register(
            "oidc",
            client_id=login.client_id,
            client_secret=login.client_secret or None,
            server_metadata_url=login.issuer + DISCOVERY,
            client_kwargs={
                "scope": " ".join(login.scopes),
                "code_challenge_method": "S256",
                "default_timeout": TIMEOUT_SECONDS,
            },
        )

    def begin(self, request: HttpRequest, callback: str, next_url: str) -> str:
        """Where to send the browser. What must match on its return is kept in its session."""
        with _explained():
            self._discover()
            pending = self._client.create_authorization_url(callback)
        url: str = pending.pop("url")
        self._client.save_authorize_data(request, redirect_uri=callback, next=next_url, **pending)
        return url

    def finish(self, request: HttpRequest) -> tuple[dict[str, Any], str]:
        """The verified claims, and the `next_url` that the login began with."""
        pending = self._client.framework.get_state_data(request.session, request.GET.get("state"))
        if not pending:
            raise LoginFailed("This login has expired, or began in another browser. Try again.")
        with _explained():
            metadata = self._discover()
            expected = {"iss": metadata["issuer"], "aud": self._options.client_id}
            rules = {name: {"essential": True, "value": each} for name, each in expected.items()}
            token = self._client.authorize_access_token(request, claims_options=rules)
            if "id_token" not in token:
                raise LoginFailed("The identity provider sent no ID token.")
            found = dict(token["userinfo"])
            if metadata.get("userinfo_endpoint") and claims.are_incomplete(found):
                more = self._client.userinfo(token=token)
                if more.get("sub") != found["sub"]:
                    raise LoginFailed("The identity provider described another user.")
                found = claims.combined(found, more)
        return found, pending["next"]

    def _discover(self) -> dict[str, Any]:
        metadata: dict[str, Any] = self._client.load_server_metadata()
        if str(metadata.get("issuer")).rstrip("/") != self._options.issuer:
            raise LoginFailed(
                f"The identity provider calls itself {metadata.get('issuer')!r:.200}, "
                "which is not WEBHOOKS_OIDC_ISSUER."
            )
        for name in (*NEEDED, *filter(metadata.get, ["userinfo_endpoint"])):
            if not is_protected(str(metadata.get(name))):
                raise LoginFailed(f"The identity provider has no {name} that starts with https://.")
        metadata["id_token_signing_alg_values_supported"] = ALGORITHMS
        self._client.client_kwargs["token_endpoint_auth_method"] = self._auth_method(metadata)
        return metadata

    def _auth_method(self, metadata: dict[str, Any]) -> str:
        if not self._options.client_secret:
            return "none"
        offered = metadata.get("token_endpoint_auth_methods_supported") or [BASIC]
        # Providers disagree on whether special characters are escaped in the header.
        both = self._options.client_id + self._options.client_secret
        suits_header = BASIC in offered and quote(both, safe="") == both
        return POST if POST in offered and not suits_header else BASIC


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except JoseError as error:
        raise LoginFailed(f"The identity provider's token is not valid ({error.error}).") from error
    except AuthlibBaseError as error:
        message = f"The identity provider refused the login ({error.error!s:.100})."
        if error.error == "invalid_client":
            message += " Check WEBHOOKS_OIDC_CLIENT_ID and WEBHOOKS_OIDC_CLIENT_SECRET."
        raise LoginFailed(message) from error
    except (ValueError, TypeError, KeyError) as error:  # It is not the JSON that we expect.
        raise LoginFailed(
            "The identity provider's response cannot be read. Check WEBHOOKS_OIDC_ISSUER."
        ) from error
    except OSError as error:  # Every error of `requests` is one.
        status = getattr(getattr(error, "response", None), "status_code", None)
        what = f"responded with status {status}" if status else "cannot be reached"
        raise LoginFailed(
            f"The identity provider {what}. Try again, or look for the cause in the server's log."
        ) from error
