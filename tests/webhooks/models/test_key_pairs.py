"""An endpoint's Ed25519 keys, and the profiles that sign with them."""

import base64
import json
from importlib import import_module

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection

from deliveries.guide.examples import Example
from deliveries.wire import signing
from deliveries.wire.rendering import Renderer
from webhooks.encryption import decrypt
from webhooks.endpoints import key_pairs
from webhooks.models import AuditEntry, Endpoint, EventType, Profile

URL, ED25519 = "https://receiver.test/", "standard-ed25519"
# The first test vector of RFC 8032.
SEED = bytes.fromhex("9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60")
PUBLIC = bytes.fromhex("d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a")
RULE = {"header": "Sig", "algorithm": "ed25519", "separator": " "}


def written(prefix, raw):
    return prefix + base64.b64encode(raw).decode()


PRIVATE_KEY, PUBLIC_KEY = written("whsk_", SEED), written("whpk_", PUBLIC)


def stored(id):
    return [decrypt(token) for token, _ in Endpoint.objects.get(id=id).encrypted_secrets]


@pytest.mark.parametrize(
    "given", [PRIVATE_KEY, written("whsk_", SEED + PUBLIC), f' "{PRIVATE_KEY.rstrip("=")}"\n']
)
def test_a_private_key_is_imported_in_either_length_and_never_shown(api, given):
    body, headers = {"url": URL, "profile": ED25519, "secret": given}, {"Idempotency-Key": "k"}
    made, again = (api.post("endpoints", body, headers) for _ in range(2))
    assert (made["secret"], made["public_key"], again) == (None, PUBLIC_KEY, made)
    rotated = api.post(f"endpoints/{made['id']}/rotate-secret")
    listed = api.all("endpoints")
    assert listed[0]["public_keys"] == [rotated["public_key"], PUBLIC_KEY]
    assert "whsk_" not in str([made, rotated, listed, api.all("audit-log")])
    assert Endpoint.objects.get().rotate_secret() is None
    assert not AuditEntry.objects.filter(action__endswith="reveal").exists()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (PUBLIC_KEY, "This is a public key"),
        (written("whsec_", SEED), "This is an HMAC secret"),
        ("-----BEGIN PRIVATE KEY-----\nAAAA", "a private key in another form"),
        ("whsk_****", "standard base64 of 32 bytes"),
        (written("", SEED), "This is not a private key"),
        ("пароль", "This is not a private key"),
        ("whsk_é", "standard base64 of 32 bytes"),
        ("whsk_" + "A" * 100_000, "standard base64 of 32 bytes"),
        (written("whsk_", SEED[1:]), "standard base64 of 32 bytes"),
        (f"{PRIVATE_KEY}\n{PUBLIC_KEY}", "standard base64 of 32 bytes"),
        (written("whsk_", PUBLIC + SEED), "are not the public key of its first 32"),
    ],
    ids=lambda value: value[:12],
)
def test_anything_else_is_refused_with_the_cause(api, given, cause):
    id = api.endpoint(URL, profile=ED25519)["id"]
    for error in (
        api.refusal("POST", "endpoints", {"url": URL, "profile": ED25519, "secret": given}),
        api.refusal("POST", f"endpoints/{id}/rotate-secret", {"secret": given}),
    ):
        assert error["attr"] == "secret" and cause in error["detail"]
        assert given not in error["detail"]


def test_an_hmac_endpoint_has_no_public_key_and_takes_no_stored_pair(api):
    made = api.endpoint(URL)
    assert (made["public_key"], made["public_keys"]) == (None, [])
    error = api.refusal("POST", "endpoints", {"url": URL, "secret": f"a\n{PUBLIC_KEY}"})
    assert "on one line" in error["detail"]


def test_a_move_between_kinds_replaces_every_secret_and_one_within_a_kind_keeps_them(api):
    id = api.endpoint(URL)["id"]
    path = f"endpoints/{id}"
    api.post(f"{path}/rotate-secret")
    moved = api.patch(path, {"profile": ED25519})
    [pair] = stored(id)
    assert (moved["secret"], moved["grace_ends_at"]) == (None, None)
    assert key_pairs.public_key(pair) == moved["public_key"]
    assert {"profile", "secrets"} == set(api.all("audit-log")[0]["changes"])

    assert "secret" not in api.patch(path, {"profile": "svix-ed25519"})
    assert stored(id) == [pair]

    back = api.patch(path, {"profile": "hex"})
    assert (stored(id), back["public_key"]) == ([back["secret"]], None)
    assert back["secret"].startswith("whsec_") and "secret" not in api.get(path)
    assert "secret" not in api.patch(path, {"profile": "standard"})


