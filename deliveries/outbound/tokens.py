"""The access tokens that a worker holds. They are kept in its memory, and nowhere else."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from deliveries.outbound.caches import FairCache
from deliveries.outbound.loop import ORGANIZATION, Loop, SharedWork

MOST_TOKENS = 4096


@dataclass(frozen=True, eq=False)
class Token:
    value: str = field(repr=False)
    #: On the monotonic clock, and a little before it expires.
    usable_until: float


class NoToken(Exception):
    def __init__(self, detail: str, *, is_late: bool = False) -> None:
        #: `is_late` says that only the fetching attempt's own deadline passed.
        self.detail, self.is_late = detail, is_late


class Tokens:
    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._held = FairCache[Token]()
        self._fetching: dict[str, SharedWork[Token | str]] = {}

    def __len__(self) -> int:
        return len(self._held)

    def get(self, key: str, fetch: Callable[[], Token], deadline: float) -> Token | None:
        """Tasks share one fetch, and its failure. None if it outlasts this task's deadline."""
        while True:
            if (token := self._held.get(key)) and time.monotonic() < token.usable_until:
                return token
            if not (work := self._fetching.get(key)):
                return self._fetch(key, fetch)
            if not work.wait(deadline):
                return None
            if isinstance(work.result, str):
                raise NoToken(work.result)
            if work.result:
                return work.result

    def discard(self, key: str, refused: Token) -> None:
        """Drop the token unless it has been replaced, so that many 401s cause one renewal."""
        if self._held.get(key) is refused:
            self._held.remove(key)

    def forget_expired(self) -> None:
        now = time.monotonic()
        for key, token in self._held.items():
            if token.usable_until <= now:
                self._held.remove(key)

    def _fetch(self, key: str, fetch: Callable[[], Token]) -> Token:
        self._fetching[key] = SharedWork(self._loop)
        result: Token | str | None = None  # With None, a waiting task fetches instead.
        try:
            result = token = fetch()
        except NoToken as failure:
            result = None if failure.is_late else failure.detail
            raise
        finally:
            self._fetching.pop(key).end(result)
        self._held.put(key, token, ORGANIZATION.get(), MOST_TOKENS)
        return token
