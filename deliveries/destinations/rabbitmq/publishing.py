"""Publishing some messages on one connection, and learning what became of each."""

from amqp import spec

from deliveries.destinations import halving
from deliveries.destinations.brokers import Call
from deliveries.destinations.rabbitmq import protocol
from deliveries.destinations.rabbitmq.form import virtual_host
from deliveries.destinations.rabbitmq.protocol import Channel, Closed, Session
from deliveries.models import Error
from deliveries.outbound import Client, Link, Reply
from deliveries.outbound.replies import Failure
from deliveries.sending.kinds import Message
from deliveries.sending.verdicts import Result, Verdict

ACCESS_REFUSED, PRECONDITION_FAILED = 403, 406
LOGIN_ADVICE = {
    403: "Check the user name and the password.",
    530: "Check that the virtual host exists, that the user has permissions in it, and that "
    "neither is at its limit of connections.",
}
ADVICE = {
    403: "Give the user the write permission for the exchange and the routing key.",
    404: "Declare the exchange, or correct its name.",
    406: "If it is too large, raise the broker's max_message_size and send it again.",
}
UNROUTED = "Bind a queue to the exchange for the routing key {!r}, or unsubscribe from this type."
NO_QUEUE = "Declare the queue {!r}, or correct the routing key."
FULL = "A queue is full or unavailable. Check its consumers and its length limit."
LATE = "The broker was too slow to leave time for this message, so it was not sent."
BLOCKED = "Free some memory or disk space on the broker."
#: A blocked broker does not notice that a connection has closed, so each attempt leaves it one.
BLOCKED_SECONDS = 30
#: Every broker is taken to accept a body of this size.
SAFE_BYTES, MOST_ROUTES = 16 * 1024, 200


