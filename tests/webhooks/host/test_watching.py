"""A project's saves: the row decides what is sent and to whom, and every loss is counted."""

from unittest import mock

import pytest
from django.contrib.auth.models import User
from django.core import checks
from django.db import OperationalError, connection
from django.db import models as m

from tests.support.metrics import scrape
from tests.support.pages import text
from webhooks import sync_organizations, watch
from webhooks.models import Event, Organization, Plan
from webhooks.testing import captured_events


def warnings(**options):
    return [f"{each.msg} {each.hint}" for each in checks.run_checks(**options)]


def losses(api):
    metrics = scrape(api)
    return [metrics["tenterhook_host_losses_total", kind] for kind in ("event", "organization")]


@pytest.fixture
def customer(new_model):
    return new_model("Customer", name=m.TextField(), plan=m.TextField())


@pytest.fixture
def order(new_model, customer):
    sync_organizations(customer, name="name")
    key = m.ForeignKey(customer, m.CASCADE)
    return new_model("Order", customer=key, total=m.IntegerField(), status=m.TextField())


@pytest.mark.parametrize("owner", ["customer", "customer.id", lambda order: order.customer])
def test_what_was_not_saved_changes_neither_the_data_nor_who_gets_it(customer, order, owner):
    watch(order, fields=["total", "status"], organization=owner, channels=lambda o: o.total)
    globex, initech = customer.objects.create(), customer.objects.create()
    copy = order.objects.create(customer=globex, total=50)
    copy.total, copy.customer, copy.status = 999, initech, "paid"
    with captured_events() as events:
        copy.save(update_fields=["status"])
        copy.delete()
    expected = ({"total": 50, "status": "paid"}, str(globex.pk), ["50"])
    assert [(each.data, each.organization, each.channels) for each in events] == [expected] * 2
    assert (copy.total, copy.customer) == (999, initech)


def test_a_stale_instance_reports_the_row_as_it_was_deleted_and_only_once(api, customer, order):
    watch(order, fields=["total"], organization="customer", deleted="order.deleted")
    stale = order.objects.create(customer=customer.objects.create(), total=1)
    again = order.objects.get()
    order.objects.update(total=2)
    stale.delete()
    again.delete()
    assert ([event.data for event in Event.objects.all()], losses(api)) == (['{"total":2}'], [0, 0])


def test_saving_only_what_a_generated_field_is_made_from_is_an_update(new_model):
    is_large = m.Case(m.When(total__gt=9, then=True), default=False)
    large = m.GeneratedField(expression=is_large, output_field=m.BooleanField(), db_persist=True)
    model = new_model(total=m.IntegerField(), note=m.TextField(), large=large)
    watch(model, fields=["large"], updated="thing.updated")
    thing = model.objects.create(total=1)
    thing.total = 10
    thing.save(update_fields=["note"])
    thing.save(update_fields=["total"])
    assert [event.data for event in Event.objects.all()] == ['{"large":true}']


def test_a_parents_fields_and_a_row_that_its_manager_hides_are_read(new_model):
    class Hiding(m.Manager):
        def get_queryset(self):
            return super().get_queryset().none()

    parent = new_model("Parent", total=m.IntegerField())
    model = new_model(base=parent, meta={"base_manager_name": "visible"}, visible=Hiding())
    watch(model, fields=["pk", "total"])
    model(total="5").save()
    assert Event.objects.get().data == '{"pk":1,"total":5}'


def test_a_model_may_be_watched_for_two_organizations_and_a_repeated_call_is_harmless(new_model):
    model = new_model(buyer=m.TextField(), seller=m.TextField())
    for _ in range(2):
        watch(model, fields=["id"], organization="buyer")
        watch(model, fields=["id"], organization=lambda thing: thing.seller)
    Organization.objects.bulk_create([Organization("a"), Organization("b")])
    model.objects.create(buyer="a", seller="b")
    assert sorted(Event.objects.values_list("organization", flat=True)) == ["a", "b"]


