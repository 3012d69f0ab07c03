from deliveries.destinations.aws import contents, forms, responses
from deliveries.destinations.aws.calls import Caller
from deliveries.destinations.aws.kind import Aws, Config, by_place
from deliveries.destinations.aws.responses import Entry
from deliveries.outbound import Reply
from deliveries.sending.kinds import Message


@forms.own_fields_first
class KinesisForm(forms.AwsForm):
    stream_name = forms.Matching(
        rf"({forms.arn('kinesis', 'stream/')})?[\w.-]{{1,128}}",
        "Use the stream's name or its ARN.",
        label="Stream",
        help_text="Its name or its ARN.",
    )

    def implied_region(self) -> str:
        return forms.region_in(self.cleaned_data["stream_name"])


class Kinesis(Aws):
    label, form = "Amazon Kinesis", KinesisForm
    service, noun, permission = "kinesis", "stream", "kinesis:PutRecords"
    arrival = (
        "Each event is a record that holds its headers and its body. To keep events in order, "
        "make the endpoint ordered. They then all go to one shard."
    )
    #: Kinesis takes 500, but the response to so many is longer than the client reads.
    most_per_call, bytes_per_call = 100, 700 * 1000

    def origin(self, config: Config) -> str:
        if config["endpoint_url"] or not forms.region_in(stream := config["stream_name"]):
            return super().origin(config)
        return forms.origin(f"{stream.split(':')[4]}.data-kinesis", config["region"])

    def url(self, config: Config) -> str:
        return f"{self.origin(config)}/{config['stream_name']}"

    def entry(self, message: Message, config: Config) -> Entry:
        """msgspec writes bytes in base64."""
        return {"Data": contents.envelope(message), "PartitionKey": contents.group(message)}

    def call(self, entries: list[Entry], caller: Caller) -> Reply:
        stream, url = caller.config["stream_name"], self.origin(caller.config)
        fields = {"StreamARN" if forms.region_in(stream) else "StreamName": stream}
        target = "Kinesis_20131202.PutRecords"
        return caller.call_json(url, target, {**fields, "Records": entries}, "1.1")

    def read(self, reply: Reply, count: int) -> list[Entry | None]:
        entries = responses.entries_in(responses.fields_of(reply), "Records")
        return by_place(entries, "SequenceNumber", count)
