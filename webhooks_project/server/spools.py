"""Large bodies on their way in or out. They wait in memory, or on disk once memory is full."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from tempfile import SpooledTemporaryFile

from webhooks.conf import conf
from webhooks_project.server.exchange import Refused

MEMORY_BYTES = 32 * 1024 * 1024
#: For one key or login, unless the settings allow larger bodies. All together have four times this.
CALLER_BYTES = 256 * 1024 * 1024
FULL = "Too many large requests and responses are under way. Try again shortly."


class Spools:
    """Only the event loop uses it."""

    def __init__(self) -> None:
        self.most = max(CALLER_BYTES, 4 * conf().max_batch_bytes, 16 * conf().max_event_bytes)
        self.total = 0
        self._by_caller: Counter[str] = Counter()

    def require_room(self, caller: str) -> None:
        held = self._by_caller[caller]
        if held > self.most or (held and self.total > 4 * self.most):
            raise Refused(HTTPStatus.SERVICE_UNAVAILABLE, "unavailable", FULL)

    def count(self, caller: str, size: int) -> None:
        self.total += size
        self._by_caller[caller] += size
        if not self._by_caller[caller]:
            del self._by_caller[caller]

    @contextmanager
    def open(self, caller: str) -> Iterator["Spool"]:
        with SpooledTemporaryFile() as file:
            spool = Spool(self, caller, file)
            try:
                yield spool
            finally:
                self.count(caller, -spool.size)


class Spool:
    def __init__(self, spools: Spools, caller: str, file: SpooledTemporaryFile[bytes]) -> None:
        self._spools, self._caller, self.file = spools, caller, file
        self.size = 0

    def take(self, content: bytearray) -> None:
        """Move the content to the end of the file."""
        self.size += len(content)
        self._spools.count(self._caller, len(content))
        if self._spools.total > MEMORY_BYTES:
            with suppress(OSError):  # With no folder for temporary files, it stays in memory.
                self.file.rollover()
        try:
            self.file.write(content)
            self.file.flush()
        except OSError:
            raise Refused(HTTPStatus.SERVICE_UNAVAILABLE, "unavailable", FULL) from None
        content.clear()
