"""Telling a failure that is certainly this machine's from one that may be the receiver's."""

import errno
import socket
from collections.abc import Mapping

from deliveries.outbound.replies import Reply

SHORTAGES = (errno.EMFILE, errno.ENFILE, errno.ENOBUFS, errno.ENOMEM)
NO_PORT = (errno.EADDRNOTAVAIL, errno.EADDRINUSE, errno.EAGAIN)
NO_ROUTE = (errno.ENETUNREACH, errno.ENETDOWN, errno.EAFNOSUPPORT, errno.EADDRNOTAVAIL)
OFFLINE = "A worker has no route to the network."
ANY_PORT = 443


class LocalFailure(Exception):
    """Not an OSError, so `requests` passes it on as it is. `/readyz` shows the cause to anyone."""

    def __init__(self, cause: str, *, affects_all: bool = True, reply: Reply | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        #: False where requests to other receivers may still work.
        self.affects_all = affects_all
        #: For the log, if the request had left by then.
        self.reply = reply


class NoTurn(LocalFailure):
    """Other attempts kept something busy. The delivery goes back to its queue, with no attempt."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause, affects_all=False)


class Diagnosis:
    """Decides whether a failure to connect is ours.

    A receiver may be unreachable only because it has no IPv4 address. So this machine counts as
    offline only if it also has no route to the last addresses that it reached.
    """

    def __init__(self) -> None:
        self._reached: dict[bool, str] = {}

    def connected(self, address: str) -> None:
        self._reached[":" in address] = address

    def of_lookup(self, error: BaseException | None) -> Exception | None:
        """Our own failure behind a failed lookup, if there is one."""
        if isinstance(error, RuntimeError):
            return LocalFailure("A worker cannot start a thread for a lookup.", affects_all=False)
        try:
            socket.socket().close()  # A resolver that lacks a file may just say "not found".
        except OSError as refusal:
            error = refusal
        if isinstance(error, OSError) and error.errno in SHORTAGES:
            return _shortage(error)
        return LocalFailure(OFFLINE) if self._reached and self._is_offline() else None

    def of_connecting(self, errors: Mapping[str, OSError]) -> Exception:
        """What to raise when each address has failed."""
        for error in errors.values():
            if error.errno in SHORTAGES:
                return _shortage(error)
        for address, error in errors.items():
            if error.errno in NO_PORT and _has_route(address):
                # Ports are counted for each destination.
                return LocalFailure("A worker has run out of local ports.", affects_all=False)
        if remote := [error for error in errors.values() if error.errno not in NO_ROUTE]:
            return remote[0]
        is_telling = self._reached or any(":" not in address for address in errors)
        if is_telling and not any(map(_has_route, errors)) and self._is_offline():
            return LocalFailure(OFFLINE)
        return next(iter(errors.values()))

    def _is_offline(self) -> bool:
        return not any(map(_has_route, self._reached.values()))


def _shortage(error: OSError) -> LocalFailure:
    return LocalFailure(f"A worker cannot open a socket: {error.strerror}.")


def _has_route(address: str) -> bool:
    """Connecting a datagram socket asks the routing table, and sends nothing."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        with socket.socket(family, socket.SOCK_DGRAM) as probe:
            probe.connect((address, ANY_PORT))
    except OSError as error:
        return error.errno not in NO_ROUTE
    return True
