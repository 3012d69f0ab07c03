"""Importing these registers their admins."""

from webhooks.admin import catalog, endpoints, events, organizations  # noqa: F401
