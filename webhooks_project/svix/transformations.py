"""Svix can switch a script off. An endpoint's own always runs, so that one is stored apart."""

from typing import Any

from django.db import transaction

from webhooks.encryption import decrypt, encrypt
from webhooks.endpoints import scripts
from webhooks.errors import blame
from webhooks.models import Endpoint
from webhooks_project.svix import endpoints


def show(endpoint: Endpoint) -> dict[str, Any]:
    if code := endpoint.transformation:
        return {"code": code, "enabled": True}
    extras = endpoints.extras_of(endpoint)
    code = decrypt(extras.encrypted_script) if extras.encrypted_script else None
    return {"code": code, "enabled": extras.awaits_script}


@transaction.atomic
def save(endpoint: Endpoint, *, code: str | None, enabled: bool) -> None:
    if code is not None and not enabled and code != show(endpoint)["code"]:
        with blame("transformation"):
            code = scripts.clean(code)
    endpoint.transformation = code if enabled else None
    endpoint.save()
    endpoints.save_extras(
        endpoint,
        encrypted_script=encrypt(code) if code and not enabled else "",
        awaits_script=enabled and not endpoint.transformation,
    )
