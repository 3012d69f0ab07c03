"""Finding a partition's leader, and having it store some messages as one batch."""

import random
import time
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from django.core.exceptions import ValidationError

from deliveries.destinations import halving
from deliveries.destinations.brokers import Call
from deliveries.destinations.kafka import errors, protocol, sasl
from deliveries.destinations.kafka.protocol import Partition, Record, Refused
from deliveries.models import Error
from deliveries.outbound import Link, Reply
from deliveries.sending.kinds import Message
from deliveries.sending.verdicts import Result, Verdict
from webhooks.endpoints import urls

#: A sample of the partitions is kept, for this long, so that a huge topic takes no more memory.
MOST_PARTITIONS, FRESH_SECONDS = 32, 30
#: The leader waits for its replicas for this share of the time that is left.
REPLICAS_SHARE = 0.8


@dataclass
class Session:
    """What lasts as long as a connection. Only the bootstrap server's is given partitions."""

    partitions: list[Partition] = field(default_factory=list)
    fresh_until: float = 0


class Failed(Exception):
    def __init__(self, result: Result) -> None:
        self.result = result


class Producing(Call):
    _known: Session

    def run(self) -> list[Result]:
        return halving.send(self.messages, self._send, self.request)

    def _send(self, messages: list[Message]) -> list[Result]:
        self._known = Session()
        try:
            try:
                return self._produce(messages)
            except Refused as refused:
                if refused.code != errors.NOT_LEADER or halving.is_late(self.request):
                    raise
                self._known.fresh_until = 0  # A broker's restart moves its partitions.
                return self._produce(messages)
        except Refused as refused:
            name, verdict, advice = errors.explain(refused.code)
            words = ": ".join(filter(None, [name, refused.words]))
            result = self.refusal(verdict, "Kafka refused", words, advice)
        except Failed as failed:
            result = failed.result
        if result.verdict is not Verdict.REFUSED:
            self._known.fresh_until = 0
        return [result] * len(messages)

    def _produce(self, messages: list[Message]) -> list[Result]:
        if failure := self.converse(self._look_up):
            raise Failed(failure)
        if not self._known.partitions:
            raise Refused(errors.NO_LEADER)
        partition, results = random.choice(self._known.partitions), list[Result]()
        talk = partial(self._append, partition.number, messages, results)
        if failure := self.converse(talk, leader := self._address(partition)):
            where = f"{leader.host}:{leader.port}"
            failure.reply.detail += f" That was the partition's leader, {where}."
            raise Failed(failure)
        return results

    def _look_up(self, link: Link) -> None:
        self._known = session = self._enter(link)
        if time.monotonic() >= session.fresh_until:
            found = protocol.partitions(link, self.config["topic"])
            if found and (key := self._key):  # As librdkafka chooses by default.
                found = [found[zlib.crc32(key) % len(found)]]
            found = [partition for partition in found if partition.host]
            session.partitions = random.sample(found, min(len(found), MOST_PARTITIONS))
            session.fresh_until = time.monotonic() + FRESH_SECONDS
        link.keep(session)

    def _append(
        self, partition: int, messages: list[Message], results: list[Result], link: Link
    ) -> None:
        session = self._enter(link)
        records = [Record(self._key, message.body, message.headers) for message in messages]
        seconds = (self.request.deadline - time.monotonic()) * REPLICAS_SHARE
        try:
            receipt = protocol.produce(link, self.config["topic"], partition, records, seconds)
        except Refused:
            link.keep(session)
            raise
        link.keep(session)
        for offset in range(receipt.first_offset, receipt.first_offset + len(messages)):
            reply = Reply(body=f"partition {partition}, offset {offset}")
            results.append(Result(Verdict.DELIVERED, reply, pause=receipt.throttle_seconds))

    @property
    def _key(self) -> bytes | None:
        endpoint = self.messages[0].claim.endpoint
        return endpoint.id.encode() if endpoint.ordered else None

    def _enter(self, link: Link) -> Session:
        if isinstance(link.session, Session):
            return link.session
        login = self.config["username"], self.credentials["password"]
        sasl.log_in(link, self.config["sasl_mechanism"], *login)
        return Session()

    def _address(self, partition: Partition) -> urls.Destination:
        """The cluster chose it. It is judged by the address guard when it is connected to."""
        host = f"[{partition.host}]" if ":" in partition.host else partition.host
        with suppress(ValidationError):
            leader = urls.parse(f"{self.request.destination.scheme}://{host}:{partition.port}")
            if leader.target == "/" and not leader.credentials:
                return leader
        detail = "The partition's leader has no valid address. Check its advertised.listeners."
        raise Failed(Result(Verdict.RETRY, Reply(error=Error.STATUS, detail=detail)))
