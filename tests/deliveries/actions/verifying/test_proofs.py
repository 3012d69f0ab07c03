"""What counts as a proof."""

import base64
import json
import subprocess
import threading

import pytest
from standardwebhooks import WebhookAsymmetric

from deliveries.queue.endpoints import load_endpoints
from tests.support import manual
from tests.support.cycles import run_cycle
from tests.support.processes import ROOT
from tests.support.verification import (
    SECRET,
    WAITING,
    attempts,
    consenting,
    proving,
    state,
    work,
)
from webhooks.encryption import encrypt
from webhooks.endpoints import ownership
from webhooks.endpoints.urls import MASK
from webhooks.models import Endpoint
from webhooks_project.local import receiver as listener

OTHER_SECRET = "whsec_c29tZW9uZS1lbHNlLWtub3dzLXRoaXM="


def test_a_new_url_is_challenged_by_itself_and_then_receives_events(verifying, receiver):
    hook = receiver.hook(proving())
    id = verifying.endpoint(hook, secret=SECRET, headers={"X-Key": "own-header"})["id"]
    assert state(verifying, id) == WAITING
    work()
    assert state(verifying, id) == ("challenge", None)
    verifying.publish()
    work()
    challenge, event = hook.arrivals
    assert challenge.data == {"purpose": "endpoint_verification"}
    assert challenge.headers["x-key"] == "own-header"
    assert not {"webhook-challenge", "webhook-request-origin"} & event.headers.keys()


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (200, "Challenge: The response has no webhook-challenge-response header. Handshake: The"),
        (410, "Challenge: HTTP 410 Gone."),
        (proving(OTHER_SECRET), "not made with this endpoint's secret"),
        (proving(status=500), "HTTP 500"),
        ((200, {"webhook-challenge-response": "v1,é"}, b""), "not made with"),
        (lambda arrival: (200, arrival.headers, arrival.body), "has no webhook-challenge-response"),
        (consenting("hooks.sender.test.evil.test"), "is neither hooks.sender.test nor *"),
        *((consenting(rate=rate), "Allowed-Rate") for rate in ("0", "-1", "1.5", "²", "soon")),
    ],
)
def test_a_response_that_proves_nothing_says_why(verifying, receiver, answer, cause):
    id = verifying.endpoint(receiver.hook(answer), secret=SECRET)["id"]
    attempt = verifying.post(f"endpoints/{id}/challenge")
    assert (attempt["succeeded"], attempt["error"]) == (False, "unverified")
    assert cause in attempt["error_detail"]
    assert cause in verifying.get(f"endpoints/{id}")["verification_error"]
    assert state(verifying, id) == WAITING


def test_each_challenge_is_new_and_an_old_secret_in_its_grace_passes(verifying, receiver):
    hook = receiver.hook(proving())
    id = verifying.endpoint(hook, secret=SECRET)["id"]
    verifying.post(f"endpoints/{id}/rotate-secret")
    assert verifying.post(f"endpoints/{id}/challenge")["succeeded"]
    assert len({arrival.headers["webhook-challenge"] for arrival in hook.arrivals}) == 2


def test_a_public_key_gives_the_response_that_the_library_expects():
    public = "whpk_" + base64.b64encode(bytes(range(32))).decode()
    [response] = ownership.responses("abc", f"whsk_unused\n{public}", "ep_1")
    assert response == WebhookAsymmetric("ep_1", [public]).endpoint_verification_response("abc")


def test_the_handshake_sets_a_rate_and_an_origin_until_the_url_changes(verifying, receiver):
    hook = receiver.hook(consenting("Hooks.Sender.test", "6000", status=405))
    id = verifying.endpoint(hook, headers={"webhook-request-origin": "forged.test"})["id"]
    work()
    assert state(verifying, id) == ("handshake", None)
    verifying.publish()
    work()
    _, handshake, event = hook.arrivals
    assert (handshake.headers["method"], handshake.body) == ("OPTIONS", b"")
    assert "webhook-signature" not in handshake.headers
    for arrival in (handshake, event):
        assert arrival.headers["webhook-request-origin"] == "hooks.sender.test"
    for own, applied in ((None, 100), (500, 100), (2, 2)):
        assert verifying.patch(f"endpoints/{id}", {"rate_limit": own})["allowed_rate"] == 100
        assert load_endpoints([id])[id].rate_limit == applied
    assert verifying.patch(f"endpoints/{id}", {"url": f"{hook.url}/2"})["allowed_rate"] is None
    assert load_endpoints([id])[id].request_origin == ""


