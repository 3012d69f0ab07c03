"""The profiles that the first release does not have, on its database and under its code."""

import pytest

from webhooks.models import Endpoint, Profile

pytestmark = [pytest.mark.release, pytest.mark.parametrize("version", [1], indirect=True)]

#: It looks like a private key, and the release takes it as an HMAC secret.
SECRET = "whsk_" + "A" * 43 + "="
STORE = f"""
from django.core.management import call_command
from webhooks.models import Endpoint, Profile
call_command("migrate", verbosity=0)
for name in ("cloudevents", "svix-ed25519"):
    Profile.objects.create(name=name, envelope="{{data}}", signatures=[{{"header": "Mine"}}])
Endpoint.objects.create(url="https://receiver.test/", profile_id=name, secret="{SECRET}")
"""
VISIT = """
from django.contrib.auth.models import User
from django.test import Client
from webhooks.models import ApiKey, Profile
client, key = Client(HTTP_HOST="127.0.0.1"), ApiKey(name="old")
client.force_login(User.objects.create_superuser("operator"))
key.save()
paths = ["/api/v1/profiles", "/admin/webhooks/profile/", "/admin/webhooks/endpoint/add/"]
for name in Profile.objects.values_list("name", flat=True):
    paths += [f"/api/v1/profiles/{name}", f"/admin/webhooks/profile/{name}/change/"]
for path in paths:
    response = client.get(path, headers={"Authorization": f"Bearer {key.key}"})
    assert response.status_code == 200, (path, response.status_code)
Profile.objects.create(name="later", envelope="{data}", signatures=[{"header": "Mine"}])
"""


def test_an_operators_profiles_stay_theirs_and_the_release_shows_the_new_ones(released, new_stack):
    stack = new_stack(empty=True)
    stack.run("shell", "-c", STORE, PYTHONPATH=released)
    own = Profile.objects.filter(builtin=False)
    columns = ("name", "envelope", "headers", "signatures", "retry_schedule", "updated_at")
    before = list(own.values(*columns))

    stack.run("migrate")
    assert list(own.values(*columns)) == before and len(before) == 2
    assert [each.name for each in Profile.objects.all() if each.uses_key_pair] == [
        "standard-ed25519"
    ]
    endpoint = Endpoint.objects.get()
    assert (endpoint.secret, endpoint.public_key) == (SECRET, None)

    stack.run("shell", "-c", VISIT, PYTHONPATH=released)
