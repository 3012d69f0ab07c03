"""Kafka's error codes: the name of each, what it means for a delivery, and what to do."""

from deliveries.sending.verdicts import Verdict

NO_LEADER, NOT_LEADER = 5, 6
RETRY, REFUSED = Verdict.RETRY, Verdict.REFUSED
CLUSTER = "Check that the topic's brokers are running and in sync."
SIZE = "Raise the topic's max.message.bytes, and send it again."

CODES = {
    3: ("UNKNOWN_TOPIC_OR_PARTITION", RETRY, "Create the topic, or correct its name."),
    NO_LEADER: ("LEADER_NOT_AVAILABLE", RETRY, CLUSTER),
    NOT_LEADER: ("NOT_LEADER_OR_FOLLOWER", RETRY, CLUSTER),
    7: ("REQUEST_TIMED_OUT", Verdict.SLOW_DOWN, CLUSTER),
    10: ("MESSAGE_TOO_LARGE", REFUSED, SIZE),
    17: ("INVALID_TOPIC_EXCEPTION", RETRY, "Choose another topic."),
    18: ("RECORD_LIST_TOO_LARGE", REFUSED, "Raise the topic's segment.bytes, and send it again."),
    19: ("NOT_ENOUGH_REPLICAS", RETRY, CLUSTER),
    20: ("NOT_ENOUGH_REPLICAS_AFTER_APPEND", RETRY, CLUSTER),
    29: ("TOPIC_AUTHORIZATION_FAILED", RETRY, "Give the user the Write permission on the topic."),
    33: ("UNSUPPORTED_SASL_MECHANISM", RETRY, "Choose a mechanism that it offers."),
    34: ("ILLEGAL_SASL_STATE", RETRY, "Use a listener that has SASL."),
    56: ("KAFKA_STORAGE_ERROR", RETRY, "Check the broker's disks."),
    58: (
        "SASL_AUTHENTICATION_FAILED",
        RETRY,
        "Check the user name, the password and the mechanism.",
    ),
    87: ("INVALID_RECORD", REFUSED, "Use a topic that is not compacted, and has no schema."),
    89: ("THROTTLING_QUOTA_EXCEEDED", Verdict.SLOW_DOWN, "Raise the user's quota."),
}


def explain(code: int) -> tuple[str, Verdict, str]:
    return CODES.get(code, (f"error {code}", RETRY, ""))
