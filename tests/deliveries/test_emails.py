import socket
import socketserver
import threading
from datetime import timedelta
from email import message_from_bytes

import pytest
from django.core.mail.backends import locmem
from django.db import connection
from django.db.models import F
from django.test.utils import CaptureQueriesContext

from deliveries import emails
from deliveries.models import DisableEmail
from tests.support.mail import configured_mailer
from tests.support.pages import text
from tests.support.processes import free_port
from tests.support.raw_servers import RawServer
from tests.support.waiting import wait_for
from webhooks import signals, sql
from webhooks.admin.links import AdminLinks
from webhooks.models import Endpoint, Event


class Smtp(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                self.server.messages.append(b"".join(iter(self.rfile.readline, b".\r\n")))
            self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 ok\r\n")


def test_a_mail_outage_delays_the_email_and_blocks_nothing(lent_stack, receiver):
    port, page = free_port(), "https://app.product.test/settings/webhooks"
    stack = lent_stack.with_settings(
        EMAIL_URL=f"smtp://127.0.0.1:{port}", WEBHOOKS_PRODUCT_URL=page
    ).up(workers=2)
    api, healthy = stack.api.new_organization(email="ops@customer.test"), receiver.hook()
    api.endpoint(receiver.hook(410))
    api.endpoint(healthy)
    api.publish()
    wait_for(DisableEmail.objects.filter(tries__gt=0).exists)
    api.publish()
    healthy.wait(2)

    with socketserver.ThreadingTCPServer(("127.0.0.1", port), Smtp) as server:
        server.messages = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        wait_for(lambda: not DisableEmail.objects.exists())
        server.shutdown()
    [message] = server.messages
    body = message_from_bytes(message).get_payload(0).get_payload(decode=True)
    assert b"410 Gone" in body
    assert page.encode() in body


@pytest.fixture
def mail_server(settings, monkeypatch):
    """Its `refusals` map the start of a line that it receives to its response."""

    def behave(peer):
        peer.send(b"220 ready\r\n")
        for line in peer.file:
            if line.lower().startswith(b"data"):
                peer.send(b"354 go on\r\n")
                line = b"message " + b"".join(iter(peer.file.readline, b".\r\n"))
                server.requests.append(line)
            said = (
                words for start, words in server.refusals.items() if line.lower().startswith(start)
            )
            usual = b"250-hello\r\n250 AUTH PLAIN" if line.startswith(b"ehlo") else b"250 ok"
            peer.send(
                next(said, b"221 bye" if line.upper().startswith(b"QUIT") else usual) + b"\r\n"
            )

    with RawServer(behave) as server:
        server.refusals = {}
        monkeypatch.setenv("EMAIL_URL", f"smtp://127.0.0.1:{server.port}")
        configured_mailer(settings)
        yield server


def disabled(api, address):
    id = api.new_organization(email=address).endpoint("https://receiver.test/")["id"]
    endpoint = Endpoint.objects.get(id=id)
    endpoint.disable(Endpoint.DisabledReason.GONE)
    return endpoint


def test_a_refused_address_is_given_up_and_shows_on_the_endpoints_page(
    api, mail_server, admin_client
):
    mail_server.refusals[b"rcpt to:<left@"] = (
        b"550-5.1.1 User unknown in\r\n550 relay recipient table"
    )
    endpoint, _ = disabled(api, "left@customer.test"), disabled(api, "ops@customer.test")
    emails.send_due()
    [message] = mail_server.requests
    assert b"To: ops@customer.test" in message
    assert DisableEmail.objects.get().next_try_at is None and not emails.due().exists()

    page = AdminLinks("admin").to("endpoint", endpoint.id)
    assert "550 5.1.1 User unknown in relay recipient table" in text(admin_client.get(page))
    endpoint.enable()
    assert "was not told" not in text(admin_client.get(page))
    endpoint.disable()
    assert "was not told" not in text(admin_client.get(page))


def test_a_refused_message_is_given_up_and_pruned_with_the_log(api, mail_server):
    mail_server.refusals[b"message"] = b"554 5.7.1 <sender@a.test> refused"
    disabled(api, "ops@customer.test")
    emails.send_due()
    assert DisableEmail.objects.get().refusal == "554 5.7.1 <sender@a.test> refused"
    signals.pruning.send(None, cutoff=sql.now())
    assert not DisableEmail.objects.exists()


def test_an_address_that_is_deferred_is_tried_again_and_holds_up_no_other(api, mail_server):
    mail_server.refusals[b"rcpt to:<full@"] = b"452 4.2.2 Mailbox full"
    endpoint, _ = disabled(api, "full@customer.test"), disabled(api, "ops@customer.test")
    emails.send_due()
    left = DisableEmail.objects.get(next_try_at__isnull=False)
    assert (left.endpoint, left.tries, len(mail_server.requests)) == (endpoint, 1, 1)


@pytest.mark.parametrize(("default", "query"), [(0.2, ""), (3600, "?timeout=0.2")])
def test_a_silent_server_is_left_after_the_timeout(
    api, settings, monkeypatch, caplog, default, query
):
    monkeypatch.setattr(emails, "MAIL_TIMEOUT", default)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("EMAIL_URL", f"smtp://127.0.0.1:{silent.getsockname()[1]}{query}")
        configured_mailer(settings)
        disabled(api, "ops@customer.test")
        emails.send_due()
    assert DisableEmail.objects.get().tries == 1
    assert "timed out" in caplog.text


@pytest.mark.parametrize(
    ("command", "response"),
    [
        (b"auth", b"535 5.7.8 Bad credentials"),
        (b"mail from", b"550 5.7.1 Not allowed"),
        (b"rcpt", b"530 5.7.0 Must issue a STARTTLS command first"),
        (b"rcpt", b"554 5.7.1 <ops@customer.test>: Relay access denied"),
        (b"rcpt", b"553 5.7.1 Sender address rejected: not owned by user"),
        (b"message", b"554 Message rejected: Email address is not verified"),
    ],
)
def test_a_refusal_of_our_own_login_or_sender_is_tried_again(
    api, mail_server, settings, monkeypatch, command, response
):
    if command == b"auth":
        monkeypatch.setenv("EMAIL_URL", f"smtp://wrong:wrong@127.0.0.1:{mail_server.port}")
        configured_mailer(settings)
    mail_server.refusals[command] = response
    disabled(api, "ops@customer.test")
    emails.send_due()
    left = DisableEmail.objects.get()
    assert (left.tries, left.refused_at, left.next_try_at is None) == (1, None, False)


def more_disabled(endpoint, count):
    for _ in range(count):
        made = Endpoint.objects.create(url=endpoint.url, organization=endpoint.organization)
        made.disable(Endpoint.DisabledReason.GONE)


def test_one_organizations_many_emails_share_one_turn(api, mailoutbox, monkeypatch):
    monkeypatch.setattr(emails, "AT_ONCE", 1)
    more_disabled(disabled(api, "many@customer.test"), 3)
    disabled(api, "ops@customer.test")
    emails.send_due()
    assert len(mailoutbox) == 5
    assert ["ops@customer.test"] in [message.to for message in mailoutbox[:2]]


def test_a_recipient_that_hangs_is_tried_once_and_holds_up_no_other(api, monkeypatch, settings):
    settings.WEBHOOKS_SWEEP_SECONDS = 600
    other_was_sent, tried = threading.Event(), []

    def send_messages(self, messages):
        tried.extend(messages[0].to)
        if messages[0].to != ["hangs@customer.test"]:
            return other_was_sent.set()
        tried.append(other_was_sent.wait(30))
        raise TimeoutError

    monkeypatch.setattr(locmem.EmailBackend, "send_messages", send_messages)
    hanging = disabled(api, "hangs@customer.test")
    more_disabled(hanging, 2)
    monkeypatch.setattr(emails._turns, "last", disabled(api, "ops@customer.test").organization_id)
    emails.send_due()
    assert tried == ["hangs@customer.test", "ops@customer.test", True]
    assert list(DisableEmail.objects.values_list("tries", flat=True)) == [1] * 3


def test_many_endpoints_are_disabled_and_reported_in_as_few_queries_as_one(api):
    api.post("endpoints", {"url": "https://ops.test/", "organization": "system"})
    owner, counts = api.new_organization(email="ops@customer.test"), []
    first, *others = (owner.endpoint("https://receiver.test/")["id"] for _ in range(4))
    for ids in ([first], [first, *others]):
        with CaptureQueriesContext(connection) as queries:
            assert Endpoint.objects.disable_unless_locked(dict.fromkeys(ids, "gone")) == ids
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert [each["disabled_reason"] for each in owner.as_customer().all("endpoints")] == [
        "gone"
    ] * 4
    assert DisableEmail.objects.count() == Event.objects.filter(organization="system").count() == 4


def test_an_email_that_keeps_failing_holds_up_none_of_its_organizations_others(api, monkeypatch):
    def send_messages(self, messages):
        if refused.id in messages[0].body:
            raise TimeoutError

    monkeypatch.setattr(locmem.EmailBackend, "send_messages", send_messages)
    more_disabled(refused := disabled(api, "ops@customer.test"), 2)
    for _ in range(2):
        emails.send_due()
        DisableEmail.objects.update(next_try_at=F("next_try_at") - timedelta(hours=1))
    assert DisableEmail.objects.get().endpoint == refused