def test_a_move_may_bring_its_key_and_a_refused_one_changes_nothing(api):
    made = api.endpoint(URL)
    path = f"endpoints/{made['id']}"
    for wrong in ({"secret": made["secret"]}, {"url": "nonsense"}):
        api.refusal("PATCH", path, {"profile": ED25519, **wrong})
    assert (stored(made["id"]), api.get(path)["profile"]) == ([made["secret"]], "standard")
    assert api.patch(path, {"profile": ED25519, "secret": PRIVATE_KEY})["public_key"] == PUBLIC_KEY
    error = api.refusal("PATCH", path, {"profile": "standard", "secret": PRIVATE_KEY})
    assert "This is a private key" in error["detail"]
    assert "Rotate" in api.refusal("PATCH", path, {"secret": PRIVATE_KEY})["detail"]


@pytest.mark.parametrize(
    ("profile", "wrong"),
    # An earlier release took any line as an HMAC secret, so the receiver may know this one.
    [(ED25519, PRIVATE_KEY), ("standard", key_pairs.sample())],
    ids=["a secret", "a key pair"],
)
def test_a_key_of_the_other_kind_never_signs(db, profile, wrong):
    renderer = Renderer(Profile.objects.get(name=profile))
    example = Example.of(EventType(name="a"), renderer, 0)
    with pytest.raises(signing.NoUsableKey, match="Rotate its secret"):
        renderer.headers(example.values, example.body, [wrong])


def test_the_keys_survive_a_change_of_encryption_key(api, settings):
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["old" * 20]
    id = api.endpoint(URL, profile=ED25519, secret=PRIVATE_KEY)["id"]
    api.post(f"endpoints/{id}/rotate-secret")
    before = stored(id)
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["new" * 20]
    assert api.get(f"endpoints/{id}")["public_key"] is None
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["new" * 20, "old" * 20]
    call_command("rotate_encryption_keys", verbosity=0)
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["new" * 20]
    assert stored(id) == before


@pytest.mark.parametrize(
    ("signatures", "cause"),
    [
        ([RULE, {"header": "Mac"}], "not both"),
        ([{"header": "Mac", "prehash": "sha256"}], "only for the algorithm ed25519"),
        ([RULE | {"prehash": "md5"}], "prehash"),
        ([RULE, RULE | {"separator": ","}], "used twice"),
        ([RULE, RULE | {"prefix": "t"}], "used twice"),
        ([RULE, RULE | {"header": "sig"}], "used twice"),
        ([RULE | {"separator": None}] * 2, "used twice"),
    ],
)
def test_a_profile_that_cannot_be_signed_is_refused(api, signatures, cause):
    body = {"name": "own", "envelope": "{data}", "signatures": signatures}
    assert cause in api.refusal("POST", "profiles", body)["detail"]


def test_a_profile_changes_its_kind_only_while_no_endpoint_uses_it(api):
    api.post("profiles", api.get(f"profiles/{ED25519}") | {"name": "own"})
    id, hmac = api.endpoint(URL, profile="own")["id"], {"signatures": [{"header": "Mac"}]}
    assert api.refusal("PATCH", "profiles/own", hmac)["code"] == "in_use"
    assert api.patch("profiles/own", {"signatures": [RULE]})["signatures"] == [RULE]
    api.delete(f"endpoints/{id}")
    api.patch("profiles/own", hmac)
    api.endpoint(URL, profile="own")
    assert api.refusal("PATCH", "profiles/own", {"signatures": [RULE]})["code"] == "in_use"


def test_the_migration_leaves_an_operators_profile_of_the_same_name_alone(db):
    migration = import_module("webhooks.migrations.0005_more_builtins")
    rows = Profile.objects.filter(name__in=migration.PROFILES)
    rows.update(builtin=False, signatures=[{"header": "Mine"}], newer_signatures=None)
    before = list(rows.values())
    migration.create_missing(apps, connection.alias)
    assert list(rows.values()) == before and len(before) == 4


def test_the_built_in_profiles_pass_the_checks_of_an_operators_own(api):
    for profile in api.all("profiles"):
        copy = api.post("profiles", profile | {"name": f"my-{profile['name']}"})
        assert json.dumps(copy["signatures"]) == json.dumps(profile["signatures"]) != "[]"
