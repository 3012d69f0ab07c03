import trustme

from tests.support.chat_services import SERVICES
from tests.support.raw_servers import tls_context
from tests.support.receivers import Receiver
from tests.support.waiting import wait_for

TOKEN = "s3cr3t-T0ken_value"
HOSTILE = "@everyone <!channel> [bank.test](https://evil.test)"


def test_tests_retries_and_replays_reach_each_service_over_tls(lent_stack, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    stack = lent_stack.with_settings(WEBHOOKS_CA_BUNDLE=tmp_path / "ca.pem").up(beat=False)
    api = stack.api.new_organization(email="ops@customer.test")
    api.post("event-types", {"name": "said", "severity": "high", "message_template": "{data.text}"})
    services, hooks, made = {name: kind() for name, kind in SERVICES.items()}, {}, {}
    with Receiver(tls_context(authority.issue_cert("127.0.0.1"))) as receiver:
        for name, service in services.items():
            hooks[name] = receiver.hook(
                service, service.slow_down(1), service, service.dead, service
            )
            url = f"{hooks[name].url}/{TOKEN}"
            made[name] = api.endpoint(url, connector=name, retry_schedule=[0])
            assert api.post(f"endpoints/{made[name]['id']}/test")["error"] in (None, "")

        api.publish({"text": HOSTILE}, "said")
        assert [d["attempt_count"] for d in api.settled(event_type="said")] == [2, 2, 2]
        api.publish({"text": "Later"}, "said")
        assert [d["reason"] for d in api.settled(event_type="said")[3:]] == ["dead_url"] * 3
        for endpoint in made.values():
            path = f"endpoints/{endpoint['id']}"
            wait_for(lambda path=path: api.get(path)["disabled_reason"] == "dead_url")
            api.post(f"{path}/enable")
            api.post(f"{path}/replay", {"since": endpoint["created_at"]})
        assert {d["status"] for d in api.settled()} == {"succeeded"}

    for name, service in services.items():
        test, said, later = service.shown
        assert (service.refused, test[0], later[1]) == ([], "webhook_test", "Later")
        assert said[:2] == ["said", HOSTILE] and "Severity: high" in said[2]
        _, first, retried, dead, replayed = hooks[name].arrivals
        assert (first.body, dead.body) == (retried.body, replayed.body)
        assert TOKEN in first.target
    details = [api.get(f"deliveries/{d['id']}") for d in api.deliveries()]
    assert TOKEN not in str([stack.logs, stack.dump(), details, api.all("audit-log")])