class Publishing(Call):
    def __init__(self, messages: list[Message], client: Client) -> None:
        super().__init__(messages, client)
        self._channel: Channel | None = None
        #: By the messages' places, as they become known.
        self._results: dict[int, Result] = {}

    def run(self) -> list[Result]:
        failure = self.converse(self._talk)
        if failure and self._channel and (reason := self._channel.blocked_by) is not None:
            failure = self.refusal(Verdict.SLOW_DOWN, "RabbitMQ blocks publishers", reason, BLOCKED)
            failure.pause = BLOCKED_SECONDS
        unsent = Result(Verdict.SLOW_DOWN, Reply(error=Error.TIMEOUT, detail=LATE))
        self._settle(self._waiting, failure or unsent)
        return [self._results[place] for place in range(len(self.messages))]

    @property
    def _waiting(self) -> list[int]:
        return [place for place in range(len(self.messages)) if place not in self._results]

    def _settle(self, places: list[int], result: Result) -> None:
        """The first result stands: a message that was returned is confirmed afterwards."""
        self._results = dict.fromkeys(places, result) | self._results

    def _talk(self, link: Link) -> None:
        self._channel = channel = Channel(link)
        try:
            if not link.session:
                login = self.config["username"], self.credentials["password"]
                channel.log_in(*login, virtual_host(self.config["server_url"]))
            self._publish_all(channel)
        except Closed as closed:
            advice = "" if channel.session.frame_size else LOGIN_ADVICE.get(closed.code, "")
            self._settle(
                self._waiting, self._closed("RabbitMQ closed the connection", closed, advice)
            )
        else:
            if channel.blocked_by is None:
                link.keep(channel.session, protocol.GOODBYE)

    def _publish_all(self, channel: Channel) -> None:
        one_by_one = False
        while self._waiting and not halving.is_late(self.request):
            if channel.session.published is None:
                channel.open()
            run = self._waiting[:1] if one_by_one else self._next_run(channel.session)
            try:
                self._publish(channel, run)
            except Closed as closed:
                if not closed.is_channel:
                    raise
                advice = ADVICE.get(closed.code, "")
                result = self._closed("RabbitMQ refused the message", closed, advice)
                is_final = closed.code == PRECONDITION_FAILED
                if not (is_final or (closed.code == ACCESS_REFUSED and "topic '" in closed.text)):
                    self._settle(self._waiting, result)
                elif len(run) > 1:  # The broker does not say which message it means.
                    one_by_one = True
                else:
                    result.verdict = Verdict.REFUSED if is_final else Verdict.RETRY
                    self._settle(run, result)

    def _next_run(self, session: Session) -> list[int]:
        """The next messages, up to one that is longer or has another route than any so far.

        A broker that refuses a message discards those behind it, and never confirms those before
        it. So one that it may refuse leads a run, and sending that run again repeats nothing.
        """
        first, *others = self._waiting
        longest = max(SAFE_BYTES, session.longest, len(self.messages[first].body))
        run, routes = [first], session.routes | {self._route(first)}
        for place in others:
            if len(self.messages[place].body) > longest or self._route(place) not in routes:
                break
            run.append(place)
        return run

    def _publish(self, channel: Channel, run: list[int]) -> None:
        session, exchange, frames = channel.session, self.config["exchange"], []
        unconfirmed: dict[int, int] = {}
        assert session.published is not None
        for place in run:
            message = self.messages[place]
            id, event_type, body = message.deduplication_id, message.claim.event_type, message.body
            properties = protocol.properties(id, event_type, message.headers, len(body))
            if len(properties) + 8 > session.frame_size:  # It would close the connection.
                lead, advice = "The headers are too long for RabbitMQ", "Raise its frame_max."
                self._settle([place], self.refusal(Verdict.REFUSED, lead, "", advice))
                continue
            frames.append(channel.publishing(exchange, self._route(place), properties, body))
            session.published += 1
            unconfirmed[session.published] = place
        channel.link.write(b"".join(frames))
        self._await_confirms(channel, unconfirmed)

    def _await_confirms(self, channel: Channel, unconfirmed: dict[int, int]) -> None:
        places = {self.messages[place].deduplication_id: place for place in unconfirmed.values()}
        while unconfirmed:
            name, payload = channel.next_method()
            if name == spec.Basic.Return:  # It comes before the message's confirmation.
                code, text = protocol.read_reason(payload)
                if (place := places.get(channel.returned_id())) is None:
                    raise Failure(Error.CONNECT, protocol.NOT_AMQP)
                self._returned(place, f"{code} {text}")
                continue
            if name not in (spec.Basic.Ack, spec.Basic.Nack):
                raise Failure(Error.CONNECT, protocol.NOT_AMQP)
            last, has_earlier = protocol.read_values("Lb", payload)
            numbers = [n for n in unconfirmed if n == last or (has_earlier and n < last)]
            confirmed = [unconfirmed.pop(number) for number in numbers]
            self._remember(channel.session, confirmed)
            if name == spec.Basic.Ack:
                self._settle(confirmed, Result(Verdict.DELIVERED, Reply(body="basic.ack")))
            elif confirmed:
                lead = "RabbitMQ did not store the message"
                self._settle(confirmed, self.refusal(Verdict.SLOW_DOWN, lead, "basic.nack", FULL))

    def _remember(self, session: Session, accepted: list[int]) -> None:
        for place in accepted:
            session.longest = max(session.longest, len(self.messages[place].body))
            if len(session.routes) < MOST_ROUTES:
                session.routes.add(self._route(place))

    def _route(self, place: int) -> str:
        return str(self.config["routing_key"] or self.messages[place].claim.event_type)

    def _returned(self, place: int, words: str) -> None:
        advice = (UNROUTED if self.config["exchange"] else NO_QUEUE).format(self._route(place))
        self._settle(
            [place], self.refusal(Verdict.RETRY, "No queue took the message", words, advice)
        )

    def _closed(self, lead: str, closed: Closed, advice: str) -> Result:
        return self.refusal(Verdict.RETRY, lead, f"{closed.code} {closed.text}", advice)
