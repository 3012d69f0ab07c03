"""The developer's own receiver."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import requests
from urllib3 import exceptions

from webhooks_project.local.forwarding.source import Polled, cause_of

#: The second leaves some time to stop at a breakpoint.
TIMEOUT = (5, 120)
SHOWN_BYTES = 2000
#: These describe a connection, and this one writes its own.
NOT_REPEATED = ("host", "content-length", "transfer-encoding", "connection")


class Response(NamedTuple):
    status: int
    reason: str
    body: str


class NotListening(Exception):
    """No connection opened, so nothing was sent."""


class NoResponse(Exception):
    """The receiver may have acted on the request."""


@dataclass
class Target:
    url: str
    verifies: bool = True

    def __post_init__(self) -> None:
        if not self.verifies:
            warnings.simplefilter("ignore", exceptions.InsecureRequestWarning)

    def send(self, webhook: Polled) -> Response:
        """On a connection of its own, since a development server restarts at every edit."""
        headers = {k: v for k, v in webhook.headers.items() if k.lower() not in NOT_REPEATED}
        try:
            with requests.Session() as session:
                session.trust_env = False  # A proxy cannot reach this machine.
                response = session.post(
                    self.url,
                    webhook.body.encode(),
                    headers=headers,
                    timeout=TIMEOUT,
                    verify=self.verifies,
                    allow_redirects=False,
                    stream=True,
                )
                with response:
                    return Response(response.status_code, response.reason, _start_of(response))
        except requests.exceptions.SSLError as error:
            advice = ". --skip-verify accepts any certificate" * self.verifies
            raise NoResponse(cause_of(error) + advice) from None
        except (OSError, ValueError) as error:
            reason = getattr(error.args[0] if error.args else None, "reason", None)
            # urllib3 counts a refused connection as one of these too.
            never_opened = isinstance(reason, exceptions.ConnectTimeoutError)
            raise (NotListening if never_opened else NoResponse)(cause_of(error)) from None


def _start_of(response: requests.Response) -> str:
    if response.is_redirect:
        return f"It redirects to {response.headers['Location']}, which is never followed."
    content = b""
    try:
        for part in response.iter_content(SHOWN_BYTES):
            if len(content := content + part) > SHOWN_BYTES:
                break
    except OSError:
        pass  # The status has decided already.
    return content[:SHOWN_BYTES].decode(errors="replace") + " ..." * (len(content) > SHOWN_BYTES)
