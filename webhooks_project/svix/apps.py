from django.apps import AppConfig


class SvixConfig(AppConfig):
    """Always installed, for its tables. The rest is imported only with WEBHOOKS_SVIX_API."""

    name = "webhooks_project.svix"
    label = "svix"
