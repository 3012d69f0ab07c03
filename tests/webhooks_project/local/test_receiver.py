"""What `listen` and the demo make of Ed25519, a challenge and a script's method."""

import time
from email.message import Message

import httpx
import pytest
from django.core.management import CommandError, call_command

from deliveries.guide.examples import ENDPOINT_ID, SECRET, Example
from deliveries.wire.rendering import Renderer
from tests.support.processes import TENTERHOOK, Process, clean_environment, free_port
from tests.support.verification import state, work
from tests.support.waiting import wait_for
from webhooks.endpoints import key_pairs
from webhooks.models import EventType, Profile
from webhooks_project.local.receiver import Webhook

KEY = key_pairs.public_key(key_pairs.sample())
ANOTHER_KEY = key_pairs.public_key(key_pairs.from_seed(bytes(32)))


def request(profile="standard-ed25519", age=0, **changes):
    renderer, headers = Renderer(Profile.objects.get(name=profile)), Message()
    example = Example.of(EventType(name="a"), renderer, time.time() - age)
    for name, value in (example.headers | changes).items():
        headers[name] = value
    return Webhook("/", headers, example.body)


@pytest.mark.parametrize("id", ["", ENDPOINT_ID])
def test_only_a_fresh_request_under_the_right_key_holds(db, id):
    assert request().ed25519_fault(KEY, id) is None
    assert request("svix-ed25519").ed25519_fault(KEY, id) is None
    assert "not made with this key" in request().ed25519_fault(ANOTHER_KEY, id)
    assert "not made with this key" in request()._replace(body=b"{}").ed25519_fault(KEY, id)
    broken = request(**{"webhook-signature": "v1a,é v2a,AAAA v2a,"})
    assert "not made with this key" in broken.ed25519_fault(KEY, id)
    assert "5 minutes off" in request(age=3600).ed25519_fault(KEY, id)
    assert "it has no v" in request("standard").ed25519_fault(KEY, id)


def test_a_mix_up_is_named(db):
    assert "for this endpoint" in request().ed25519_fault(KEY, "ep_another")
    assert "needs the endpoint's public key" in request().fault(SECRET)


@pytest.mark.parametrize(
    "option", [f"--public-key={SECRET}", "--public-key=whpk_A", "--endpoint-id=a"]
)
def test_listen_refuses_to_start_without_a_usable_public_key(option):
    with pytest.raises(CommandError, match="whpk_ and 32 bytes"):
        call_command("listen", option)


def test_listen_passes_a_challenge_with_a_public_key_and_takes_a_scripts_methods(
    api, settings, tmp_path, django_capture_on_commit_callbacks
):
    settings.WEBHOOKS_VERIFY_ENDPOINTS = True
    url = f"http://127.0.0.1:{(port := free_port())}/"
    with django_capture_on_commit_callbacks(execute=True):
        endpoint = api.endpoint(url, profile="standard-ed25519", timeout_seconds=60)
    options = ["--public-key", endpoint["public_key"], "--endpoint-id", endpoint["id"]]
    command = [*TENTERHOOK, "listen", "--port", port, *options]
    listener = Process(command, tmp_path / "log", cwd=tmp_path, env=clean_environment())
    try:
        wait_for(lambda: "Listening" in listener.output, 60)
        work()
        assert state(api, endpoint["id"]) == ("challenge", None)
        assert "signature verified" in listener.output
        for method in ("PUT", "PATCH"):
            unsigned = httpx.request(method, url, verify=False, trust_env=False, timeout=60)
            assert unsigned.status_code == 401
            assert f"  {method} /  " in listener.output
    finally:
        listener.kill()
