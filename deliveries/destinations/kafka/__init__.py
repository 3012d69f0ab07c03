"""Apache Kafka: a record that every replica in sync must have stored."""

from deliveries.destinations.brokers import Broker
from deliveries.destinations.kafka.form import KafkaForm
from deliveries.destinations.kafka.producing import Producing
from deliveries.outbound import Client
from deliveries.sending.kinds import Message
from deliveries.sending.verdicts import Result


class Kafka(Broker):
    label, form = "Apache Kafka", KafkaForm
    extra, needs = "kafka", ("google_crc32c",)

    def send_many(self, messages: list[Message], client: Client) -> list[Result]:
        return Producing(messages, client).run()
