from django.db import models


class Note(models.Model):  # noqa: DJ008
    """django-webhook sends a webhook when one is saved."""

    text = models.TextField()


class BareEvent(models.Model):  # noqa: DJ008
    data = models.TextField()


class BareDelivery(models.Model):  # noqa: DJ008
    event = models.ForeignKey(BareEvent, models.CASCADE)
