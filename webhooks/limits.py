"""What an organization's keys and logins may use, counted alike in every interface."""

from collections.abc import Iterator
from contextlib import contextmanager

from webhooks import turns
from webhooks.conf import conf
from webhooks.models import Throttle


@contextmanager
def call(interface: str, organization_id: str, *, only_reads: bool) -> Iterator[None]:
    """Around a request. Callers that can only read are counted apart, so they lock nobody out."""
    with turns.of_organization(organization_id, only_reads=only_reads):
        subject = f"{interface}{'-read' if only_reads else ''}:{organization_id}"
        _spend(subject, conf().organization_calls_per_minute, "calls")
        yield


def spend_test(organization_id: str) -> None:
    _spend(f"tests:{organization_id}", conf().organization_tests_per_minute, "tests")


def spend_script(organization_id: str) -> None:
    """Trying or saving a script runs it in the web server. Call outside any transaction."""
    limit = conf().organization_scripts_per_minute
    _spend(f"scripts:{organization_id}", limit, "trials and saves of scripts")


def _spend(subject: str, limit: int, uses: str) -> None:
    Throttle.objects.spend(subject, limit=limit, seconds=60, of=f"{uses} a minute")
