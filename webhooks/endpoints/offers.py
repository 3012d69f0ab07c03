"""What customers may choose beyond one POST per event: kinds of destination, and batches.

An offer decides only what a customer may set up. Workers never ask, so withdrawing one stops
no endpoint.
"""

from collections.abc import Collection, Iterator
from typing import Any, Protocol

from webhooks.conf import conf
from webhooks.endpoints import kinds
from webhooks.errors import invalid, problem_with, quote

BATCH = "batch"


class Organization(Protocol):
    """The model, which this package may not import."""

    @property
    def plan(self) -> Any: ...


def possible() -> list[str]:
    return [*(name for name in kinds.names() if name != kinds.HTTP), BATCH]


def label(name: str) -> str:
    return "Batches" if name == BATCH else kinds.get(name).label


def problem(name: str) -> str:
    """Why one of `possible` cannot be used here, if it cannot."""
    return "" if name == BATCH else kinds.get(name).problem


def usable(names: Collection[str]) -> list[str]:
    """Only the kinds that are named are imported."""
    return [name for name in possible() if name in names and not problem(name)]


def offered(organization: Organization) -> list[str]:
    own = organization.plan.offers if organization.plan else None
    return usable(conf().offers if own is None else own)


def is_offered(name: str, organization: Organization) -> bool:
    """`name` is a kind's, or `batch`."""
    return name == kinds.HTTP or name in offered(organization)


def kinds_for(organization: Organization) -> list[str]:
    return [kinds.HTTP, *(name for name in offered(organization) if name != BATCH)]


def validate(names: Any) -> None:
    is_list = isinstance(names, list | tuple | set | frozenset)
    if not (is_list and all(isinstance(name, str) for name in names)):
        raise invalid(f'Use a list of names, such as ["{BATCH}"].')
    for name in names:
        if name == kinds.HTTP:  # It is always offered, and naming it does no harm.
            continue
        if name not in possible():
            raise invalid(f"{quote(name)} cannot be offered. Use any of: {', '.join(possible())}.")
        if problem(name):
            raise invalid(problem(name), "not_installed")


def problems() -> Iterator[str]:
    return problem_with("WEBHOOKS_OFFERS", validate, conf().offers)
