"""The operator's brand in the service's portal, a host's portal and the email."""

import pytest
from django.core import checks
from django.template.loader import render_to_string
from django.test import Client

from deliveries import emails
from tests.support import hosted_portal
from tests.support.pages import links, text
from tests.support.portal import logged_in
from webhooks.models import Endpoint
from webhooks_project.config import env_file

NAME = 'Åcme & <b>"Söhne"</b> 株式会社'
LOGO, STYLES = "https://images.acme.test/logo.png?v=1&w=2", "https://css.acme.test/hooks.css"


@pytest.fixture
def owner(api, settings):
    settings.WEBHOOKS_BRAND_NAME, settings.WEBHOOKS_ACCENT_COLOR = NAME, "#FE0"
    settings.WEBHOOKS_LOGO_URL, settings.WEBHOOKS_STYLESHEET_URL = LOGO, STYLES
    return api.new_organization(email="ops@customer.test")


def accent_of(response):
    [address] = [each for each in links(response) if "accent/" in each]
    return address


def test_the_portal_has_the_brand_and_a_policy_that_permits_it(owner):
    for page in (logged_in(owner).get("/portal/"), Client().get("/portal/")):
        assert NAME in text(page) and "<b>" not in page.text
        assert links(page).index(accent_of(page)) < links(page).index(STYLES)
        assert '<img src="https://images.acme.test/logo.png?v=1&amp;w=2"' in page.text
        policy = page.headers["Content-Security-Policy"]
        assert "script-src 'self'; style-src 'self' https://css.acme.test;" in policy
        assert "img-src 'self' https://css.acme.test https://images.acme.test;" in policy
    assert accent_of(page) == "/portal/accent/ffee00.css"


def test_the_accent_needs_no_login_and_no_query(client):
    styles = client.get("/portal/accent/ffee00.css")
    assert (styles.headers["Content-Type"], "max-age" in styles["Cache-Control"]) == (
        "text/css",
        True,
    )
    assert "--button: light-dark(#ffee00, #ffee00);" in styles.text


def test_the_admin_keeps_its_own_look(owner, admin_client):
    page = admin_client.get("/admin/").text
    assert "accent/" not in page and "acme.test" not in page


def test_a_hosts_portal_serves_its_own_accent_and_keeps_the_hosts_icon(owner, settings):
    hosted_portal.install(settings)
    member, root = hosted_portal.member(owner), f"/teams/{owner.organization}/webhooks/"
    page = member.get(root)
    assert accent_of(page) == f"{root}accent/ffee00.css"
    assert "--link" in Client().get(accent_of(page)).text
    assert STYLES in links(page) and LOGO not in links(page)
    assert LOGO in links(member.get("/alone/"))


def test_the_parts_need_no_context(owner, settings):
    settings.ROOT_URLCONF, settings.WEBHOOKS_LOGO_URL = hosted_portal.__name__, ""
    assert 'href="/accent/ffee00.css"' in render_to_string("deliveries/parts/branding.html")
    assert ">Å</i>" in render_to_string("deliveries/parts/logo.html")


def sent(owner, outbox):
    Endpoint.objects.get(id=owner.endpoint("https://own.test/s3cret")["id"]).disable("gone")
    emails.send_due()
    [(html, kind)] = outbox[-1].alternatives
    assert kind == "text/html"
    return outbox[-1], html


def test_the_email_has_the_brand_in_both_parts(owner, settings, mailoutbox):
    settings.WEBHOOKS_BRAND_NAME = NAME.replace(" ", "\r\n", 1)
    settings.WEBHOOKS_PRODUCT_URL = "https://app.acme.test/webhooks"
    message, html = sent(owner, mailoutbox)
    assert NAME in message.subject and NAME in message.body
    assert "&lt;b&gt;" in html and "<b>" not in html and "s3cret" not in html
    for part in ("background: #ffee00; color: #000000", "logo.png", STYLES, "acme.test/webhooks"):
        assert part in html


def test_an_email_has_a_logo_at_a_path_only_if_its_site_is_known(owner, settings, mailoutbox):
    settings.WEBHOOKS_LOGO_URL = "/static/logo.png"
    assert "<img" not in sent(owner, mailoutbox)[1]
    settings.WEBHOOKS_PRODUCT_URL = "https://app.acme.test/settings/webhooks"
    assert '<img src="https://app.acme.test/static/logo.png"' in sent(owner, mailoutbox)[1]


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        ("BRAND", "Acme Corp", "WEBHOOKS_BRAND_NAME"),
        ("BRAND_NAME", "Acme\0", "NUL"),
        ("ACCENT_COLOR", "red;}", "#7c3aed"),
        ("ACCENT_COLOR", "#7c3aed80", "#7c3aed"),
        ("LOGO_URL", "logo.png", "https://"),
        ("LOGO_URL", "//cdn.test/logo.png", "https://"),
        ("STYLESHEET_URL", "javascript:alert(1)", "https://"),
        ("STYLESHEET_URL", "https://a.test;script-src/", "host"),
        ("STYLESHEET_URL", "https://me:hunter2@a.test/", "password"),
    ],
)
def test_a_bad_value_is_reported_with_its_fix(db, settings, name, value, advice):
    setattr(settings, f"WEBHOOKS_{name}", value)
    [error] = checks.run_checks(tags=["webhooks"])
    assert f"WEBHOOKS_{name}" in error.msg and advice in error.msg and "hunter2" not in error.msg


def test_a_color_in_an_env_file_is_not_taken_for_a_comment(tmp_path):
    (tmp_path / ".env").write_text("WEBHOOKS_ACCENT_COLOR=#7c3aed # ours\nDEBUG=#later\n")
    assert [entry.value for entry in env_file.entries(tmp_path / ".env")] == ["#7c3aed", ""]
