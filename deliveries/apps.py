from django.apps import AppConfig

from webhooks.endpoints import connectors, kinds


class DeliveriesConfig(AppConfig):
    name = "deliveries"
    default_auto_field = "django.db.models.BigAutoField"
    #: Tells it from a project's own app of this name.
    is_tenterhook = True

    def ready(self) -> None:
        # Importing these connects their signal receivers.
        from deliveries import checks, emails, fanout, tasks  # noqa: F401
        from deliveries.actions import cancelling, pausing, polling, verifying  # noqa: F401
        from deliveries.cleanup import erasure  # noqa: F401
        from deliveries.counters import losses  # noqa: F401
        from deliveries.jobs import broadcasting  # noqa: F401
        from deliveries.worker import lifecycle  # noqa: F401

        kinds.register(kinds.HTTP, "deliveries.destinations.http.Http")
        kinds.register("polling", "deliveries.destinations.polling.Polling")
        for connector in connectors.SERVICES:
            kinds.register(connector, "deliveries.destinations.chat.Chat")
        kinds.register("pubsub", "deliveries.destinations.pubsub.PubSub")
        kinds.register("rabbitmq", "deliveries.destinations.rabbitmq.RabbitMq")
        kinds.register("kafka", "deliveries.destinations.kafka.Kafka")
        for name in ("Sqs", "Sns", "EventBridge", "Kinesis", "S3"):
            kinds.register(name.lower(), f"deliveries.destinations.aws.{name.lower()}.{name}")
