"""The shop's own tests, which Django's runner runs with no broker and no worker."""

from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.exceptions import ImproperlyConfigured
from django.db.models import F
from django.test import TestCase, TransactionTestCase
from django.urls import reverse

from shop.models import Order
from shop.story import add_event_types
from webhooks import publish, watch
from webhooks.models import ApiKey, Endpoint, Organization
from webhooks.testing import captured_events


class Watching(TestCase):
    def setUp(self):
        add_event_types()

    def test_a_save_is_captured_with_the_listed_fields_and_its_organization(self):
        Organization.objects.create(id="acme")
        with captured_events() as events:
            order = Order.objects.create(total=5, customer="acme")
        Order.objects.create(total=6)
        [event] = events
        assert (event.type, event.organization) == ("order.created", "acme")
        assert event.data == {"id": order.pk, "total": 5}

    def test_only_saves_of_watched_fields_are_seen(self):
        order = Order.objects.create(total=5)
        with captured_events() as events:
            order.save(update_fields=["private_note"])
            Order.objects.update(total=6)
            order.total = F("total") + 1
            order.save(update_fields=["total"])
        assert [event.data["total"] for event in events] == [7]

    def test_a_field_that_is_no_column_is_refused(self):
        with self.assertRaisesMessage(ImproperlyConfigured, "'totl' is not a column"):
            watch(Order, fields=["totl"])

    def test_the_api_can_be_mounted(self):
        headers = {"Authorization": f"Bearer {ApiKey.objects.create(name='k').key}"}
        body = {"type": "order.paid", "data": {}}
        response = self.client.post(
            "/hooks/api/v1/events", body, "application/json", headers=headers
        )
        assert response.status_code == 202

    def test_the_admin_shows_every_list_and_object(self):
        self.client.force_login(User.objects.create_superuser("admin"))
        ApiKey.objects.create(name="k")
        Endpoint.objects.create(url="https://receiver.test/")
        publish("order.paid", {})
        pages = [reverse("admin:index")]
        for label in ("webhooks", "deliveries"):
            for model in filter(admin.site.is_registered, apps.get_app_config(label).get_models()):
                name = f"admin:{label}_{model._meta.model_name}"
                pages.append(reverse(f"{name}_changelist"))
                pages += [
                    reverse(f"{name}_change", args=[admin.utils.quote(str(o.pk))])
                    for o in model.objects.all()[:1]
                ]
        assert len(pages) > 12
        assert {page: self.client.get(page).status_code for page in pages} == dict.fromkeys(
            pages, 200
        )


class Flushing(TransactionTestCase):
    def test_the_built_in_rows_are_there_at_first(self):
        assert Endpoint.objects.create(url="https://receiver.test/").profile.builtin

    test_and_again_after_a_flush = test_the_built_in_rows_are_there_at_first
