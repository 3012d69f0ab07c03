"""TLS with an endpoint's own client certificate, or its own authorities."""

import hashlib
import ssl
import time
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property, partial

from deliveries.models import Error
from deliveries.outbound import tls
from deliveries.outbound.blame import LocalFailure, NoTurn
from deliveries.outbound.caches import FairCache
from deliveries.outbound.loop import ORGANIZATION, Loop, SharedWork, Task
from deliveries.outbound.replies import Failure

MOST_CONTEXTS = 128
#: An attempt waits for its turn for this share of its timeout. The receiver needs the rest.
WAITING_SHARE = 0.2
BEHIND = "A worker is behind with loading certificates."
#: What a context holds, without and with the public authorities.
CONTEXT_BYTES, PUBLIC_CONTEXT_BYTES = 40_000, 900_000


@dataclass(frozen=True)
class Identity:
    #: The endpoint. No other endpoint uses its connections, even with the same certificates.
    owner: str
    certificate: str = ""
    private_key: str = field(default="", repr=False)
    authorities: str = ""
    #: Whether the authorities that every endpoint trusts count too.
    trusts_public: bool = True

    @cached_property
    def digest(self) -> str:
        parts = f"{self.certificate}\0{self.authorities}\0{self.trusts_public}"
        return hashlib.sha256(parts.encode()).hexdigest()

    @property
    def context_bytes(self) -> int:
        return PUBLIC_CONTEXT_BYTES if self.trusts_public else CONTEXT_BYTES


class Contexts:
    """TLS contexts, built on a thread: loading the public authorities would stall the loop.

    One is built at a time, and organizations take turns.
    """

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._built = FairCache[ssl.SSLContext]()
        self._building: dict[str, SharedWork[Future[ssl.SSLContext]]] = {}
        self._builder = ThreadPoolExecutor(1, "certificates")  # Its thread starts at first use.
        #: The tasks that wait to build one, by organization. The first of the first is next.
        self._waiting: dict[str, deque[Task]] = {}

    def __len__(self) -> int:
        return len(self._built)

    def get(self, identity: Identity, deadline: float) -> ssl.SSLContext:
        digest = identity.digest
        if self._waiting or self._building:
            self._await_turn(digest, deadline)
        if context := self._built.get(digest):
            return context
        work = self._building.get(digest) or self._start(identity)
        if not (work.wait(deadline) and work.result):
            raise LocalFailure(BEHIND, affects_all=False)
        try:
            return work.result.result()
        except ssl.SSLError as error:
            detail = f"The endpoint's certificates cannot be used: {error.reason}."
            raise Failure(Error.TLS, detail) from None
        except OSError as error:
            cause = f"A worker cannot load a certificate: {error.strerror}."
            raise LocalFailure(cause, affects_all=False) from None

    def _await_turn(self, digest: str, deadline: float) -> None:
        """Returns once this task may build the context, or need not."""
        task, organization, now = self._loop.current(), ORGANIZATION.get(), time.monotonic()
        until = now + (deadline - now) * WAITING_SHARE
        own = self._waiting.setdefault(organization, deque())
        own.append(task)
        try:
            while not (digest in self._building or self._built.get(digest)):
                if self._next() is task:
                    self._waiting[organization] = self._waiting.pop(organization)
                    return
                if time.monotonic() >= until:
                    raise NoTurn(BEHIND)
                self._loop.suspend(until)
        finally:
            own.remove(task)
            if not own:
                del self._waiting[organization]
            self._wake_next()

    def _next(self) -> Task | None:
        return None if self._building else next((own[0] for own in self._waiting.values()), None)

    def _wake_next(self) -> None:
        if task := self._next():
            self._loop.wake(task)

    def _start(self, identity: Identity) -> SharedWork[Future[ssl.SSLContext]]:
        try:
            future = self._builder.submit(_build, identity)
        except RuntimeError:
            cause = "A worker cannot start a thread to load a certificate."
            raise LocalFailure(cause, affects_all=False) from None
        self._building[identity.digest] = SharedWork(self._loop)
        finish = partial(self._finish, identity.digest, ORGANIZATION.get(), future)
        future.add_done_callback(lambda _: self._loop.call(finish))
        return self._building[identity.digest]

    def _finish(self, digest: str, organization: str, future: Future[ssl.SSLContext]) -> None:
        if not future.exception():
            self._built.put(digest, future.result(), organization, MOST_CONTEXTS)
        self._building.pop(digest).end(future)
        self._wake_next()


def _build(identity: Identity) -> ssl.SSLContext:
    context = tls.new_context() if identity.trusts_public else tls.bare_context()
    if identity.authorities:
        context.load_verify_locations(cadata=identity.authorities)
    if identity.certificate:
        from webhooks.credentials import client_certificates

        client_certificates.load(context, identity.certificate, identity.private_key)
    return context
