from django.apps import AppConfig


class DeliveriesConfig(AppConfig):
    name = "deliveries"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        # Importing these connects their signal receivers.
        from deliveries import emails, erasure, fanout, lifecycle, skipping, tasks  # noqa: F401
