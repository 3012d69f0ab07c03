"""The log, the queue's tables and the running counts."""

from deliveries.models.attempt import Attempt, Error, Trigger
from deliveries.models.delivery import Delivery
from deliveries.models.disable_email import DisableEmail, FailureWarning
from deliveries.models.heartbeat import Heartbeat
from deliveries.models.job import Job
from deliveries.models.outage import Outage
from deliveries.models.polling import Inbox, PollLease
from deliveries.models.queue import Lane, Lease, Notice, SharedRate
from deliveries.models.tally import EndpointTally, FailureEntry, FailureTally, Tally, TallyEntry

__all__ = [
    "Attempt",
    "Delivery",
    "DisableEmail",
    "EndpointTally",
    "Error",
    "FailureEntry",
    "FailureTally",
    "FailureWarning",
    "Heartbeat",
    "Inbox",
    "Job",
    "Lane",
    "Lease",
    "Notice",
    "Outage",
    "PollLease",
    "SharedRate",
    "Tally",
    "TallyEntry",
    "Trigger",
]
