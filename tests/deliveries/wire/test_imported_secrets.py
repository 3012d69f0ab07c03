"""Secrets as people paste them, checked with the Standard Webhooks library."""

import base64
import time
from datetime import UTC, datetime
from email.message import Message
from uuid import uuid4

import pytest
from hypothesis import given
from hypothesis import strategies as st
from standardwebhooks import Webhook

from deliveries.wire import rendering
from webhooks.endpoints import secrets
from webhooks.models import Endpoint, Profile
from webhooks_project.local import receiver

URL, BODY = "https://receiver.test/", b'{"n":1}'
KEY = b"\xfb\xff\xbf0123456789abcdefghijk"
BARE, URL_SAFE = base64.b64encode(KEY).decode(), base64.urlsafe_b64encode(KEY).decode()
PASTED = [
    BARE,
    URL_SAFE,
    f"whsec_{URL_SAFE}",
    f"v1,whsec_{BARE}",
    f"v1,whsec_{URL_SAFE}",
    f'WEBHOOK_SECRET="whsec_{BARE}"',
]


def signed(*live, profile="standard"):
    values = rendering.Values(
        uuid4(), "ep_1", "msg_1", "org", "info", "a.b", datetime.now(UTC), 1, time.time()
    )
    return rendering.Renderer(Profile.objects.get(name=profile)).headers(values, BODY, live)


def verifies(secret, headers):
    return Webhook(secret).verify(BODY, headers) == {"n": 1}


@pytest.mark.parametrize("pasted", PASTED)
def test_receivers_that_decode_a_secret_and_those_that_use_its_text_both_verify(api, pasted):
    assert api.endpoint(URL, secret=pasted)["secret"] == pasted
    headers = signed(Endpoint.objects.get().secret)
    assert verifies(KEY, headers) and verifies(pasted.encode(), headers)
    # The signature that such an endpoint has always had still comes first.
    first = headers | {"webhook-signature": headers["webhook-signature"].split()[0]}
    assert verifies(pasted.encode(), first)


@pytest.mark.django_db
@given(
    st.binary(min_size=16, max_size=64),
    st.sampled_from([base64.b64encode, base64.urlsafe_b64encode]),
    st.sampled_from(["", "whsec_", "v1,whsec_"]),
    st.sampled_from(["", "="]),
)
def test_the_library_verifies_with_any_secret_that_it_takes(key, encode, prefix, stripped):
    pasted = prefix + encode(key).decode().rstrip(stripped)
    headers = signed(pasted)
    assert verifies(key, headers)
    try:
        Webhook(pasted)
    except Exception:
        return
    assert verifies(pasted, headers)


@pytest.mark.parametrize(
    "secret", [pytest.param(secrets.generate(), id="generated"), "pass phrase", "p@ssw0rd!"]
)
def test_a_secret_with_one_meaning_has_one_signature(db, secret):
    assert len(signed(secret)["webhook-signature"].split()) == 1


def test_a_header_with_room_for_one_signature_keeps_its_key(db):
    headers = signed(BARE, profile="standard-text-key")
    assert " " not in headers["webhook-signature"] and verifies(BARE.encode(), headers)


@pytest.mark.parametrize("quotes", ['""', "''", "``", "“”"])
def test_quotes_are_dropped_and_a_secret_stored_with_them_still_verifies(api, quotes):
    pasted = f"whsec_{BARE}".join(quotes)
    assert api.endpoint(URL, secret=f" {pasted}\n", profile="hex")["secret"] == f"whsec_{BARE}"
    assert verifies(KEY, signed(pasted)) and verifies(pasted.encode(), signed(pasted))


def test_both_secrets_of_a_rotation_verify_either_way(live, receiver):
    hook, new = receiver.hook(), base64.b64encode(b"the secret that comes next").decode()
    endpoint = live.endpoint(hook, secret=f"v1,whsec_{BARE}")
    live.post(f"endpoints/{endpoint['id']}/rotate-secret", {"secret": new})
    live.publish()
    [arrival] = hook.wait()
    for secret in (f"whsec_{BARE}", endpoint["secret"].encode(), new, new.encode()):
        assert Webhook(secret).verify(arrival.body, arrival.headers)["data"] == {"n": 1}


@pytest.mark.parametrize("pasted", [*PASTED, f'"whsec_{BARE}"'])
def test_listen_takes_a_secret_in_the_same_forms(db, pasted):
    headers = Message()
    for name, value in signed(f"whsec_{BARE}").items():
        headers[name] = value
    webhook = receiver.Webhook("/", headers, BODY)
    assert webhook.fault(pasted) is None
    assert webhook.fault(pasted.replace("MDEy", "MDEz")) == "it was not made with this secret"


@pytest.mark.parametrize(
    ("pasted", "words"),
    [
        (f"whpk_{BARE}", "a public key"),
        (f'"v1a,whpk_{BARE}"', "a public key"),
        (f"-----BEGIN PUBLIC KEY-----\n{BARE}\n-----END PUBLIC KEY-----", "a public key"),
        (f"ssh-ed25519 {BARE} me@host", "a public key"),
        (f"whsk_{BARE}", "a private key"),
        (f"-----BEGIN RSA PRIVATE KEY-----\n{BARE * 50}", "a private key"),
        ("whsec_••••••••a1b2", "a masked secret"),
        ("****", "a masked secret"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_no_shared_secret_is_refused_with_the_reason(api, pasted, words):
    rotation = f"endpoints/{api.endpoint(URL, profile='hex')['id']}/rotate-secret"
    for path, body in [("endpoints", {"url": URL}), (rotation, {})]:
        error = api.refusal("POST", path, body | {"secret": pasted})
        assert (error["attr"], words in error["detail"]) == ("secret", True)
        assert BARE not in error["detail"]


def test_an_endpoint_that_already_has_a_public_key_for_a_secret_is_signed_as_before(db):
    assert verifies(f"whpk_{BARE}".encode(), signed(f"whpk_{BARE}"))