def test_cloudevents_and_connectors_begin_with_the_handshake(verifying, receiver):
    format = {name: verifying.get("profiles/hex")[name] for name in ("envelope", "signatures")}
    headers = {"content-type": "application/cloudevents+json"}
    verifying.post("profiles", {"name": "own", "headers": headers, **format})
    cloud, chat = receiver.hook(consenting(rate="9" * 500)), receiver.hook((404, {}, b"/TOKEN"))
    first = verifying.endpoint(cloud, profile="own")["id"]
    second = verifying.endpoint(chat, secret=SECRET)["id"]
    sealed = {"url": f"{receiver.origin}/{MASK}", "encrypted_url": encrypt(f"{chat.url}/TOKEN")}
    Endpoint.objects.filter(id=second).update(connector="slack", **sealed)
    work()
    assert [each.headers["method"] for each in cloud.arrivals + chat.arrivals] == ["OPTIONS"] * 2
    assert (state(verifying, first), state(verifying, second)) == (("handshake", None), WAITING)
    assert "TOKEN" not in str(verifying.attempted(endpoint=second))


def test_a_proof_counts_only_for_the_url_that_was_challenged(verifying, receiver):
    id = verifying.endpoint(receiver.hook(proving()), secret=SECRET)["id"]
    outcomes = attempts(run_cycle())
    verifying.patch(f"endpoints/{id}", {"url": receiver.hook().url})
    run_cycle(outcomes)
    assert state(verifying, id) == WAITING
    assert "was changed meanwhile" in verifying.attempted()["attempts"][0]["error_detail"]


def test_the_guard_applies_and_a_customer_is_not_told_about_settings(verifying, receiver, settings):
    owner, hook = verifying.new_organization(), receiver.hook(proving())
    id = owner.endpoint(hook, secret=SECRET)["id"]
    settings.WEBHOOKS_ALLOWED_NETWORKS = []
    work()
    assert hook.arrivals == []
    assert "WEBHOOKS_" in owner.get(f"endpoints/{id}")["verification_error"]
    error = owner.as_customer().get(f"endpoints/{id}")["verification_error"]
    assert error == "blocked: Only https:// URLs at public addresses can be reached."


def test_the_error_holds_no_path_of_a_redirect(verifying, receiver):
    hook = receiver.hook((307, {"Location": f"{receiver.origin}/TOKEN"}, b""))
    id = verifying.endpoint(hook)["id"]
    work()
    error = verifying.get(f"endpoints/{id}")["verification_error"]
    assert "HTTP 307" in error
    assert "TOKEN" not in error


@pytest.mark.parametrize(("secret", "method"), [(SECRET, "challenge"), ("", "handshake")])
def test_the_receiver_of_listen_passes(verifying, secret, method):
    with listener.Receiver("127.0.0.1", 0, lambda webhook: 200) as server:
        server.secret = secret
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        id = verifying.endpoint(f"http://127.0.0.1:{server.server_port}/", secret=SECRET)["id"]
        work()
        server.shutdown()
    assert state(verifying, id) == (method, None)


@pytest.mark.node
@pytest.mark.npm_packages
def test_the_node_example_of_the_page_passes(verifying, receiver):
    [code] = manual.blocks("how-to/verify-endpoints.md", "js")
    code += "console.log(JSON.stringify(respond(...JSON.parse(process.argv[1]))));"

    def answer(arrival):
        given = json.dumps([SECRET, arrival.headers, arrival.body.decode()])
        command = ["node", "--input-type=module", "-e", code, given]
        return *json.loads(subprocess.check_output(command, cwd=ROOT / "tests/node")), b""

    id = verifying.endpoint(receiver.hook(answer), secret=SECRET, timeout_seconds=60)["id"]
    work()
    assert state(verifying, id) == ("challenge", None)
