"""Event types that a project declares in its code."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import ImproperlyConfigured

Entry = dict[str, Any]

DECLARED: dict[str, Entry] = {}
#: The types that `watch()` makes. Each is described later, once its models have loaded.
GENERATED: dict[str, Callable[[], Entry]] = {}


def event_type(
    name: str,
    *,
    description: str = "",
    category: str = "",
    severity: str = "info",
    schema: dict[str, Any] | None = None,
    example: Any = None,
    message_template: str = "",
    high_volume: bool = False,
    archived: bool | None = None,
) -> str:
    """Declare a type, which `migrate` then adds to the catalog or updates. Returns its name.

    Unless `archived` is given, that is left to the admin.
    """
    entry = dict(locals())  # The arguments are exactly the fields of an entry.
    if DECLARED.setdefault(name, entry) != entry:
        raise ImproperlyConfigured(f"The event type {name!r} is declared twice, differently.")
    return name


def generate(name: str, describe: Callable[[], Entry]) -> None:
    # A type that is generated twice has events of more than one shape, so it gets no schema.
    GENERATED[name] = dict if name in GENERATED else describe
