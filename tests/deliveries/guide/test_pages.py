"""The guide as a page and as Markdown."""

import json
import re
from html import unescape

import pytest
from django.db import connection
from django.urls import include, path
from django.utils.html import strip_tags
from markdown_it import MarkdownIt
from standardwebhooks import Webhook

from deliveries.guide.contents import MEANINGS
from tests.support import hosted_portal
from tests.support.browser import MARKUP
from tests.support.formats import BUILT_IN, OWN
from tests.support.pages import links, text
from tests.support.portal import logged_in, to
from tests.support.verifiers import Case, all_verdicts
from webhooks import formats, schemas
from webhooks.models import EventType

FILES = ("", "webhooks.md", "openapi.json", "openapi.yaml")
urlpatterns = [path("<slug:site>/help/", include("deliveries.guide.urls"))]


def requests_in(response):
    if response["Content-Type"].startswith("text/markdown"):
        found = [token.content[:-1] for token in fences(response) if token.info == "http"]
    else:
        found = map(unescape, re.findall(r'<pre class="request">(.*?)</pre>', response.text, re.S))
    for request in found:
        head, _, body = request.partition("\n\n")
        yield dict(line.split(": ", 1) for line in head.split("\n")[1:]), body.encode()


def fences(response):
    return [token for token in MarkdownIt().parse(response.text) if token.type == "fence"]


def secret_in(response):
    return re.search(
        r"(?:the secret|public key is) \W*(?:code>)?(wh(?:sec|pk)_[\w+/=]+)", response.text
    )[1]


@pytest.mark.parametrize("file", FILES)
def test_it_needs_no_login_and_is_there_only_when_it_is_on(api, client, settings, file):
    response = client.get(f"/docs/{file}")
    assert (response.status_code, response.cookies, response["Vary"]) == (
        200,
        {},
        "Accept-Encoding",
    )
    assert client.post(f"/docs/{file}").status_code == 405
    settings.WEBHOOKS_PUBLIC_DOCS = False
    assert client.get(f"/docs/{file}").status_code == 404


@pytest.mark.parametrize("file", FILES)
def test_it_has_the_brand_and_every_type_but_reserved_and_archived_ones(
    api, client, settings, example_catalog, file
):
    settings.WEBHOOKS_BRAND, settings.WEBHOOKS_BRAND_NAME = "Acme", "Acmé Corp"
    settings.WEBHOOKS_DEFAULT_PROFILE = "audit"
    api.post("event-types", {"name": "retired.thing", "category": "Retired", "archived": True})
    content = client.get(f"/docs/{file}").text
    wanted = ["Acmé Corp webhooks", "X-Acme-Signature", "webhook_test"]
    wanted += [entry["name"] for entry in json.loads(example_catalog)]
    assert [each for each in wanted if each not in content] == []
    assert re.findall(r"(?i)tenterhook|retired|system\.\w+", content) == []


@pytest.mark.parametrize("file", FILES[:2])
def test_every_example_verifies_now_with_the_library(api, client, file):
    response = client.get(f"/docs/{file}")
    examples = {each.name: each.example for each in EventType.objects.for_organization("default")}
    found = {}
    for headers, body in requests_in(response):
        assert int(headers["Content-Length"]) == len(body)
        message = Webhook(secret_in(response)).verify(body, headers)
        found[message["type"]] = message["data"]
    assert found == examples


def test_the_guides_own_code_verifies_its_example_in_every_profile(client, use_profile):
    cases = {}
    for name in (*BUILT_IN, *OWN):
        use_profile(name)
        response, page = client.get("/docs/webhooks.md"), client.get("/docs/")
        codes = [token.content for token in fences(response) if token.info == "python"]
        on_page = re.findall(r'<pre id="snippet-\d"[^>]*>(.*?)</pre>', page.text, re.S)
        assert codes == [unescape(strip_tags(each)) for each in on_page] != []
        for form in (response, page):
            headers, body = next(requests_in(form))
            for code in codes:
                case = Case(secret_in(form), headers, body)
                cases.setdefault(code, {})[name, form is page] = case
    verdicts = all_verdicts("python", cases).values()
    assert [key for each in verdicts for key, is_accepted in each.items() if not is_accepted] == []


