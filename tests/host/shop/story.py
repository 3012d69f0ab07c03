from decimal import Decimal

from django.db import transaction

from shop.models import Order
from webhooks import publish
from webhooks.models import Endpoint, EventType


def add_event_types():
    for action in ("created", "updated", "deleted", "paid"):
        EventType.objects.create(name=f"order.{action}")


def run(url):
    add_event_types()
    endpoint = Endpoint.objects.create(url=url, ordered=True, retry_schedule=[])
    with transaction.atomic():
        order = Order.objects.create(total=Decimal("9.50"))
        order.total = 12
        order.save()
        publish("order.paid", {"id": order.pk})
    with transaction.atomic():
        Order.objects.create(total=1)
        transaction.set_rollback(True)
    order.delete()
    print(endpoint.secret)
