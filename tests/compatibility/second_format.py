"""Something in each table and column that the second release added, and work that is half done."""

import json
from base64 import b64decode
from contextlib import ExitStack

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from standardwebhooks import Webhook

from tests.support.gateways import CA_PEM, Gateway, bearers, certificate, credentials, issuing
from tests.support.scripts import script
from tests.support.svix_account import SECRET, TOKEN, SvixAccount
from tests.support.waiting import wait_for

CHAT_TOKEN = "s3cr3t-T0ken_value"
#: A bulk retry that has found its matches and queued none, and rows that no request leaves behind.
LEAVE_BEHIND = """
from django.contrib.auth.models import User
from deliveries.counters.failures import FailureCounts
from deliveries.forms.retrying import RetryFinder
from deliveries.jobs import retrying, running
from deliveries.models import Delivery, Outage
from deliveries.queue import outages
from webhooks import sql
from webhooks_project.models import Identity
retrying.start(RetryFinder.given({"endpoint": "%s"}))
running.step()
outages.confirm(Outage.Kind.LOCAL, "No file could be opened.")
Identity.objects.create(issuer="https://login.test", subject="ada", user=User.objects.first())
counts, writes = FailureCounts(), sql.Writes()
counts.add(Delivery.objects.first().id, 1, None)
counts.write(writes)
writes.send()
"""


def verify_ed25519(public_key, arrival):
    signatures = dict(each.split(",") for each in arrival.headers["webhook-signature"].split())
    content = f"{arrival.id}.{arrival.headers['webhook-timestamp']}.".encode() + arrival.body
    key = Ed25519PublicKey.from_public_bytes(b64decode(public_key.removeprefix("whpk_")))
    key.verify(b64decode(signatures["v1a"]), content)


class SecondFormat(ExitStack):
    settings = {"WEBHOOKS_SVIX_API": "true", "SVIX_AUTH_TOKEN": TOKEN}

    def __init__(self, receiver):
        super().__init__()
        self.gateway, self.account = (
            self.enter_context(Gateway()),
            self.enter_context(SvixAccount()),
        )
        self.issuer, self.imported = self.gateway.hook(issuing()), receiver.hook()
        self.hooks = {name: receiver.hook(503, 200) for name in ("chat", "script", "key", "bulk")}
        self.hooks["gateway"] = self.gateway.hook(503, 200)

    def fill(self, api):
        """Each endpoint's first attempt fails, so that today's code makes the second."""
        self.owner = owner = api.new_organization()
        api.post("event-types", {"name": "said", "message_template": "It said {data.text}"})
        special = {
            "chat": {"connector": "slack"},
            "script": {"transformation": script("w.payload.n = w.headers.n = Math.random();")},
            "key": {"profile": "standard-ed25519", "channels": ["north"]},
            "gateway": {"oauth2": credentials(self.issuer), "ca_certificate": CA_PEM},
            "bulk": {"retry_schedule": []},
        }
        special["gateway"]["client_certificate"] = certificate("ada")
        self.endpoints = {
            name: owner.endpoint(
                f"{self.hooks[name].url}/{CHAT_TOKEN}", **{"retry_schedule": [3600]} | fields
            )["id"]
            for name, fields in special.items()
        }
        event = owner.event({"text": "hello"}, "said", channels=["north"])
        owner.post("events", event)
        api.post("plans", {"name": "once"}, {"Idempotency-Key": "once"})
        self.deliveries = {n: owner.attempted(endpoint=id) for n, id in self.endpoints.items()}
        self.shown = {id: owner.get(f"endpoints/{id}") for id in self.endpoints.values()}
        api.post("app", {"name": "Acme", "uid": "acme", "metadata": {"tier": "gold"}})
        message = {"eventType": "said", "payload": {}, "eventId": "e-1", "tags": ["red"]}
        self.message = api.post("app/acme/msg", message)

    def fill_without_a_server(self, command):
        self.account.event_type("imported.type")
        self.account.endpoint(self.account.app("moved"), url=self.imported.url, uid="hook")
        command("import_svix", "--server-url", self.account.url)
        command("shell", "-c", LEAVE_BEHIND % self.endpoints["bulk"])

    def check(self, api, command):
        volatile = ("health", "consecutive_failures", "last_success_at")
        for id, old in self.shown.items():
            new = api.get(f"endpoints/{id}")
            assert [k for k in old if k not in volatile and new[k] != old[k]] == []
        for name in self.hooks.keys() - {"bulk"}:
            api.post(f"deliveries/{self.deliveries[name]['id']}/retry")
        sent = {name: hook.wait(2) for name, hook in self.hooks.items()}
        for name, (first, second) in sent.items():
            # A retry by hand runs a script again.
            assert (first.body == second.body, first.target) == (name != "script", second.target)
        assert "It said hello" in json.loads(sent["chat"][1].body)["text"]
        assert float(sent["script"][1].headers["n"]) == sent["script"][1].json["n"]
        verify_ed25519(self.shown[self.endpoints["key"]]["public_key"], sent["key"][1])
        assert bearers(self.hooks["gateway"])[1].startswith("Bearer access-token-")
        assert self.gateway.clients_of(self.hooks["gateway"]) == ["ada", "ada"]
        wait_for(lambda: [job["status"] for job in api.all("jobs")] == ["finished"])

        assert api.get("app/acme")["metadata"] == {"tier": "gold"}
        assert api.get("app/acme/msg/e-1") == self.message
        api.post("plans", {"name": "once"}, {"Idempotency-Key": "once"})  # Else its name is taken.
        command("import_svix", "--server-url", self.account.url)
        assert [each["uid"] for each in api.get("app/moved/endpoint")["data"]] == ["hook"]
        api.post("app/moved/msg", {"eventType": "imported.type", "payload": {"n": 1}})
        [arrival] = self.imported.wait()
        headers = {name.replace("svix-", "webhook-"): v for name, v in arrival.headers.items()}
        assert Webhook(SECRET).verify(arrival.body, headers) == {"n": 1}
