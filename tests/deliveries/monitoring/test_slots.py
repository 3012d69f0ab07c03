from deliveries.models import Heartbeat
from tests.support.cycles import run_cycle
from tests.support.metrics import scrape
from tests.support.receivers import Gate
from tests.support.waiting import wait_for
from webhooks import ids


def capacity(api):
    metrics = scrape(api)
    names = ("slots_in_use", "slots", "capacity_used_ratio")
    return tuple(metrics[f"tenterhook_{name}",] for name in names)


def test_capacity_is_what_live_workers_report_or_else_the_setting(api, settings):
    settings.WEBHOOKS_WORKER_SLOTS = 70
    api.endpoint("https://receiver.test/")
    api.publish_many(3)
    run_cycle()
    assert capacity(api) == (3, 0, 0)
    Heartbeat.beat("worker:dead", slots=500)
    Heartbeat.objects.update(seen_at=ids.EPOCH)
    Heartbeat.beat("sweep")
    Heartbeat.beat("worker:new", slots=2)
    assert capacity(api) == (3, 2, 1)
    Heartbeat.beat("worker:new", slots=30)
    Heartbeat.beat("worker:released")
    assert capacity(api) == (3, 100, 0.03)


def test_a_worker_reports_its_own_slots_and_its_requests_use_them(lent_stack, receiver):
    api, gate = lent_stack.api, Gate()
    lent_stack.with_settings(WEBHOOKS_WORKER_SLOTS=100).up()
    api.endpoint(receiver.hook(gate), timeout_seconds=60)
    api.publish()
    wait_for(lambda: capacity(api) == (1, 100, 0.01))
    gate.open()
    wait_for(lambda: capacity(api) == (0, 100, 0))
