from urllib.parse import urlencode

from deliveries.destinations.aws import contents, responses
from deliveries.destinations.aws.calls import Caller
from deliveries.destinations.aws.forms import AwsForm, Matching, arn, own_fields_first, region_in
from deliveries.destinations.aws.kind import Aws, Config, by_id
from deliveries.destinations.aws.responses import Entry
from deliveries.outbound import Reply
from deliveries.sending.kinds import Message

EXAMPLE = "arn:aws:sns:us-east-1:123456789012:orders"
HEADERS = {"Content-Type": "application/x-www-form-urlencoded; charset=utf-8"}


@own_fields_first
class SnsForm(AwsForm):
    topic_arn = Matching(
        arn("sns", r"[\w-]{1,256}(\.fifo)?"),
        f"Use the topic's ARN, such as {EXAMPLE}.",
        label="Topic ARN",
        help_text=f"Such as {EXAMPLE}",
    )

    def implied_region(self) -> str:
        return region_in(self.cleaned_data["topic_arn"])


class Sns(Aws):
    label, form = "Amazon SNS", SnsForm
    service, noun, permission = "sns", "topic", "sns:Publish"
    arrival = (
        "Each event is a message, with its headers as attributes. To keep events in order, use a "
        "FIFO topic and make the endpoint ordered."
    )
    most_per_call, bytes_per_call = 10, 240 * 1000

    def url(self, config: Config) -> str:
        return f"{self.origin(config)}/{config['topic_arn']}"

    def entry(self, message: Message, config: Config) -> Entry:
        entry = {"Message": contents.text(message)}
        for n, (name, value) in enumerate(contents.attributes(message).items(), 1):
            entry[f"MessageAttributes.entry.{n}.Name"] = name
            entry |= {f"MessageAttributes.entry.{n}.Value.{k}": v for k, v in value.items()}
        return entry | contents.fifo_fields(message, config["topic_arn"])

    def call(self, entries: list[Entry], caller: Caller) -> Reply:
        topic = caller.config["topic_arn"]
        form = {"Action": "PublishBatch", "Version": "2010-03-31", "TopicArn": topic}
        for n, entry in enumerate(entries):
            member = f"PublishBatchRequestEntries.member.{n + 1}"
            form |= {f"{member}.{name}": text for name, text in {"Id": str(n), **entry}.items()}
        body = urlencode(form).encode()
        return caller.call("POST", self.origin(caller.config), HEADERS, body)

    def read(self, reply: Reply, count: int) -> list[Entry | None]:
        paths = ("Successful/member", "Failed/member")
        stored, failed = (responses.elements_of(reply, path) for path in paths)
        return by_id(stored, failed, count)
