from email import message_from_bytes, policy

import pytest
from django.core.mail import EmailMessage

from tests.support.mail import configured_mailer
from webhooks_project.config import service_urls


@pytest.mark.parametrize(
    ("url", "port", "encryption"),
    [
        ("smtp://mail", 25, None),
        ("smtp+tls://mail:587", 587, "TLS"),
        ("smtp+ssl://mail", 465, "SSL"),
        ("smtps://mail:587", 587, "TLS"),
        ("smtps://mail:465", 465, "SSL"),
        ("submission://mail", 587, "TLS"),
        ("smtp://mail:587/?tls=True", 587, "TLS"),
        ("smtp://mail:465?EMAIL_USE_SSL=1", 465, "SSL"),
        ("smtp://mail:1025?email_use_tls=False", 1025, None),
    ],
)
def test_the_scheme_port_and_parameters_choose_the_encryption(
    environ, settings, warnings, url, port, encryption
):
    environ["EMAIL_URL"] = url
    found = configured_mailer(settings)
    used = [kind for kind in ("TLS", "SSL") if getattr(found, f"use_{kind.lower()}")]
    assert (found.port, used, warnings) == (port, [encryption] if encryption else [], [])


def test_the_user_may_be_an_address_and_the_password_hold_anything(environ, settings):
    environ["EMAIL_URL"] = "smtp+tls://me@acme.test:a+b%2F#c@[::1]:587?timeout=20"
    found = configured_mailer(settings)
    names = ("username", "password", "host", "timeout")
    assert [getattr(found, name) for name in names] == ["me@acme.test", "a+b/#c", "::1", 20]


def test_without_a_url_mail_is_printed(environ, settings, warnings, capsys):
    configured_mailer(settings).send_messages([EmailMessage("Hello", to=["ops@acme.test"])])
    assert "Subject: Hello" in capsys.readouterr().out
    assert warnings == []


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("smtps://me:hunter22@mail", "STARTTLS on port 25"),
        ("smtp+tls://me:hunter22@mail:465", "port 465 does not usually accept"),
        ("smtp+ssl://me:hunter22@mail:587", "port 587 does not usually accept"),
        ("smtp://me:hunter22@mail:587", "without encryption"),
        ("smtp+tls://hunter22@mail:587", "both a user and a password"),
        ("smtp+tls://me:hunter22@mail:587?timout=1", "Did you mean timeout?"),
        ("filemail://var/mail", "filemail:////absolute/path"),
    ],
)
def test_a_doubtful_url_is_kept_with_a_warning(environ, warnings, url, words):
    environ["EMAIL_URL"] = url
    service_urls.mail()
    [warning] = warnings
    assert words in warning
    assert "hunter22" not in warning


@pytest.mark.parametrize(
    ("given", "used"),
    [
        ("hooks@acme.test", "hooks@acme.test"),
        ('"Acme <hooks@acme.test>"', "Acme <hooks@acme.test>"),
        ("Acme, Inc. <hooks@acme.test>", '"Acme, Inc." <hooks@acme.test>'),
        ('"Acme, Inc." <hooks@acme.test>', '"Acme, Inc." <hooks@acme.test>'),
        ("Café <hooks@acme.test>", "Café <hooks@acme.test>"),
        ("Acme", "default@acme.test"),
        ("Acme hooks@acme.test", "default@acme.test"),
        ("Acme <hooks@acme.test", "default@acme.test"),
        ("hooks@", "default@acme.test"),
        ("a@acme.test, b@acme.test", "default@acme.test"),
    ],
)
def test_the_sender_is_one_that_django_can_send_from(environ, warnings, given, used):
    environ["DEFAULT_FROM_EMAIL"] = given
    assert service_urls.sender("default@acme.test") == used
    sent = EmailMessage(from_email=used).message().as_bytes()
    [address] = message_from_bytes(sent, policy=policy.default)["From"].addresses
    assert address.domain == "acme.test"
    assert len(warnings) == used.startswith("default")
