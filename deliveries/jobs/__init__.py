"""Work that is too long for a request. It changes the queue, and sends nothing.

A kind of job is a module with a `start` function and its `STEPS`, one for each stage: `recovering`,
`retrying`, `replaying` and `broadcasting`. `running` takes every kind through its stages, `matches`
holds what they have found, and `feeding` paces what they queue, as `window` paces a broadcast.
`catching_up` runs between their steps, at `feeding`'s pace. Nobody asks for it, so it is no job.
"""
