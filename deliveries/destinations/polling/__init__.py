"""An endpoint whose consumers fetch its messages, for a customer who cannot be reached.

Its deliveries wait behind a parked lane, so workers never see them. A poll leases some, and the web
server signs and records them. Every protocol is built on `keys.authenticate` and `polls.poll`.
"""

from deliveries.sending.kinds import Kind


class Polling(Kind):
    label = "Polling"
    # Scripts run in workers, and the consumer sets its own pace.
    lacks = ("transformation", "rate_limit", "timeout_seconds", "retry_schedule")
