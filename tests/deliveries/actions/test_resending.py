from concurrent.futures import ThreadPoolExecutor

import pytest

from deliveries.models import Job
from tests.support.waiting import wait_for

PAYLOADS = [
    '{"z":1,"a":2}',
    '{"n":123456789012345678901234567890}',
    '{"price":0.10000000000000000001}',
    '{"s":"\\u0000"}',
    '{"s":"Привет😱"}',
    '{"s":"{data} %s \\\\ \'\\u0001","e":1E400}',
]


def replay(live, endpoint, **span):
    body = {"since": endpoint["created_at"], **span}
    return live.post(f"endpoints/{endpoint['id']}/replay", body)["queued"]


@pytest.mark.parametrize("first", [200, 500])
def test_a_finished_delivery_can_be_retried(live, receiver, first):
    hook = receiver.hook(first, 200)
    live.endpoint(hook, retry_schedule=[])
    live.publish()
    [delivery] = live.settled()
    live.post(f"deliveries/{delivery['id']}/retry")
    again = live.attempted(2)
    assert (again["status"], again["reason"]) == ("succeeded", None)
    assert [(a["number"], a["trigger"]) for a in again["attempts"]] == [
        (1, "automatic"),
        (2, "manual"),
    ]
    assert len({(arrival.id, arrival.body) for arrival in hook.arrivals}) == 1


def test_nothing_is_sent_again_to_a_disabled_endpoint(live, receiver):
    endpoint = live.endpoint(receiver.hook())
    live.publish()
    [delivery] = live.settled()
    live.post(f"endpoints/{endpoint['id']}/disable")
    assert (
        "Enable it"
        in live.refusal("POST", f"deliveries/{delivery['id']}/retry", status=409)["detail"]
    )
    live.refusal(
        "POST", f"endpoints/{endpoint['id']}/replay", {"since": endpoint["created_at"]}, 409
    )


def test_replay_sends_the_failed_the_skipped_and_the_missed_in_order(live, receiver):
    hook = receiver.hook(200, 410, 200)
    endpoint = live.endpoint(hook, ordered=True, events=["webhook_test"])
    _, failed, skipped = live.publish_many(3)
    live.settled()
    missed = live.publish()
    live.publish({}, "secret_create")
    assert len(live.deliveries()) == 3
    live.post(f"endpoints/{endpoint['id']}/enable")
    live.patch(f"endpoints/{endpoint['id']}", {"events": ["*"]})

    assert replay(live, endpoint) == 3
    assert {delivery["status"] for delivery in live.settled()} == {"succeeded"}
    assert [arrival.id for arrival in hook.arrivals[2:]] == [
        failed["id"],
        skipped["id"],
        missed["id"],
    ]
    assert live.attempted(event=missed["id"])["attempts"][0]["trigger"] == "replay"
    assert replay(live, endpoint) == 0


def test_replay_keeps_to_its_range(live, receiver):
    hook = receiver.hook(500, 500, 200)
    endpoint = live.endpoint(hook, retry_schedule=[])
    events = [live.publish(), live.publish()]
    live.settled()
    live.post(f"endpoints/{endpoint['id']}/disable")
    events += [live.publish(), live.publish()]
    live.post(f"endpoints/{endpoint['id']}/enable")
    assert replay(live, endpoint, since=events[1]["created_at"], until=events[3]["created_at"]) == 2
    live.settled()
    assert {arrival.id for arrival in hook.arrivals[2:]} == {events[1]["id"], events[2]["id"]}
    backwards = {"since": events[1]["created_at"], "until": events[0]["created_at"]}
    assert live.refusal("POST", f"endpoints/{endpoint['id']}/replay", backwards)["attr"] == "since"


def test_replays_at_the_same_time_double_nothing(live, receiver):
    hook = receiver.hook(410, 200)
    endpoint = live.endpoint(hook, ordered=True)
    events = live.publish_many(700)
    live.settled()
    events += live.publish_many(700)
    live.patch(f"endpoints/{endpoint['id']}", {"ordered": False})
    live.post(f"endpoints/{endpoint['id']}/enable")
    with ThreadPoolExecutor(3) as pool:
        queued = sum(pool.map(lambda _: replay(live, endpoint), range(3)))
    jobs = Job.objects.filter(organization_id=live.organization)
    wait_for(lambda: not jobs.running(), 90)
    assert queued + sum(job.queued for job in jobs) == 1400
    live.settled()
    assert sorted(arrival.id for arrival in hook.arrivals[1:]) == sorted(e["id"] for e in events)
    stats = live.get(f"endpoints/{endpoint['id']}/stats")
    assert [stats[name] for name in ("succeeded", "failed", "skipped", "pending")] == [
        1400,
        0,
        0,
        0,
    ]


def test_data_arrives_unchanged_at_first_and_on_replay(live, receiver):
    hook = receiver.hook(500)
    endpoint = live.endpoint(hook, retry_schedule=[])
    template = '{"organization": "%s", "type": "webhook_test", "data": %s}'
    sent = {
        live.post("events", (template % (live.organization, p)).encode())["id"]: p for p in PAYLOADS
    }
    live.settled()
    hook.answer(200)
    replay(live, endpoint)
    for arrival in hook.wait(2 * len(PAYLOADS)):
        assert arrival.body.decode().endswith(f',"data":{sent[arrival.id]}}}')
    for id, payload in sent.items():
        assert payload.encode() in live.call("GET", f"events/{id}").content