@pytest.mark.parametrize(
    ("profile", "said", "not_said"),
    [
        (
            "standard",
            [
                "within 15 seconds",
                "retried 9 times",
                "up to 10% longer",
                "9 1 d 3 d 3 h 35 min 5 s",
            ],
            ["does not cover that id", "stays on the old secret"],
        ),
        (
            "prefixed-hex",
            [
                "within 10 seconds",
                "X-Tenterhook-Signature A signature, as sha256=<signature>.",
                "organization_id Your organization's id.",
                "X-Tenterhook-Signature does not cover that id",
                "X-Tenterhook-Signature signs no such time",
                "X-Tenterhook-Signature It stays on the old secret",
            ],
            ["% longer", "webhook-signature does not cover"],
        ),
        (
            "standard-ed25519",
            [
                "A signature, as v2a,<signature> or v1a,<signature>.",
                "You check it with your endpoint's public key",
                "The signature covers your endpoint's id",
                "It has a signature for each live key.",
            ],
            ["whsec_", "whsk_", "HMAC", "shown once", "constant time"],
        ),
        (
            "cloudevents",
            ["application/cloudevents+json", "source /Tenterhook/organizations/<organization id>"],
            ["whpk_"],
        ),
        (
            "github-style",
            ["The body is the event's data", "The X-GitHub-Delivery header is the same every time"],
            ["webhook-id", "Standard Webhooks", "5 minutes off"],
        ),
        (
            "values-inside-headers",
            ["is not retried automatically", "The signature covers your endpoint's id"],
            ["Total wait"],
        ),
    ],
)
def test_what_it_says_follows_the_default_profile(client, use_profile, profile, said, not_said):
    use_profile(profile)
    page = text(client.get("/docs/"))
    assert [each for each in said if each not in page] == []
    assert [each for each in not_said if each in page] == []


@pytest.mark.parametrize("file", FILES[:2])
def test_a_receiver_that_skips_repeats_skips_no_example(client, use_profile, file):
    use_profile("audit")
    examples = list(requests_in(client.get(f"/docs/{file}")))
    assert len({headers["webhook-id"] for headers, _ in examples}) == len(examples) > 2
    assert len({json.loads(body)["id"] for _, body in examples}) == len(examples)


@pytest.mark.parametrize(
    ("profile", "leads", "id"),
    [
        ("audit", "x-tenterhook-signature", "The body's id"),
        ("hex", "x-tenterhook-signature", "The webhook-id header"),
        ("svix", "standardwebhooks", "The svix-id header"),
        ("cloudevents", "standardwebhooks", "The webhook-id header"),
    ],
)
def test_the_providers_own_signature_comes_first_with_an_id_that_it_covers(
    api, client, use_profile, profile, leads, id
):
    use_profile(profile)
    verify = logged_in(api).get(to("endpoint", api.endpoint("https://own.test/")["id"], "verify"))
    for page in (verify, client.get("/docs/")):
        assert leads in strip_tags(re.search(r'<pre id="snippet-1".*?</pre>', page.text, re.S)[0])
    assert f"{id} is the same every time" in text(page)
    assert ("does not cover that id" in text(page)) == (profile == "hex")
    assert ("Its id in the body" in text(verify)) == (profile == "audit")


@pytest.mark.parametrize(
    ("given", "agent"),
    [
        ({"BRAND_NAME": "Acmé Corp."}, "Acme-Corp-Webhook/1.0"),
        ({"BRAND_NAME": "株式会社"}, "Webhook/1.0"),
        ({"BRAND_NAME": "Acmé Corp.", "BRAND": "Ac"}, "Ac-Webhook/1.0"),
    ],
)
def test_the_brands_name_alone_replaces_ours(api, client, settings, given, agent):
    for name, value in given.items():
        setattr(settings, f"WEBHOOKS_{name}", value)
    page = client.get("/docs/")
    assert next(requests_in(page))[0]["User-Agent"] == agent
    assert "tenterhook" not in page.text.lower()


def test_every_placeholder_can_be_explained():
    assert {*MEANINGS, "brand"} == {*formats.ATTEMPT_VALUES, "data"}


def test_a_language_is_chosen_by_a_link_and_an_unknown_one_is_python(api, client):
    assert "?language=go#code" in links(client.get("/docs/"))
    assert "func Verify(" in text(client.get("/docs/?language=go"))
    assert "def verify(secret: str" in text(client.get("/docs/?language=%00cobol"))


