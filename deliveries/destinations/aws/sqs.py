import re

from django import forms

from deliveries.destinations.aws import contents, responses
from deliveries.destinations.aws.calls import Caller
from deliveries.destinations.aws.forms import (
    REGION,
    AwsForm,
    arn,
    origin,
    own_fields_first,
    read_url,
)
from deliveries.destinations.aws.kind import Aws, Config, by_id
from deliveries.destinations.aws.responses import Entry
from deliveries.outbound import Reply
from deliveries.sending.kinds import Message
from webhooks.endpoints import urls
from webhooks.errors import invalid

NAME = r"[A-Za-z0-9_-]{1,80}(\.fifo)?"
EXAMPLE = "https://sqs.us-east-1.amazonaws.com/123456789012/orders"
#: Today's hosts, the older ones, and those of VPC endpoints.
IN_HOST = re.compile(rf"(?:^|\.)({REGION})\.(?:queue\.|vpce\.)?(?:amazonaws\.|api\.aws$)")


@own_fields_first
class SqsForm(AwsForm):
    queue_url = forms.CharField(label="Queue URL", max_length=500, help_text=f"Such as {EXAMPLE}")

    def clean_queue_url(self) -> str:
        text = self.cleaned_data["queue_url"]
        if re.fullmatch(arn("sqs", NAME), text):
            region, account, name = text.split(":")[3:]
            return f"{origin('sqs', region)}/{account}/{name}"
        address = read_url(text)
        if not re.fullmatch(rf"(/[\w.-]+)+/{NAME}", path := address.target.rstrip("/")):
            raise invalid(f"Use the queue's URL, such as {EXAMPLE}.")
        return address.origin + path

    def implied_region(self) -> str:
        found = IN_HOST.search(urls.parse(self.cleaned_data["queue_url"]).host)
        return found[1] if found else ""


class Sqs(Aws):
    label, form = "Amazon SQS", SqsForm
    service, noun, permission = "sqs", "queue", "sqs:SendMessage"
    arrival = (
        "Each event is a message, with its headers as attributes. To keep events in order, use a "
        "FIFO queue and make the endpoint ordered."
    )
    most_per_call, bytes_per_call = 10, 1000 * 1000

    def origin(self, config: Config) -> str:
        return config["endpoint_url"] or urls.parse(config["queue_url"]).origin

    def url(self, config: Config) -> str:
        return self.origin(config) + urls.parse(config["queue_url"]).target

    def needs_proof(self, config: Config) -> bool:
        return self.origin(config) != origin("sqs", config["region"])

    def entry(self, message: Message, config: Config) -> Entry:
        return {
            "MessageBody": contents.text(message),
            "MessageAttributes": contents.attributes(message),
            **contents.fifo_fields(message, config["queue_url"]),
        }

    def call(self, entries: list[Entry], caller: Caller) -> Reply:
        numbered = [{"Id": str(n), **entry} for n, entry in enumerate(entries)]
        fields = {"QueueUrl": caller.config["queue_url"], "Entries": numbered}
        url = self.origin(caller.config)
        return caller.call_json(url, "AmazonSQS.SendMessageBatch", fields, "1.0")

    def read(self, reply: Reply, count: int) -> list[Entry | None]:
        fields = responses.fields_of(reply)
        stored, failed = (responses.entries_in(fields, name) for name in ("Successful", "Failed"))
        return by_id(stored, failed, count)
