"""How `webhooks` tells the rest of the system what happened."""

from django.dispatch import Signal

# Sent inside the transaction that makes the change.

#: `events`: a list of Event, each with its `recipients` (endpoint ids).
event_published = Signal()
#: `events`: a list of Event that wait for their `deliver_at`.
event_scheduled = Signal()
#: `draft`: is to be published to every organization. A receiver returns the job that will do it.
broadcast_requested = Signal()
#: `types`, `organization_ids`: these were asked for, and are not stored. A receiver that
#: stores any returns True.
names_unknown = Signal()
#: `event_ids`: about to be deleted for good. `expired` is true when retention removes them.
events_erasing = Signal()
#: `endpoint`: was edited, enabled, disabled or deleted, other than by a worker's cycle.
endpoint_changed = Signal()
#: `endpoints`: a list of `status.Disabled`, which were enabled until now.
endpoint_disabling = Signal()
#: `endpoint`: has a new URL, which must be verified.
endpoint_unverified = Signal()
#: `subject`: an endpoint or an organization that was paused or resumed, or is new in a paused one.
pause_changed = Signal()
#: A receiver returns True if a worker of an earlier release is running.
finding_earlier_workers = Signal()

# Sent before the transaction that makes the change.

#: `subject`: an endpoint or an organization that is about to be resumed.
pause_ending = Signal()

# Sent by a worker, outside any transaction.

#: `cutoff`: whatever ended before it is past WEBHOOKS_RETENTION_DAYS.
pruning = Signal()

# Operational signals, sent after the commit. A receiver's exception is logged and changes nothing.

#: `endpoint_id`, `organization_id`, `reason`
endpoint_disabled = Signal()
#: `endpoint_id`, `organization_id`, `failing_since`, `error`, `cause`, `portal_url`
endpoint_failing = Signal()
#: `endpoint_id`, `organization_id`, `failing_since`
endpoint_recovered = Signal()
#: `delivery_id`, `event_id`, `event_type`, `endpoint_id`, `organization_id`, `error`
delivery_exhausted = Signal()
#: `organization_id`, `day`, `daily_deliveries`
quota_reached = Signal()
#: `kind`, `cause`, `started_at`
outage_started = Signal()
#: `kind`, `cause`, `started_at`, `ended_at`
outage_ended = Signal()

#: Sent by `rotate_encryption_keys`, for ciphertexts that other apps hold.
reencrypting = Signal()