def test_a_lost_event_leaves_the_save_alone_and_is_shown_to_the_operator(api, client, new_model):
    client.force_login(User.objects.create_superuser("admin"))
    assert "could not be published" not in text(client.get("/admin/"))
    model = new_model(value=m.FloatField(), note=m.TextField())
    watch(model, fields=["value", "note"])
    thing = model.objects.create(value=float("inf"))
    connection.cursor().execute("ALTER TABLE project_thing DROP COLUMN note")
    thing.value = 1
    thing.save(update_fields=["value"])
    assert (model.objects.values_list("value").get(), Event.objects.count()) == ((1,), 0)
    assert losses(api) == [2, 0]
    assert "2 events of watched models could not be published" in text(client.get("/admin/"))


def test_a_loss_that_cannot_be_counted_at_once_is_counted_with_the_next_event(api, new_model):
    model = new_model(value=m.FloatField())
    watch(model, fields=["value"])
    with mock.patch("webhooks.sql.Writes.send", side_effect=OperationalError):
        model.objects.create(value=float("inf"))
    assert losses(api) == [0, 0]
    model.objects.create(value=1)
    assert losses(api) == [1, 0]


@pytest.mark.parametrize("owner", ["pk", "id", lambda customer: customer])
def test_a_tenant_cannot_hear_of_its_own_deletion_and_check_says_so(api, customer, owner):
    sync_organizations(customer)
    watch(customer, fields=["id"], organization=owner, created="customer.created")
    watch(customer, fields=["id"], organization=lambda _: "default", deleted="customer.left")
    assert warnings(tags=["webhooks"]) == []
    watch(customer, fields=["id"], organization=owner, deleted="customer.deleted")
    [warning] = warnings(tags=["webhooks"])
    assert "can never be sent" in warning
    customer.objects.create().delete()
    assert (Event.objects.get().type, losses(api)) == ("customer.left", [1, 0])


def test_check_names_other_ways_to_miss_events(new_model):
    watch(new_model("Base", meta={"abstract": True}, total=m.IntegerField()), fields=["total"])
    cascade = getattr(m, "DB_CASCADE", m.CASCADE)
    model = new_model(target=m.ForeignKey(new_model("Target"), cascade))
    watch(model, fields=["id"], channels="projetc")
    found = " ".join(warnings(tags=["webhooks"]))
    assert ("abstract model" in found, "reads 'projetc'" in found) == (True, True)
    assert ("DB_CASCADE" in found) == hasattr(m, "DB_CASCADE")


def test_an_organization_follows_its_tenants_row(new_model):
    tier = new_model("Tier", id=m.SlugField(primary_key=True))
    model = new_model("Customer", name=m.TextField(), tier=m.ForeignKey(tier, m.CASCADE))
    Plan.objects.bulk_create([Plan("free"), Plan("team")])
    sync_organizations(model, name="name", plan="tier")
    globex = model.objects.create(name="Globex", tier=tier.objects.create(id="free"))
    globex.name, globex.tier = "Not saved", tier.objects.create(id="team")
    globex.save(update_fields=["tier_id"])
    organization = Organization.objects.of(globex)
    assert (organization.name, organization.plan_id) == ("Globex", "team")


@pytest.mark.parametrize("fallback", [None, "free"])
def test_a_missing_plan_is_reported_and_applies_once_it_is_added(
    api, client, customer, fallback, django_capture_on_commit_callbacks
):
    Plan.objects.create(name="free")
    sync_organizations(customer, plan="plan", fallback_plan=fallback)
    globex, without = customer.objects.create(plan="team"), customer.objects.create(plan="")
    assert [Organization.objects.of(each).plan_id for each in (globex, without)] == [fallback, None]
    assert losses(api) == [0, 1]
    client.force_login(User.objects.create_superuser("admin"))
    assert "named a plan that does not exist" in text(client.get("/admin/"))
    [warning] = warnings(tags=["database"], databases=["default"])
    assert "'team' (1)" in warning
    with django_capture_on_commit_callbacks(execute=True):
        Plan.objects.create(name="team")
    assert Organization.objects.of(globex).plan_id == "team"
    assert warnings(tags=["database"], databases=["default"]) == []


def test_where_an_organization_is_required_a_watch_that_names_none_is_reported(
    api, customer, settings, caplog
):
    settings.WEBHOOKS_REQUIRE_ORGANIZATION = True
    watch(customer, fields=["name"])
    assert any("watch(Customer) names no organization" in each for each in warnings())
    customer.objects.create()
    assert (Event.objects.count(), losses(api)) == (0, [1, 0])
    assert "WEBHOOKS_REQUIRE_ORGANIZATION" in caplog.text