def test_an_operators_text_stays_text(api, client, settings):
    words = f"# {MARKUP} [a](https://b.test) *c* _d_ `e` | &amp; ![f](g) ~~h~~ \\"
    settings.WEBHOOKS_BRAND_NAME = words
    fields = {"category": words[:100], "example": {"a": "```\n</pre>" + MARKUP}}
    api.post("event-types", {"name": "_a_", "description": f"1. {words}\n\n    - x\n---", **fields})
    page, markdown = client.get("/docs/"), client.get("/docs/webhooks.md")
    rendered = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(markdown.text)
    for html in (page.text, rendered):
        assert re.findall(r'<img|<b id|href="https://b|<em>|<s>|<hr', html) == []
        seen = unescape(strip_tags(html))
        assert f"{words} sends a POST" in seen and f"1. {words}" in seen
    assert fields["example"] in [json.loads(body)["data"] for _, body in requests_in(markdown)]


def test_a_type_without_an_example_gets_placeholder_data_that_fits_its_schema(api, client):
    line = {"type": "object", "required": ["n"], "properties": {"n": {"type": "integer"}}}
    schema = {
        "$defs": {"line": line},
        "allOf": [{"required": ["state"], "properties": {"state": {"enum": ["paid"]}}}],
        "properties": {
            "at": {"type": ["string", "null"], "format": "date-time"},
            "lines": {"type": "array", "items": {"$ref": "#/$defs/line"}},
            "total": {"oneOf": [{"type": "number", "exclusiveMinimum": 5}, {"type": "null"}]},
            "parent": {"$ref": "#"},
        },
    }
    api.post("event-types", {"name": "bare", "schema": schema})
    response = client.get("/docs/webhooks.md")
    bodies = [json.loads(body) for _, body in requests_in(response)]
    [data] = [body["data"] for body in bodies if body["type"] == "bare"]
    assert (data["state"], data["lines"], data["total"]) == ("paid", [{"n": 1}], 6)
    assert schemas.mismatches(json.dumps(schema), data) == []
    assert response.text.count("with placeholder data") == 1


def test_without_its_profile_it_is_unavailable_and_names_nothing(api, client, settings):
    settings.WEBHOOKS_DEFAULT_PROFILE = "internal-name"
    response = client.get("/docs/")
    assert response.status_code == 503 and "internal" not in response.text


def test_the_portal_links_to_it_only_when_it_is_on(api, settings):
    owner = api.new_organization()
    customer, id = logged_in(owner), owner.endpoint("https://own.test/")["id"]
    pages = {to("endpoint", id, "verify"): "/docs/", to("catalog"): "/docs/#event-types"}
    assert all(link in links(customer.get(page)) for page, link in pages.items())
    settings.WEBHOOKS_PUBLIC_DOCS = False
    assert not any("guide" in text(customer.get(page)) for page in pages)


def test_a_host_mounts_it_anywhere_and_its_middleware_does_not_get_in_the_way(
    api, client, settings, monkeypatch, django_assert_num_queries
):
    hosted_portal.install(settings)
    member = hosted_portal.member(api.new_organization())
    assert "guide" not in text(member.get(f"{hosted_portal.ROOT}event-types/"))  # Not mounted.

    settings.ROOT_URLCONF, settings.WEBHOOKS_ACCENT_COLOR = __name__, "#aa0044"
    settings.MIDDLEWARE = [
        *settings.MIDDLEWARE,
        "django.contrib.auth.middleware.LoginRequiredMiddleware",
    ]
    monkeypatch.setitem(connection.settings_dict, "ATOMIC_REQUESTS", True)
    client.handler.load_middleware()
    with django_assert_num_queries(3):
        page = client.get("/shop/help/")
    assert "default-src 'none'" in page["Content-Security-Policy"]
    own = {link for link in links(page) if not re.match("[/#?]|https:", link)}
    assert own == {*FILES[1:], "./accent/aa0044.css"}
    assert {client.get(f"/shop/help/{link.removeprefix('./')}").status_code for link in own} == {
        200
    }


@pytest.mark.parametrize("is_asked", [True, False])
def test_the_guide_explains_the_challenge_only_where_urls_are_verified(
    api, client, settings, is_asked
):
    settings.ROOT_URLCONF, settings.WEBHOOKS_PUBLIC_DOCS = __name__, True
    settings.WEBHOOKS_VERIFY_ENDPOINTS = is_asked
    settings.WEBHOOKS_PUBLIC_URL = "https://hooks.sender.test"
    for file in FILES[:3]:
        guide = client.get(f"/shop/help/{file}").text
        assert ("webhook-challenge-response" in guide) == is_asked
        assert ("WebHook-Allowed-Origin: hooks.sender.test" in guide) == is_asked
