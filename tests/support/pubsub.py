"""Google's Pub/Sub emulator, and a stub for the tokens and errors that the emulator lacks."""

import json
import shutil
from functools import cache
from pathlib import Path
from urllib.parse import quote

import requests
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from tests.support.json_servers import JsonServer
from tests.support.processes import Process, free_port, new_folder
from tests.support.waiting import wait_for

PEM, PROJECT = serialization.Encoding.PEM, "acme-prod"
EMAIL = f"events@{PROJECT}.iam.gserviceaccount.com"


def jar():
    """It comes with gcloud, which is not run: it would look for credentials and updates."""
    gcloud = shutil.which("java") and shutil.which("gcloud")
    pattern = "platform/pubsub-emulator/lib/*-all.jar"
    return gcloud and next(Path(gcloud).resolve().parents[1].glob(pattern), None)


@cache
def private_key(bits):
    return rsa.generate_private_key(65537, bits)


def key_file(bits=2048, **changes):
    plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    usual = {"type": "service_account", "project_id": PROJECT, "client_email": EMAIL}
    usual["private_key"] = private_key(bits).private_bytes(PEM, *plain).decode()
    return usual | {"private_key_id": "3f9a" * 10, "token_uri": "http://127.0.0.1:1/"} | changes


def fields(url, topic="orders", **others):
    config = {"project_id": PROJECT, "topic": topic, "endpoint_url": url}
    credentials = {"service_account_json": json.dumps(key_file())}
    return {"kind": "pubsub", "config": config, "credentials": credentials, **others}


def error(status, code, message):
    return status, {"error": {"code": status, "status": code, "message": message}}


class Stub(JsonServer):
    """It checks each token with Google's library. `behave` may give another response."""

    def __init__(self):
        self.calls, self.tokens, self.behave = [], [], lambda messages: None
        super().__init__()

    def respond(self, method, target, headers, body):
        from google.auth import jwt

        self.tokens.append(token := headers.get("authorization", "").removeprefix("Bearer "))
        shape = serialization.PublicFormat.SubjectPublicKeyInfo
        public = {
            key_file()["private_key_id"]: private_key(2048).public_key().public_bytes(PEM, shape)
        }
        try:
            jwt.decode(token, public, audience="https://pubsub.googleapis.com/")
        except ValueError:
            return error(401, "UNAUTHENTICATED", f"Invalid credentials: {token}")
        self.calls.append(messages := json.loads(body)["messages"])
        return self.behave(messages) or (200, {"messageIds": list(map(str, range(len(messages))))})


class Emulator:
    def __init__(self):
        self.folder, port = new_folder("pubsub"), free_port()
        self.address, self.url = f"127.0.0.1:{port}", f"http://127.0.0.1:{port}"
        java = ["java", "-Xmx256m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-jar", jar()]
        self.process = Process([*java, "--host=127.0.0.1", f"--port={port}"], self.folder / "log")
        wait_for(self._has_started, 120, "the Pub/Sub emulator")

    def __enter__(self):
        return self

    def __exit__(self, *exc_info):
        self.process.kill()
        shutil.rmtree(self.folder)

    def create(self, name):
        """A topic, and a subscription of the same name, whose path is returned."""
        self.call("PUT", f"topics/{quote(name)}", {})
        source = {"topic": f"projects/{PROJECT}/topics/{name}", "enableMessageOrdering": True}
        return self.call("PUT", f"subscriptions/{quote(name)}", source)["name"]

    def pull(self, name, count):
        path, messages = f"subscriptions/{quote(name)}", []
        while len(messages) < count:
            received = self.call("POST", f"{path}:pull", {"maxMessages": 1000})["receivedMessages"]
            self.call("POST", f"{path}:acknowledge", {"ackIds": [r["ackId"] for r in received]})
            messages += (each["message"] for each in received)
        return messages

    def call(self, method, path, body):
        with requests.Session() as session:
            session.trust_env = False
            response = session.request(
                method, f"{self.url}/v1/projects/{PROJECT}/{path}", json=body
            )
        assert response.ok, response.text
        return response.json()

    def _has_started(self):
        assert self.process.running, self.process.output
        return "Server started" in self.process.output
