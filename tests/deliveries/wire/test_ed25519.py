"""Ed25519 and CloudEvents on the wire, checked by the packages that receivers use."""

import base64
from datetime import UTC, datetime

import trustme
from cloudevents.core.bindings.http import HTTPMessage, from_http_event
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from standardwebhooks import (
    Webhook,
    WebhookAsymmetric,
    WebhookAsymmetricSigner,
    WebhookVerificationError,
)

from tests.support.raw_servers import tls_context
from tests.support.receivers import Receiver
from webhooks.models import Endpoint

PRIVATE_KEY = "whsk_" + base64.b64encode(bytes(range(32))).decode()


def accepts(id, key, arrival):
    try:
        WebhookAsymmetric(id, [key]).verify(arrival.body, arrival.headers)
    except WebhookVerificationError:
        return False
    return True


def verify_v1a(key, signature, arrival):
    content = f"{arrival.id}.{arrival.headers['webhook-timestamp']}.".encode() + arrival.body
    public = Ed25519PublicKey.from_public_bytes(base64.b64decode(key.removeprefix("whpk_")))
    public.verify(base64.b64decode(signature.removeprefix("v1a,")), content)


def versions(arrival, header="webhook-signature"):
    return [each.partition(",")[0] for each in arrival.headers[header].split(" ")]


def probe(api, id, hook):
    api.post(f"endpoints/{id}/test")
    return hook.arrivals[-1]


def test_attempts_retries_tests_and_replays_verify_over_tls(lent_stack, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    api = lent_stack.with_settings(WEBHOOKS_CA_BUNDLE=tmp_path / "ca.pem").up().api
    with Receiver(tls_context(authority.issue_cert("127.0.0.1"))) as receiver:
        hooks = {name: receiver.hook(500, 200) for name in ("standard-ed25519", "cloudevents")}
        made = [api.endpoint(h, profile=name, retry_schedule=[0]) for name, h in hooks.items()]
        api.publish()
        for delivery in api.settled():
            api.post(f"deliveries/{delivery['id']}/retry")
        api.settled()
        for endpoint in made:
            api.post(f"endpoints/{endpoint['id']}/disable")
        api.publish()
        for endpoint in made:
            api.post(f"endpoints/{endpoint['id']}/enable")
            api.post(f"endpoints/{endpoint['id']}/replay", {"since": "2020-01-01T00:00:00Z"})
            api.post(f"endpoints/{endpoint['id']}/test")
        signed, cloud = (hook.wait(5) for hook in hooks.values())
    assert all(accepts(made[0]["id"], made[0]["public_key"], arrival) for arrival in signed)
    events = [from_http_event(HTTPMessage(each.headers, each.body)) for each in cloud]
    assert [event.get_id() for event in events] == [arrival.id for arrival in cloud]
    assert len({event.get_id() for event in events}) == 3
    assert all(Webhook(made[1]["secret"]).verify(each.body, each.headers) for each in cloud)


def test_the_signatures_are_the_librarys_and_the_specifications(live, receiver):
    hook, signer = receiver.hook(), WebhookAsymmetricSigner(PRIVATE_KEY)
    id = live.endpoint(hook, profile="standard-ed25519", secret=PRIVATE_KEY)["id"]
    arrival = probe(live, id, hook)
    v2a, v1a = arrival.headers["webhook-signature"].split(" ")
    sent = datetime.fromtimestamp(int(arrival.headers["webhook-timestamp"]), UTC)
    assert v2a == signer.sign(id, arrival.id, sent, arrival.body)
    verify_v1a(signer.public_key(), v1a, arrival)
    assert list(arrival.json) == ["type", "timestamp", "data"]
    assert not accepts("ep_another", signer.public_key(), arrival)


def test_svixs_header_has_v1a_alone(live, receiver):
    hook = receiver.hook()
    endpoint = live.endpoint(hook, profile="svix-ed25519")
    live.publish({"n": 1})
    [arrival] = hook.wait()
    assert (arrival.body, arrival.headers["svix-id"]) == (b'{"n":1}', arrival.id)
    assert (versions(arrival, "svix-signature"), versions(arrival)) == (["v1a"], ["v1a", "v2a"])
    verify_v1a(endpoint["public_key"], arrival.headers["svix-signature"], arrival)
    assert accepts(endpoint["id"], endpoint["public_key"], arrival)


def test_both_keys_sign_until_the_old_ones_grace_ends(live, receiver):
    hook = receiver.hook()
    id = live.endpoint(hook, profile="standard-ed25519")["id"]
    live.post(f"endpoints/{id}/rotate-secret")
    keys, arrival = live.get(f"endpoints/{id}")["public_keys"], probe(live, id, hook)
    assert [accepts(id, key, arrival) for key in keys] == [True, True]
    assert versions(arrival) == ["v2a", "v2a", "v1a", "v1a"]

    (old, _), current = Endpoint.objects.get(id=id).encrypted_secrets
    Endpoint.objects.filter(id=id).update(encrypted_secrets=[[old, 1], current])
    arrival = probe(live, id, hook)
    assert [accepts(id, key, arrival) for key in keys] == [True, False]
    assert live.get(f"endpoints/{id}")["public_keys"] == keys[:1]


def test_after_a_move_only_the_new_kind_of_key_signs(live, receiver):
    hook = receiver.hook()
    id = live.endpoint(hook)["id"]
    key = live.patch(f"endpoints/{id}", {"profile": "standard-ed25519"})["public_key"]
    assert accepts(id, key, probe(live, id, hook))
    secret = live.patch(f"endpoints/{id}", {"profile": "standard"})["secret"]
    arrival = probe(live, id, hook)
    assert versions(arrival) == ["v1"] and Webhook(secret).verify(arrival.body, arrival.headers)


def test_a_cloudevent_has_its_attributes(live, receiver):
    data = {"secretId": "sec_1", "detail": "Привет"}
    owner, hook = live.new_organization(id=f"{live.organization}:a@b"), receiver.hook()
    endpoint = owner.endpoint(hook, profile="cloudevents")
    id = owner.publish(data, "secret_delete", timestamp="2026-01-31T11:30:00.123456+02:00")["id"]
    [arrival] = hook.wait()
    live.delete(f"endpoints/{endpoint['id']}")
    assert arrival.headers["content-type"] == "application/cloudevents+json; charset=utf-8"
    event = from_http_event(HTTPMessage(arrival.headers, arrival.body))
    assert event.get_attributes() == {
        "specversion": "1.0",
        "id": id,
        "source": f"/Tenterhook/organizations/{owner.organization}",
        "type": "secret_delete",
        "time": datetime(2026, 1, 31, 9, 30, 0, 123_000, UTC),
        "datacontenttype": "application/json",
        "severity": "high",
    }
    assert event.get_data() == data
