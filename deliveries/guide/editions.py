"""Keeping the guide in this process's memory, so that anonymous requests cost almost nothing.

Django's cache would not do: a host's may be the database itself, or refuse a value this large.
"""

import gzip
import hashlib
import json
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from django.core.signals import setting_changed
from django.dispatch import receiver
from django.forms import model_to_dict

from deliveries.guide.contents import Guide
from deliveries.guide.examples import HAPPENED
from webhooks import catalog
from webhooks.conf import conf
from webhooks.endpoints import offers
from webhooks.errors import Unavailable
from webhooks.models import EventType, Organization, Plan, Profile

T = TypeVar("T")

#: How often the database is read, at most.
READ_SECONDS = 5
#: How often the examples are signed again. Verifiers refuse a request after five minutes.
SIGNED_SECONDS = 60


class PeriodCache(Generic[T]):
    """One value per period. While a thread makes the next, the others use the last."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.last: tuple[float, T] | None = None

    def get(self, period: float, make: Callable[[], T]) -> T:
        last = self.last
        if last is None:
            self._lock.acquire()
        elif last[0] == period or not self._lock.acquire(blocking=False):
            return last[1]
        try:
            if self.last is None or self.last[0] != period:
                self.last = period, make()
            return self.last[1]
        finally:
            self._lock.release()


@dataclass(frozen=True)
class File:
    content: bytes
    compressed: bytes
    etag: str

    @classmethod
    def of(cls, text: str) -> "File":
        content = text.encode()
        etag = f'W/"{hashlib.sha256(content).hexdigest()[:32]}"'
        return cls(content, gzip.compress(content, compresslevel=5, mtime=0), etag)


class Edition:
    """The guide's files for one state of the default profile, the catalog and the offers."""

    def __init__(self, profile: Profile, types: list[EventType], offered: list[str]) -> None:
        self._guide_at = partial(Guide, profile, types, offered=offered)
        state = [model_to_dict(profile), offered, *map(catalog.entry_of, types)]
        self.fingerprint = hashlib.sha256(json.dumps(state).encode()).digest()
        self._guide: PeriodCache[Guide] = PeriodCache()
        self._files: dict[str, PeriodCache[File]] = {}

    def signed(self, name: str, write: Callable[[Guide], str]) -> File:
        """A file whose examples have fresh signatures, the same in every process."""
        sent = time.time() // SIGNED_SECONDS * SIGNED_SECONDS
        guide = self._guide.get(sent, lambda: self._guide_at(sent))
        return self._file(name, guide, write)

    def lasting(self, name: str, write: Callable[[Guide], str]) -> File:
        """A file whose examples have a fixed time, so it changes only when the webhooks do."""
        return self._file(name, self._guide_at(HAPPENED.timestamp()), write)

    def _file(self, name: str, guide: Guide, write: Callable[[Guide], str]) -> File:
        cache = self._files.setdefault(name, PeriodCache())
        return cache.get(guide.sent, lambda: File.of(write(guide)))


_current: PeriodCache[Edition | None] = PeriodCache()


def current() -> Edition | None:
    """None while the default profile does not exist."""
    return _current.get(time.time() // READ_SECONDS, _read)


def _read() -> Edition | None:
    try:
        profile = Profile.objects.default()
    except Unavailable:
        return None
    types = EventType.objects.for_organization(Organization.DEFAULT).active()
    offered = offers.usable(Plan.objects.all_offers().union(conf().offers))
    new, old = Edition(profile, list(types), offered), _current.last and _current.last[1]
    return old if old and old.fingerprint == new.fingerprint else new


@receiver(setting_changed)
def _forget(**kwargs: Any) -> None:
    _current.last = None
