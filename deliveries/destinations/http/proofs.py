"""What a challenge's outcome does to its endpoint."""

from deliveries.models import Error
from deliveries.sending.claims import Claim, Sent
from webhooks.endpoints import redaction
from webhooks.models import Endpoint
from webhooks.models.endpoint.status import Verification

TOO_LATE = "The endpoint was changed meanwhile, so this response does not count. Verify it again."


def record(claim: Claim, sent: Sent) -> None:
    """Call before the attempt is stored: a proof that cannot count becomes a failure."""
    asked, question, reply = claim.endpoint, claim.question, sent.reply
    row = Endpoint.objects.filter(id=asked.id)
    # A worker waits for no editor.
    endpoint = row.select_for_update(no_key=True, skip_locked=True).first()
    if not (endpoint and endpoint.has_url(asked.url, asked.encrypted_url)):
        if not reply.error:
            sent.overrule(Error.UNVERIFIED.value, TOO_LATE)
    elif not reply.error:
        origin = question.value if question.method == Verification.HANDSHAKE else ""
        endpoint.accept_proof(question.method, origin, question.allowed_rate)
    elif endpoint.verification == Verification.PENDING:
        row.update(verification_error=f"{reply.error}: {redaction.without_paths(reply.detail)}")
