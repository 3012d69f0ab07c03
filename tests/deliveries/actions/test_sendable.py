"""What every way of sending again must treat alike."""

import pytest

from deliveries.actions import single_attempts
from deliveries.jobs import replaying
from deliveries.models import Delivery, Lane
from deliveries.outbound import Reply
from deliveries.sending.attempting import attempt
from tests.support import jobs
from tests.support.cycles import run_cycle
from tests.support.pages import settle
from tests.support.scripts import script
from webhooks import ids
from webhooks.errors import Conflict
from webhooks.models import Endpoint, Event

URL, SINCE = "https://receiver.test/", {"since": "2020-01-01T00:00:00Z"}


def test_each_says_that_an_unverified_url_must_be_verified(api, settings):
    id = api.endpoint(URL)["id"]
    settle(event := api.publish())
    settings.WEBHOOKS_VERIFY_ENDPOINTS = True
    api.patch(f"endpoints/{id}", {"url": f"{URL}moved"})
    for path, body in [
        (f"deliveries/{Delivery.objects.get().id}/retry", None),
        (f"endpoints/{id}/replay", SINCE),
        (f"events/{event['id']}/send", {"endpoint_ids": [id]}),
    ]:
        assert "Verify it first" in api.refusal("POST", path, body, status=409)["detail"]
    with pytest.raises(Conflict, match="Verify it first"):
        replaying.start(Endpoint.objects.get(), ids.EPOCH)
    with pytest.raises(Conflict, match="Verify it first"):
        single_attempts.send(Event.objects.get(), Endpoint.objects.get())
    for path in ("recover", "deliveries/retry"):
        assert jobs.finish(api, api.post(path, SINCE))[1] == []


@pytest.mark.parametrize("is_overdue", [False, True])
def test_a_retry_by_hand_of_a_waiting_delivery_runs_the_current_script(api, is_overdue):
    bodies = []

    class Refusing:
        def send(self, request):
            bodies.append(request.body)
            return Reply(500, "status")

    id = api.endpoint(URL, transformation=script("w.payload = 1;"), retry_schedule=[3600])["id"]
    api.publish()
    run_cycle([attempt(claim, Refusing()) for claim in run_cycle()])
    delivery = Delivery.objects.get()
    if is_overdue:
        Delivery.objects.update(next_attempt_at=delivery.created_at)
        Lane.objects.update(head_at=delivery.created_at)
    api.patch(f"endpoints/{id}", {"transformation": script("w.payload = 2;")})
    api.post(f"deliveries/{delivery.id}/retry")
    run_cycle([attempt(claim, Refusing()) for claim in run_cycle()])
    assert bodies == [b"1", b"2"]


@pytest.mark.parametrize(("own", "agreed"), [(None, 2), (100, 2), (2, 100)])
def test_a_job_keeps_to_the_lower_of_the_rate_limit_and_the_handshakes_rate(api, own, agreed):
    api.endpoint(URL, rate_limit=own)
    for event in api.publish_many(5):
        settle(event)
    Endpoint.objects.update(allowed_rate=agreed)
    job = api.post("recover", SINCE)
    jobs.steps()
    assert api.get(f"jobs/{job['id']}")["queued"] == 2
