"""Importing these registers the log, and adds deliveries to the admins of `webhooks`."""

from deliveries.admin import extensions, log  # noqa: F401
