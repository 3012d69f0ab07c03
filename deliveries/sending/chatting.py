"""What is different about an attempt to a chat service: its secret URL, and its responses."""

from dataclasses import replace
from datetime import UTC, datetime

from deliveries.models import Error
from deliveries.outbound import Reply, Request
from deliveries.sending import backoff
from deliveries.sending.claims import EndpointRow, Sent
from webhooks.encryption import decrypt
from webhooks.endpoints import redaction, urls


def addressed(endpoint: EndpointRow, request: Request) -> Request:
    """The request with the whole URL in the place of the masked one."""
    from deliveries.wire.chat import discord

    whole, masked = request.destination, urls.parse(endpoint.url)
    if whole.origin != masked.origin:
        return request  # A transformation has sent it elsewhere.
    if whole == masked:
        whole = urls.parse(decrypt(endpoint.encrypted_url))
    if endpoint.connector == "discord":
        whole = replace(whole, target=discord.confirming(whole.target))
    return request._replace(destination=whole, wants_whole=True)


def heed(connector: str, sent: Sent) -> None:
    """Take in what the service meant. Call it first: masking can spoil the response's JSON."""
    from deliveries.wire.chat import FORMATS
    from deliveries.wire.chat.verdicts import Response

    reply = sent.reply
    if not (reply.status_code and reply.whole):
        return
    verdict = FORMATS[connector].judge(Response(reply.status_code, reply.whole.headers, reply.body))
    reply.whole, sent.is_url_dead = None, verdict.is_dead
    if verdict.refusal:
        status = reply.detail or f"HTTP {reply.status_code}"
        reply.error, reply.detail = Error.STATUS.value, f"{status}: {verdict.refusal}."
    if verdict.wait:
        # Of several values, the longest counts.
        reply.retry_after = f"{verdict.wait}, {reply.retry_after}"
        sent.retry_after = backoff.read_retry_after(reply.retry_after, datetime.now(UTC))


def hide_url(endpoint: EndpointRow, reply: Reply) -> None:
    url, detail = decrypt(endpoint.encrypted_url), reply.detail
    reply.body = redaction.body_without_paths(reply.body, url, detail)
    reply.headers = redaction.headers_without_paths(reply.headers, url, detail)
    reply.detail = redaction.without_paths(detail)
    if reply.error == Error.PROTOCOL:  # Its detail may quote the response.
        reply.detail = redaction.body_without_paths(reply.detail, url, detail)
