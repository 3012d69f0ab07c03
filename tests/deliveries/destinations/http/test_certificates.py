import json
import ssl
from contextlib import ExitStack

import pytest
import trustme
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from deliveries.outbound import identities
from tests.support.gateways import CA, CA_PEM, Gateway, certificate, credentials, in_days, issuing
from tests.support.raw_servers import RawServer, proxy_to
from webhooks.encryption import encrypt
from webhooks.models import Endpoint
from webhooks.models.endpoint.sealed import unseal


@pytest.fixture
def serve():
    with ExitStack() as servers:
        yield servers.enter_context


@pytest.mark.parametrize("is_proxied", [False, True])
def test_a_connection_is_kept_for_its_own_endpoint_alone(api, sender, serve, settings, is_proxied):
    settings.WEBHOOKS_CA_BUNDLE, gateway = CA_PEM, serve(Gateway())
    if is_proxied:
        settings.WEBHOOKS_PROXY = serve(RawServer(proxy_to(gateway.server_port))).url
    ada, bob = certificate("ada"), certificate("bob", CA.create_child_ca())
    hooks = [gateway.hook() for _ in range(4)]
    endpoints = [
        api.endpoint(hook, client_certificate=own)
        for hook, own in zip(hooks, (ada, bob, None, ada), strict=True)
    ]
    for endpoint in endpoints * 2:
        sender.send(endpoint)
    assert len({arrival.port for hook in hooks for arrival in hook.arrivals}) == 4
    sender.send_together(endpoints * 3)
    names = [gateway.clients_of(hook) for hook in hooks]
    assert names == [[name] * 5 for name in ("ada", "bob", None, "ada")]
    api.patch(f"endpoints/{endpoints[0]['id']}", {"client_certificate": bob})
    sender.send(endpoints[0])
    assert gateway.clients_of(hooks[0])[-1] == "bob"


def test_an_authority_is_trusted_for_its_endpoint_alone_and_in_place_of_the_usual(
    api, sender, serve, settings
):
    settings.WEBHOOKS_CA_BUNDLE = other = (usual := trustme.CA()).cert_pem.bytes().decode()
    private, public = serve(Gateway()).hook(), serve(Gateway(authority=usual)).hook()
    cases = [(private, CA_PEM), (private, ""), (private, other), (public, ""), (public, CA_PEM)]
    errors = [sender.send(api.endpoint(hook, ca_certificate=pem)).error for hook, pem in cases]
    assert errors == ["", "tls", "tls", "", "tls"]


@pytest.mark.parametrize("is_public", [False, True])
def test_a_token_server_gets_the_certificate_and_may_have_either_authority(
    api, sender, serve, settings, is_public
):
    settings.WEBHOOKS_CA_BUNDLE = (usual := trustme.CA()).cert_pem.bytes().decode()
    login = serve(Gateway(ssl.CERT_REQUIRED, usual if is_public else CA))
    fields = {"client_certificate": certificate("ada"), "ca_certificate": CA_PEM}
    oauth2 = credentials(issuer := login.hook(issuing()))
    reply = sender.send(api.endpoint(serve(Gateway()).hook(), oauth2=oauth2, **fields))
    assert (reply.status_code, login.clients_of(issuer)) == (200, ["ada"])


def test_the_token_request_goes_through_the_proxy(api, sender, serve, settings):
    gateway = serve(Gateway())
    settings.WEBHOOKS_PROXY = (proxy := serve(RawServer(proxy_to(gateway.server_port)))).url
    oauth2 = credentials(issuer := gateway.hook(issuing()))
    sender.send(api.endpoint("http://receiver.test/", oauth2=oauth2, ca_certificate=CA_PEM))
    assert [head.split()[0] for head in proxy.requests] == ["CONNECT", "POST"]
    assert len(issuer.arrivals) == 1


def test_an_authority_with_no_key_usage_is_trusted_on_every_python(api, sender, serve):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=Own")
    pem = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, in_days(-1), in_days(1))
        .add_extension(x509.BasicConstraints(ca=True, path_length=None), critical=False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
        .public_bytes(serialization.Encoding.PEM)
    )
    form = (serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8)
    authority = trustme.CA.from_pem(pem, key.private_bytes(*form, serialization.NoEncryption()))
    hook = serve(Gateway(authority=authority)).hook()
    assert sender.send(api.endpoint(hook, ca_certificate=pem.decode())).status_code == 200


def test_an_expired_certificate_is_named_though_its_connection_is_open(api, sender, serve):
    hook = serve(Gateway()).hook()
    endpoint = api.endpoint(hook, client_certificate=certificate(), ca_certificate=CA_PEM)
    assert sender.send(endpoint).status_code == 200
    stored = unseal(Endpoint.objects.get().encrypted_client_certificate)
    stored["expires_at"] = "2020-01-02T03:04:05Z"
    Endpoint.objects.update(encrypted_client_certificate=encrypt(json.dumps(stored)))
    reply = sender.send(endpoint)
    assert (reply.error, len(hook.arrivals)) == ("tls", 1)
    assert reply.detail.startswith("The client certificate expired on 2020-01-02 at 03:04 UTC.")


def test_a_servers_refusal_of_the_client_is_explained(api, sender, serve):
    class Patient(Gateway):
        def shutdown_request(self, request):
            """Closing with the request unread would reset the connection, and lose the alert."""
            refused.append(request)

    refused, hook = [], serve(Patient(ssl.CERT_REQUIRED)).hook()
    stranger = certificate(authority=trustme.CA())
    for own, cause in ((None, "requires a client certificate"), (stranger, "does not trust")):
        reply = sender.send(api.endpoint(hook, client_certificate=own, ca_certificate=CA_PEM))
        assert (reply.error, cause in reply.detail) == ("tls", True)
    for request in refused:
        request.close()


def test_few_contexts_are_kept(api, sender, serve, monkeypatch):
    monkeypatch.setattr(identities, "MOST_CONTEXTS", 2)
    hook = serve(Gateway()).hook()
    endpoints = [
        api.endpoint(hook, client_certificate=certificate(), ca_certificate=CA_PEM)
        for _ in range(4)
    ]
    assert {reply.status_code for reply in sender.send_together(endpoints * 2)} == {200}
    assert len(sender.client.contexts) == 2
