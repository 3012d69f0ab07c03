"""Several deliveries of one endpoint that take one slot, and are attempted by one task.

A group is either an endpoint's batch, or one call of a kind that takes several messages. Each
member has a claim, a lease and an attempt of its own, so whatever acts on a delivery needs to
know nothing of groups. Only a batch stays together for its retries.
"""
