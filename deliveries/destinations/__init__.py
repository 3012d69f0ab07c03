"""The kinds of destination: a folder for each, with its form, sending, verdicts and templates."""

from deliveries.outbound import Reply, Request
from deliveries.sending.kinds import Kind, Message
from deliveries.sending.verdicts import Result, Verdict
from webhooks.endpoints.kinds import register

__all__ = ["Kind", "Message", "Reply", "Request", "Result", "Verdict", "register"]
