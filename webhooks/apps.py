from django.apps import AppConfig
from django.db.models.signals import post_migrate


class WebhooksConfig(AppConfig):
    name = "webhooks"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        from webhooks import builtins, checks, operational  # noqa: F401

        post_migrate.connect(builtins.restore_after_flush, sender=self)
