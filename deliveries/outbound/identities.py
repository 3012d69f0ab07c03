"""TLS with an endpoint's own client certificate, or its own authorities."""

import hashlib
import ssl
from collections import OrderedDict
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property, partial

from deliveries.models import Error
from deliveries.outbound import tls
from deliveries.outbound.blame import LocalFailure
from deliveries.outbound.loop import Loop, SharedWork
from deliveries.outbound.replies import Failure

MOST_CONTEXTS = 128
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
    """TLS contexts, built on a thread: loading the public authorities would stall the loop."""

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._built: OrderedDict[str, ssl.SSLContext] = OrderedDict()
        self._building: dict[str, SharedWork[Future[ssl.SSLContext]]] = {}
        self._builder = ThreadPoolExecutor(1, "certificates")  # Its thread starts at first use.

    def __len__(self) -> int:
        return len(self._built)

    def get(self, identity: Identity, deadline: float) -> ssl.SSLContext:
        if context := self._built.get(identity.digest):
            self._built.move_to_end(identity.digest)
            return context
        work = self._building.get(identity.digest) or self._start(identity)
        if not (work.wait(deadline) and work.result):
            raise LocalFailure("A worker is behind with loading certificates.", affects_all=False)
        try:
            return work.result.result()
        except ssl.SSLError as error:
            detail = f"The endpoint's certificates cannot be used: {error.reason}."
            raise Failure(Error.TLS, detail) from None
        except OSError as error:
            cause = f"A worker cannot load a certificate: {error.strerror}."
            raise LocalFailure(cause, affects_all=False) from None

    def _start(self, identity: Identity) -> SharedWork[Future[ssl.SSLContext]]:
        try:
            future = self._builder.submit(_build, identity)
        except RuntimeError:
            cause = "A worker cannot start a thread to load a certificate."
            raise LocalFailure(cause, affects_all=False) from None
        self._building[identity.digest] = SharedWork(self._loop)
        finish = partial(self._finish, identity.digest, future)
        future.add_done_callback(lambda _: self._loop.call(finish))
        return self._building[identity.digest]

    def _finish(self, digest: str, future: Future[ssl.SSLContext]) -> None:
        if not future.exception():
            self._built[digest] = future.result()
            if len(self._built) > MOST_CONTEXTS:
                self._built.popitem(last=False)
        if work := self._building.pop(digest, None):
            work.end(future)


def _build(identity: Identity) -> ssl.SSLContext:
    context = tls.new_context() if identity.trusts_public else tls.bare_context()
    if identity.authorities:
        context.load_verify_locations(cadata=identity.authorities)
    if identity.certificate:
        from webhooks.credentials import client_certificates

        client_certificates.load(context, identity.certificate, identity.private_key)
    return context
