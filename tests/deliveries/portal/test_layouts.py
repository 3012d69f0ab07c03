"""The portal's pages in a host's base template."""

import re
from datetime import UTC, datetime

import django
import pytest
from django.core.exceptions import ImproperlyConfigured

from deliveries.portal import portal_urls
from tests.support.hosted_portal import ROOT, by_user, member
from tests.support.pages import links, settle, text


def ours(response):
    return re.search(r"<main>(.*)</main>", response.text, re.S)[1]


def test_the_host_and_the_page_each_keep_their_own_context(owner, customer):
    owner.endpoint("https://own.test/")
    delivery = settle(owner.publish()).id
    for page in ("", "endpoints/add/", "usage/", "deliveries/", f"deliveries/{delivery}/"):
        response = customer.get(ROOT + page)
        assert "The shop for member-0, page of-the-host" in text(response)
        assert "The host's aside" in text(response)
        unwanted = ("of-the-host", "inner-host", "Log out", "portal of its own", 'rel="icon"')
        assert [each for each in unwanted if each in ours(response)] == []


def test_another_block_can_be_named_and_a_missing_one_is_an_error(customer):
    assert re.search(r"<main></main>.*No endpoints yet", customer.get("/aside/").text, re.S)
    with pytest.raises(ImproperlyConfigured, match="shows no block named 'body'"):
        customer.get("/no-block/")
    with pytest.raises(ImproperlyConfigured, match="cannot be the name"):
        portal_urls(by_user, block="main content")


def test_a_report_is_shown_once_and_to_its_own_organization(api, owner, customer):
    id, other = owner.endpoint("https://own.test/")["id"], member(api.new_organization())
    back = customer.post(f"{ROOT}endpoints/{id}/disable/").url
    other.cookies["portal_notice"] = customer.cookies["portal_notice"].value
    shown = [each.get(back) for each in (other, customer, customer)]
    assert [text(each).count("Disabled the endpoint.") for each in shown] == [0, 1, 0]


def test_the_host_keeps_its_language_and_its_time_zone_out_of_the_page(owner, customer, settings):
    settings.USE_I18N = settings.USE_THOUSAND_SEPARATOR = True
    settings.LANGUAGE_CODE, settings.TIME_ZONE = "de", "Pacific/Kiritimati"
    id = owner.endpoint("https://own.test/", rate_limit=1234.5)["id"]
    delivery = settle(owner.publish())
    delivery.attempts.update(number=1200)
    detail = customer.get(f"{ROOT}deliveries/{delivery.id}/")
    assert "1.234,5" in text(detail)
    assert 'id="attempt-1200"' in detail.text
    assert f"{delivery.created_at.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC" in text(detail)
    assert 'value="1234.5"' in customer.get(f"{ROOT}endpoints/{id}/edit/").text
    assert "This field is required." in text(customer.post(f"{ROOT}endpoints/add/"))
    since = f"{datetime.now(UTC).replace(year=2100, day=1):%Y-%m-%dT%H:%M}"
    assert str(delivery.id) not in customer.get(f"{ROOT}deliveries/", {"since": since}).text
    rotation = customer.post(f"{ROOT}endpoints/{id}/rotate/", {"grace_seconds": "86400"})
    assert "The old secret stays live" in text(rotation)


def test_the_log_is_paged_with_its_filters(owner, customer, monkeypatch):
    monkeypatch.setattr("webhooks.search.finders.PAGE_SIZE", 1)
    owner.endpoint("https://own.test/")
    newest = [settle(owner.publish()) for _ in range(2)][-1]
    page = customer.get(f"{ROOT}deliveries/?status=failed")
    assert f"?status=failed&before={newest.id}" in links(page)


def test_only_a_page_that_stands_alone_has_our_policy(customer, settings):
    settings.STATIC_URL = "https://cdn.test/static/"
    inside, alone = customer.get(ROOT), customer.get("/alone/")
    assert "Content-Security-Policy" not in inside.headers
    assert inside.headers["X-Frame-Options"] == "DENY"
    assert "style-src 'self' https://cdn.test;" in alone.headers["Content-Security-Policy"]
    assert "<title>Endpoints · Webhooks</title>" in alone.text and "The shop" not in alone.text


def with_nonce(get_response):
    """What django-csp does."""

    def respond(request):
        request.csp_nonce = "n0nce"
        return get_response(request)

    return respond


def test_our_assets_carry_the_nonce_of_the_hosts_policy(customer, settings):
    settings.SECURE_CSP = {"script-src": ["<CSP_NONCE_SENTINEL>"]}
    is_built_in = django.VERSION >= (6, 0)
    built_in = "django.middleware.csp.ContentSecurityPolicyMiddleware"
    settings.MIDDLEWARE += [built_in if is_built_in else f"{__name__}.with_nonce"]
    response = customer.get(ROOT)
    policy = response.headers.get("Content-Security-Policy", "'nonce-n0nce'")
    nonce = re.search(r"'nonce-(.+?)'", policy)[1]
    assets = re.findall(r"<(?:link|script) .*?>", ours(response))
    assert assets and all(f'nonce="{nonce}"' in each for each in assets)
