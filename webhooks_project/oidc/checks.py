"""System checks of the admin's login."""

import re
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

from django.core import checks

from webhooks_project.config import embedded
from webhooks_project.config.environment import env
from webhooks_project.oidc.options import is_protected, options


def check_login(**kwargs: Any) -> list[checks.CheckMessage]:
    found: list[checks.CheckMessage] = [
        checks.Error(each, id="webhooks_project.E002") for each in _errors()
    ]
    if not embedded.is_started_by_up():  # `up` has shown these warnings already.
        found += [checks.Warning(each, id="webhooks_project.W002") for each in _warnings()]
    return found


def _errors() -> Iterator[str]:
    login = options()
    if not login.issuer:
        return
    if not find_spec("authlib"):
        yield "WEBHOOKS_OIDC_ISSUER needs Authlib. Install Tenterhook with its `oidc` extra."
    if not is_protected(login.issuer) or re.search(r"[?#\s]|//[^/]*@", login.issuer):
        yield (
            "WEBHOOKS_OIDC_ISSUER must be a URL that starts with https://, with no password or "
            "query. Only a provider on loopback may use http://."
        )
    if not login.client_id:
        yield "Set WEBHOOKS_OIDC_CLIENT_ID to the id that your identity provider gave Tenterhook."
    if not login.groups:
        yield (
            "WEBHOOKS_OIDC_GROUPS is not set, so the identity provider could let nobody in. "
            "Give a group for each value of the claim, as in sre=operator,helpdesk=support."
        )


def _warnings() -> Iterator[str]:
    login = options()
    if not login.issuer and (login.client_id or login.client_secret or login.groups):
        yield "The WEBHOOKS_OIDC_ settings have no effect without WEBHOOKS_OIDC_ISSUER."
    if not login.allows_passwords and env.str("WEBHOOKS_ADMIN_PASSWORD"):
        yield "WEBHOOKS_ADMIN_PASSWORD has no effect while WEBHOOKS_PASSWORD_LOGIN is off."
