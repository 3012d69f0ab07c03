"""A cache from which no organization can push another's entries."""

from collections import Counter, OrderedDict
from typing import Generic, TypeVar

T = TypeVar("T")


class FairCache(Generic[T]):
    """When it is full, the organization that has most entries loses its least recently used."""

    def __init__(self) -> None:
        self._entries: OrderedDict[str, tuple[str, T]] = OrderedDict()

    def __len__(self) -> int:
        return len(self._entries)

    def items(self) -> list[tuple[str, T]]:
        return [(key, value) for key, (_, value) in self._entries.items()]

    def get(self, key: str) -> T | None:
        if not (entry := self._entries.get(key)):
            return None
        self._entries.move_to_end(key)
        return entry[1]

    def put(self, key: str, value: T, organization: str, most: int) -> None:
        self._entries[key] = (organization, value)
        self._entries.move_to_end(key)
        if len(self._entries) > most:
            # Of equals, the first is the one with the oldest entry.
            [(largest, _)] = Counter(owner for owner, _ in self._entries.values()).most_common(1)
            self.remove(next(key for key, (owner, _) in self._entries.items() if owner == largest))

    def remove(self, key: str) -> None:
        del self._entries[key]
