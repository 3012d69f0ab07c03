"""RabbitMQ: a persistent message that a queue must take, and the broker must confirm."""

from deliveries.destinations.brokers import Broker
from deliveries.destinations.rabbitmq.form import RabbitMqForm
from deliveries.destinations.rabbitmq.publishing import Publishing
from deliveries.outbound import Client
from deliveries.sending.kinds import Message
from deliveries.sending.verdicts import Result


class RabbitMq(Broker):
    label, form = "RabbitMQ", RabbitMqForm

    def send_many(self, messages: list[Message], client: Client) -> list[Result]:
        return Publishing(messages, client).run()
