from django.db import models

from webhooks.models.fields import JSONTextField, NameField


class Error(models.TextChoices):
    DNS = "dns", "The host name could not be resolved"
    CONNECT = "connect", "The connection failed or was dropped"
    TLS = "tls", "The TLS handshake or certificate failed"
    TIMEOUT = "timeout", "No response came in time"
    BLOCKED = "blocked", "The address is not allowed"
    PROTOCOL = "protocol", "The response was not valid HTTP"
    STATUS = "status", "The response was not a 2xx status"
    OAUTH2 = "oauth2", "No OAuth2 token could be obtained"
    UNVERIFIED = "unverified", "The response did not verify the URL"


class Trigger(models.TextChoices):
    AUTOMATIC = "automatic"
    MANUAL = "manual"
    REPLAY = "replay"
    TEST = "test"


class Attempt(models.Model):
    """One HTTP request, and its outcome. The delivery's `body_of` gives its body."""

    delivery = models.ForeignKey("deliveries.Delivery", models.CASCADE, related_name="attempts")
    number = models.PositiveIntegerField()
    trigger = models.CharField(max_length=10, choices=Trigger)
    started_at = models.DateTimeField()
    duration_ms = models.PositiveIntegerField()
    url = models.TextField("URL")
    request_headers = JSONTextField(help_text="As sent, with secret values masked.")
    status_code = models.PositiveSmallIntegerField(null=True)
    error = models.CharField(max_length=10, choices=Error, blank=True)
    error_detail = models.TextField(blank=True)
    response_headers = JSONTextField(null=True, help_text="Those that help to debug.")
    response_body = models.TextField(blank=True, help_text="Its first 4 KiB.")
    #: Both are null unless a script made the request. A retry has an earlier attempt's body.
    transformed_method = models.CharField(max_length=7, null=True)  # noqa: DJ001
    transformed_body = models.TextField(null=True)  # noqa: DJ001
    worker = models.CharField(max_length=100)
    #: If the request was a batch. Each of its members has an attempt with this id.
    batch_id = NameField(max_length=40, null=True)

    class Meta:
        default_permissions = ()
        ordering = ["number"]
        indexes = [
            models.Index(
                fields=["batch_id"],
                condition=models.Q(batch_id__isnull=False),
                name="attempts_of_batch",
            )
        ]

    def __str__(self) -> str:
        return f"Attempt {self.number} of {self.delivery_id}"

    @property
    def method(self) -> str:
        return "OPTIONS" if self.is_handshake else self.transformed_method or "POST"

    @property
    def was_polled(self) -> bool:
        return self.url == "https://polling.invalid/" and not self.status_code

    @property
    def succeeded(self) -> bool:
        return not self.error

    @property
    def is_handshake(self) -> bool:
        """Whether it was the CloudEvents OPTIONS handshake, the only request that has no body."""
        names = set(map(str.lower, self.request_headers))
        return "webhook-request-origin" in names and "content-type" not in names
