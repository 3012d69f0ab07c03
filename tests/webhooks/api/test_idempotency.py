"""Idempotency-Key on every POST. That of events is tested with publishing."""

import io
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml
from django.core.management import call_command
from django.utils import timezone

from tests.support.processes import ROOT
from tests.support.receivers import Gate
from webhooks import signals
from webhooks.models import Endpoint, IdempotentRequest

KEY, ENDPOINT = {"Idempotency-Key": "first-try"}, {"url": "https://receiver.test/"}
CREATIONS = {
    "endpoints": ENDPOINT,
    "organizations": {"id": "org_new"},
    "plans": {"name": "new"},
    "api-keys": {"name": "new"},
    "event-types": {"name": "new"},
    "profiles": {"name": "new", "envelope": "{data}", "signatures": [{"header": "Sig"}]},
    "organizations/default/portal-link": {},
}


@pytest.mark.parametrize("path", CREATIONS)
def test_a_repeat_gets_the_first_response_and_creates_nothing(api, path):
    listing = "portal-logins" if "portal" in path else path
    before = len(api.all(listing))
    first, second = (api.call("POST", path, CREATIONS[path], KEY) for _ in range(2))
    assert (first.status_code, second.status_code, first.content) == (201, 201, second.content)
    assert "Idempotent-Replayed" not in first.headers
    assert dict(second.headers) == dict(first.headers) | {"Idempotent-Replayed": "true"}
    assert len(api.all(listing)) == before + 1


def test_a_repeated_rotation_rotates_once(api):
    path = f"endpoints/{api.post('endpoints', ENDPOINT, KEY)['id']}/rotate-secret"
    assert api.post(path, None, KEY) == api.post(path, {}, KEY)
    assert len(Endpoint.objects.get().encrypted_secrets) == 2


def test_a_repeated_recovery_starts_one_job(api):
    body = {"since": "2026-01-01T00:00:00Z"}
    assert api.post("recover", body, KEY) == api.post("recover", body, KEY)
    assert len(api.all("jobs")) == 1


def test_other_content_is_a_conflict_but_another_spelling_is_not(api):
    made = api.post("endpoints", ENDPOINT | {"ordered": True}, KEY)
    respelt = json.dumps({"ordered": True} | ENDPOINT, indent=2).encode("utf-16")
    assert api.post("endpoints/", respelt, KEY) == made
    assert "other content" in api.refusal("POST", "endpoints", ENDPOINT, 409, KEY)["detail"]


def test_a_key_belongs_to_its_caller(api):
    others = [api.new_organization().as_customer() for _ in range(2)]
    made = [each.post("endpoints", ENDPOINT, KEY) for each in (api, *others)]
    assert len({endpoint["secret"] for endpoint in made}) == 3
    api.with_key("thk_made_up").refusal("POST", "endpoints", ENDPOINT, 401, KEY)


def test_a_refusal_does_not_use_up_the_key(api):
    api.refusal("POST", "endpoints", {"url": "nonsense"}, headers=KEY)
    path = f"endpoints/{api.post('endpoints', ENDPOINT, KEY)['id']}/replay"
    api.refusal("POST", path, {}, headers=KEY)
    assert api.post(path, {"since": "2026-01-01T00:00:00Z"}, KEY) == {"queued": 0}


def test_a_key_that_is_too_long_is_refused(api):
    error = api.refusal("POST", "endpoints", ENDPOINT, headers={"Idempotency-Key": "k" * 256})
    assert "255" in error["detail"] and not Endpoint.objects.exists()


def test_a_stored_response_is_encrypted_and_follows_a_change_of_key(api, settings):
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["old"]
    made = api.post("endpoints", ENDPOINT, KEY)
    assert made["secret"][6:] not in str(IdempotentRequest.objects.values().get())
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["new", "old"]
    call_command("rotate_encryption_keys", stdout=io.StringIO())
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["new"]
    assert api.post("endpoints", ENDPOINT, KEY) == made


def test_stored_responses_are_erased_with_their_endpoint_or_organization(api):
    own = {"organization": api.post("organizations", {"id": "org_new"}, KEY)["id"]}
    api.post("api-keys", {"name": "theirs"} | own, KEY)
    api.post("organizations/org_new/portal-link", {}, KEY)
    path = f"endpoints/{api.post('endpoints', ENDPOINT | own, KEY)['id']}"
    api.post(f"{path}/rotate-secret", {}, KEY)
    assert IdempotentRequest.objects.filter(**own).count() == 5
    api.delete(path)
    assert IdempotentRequest.objects.count() == 3
    api.delete("organizations/org_new")
    assert not IdempotentRequest.objects.exists()


def test_an_expired_key_is_free_again_and_is_pruned(api):
    first = api.post("endpoints", ENDPOINT, KEY)
    api.post("plans", {"name": "new"}, KEY)
    IdempotentRequest.objects.update(expires_at=timezone.now())
    second = api.post("endpoints", ENDPOINT, KEY)
    signals.pruning.send(None, cutoff=timezone.now())
    assert IdempotentRequest.objects.get().subject == second["id"] != first["id"]


def test_publishing_stores_no_response(api):
    api.post("events", api.event(), KEY)
    api.post("events/batch", {"events": [api.event()]}, KEY)
    assert not IdempotentRequest.objects.exists()


def test_repeats_at_once_create_one_endpoint(live):
    body, key = (
        ENDPOINT | {"organization": live.organization},
        {"Idempotency-Key": live.organization},
    )
    with ThreadPoolExecutor(8) as pool:
        made = list(pool.map(lambda _: live.post("endpoints", body, key), range(8)))
    assert made == [made[0]] * 8
    assert len(live.all(f"endpoints?organization={live.organization}")) == 1


def test_an_action_that_waits_for_a_worker_is_done_once(live, receiver):
    hook = receiver.hook(gate := Gate())
    path = f"endpoints/{live.endpoint(hook)['id']}/test"
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(live.post, path, {}, KEY)
        hook.wait()
        assert "under way" in live.refusal("POST", path, {}, 409, KEY)["detail"]
        gate.open()
    assert (live.post(path, {}, KEY), len(hook.arrivals)) == (first.result(), 1)


def test_the_openapi_document_has_the_header_on_every_post_that_changes_something():
    text = (ROOT / "docs/openapi.yaml").read_text()
    paths = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))["paths"]
    counts = {
        path: [each["name"] for each in methods["post"]["parameters"]].count("Idempotency-Key")
        for path, methods in paths.items()
        if "post" in methods
    }
    assert counts.pop("/api/v1/endpoints/{id}/try-transformation/") == 0
    assert counts.pop("/api/v1/endpoints/{id}/poll/") == 0  # Acknowledging twice does no harm.
    assert set(counts.values()) == {1}
