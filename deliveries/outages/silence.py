"""Which failures may be our network's: those with no response that is certainly the receiver's."""

from django.db.models import Q

from deliveries.models import Error
from deliveries.outbound import oauth2
from deliveries.sending.claims import Claim, Sent
from webhooks.conf import conf

EXPIRED, MOVED = "The client certificate expired", "The credentials were given for another server"
#: How the errors begin that have no status, and yet cannot be the fault of our network.
OWN_FAULTS = (
    f"{Error.OAUTH2}: {oauth2.RESPONDED}",
    f"{Error.TLS}: {EXPIRED}",
    *(f"{error}: {MOVED}" for error in (Error.OAUTH2, Error.TLS)),
)
#: With these, a proxy says that it could not pass on a plain HTTP request.
PROXY_STATUSES = (403, 502, 503, 504)


def is_silence(claim: Claim, sent: Sent) -> bool:
    """For an attempt that failed."""
    if f"{sent.reply.error}: {sent.reply.detail}".startswith(OWN_FAULTS):
        return False
    is_relayed = bool(conf().proxy) and claim.endpoint.url.lower().startswith("http:")
    may_be_the_proxy = is_relayed and sent.reply.status_code in PROXY_STATUSES
    return sent.reply.error != Error.STATUS or may_be_the_proxy


def in_health() -> Q:
    """The same rule, for the last error in an endpoint's health."""
    silence = ~Q(last_error__startswith=f"{Error.STATUS}:")
    for start in OWN_FAULTS:
        silence &= ~Q(last_error__startswith=start)
    for status in PROXY_STATUSES if conf().proxy else ():
        text = f"{Error.STATUS}: HTTP {status}"
        silence |= Q(last_error__startswith=text, endpoint__url__istartswith="http:")
    return silence
