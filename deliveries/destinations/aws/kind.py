"""What the five kinds have in common: logging in, and a result for each message of a call."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import Any

from deliveries.destinations.aws import contents, forms, responses, trust
from deliveries.destinations.aws.calls import Caller
from deliveries.destinations.aws.responses import Entry
from deliveries.outbound import Client, LocalFailure, Reply
from deliveries.outbound.tokens import NoToken
from deliveries.sending.claims import Claim, EventRow
from deliveries.sending.kinds import Kind, Message
from deliveries.sending.verdicts import Result, Verdict
from webhooks.encryption import WrongKey
from webhooks.models import Organization
from webhooks.models.endpoint.config import credentials_in

Config = dict[str, Any]


class Aws(Kind):
    credentials, needs, extra = forms.CREDENTIALS, ("botocore",), "aws"
    #: Its name in hosts and signatures, its word for a destination, and the action to allow.
    service = noun = permission = ""
    #: For its set-up text: how messages arrive.
    arrival = ""

    def origin(self, config: Config) -> str:
        """Where calls go. That of a compatible service may end in a path."""
        return config["endpoint_url"] or forms.origin(self.service, config["region"])

    def needs_proof(self, config: Config) -> bool:
        return bool(config["endpoint_url"])

    def entry(self, message: Message, config: Config) -> Entry:
        """The message as a part of a call. It may raise `Unfit`."""
        raise NotImplementedError

    def call(self, entries: list[Entry], caller: Caller) -> Reply:
        raise NotImplementedError

    def read(self, reply: Reply, count: int) -> list[Entry | None]:
        """What a successful call's response says of each entry, or None where it says nothing."""
        raise NotImplementedError

    def load(self, claims: list[Claim], events: Mapping[str, EventRow]) -> None:
        """Give each claim that has a role its external id, as its `question`."""
        for module in ("botocore.auth", "botocore.credentials"):
            import_module(module)  # In the sending loop, this would hold up every request.
        columns = {claim.endpoint.encrypted_credentials for claim in claims}
        with_role = {column for column in columns if _has_role(column)}
        own = [claim for claim in claims if claim.endpoint.encrypted_credentials in with_role]
        ids = {claim.endpoint.organization_id for claim in own}
        found = Organization.objects.only("created_at").filter(id__in=ids) if ids else ()
        external_ids = {each.id: trust.external_id(each) for each in found}
        for claim in own:
            claim.question = external_ids.get(claim.endpoint.organization_id)

    def send(self, message: Message, client: Client) -> Result:
        return self.send_many([message], client)[0]

    def send_many(self, messages: list[Message], client: Client) -> list[Result]:
        try:
            caller = self.log_in(messages[0], client)
        except NoToken as refusal:
            return [responses.unsent(Verdict.RETRY, refusal.detail) for _ in messages]
        entries, results = {}, {}
        for n, message in enumerate(messages):
            try:
                entries[n] = self.entry(message, caller.config)
            except contents.Unfit as cause:
                results[n] = responses.unsent(Verdict.REFUSED, str(cause))
        if entries:
            results.update(zip(entries, self._deliver(list(entries.values()), caller), strict=True))
        for result in results.values():
            caller.mask(result.reply)
        return [results[n] for n in range(len(messages))]

    def log_in(self, message: Message, client: Client) -> Caller:
        """`NoToken` says why nothing can be sent."""
        return Caller(self.service, message, client)

    @property
    def judge(self) -> responses.Judge:
        return responses.Judge(self.noun, self.permission)

    def _deliver(self, entries: list[Entry], caller: Caller) -> list[Result]:
        reply, judge = self.call(entries, caller), self.judge
        if not reply.error:
            return [judge.of_entry(reply, each) for each in self.read(reply, len(entries))]
        result = judge.of_failed_call(reply)
        if result.verdict is not Verdict.REFUSED or len(entries) == 1:
            return [replace(result, reply=replace(result.reply)) for _ in entries]
        # The call was too large, or one message has failed all the others.
        middle = len(entries) // 2
        first, rest = self._deliver(entries[:middle], caller), entries[middle:]
        try:
            return first + self._deliver(rest, caller)
        except LocalFailure as failure:  # If it were raised, the first would be sent again.
            return first + [responses.unsent(Verdict.RETRY, failure.cause) for _ in rest]


def _has_role(column: str) -> bool:
    with suppress(WrongKey):  # Its attempt finds that too, and no other endpoint's must fail.
        return "role_arn" in credentials_in(column)
    return False


def by_id(stored: list[Entry], failed: list[Entry], count: int) -> list[Entry | None]:
    """SQS and SNS list successes and failures apart, under the ids that the call gave them."""
    found = {str(each.get("Id")): each for each in stored if each.get("MessageId")}
    found |= {str(each.get("Id")): each for each in failed if each.get("Code")}
    return [found.get(str(n)) for n in range(count)]


def by_place(entries: list[Entry], proof: str, count: int) -> list[Entry | None]:
    """EventBridge and Kinesis list them in the call's order. A stored one has the field `proof`."""
    if len(entries) != count:
        return [None] * count
    return [each if each.get(proof) or each.get("ErrorCode") else None for each in entries]
