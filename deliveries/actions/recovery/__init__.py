"""Recovering from an outage: enabling what it disabled, and finding what was not received.

`scope` says what it covers, and `preview` counts that. Its job is `deliveries.jobs.recovering`.
"""
