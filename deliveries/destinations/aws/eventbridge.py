import time

from deliveries.destinations.aws import contents, responses
from deliveries.destinations.aws.calls import Caller
from deliveries.destinations.aws.forms import AwsForm, Matching, arn, own_fields_first, region_in
from deliveries.destinations.aws.kind import Aws, Config, by_place
from deliveries.destinations.aws.responses import Entry
from deliveries.outbound import Client, Reply
from deliveries.outbound.tokens import NoToken, Token
from deliveries.sending.kinds import Message
from webhooks.conf import conf

LONGEST_TYPE = 128
#: How long a worker takes it as known that a bus exists.
KNOWN_SECONDS = 60


@own_fields_first
class EventBridgeForm(AwsForm):
    event_bus_name = Matching(
        rf"({arn('events', 'event-bus/')})?[\w./-]{{1,256}}",
        "Use the event bus's name or its ARN.",
        label="Event bus",
        help_text="Its name, such as default, or its ARN.",
    )
    source = Matching(
        r"(?!aws\.)[!-~]{1,256}",
        "Use at most 256 characters and no spaces, and do not start with aws and a dot.",
        required=False,
        help_text="For your rules to match. Leave it empty for the sender's name.",
    )
    detail_type = Matching(
        rf"[ -~]{{1,{LONGEST_TYPE}}}",
        f"Use at most {LONGEST_TYPE} ASCII characters.",
        required=False,
        help_text="Leave it empty for each event's type.",
    )

    def clean_source(self) -> str:
        """The default is stored, so that a new brand breaks no customer's rules."""
        return self.cleaned_data["source"] or conf().user_agent.partition("-Webhook/")[0].lower()

    def implied_region(self) -> str:
        return region_in(self.cleaned_data["event_bus_name"])


class EventBridge(Aws):
    label, form = "Amazon EventBridge", EventBridgeForm
    service, noun, permission = "events", "event bus", "events:PutEvents"
    arrival = (
        "Each event's detail holds its headers and its body. Also allow events:DescribeEventBus, "
        "or we cannot tell if the bus is missing: EventBridge then accepts events and drops them."
    )
    most_per_call, bytes_per_call = 10, 700 * 1000

    def url(self, config: Config) -> str:
        return f"{self.origin(config)}/{config['event_bus_name']}"

    def log_in(self, message: Message, client: Client) -> Caller:
        caller = super().log_in(message, client)
        key = f"bus {caller.endpoint.id} {caller.endpoint.url}"
        client.tokens.get(key, lambda: self._look_for_bus(caller), caller.deadline)
        return caller

    def _look_for_bus(self, caller: Caller) -> Token:
        """PutEvents succeeds without the bus. Any other failure here is left for it to report."""
        reply = self._ask(caller, "DescribeEventBus", {"Name": caller.config["event_bus_name"]})
        if reply.error and responses.error_of(reply)[0] == "ResourceNotFoundException":
            caller.mask(failure := self.judge.of_failed_call(reply).reply)
            raise NoToken(failure.detail)
        return Token("", time.monotonic() + KNOWN_SECONDS)

    def entry(self, message: Message, config: Config) -> Entry:
        return {
            "EventBusName": config["event_bus_name"],
            "Source": config["source"],
            "DetailType": config["detail_type"] or message.claim.event_type[:LONGEST_TYPE],
            "Detail": contents.envelope(message).decode(),
        }

    def call(self, entries: list[Entry], caller: Caller) -> Reply:
        return self._ask(caller, "PutEvents", {"Entries": entries})

    def read(self, reply: Reply, count: int) -> list[Entry | None]:
        entries = responses.entries_in(responses.fields_of(reply), "Entries")
        return by_place(entries, "EventId", count)

    def _ask(self, caller: Caller, action: str, fields: Entry) -> Reply:
        return caller.call_json(self.origin(caller.config), f"AWSEvents.{action}", fields, "1.1")
