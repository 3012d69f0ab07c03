"""Real workers, and gateways that want both a token and a certificate."""

import ssl
from datetime import UTC, datetime

import pytest

from tests.support.gateways import CA_PEM, SECRET, Gateway, certificate, credentials, issuing
from tests.support.waiting import wait_for


@pytest.fixture
def gateway():
    with Gateway(ssl.CERT_REQUIRED) as server:
        yield server


def test_tests_retries_and_replays_authenticate_and_leave_no_secret(stack, live, gateway):
    since, own = datetime.now(UTC).date().isoformat(), certificate("ada")
    issuer = gateway.hook(410, issuing())
    hook = gateway.hook(lambda arrival: (200, {}, arrival.headers["authorization"].encode()))
    fields = {"oauth2": credentials(issuer), "client_certificate": own, "ca_certificate": CA_PEM}
    path = f"endpoints/{live.endpoint(hook, retry_schedule=[0], **fields)['id']}"
    live.publish()
    first, second = (delivery := live.attempted(2))["attempts"]
    assert (first["error"], first["status_code"]) == ("oauth2", None)
    assert (second["response_body"], live.get(path)["enabled"]) == ("Bearer ****", True)
    assert second["request_headers"]["Authorization"] == "****"

    live.post(f"{path}/test")
    live.post(f"deliveries/{delivery['id']}/retry")
    hook.wait(3)
    live.settled()
    live.post(f"{path}/disable")
    live.publish()
    live.post(f"{path}/enable")
    live.post(f"{path}/replay", {"since": f"{since}T00:00:00Z"})
    wait_for(lambda: len(hook.arrivals) == 4)
    assert {each["status"] for each in live.settled()} == {"succeeded"}
    assert gateway.clients_of(hook) == ["ada"] * 4
    everything = stack.logs + stack.dump()
    secrets = (SECRET, "access-token-", own["private_key"].splitlines()[1])
    assert [secret for secret in secrets if secret in everything] == []
