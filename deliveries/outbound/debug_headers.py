"""The headers of a response that the log keeps.

Only known names are kept, since any other could hold a credential. `Via` and `X-Cache` are not
among them: they would name the operator's proxy to a customer.
"""

import re
from collections.abc import Mapping

from webhooks.endpoints.urls import MASK

#: What responded, and the id under which its own log has the request.
OF_SUCCESSES = frozenset(
    {
        *("content-type", "server", "request-id", "x-correlation-id", "x-request-id", "x-trace-id"),
        *("apigw-requestid", "x-amz-cf-id", "x-amz-request-id", "x-amzn-requestid"),  # AWS
        *("x-azure-ref", "x-ms-request-id"),  # Azure
        *("function-execution-id", "x-cloud-trace-context"),  # Google Cloud
        *("cf-ray", "fly-request-id", "x-nf-request-id", "x-vercel-id"),
    }
)
#: Also why the request was refused, and when or where to try again.
OF_FAILURES = OF_SUCCESSES | {
    *("allow", "content-encoding", "date", "location", "retry-after", "www-authenticate"),
    *("ratelimit", "ratelimit-limit", "ratelimit-policy", "ratelimit-remaining", "ratelimit-reset"),
    *("x-ratelimit-limit", "x-ratelimit-remaining", "x-ratelimit-reset"),
    *("cf-mitigated", "x-amzn-errortype", "x-vercel-error"),
}
#: In characters: of one value, and of all the names and values of a success and of a failure.
LONGEST, SUCCESS_BOUND, FAILURE_BOUND = 400, 512, 2048
#: A long value is not cut short: the start of an echoed secret could not be found and masked.
TOO_LONG = "(too long to keep)"
USER, PARAMETERS = re.compile(r"(?<=//)[^/?#]*@"), re.compile(r"([?#;]).*", re.S)


def kept(headers: Mapping[str, str], *, succeeded: bool) -> dict[str, str]:
    wanted, room = (OF_SUCCESSES, SUCCESS_BOUND) if succeeded else (OF_FAILURES, FAILURE_BOUND)
    found = {}
    for name, value in headers.items():
        if name not in wanted:
            continue
        if name == "location":  # A redirect to a login often carries a token.
            value = PARAMETERS.sub(rf"\1{MASK}", USER.sub("", value))
        if len(value) > LONGEST:
            value = TOO_LONG
        elif not (value.isascii() and value.isprintable()):
            value = _readable(value)
        if (size := len(name) + len(value)) <= room:
            found[name], room = value, room - size
    return found


def _readable(value: str) -> str:
    """A header's bytes were read as Latin-1, and are most likely UTF-8."""
    text = value.encode("latin-1", "replace").decode(errors="replace")
    return "".join(char if char.isprintable() else " " for char in text)
