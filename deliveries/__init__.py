"""Getting events to their endpoints."""

from django.core.exceptions import ImproperlyConfigured

try:
    from deliveries import moved  # noqa: F401 - it keeps old import paths working
except ModuleNotFoundError as error:
    if error.name != "webhooks.aliases":
        raise
    raise ImproperlyConfigured(
        "Your project has a module named `webhooks`, which hides Tenterhook's. Rename it, as "
        '"If you have an app of the same name" in docs/how-to/django.md describes.'
    ) from None
