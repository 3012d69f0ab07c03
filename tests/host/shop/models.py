import logging

from django.db import models
from django.dispatch import receiver

import webhooks
from webhooks.signals import delivery_exhausted


class Order(models.Model):
    customer = models.CharField(max_length=20, default="default")
    total = models.DecimalField(max_digits=8, decimal_places=2)
    private_note = models.TextField(default="never sent")

    def __str__(self):
        return f"Order {self.pk}"


webhooks.watch(Order, fields=["id", "total"], organization="customer")


@receiver(delivery_exhausted)
def report(event_type, **kwargs):
    logging.getLogger(__name__).warning("exhausted: %s", event_type)
