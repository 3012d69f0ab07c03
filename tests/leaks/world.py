"""An organization that uses every feature, with servers that repeat whatever they are told."""

import base64
import itertools
import json
import os
from urllib.parse import quote

from cryptography.hazmat.primitives import serialization as keys
from django.contrib.auth.models import User
from django.test import Client

from tests.support import gateways, markers, portal, topics
from tests.support.markers import ENCODINGS
from tests.support.scripts import script

KEPT_BYTES = 4096
#: One attempt for each encoding, and then a wait.
SCHEDULE = [0] * (len(ENCODINGS) - 1) + [3600]
SVIX = "/api/v1/app"


class World:
    def __init__(self, api, receiver, gateway, mute):
        self.api = api.new_organization(email="ops@customer.test")
        self.receiver, self.gateway, self.mute = receiver, gateway, mute
        #: By name, what only those who made it may see. A path is for those who may edit it.
        self.secrets = {}
        self.whole_secrets = []
        self.content = {name: markers.new(name) for name in ("payload", "response")}
        #: Those that may show no secret.
        self.responses, self._keys = [], itertools.count()

    def plant(self, name):
        return self.secrets.setdefault(name, markers.new(name))

    def word(self, name):
        """For a place that takes no punctuation."""
        return self.secrets.setdefault(name, "".join(markers.WORD.findall(markers.new(name))))

    def generated(self, name, secret):
        self.secrets[name] = secret[-32:]
        self.whole_secrets.append(secret)
        return secret

    def post(self, path, body=None, *, reveals=False):
        """Its response is stored, as for any call with an Idempotency-Key."""
        response = self.api.post(path, body, {"Idempotency-Key": str(next(self._keys))})
        if not reveals:
            self.responses.append((path, json.dumps(response)))
        return response

    def add_endpoints(self):
        signing = self.generated("signing secret", f"whsec_{random_base64()}")
        private = self.generated("private key", f"whsk_{random_base64()}")
        password, client_secret = self.plant("URL password"), self.plant("client secret")
        certificate = gateways.certificate()
        self.secrets["certificate's key"] = private_part(certificate["private_key"])
        issuer = self.receiver.hook(gateways.issuing(access_token=self.plant("access token")))
        refuser = self.receiver.hook(self._refuse_client)
        oauth2 = gateways.credentials(issuer, client_secret=client_secret)
        headers = {"X-Key": f"Token {self.plant('header')}"}
        changes = f"w.headers['X-Script'] = {json.dumps(self.plant('script header'))};"
        changes += f"w.url += '?key={self.word('script URL')}';"

        def echoing(*known, server=self.receiver):
            return server.hook(lambda arrival: self._echo(arrival, known)).url

        with_password = echoing(password, signing).replace("//", f"//me:{quote(password, '')}@")
        self.endpoints = [
            self._add(f"{with_password}/{self.word('path')}", secret=signing, headers=headers),
            self._add(echoing(private), secret=private, profile="standard-ed25519"),
            self._add(echoing(), transformation=script(changes)),
            self._add(f"{echoing()}/{self.word('chat URL')}", connector="slack"),
            self._add(
                echoing(client_secret, server=self.gateway),
                oauth2=oauth2,
                client_certificate=certificate,
                ca_certificate=gateways.CA_PEM,
            ),
            self._add(echoing(), oauth2=oauth2 | {"token_url": refuser.url}, retry_schedule=[]),
            self._add(self.mute.url, headers=headers, retry_schedule=[]),
            self._add(None, **topics.fields(echoing(), credentials={"token": self.plant("kind")})),
        ]
        polled = {"kind": "polling", "organization": self.api.organization}
        polled = self.post("endpoints", polled, reveals=True)
        self.generated("first polling key", polled["polling_key"])
        self._polled = f"endpoints/{polled['id']}"
        new = self.post(f"{self._polled}/rotate-polling-key", reveals=True)
        self._consumer = self.api.with_key(self.generated("polling key", new["polling_key"]))
        rotated = self.post(f"endpoints/{self.endpoints[0]}/rotate-secret", reveals=True)
        self.generated("rotated secret", rotated["secret"])
        unused = {"code": script(f"// {self.word('script that is off')}"), "enabled": False}
        path = f"{SVIX}/{self.api.organization}/endpoint/{self.endpoints[1]}/transformation"
        self.api.expect([204], "PATCH", path, unused)
        self._refuser, self._oauth2 = refuser, oauth2

    def _add(self, url, **fields):
        usual = {"organization": self.api.organization, "retry_schedule": SCHEDULE}
        fields = usual | {"rate_limit": 10_000} | ({"url": url} if url else {}) | fields
        for wrong in ({"timeout_seconds": -1}, {"url": f"{url}\tx"}, {"profile": "none"}):
            refusal = self.api.expect([400], "POST", "endpoints", fields | wrong)
            self.responses.append(("a refusal", json.dumps(refusal)))
        return self.post("endpoints", fields, reveals=True)["id"]

    def add_readers(self):
        """By name, the clients of the API and of the pages."""
        owner, self.keys, self.browsers = self.api.organization, {"operator": self.api}, {}
        for name, access in (("customer", "full"), ("read key", "read")):
            body = {"name": "one", "access": access, "organization": owner}
            key = self.generated(name, self.post("api-keys", body, reveals=True)["key"])
            self.keys[name] = self.api.with_key(key)
        for name, read_only in (("portal", False), ("read-only portal", True)):
            path = f"organizations/{owner}/portal-link"
            link = self.post(path, {"read_only": read_only}, reveals=True)
            self.generated(f"{name} link", portal.token_of(link))
            for cookie in portal.open_link(link, client := Client()).cookies.values():
                self.generated(f"{name} {cookie.key}", cookie.value)
            self.browsers[name] = client
        User.objects.create_superuser("ada", password=(password := self.plant("admin's password")))
        self.browsers["admin"] = admin = Client()
        for name in (password, "ada"):  # People type a password into the wrong box.
            page = admin.post("/admin/login/", {"username": name, "password": password})
        assert page.status_code == 302

    def use_features(self, work, settings):
        self.api.publish(data := {"card": self.content["payload"]})
        work()
        [message] = self._consumer.post(f"{self._polled}/poll")["results"]
        self._consumer.post(f"{self._polled}/poll", {"acknowledge": [message["id"]]})
        example = {"eventType": "webhook_test", "payload": data}
        last = f"{SVIX}/{self.api.organization}/endpoint/{self.endpoints[-1]}"
        self.post(f"{last}/send-example", example)
        for id in self.endpoints:
            self.post(f"endpoints/{id}/test")
            self.post(f"endpoints/{id}/enable")
        waiting = self.api.deliveries(endpoint=self.endpoints[0], status="pending")
        self.post(f"deliveries/{waiting[0]['id']}/skip")
        settings.WEBHOOKS_VERIFY_ENDPOINTS = True
        unproved = self._oauth2 | {"token_url": self._refuser.url}
        self.endpoints.append(self._add(self.receiver.hook().url, oauth2=unproved))
        self.post(f"endpoints/{self.endpoints[-1]}/challenge")

    def _echo(self, arrival, known):
        """In another encoding each time, with a secret across the place where the log cuts."""
        encode = list(ENCODINGS.values())[arrival.number % len(ENCODINGS)]
        names = ("authorization", "x-key", "x-script")
        secrets = [*(arrival.headers[name] for name in names if name in arrival.headers), *known]
        content = [self.content["response"], *self._payload_in(arrival.body)]
        lines = "\n".join(map(encode, [*secrets, arrival.target, *content]))
        last = (secrets or [arrival.target])[0]
        kept = len(encode(last[: len(last) - 18]))
        assert len(lines) + kept < KEPT_BYTES
        headers = {
            "Location": f"/{quote(content[-1], '')}?" + encode(last),
            "X-Request-Id": encode(last)[:400],
        }
        return 302, headers, (lines.ljust(KEPT_BYTES - kept) + encode(last)).encode()

    def _payload_in(self, body):
        return [self.content["payload"]] if markers.found_in(body.decode(), self.content) else []

    def _refuse_client(self, arrival):
        secret = self.secrets["client secret"]
        shown = [self.content["response"], arrival.headers["authorization"]]
        shown += [ENCODINGS[name](secret) for name in ("JSON", "HTML", "hexadecimal")]
        return gateways.json_response(400, error="bad", error_description=" ".join(shown))

    def babble(self, peer):
        """It is no HTTP server, and repeats a part of the request."""
        body = peer.read_body(peer.read_head())
        words = markers.WORD.findall((self._payload_in(body) or [self.content["response"]])[0])
        peer.send(f"{words[0]} {'.' * 40} {self.secrets['header']}\r\n".encode())


def private_part(pem):
    """Of a P-256 key as it is stored. The rest of its PEM is in the certificate too."""
    key = keys.load_pem_private_key(pem.encode(), None)
    stored = key.private_bytes(keys.Encoding.PEM, keys.PrivateFormat.PKCS8, keys.NoEncryption())
    return stored.decode().partition("\n")[2][48:91]


def random_base64():
    return base64.b64encode(os.urandom(32)).decode()
