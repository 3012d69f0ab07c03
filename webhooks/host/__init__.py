"""Running in somebody else's Django project: its models, tenants, routers and migrations.

Nothing here may break, block or slow that project's own saves. Django imports this package before
it can import models, so the modules that `webhooks` exports from import them late.
"""
