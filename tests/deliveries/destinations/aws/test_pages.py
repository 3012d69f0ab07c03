"""What the portal gives a customer to verify with, in each language."""

import re
from dataclasses import replace
from html import unescape

from django.utils.html import strip_tags

from deliveries.testing import captured_requests
from tests.support import aws
from tests.support.formats import OWN
from tests.support.portal import logged_in, to
from tests.support.verifiers import Case, all_verdicts, in_each_language

A_FORTNIGHT = 14 * 86_400


@in_each_language
def test_the_code_accepts_a_message_that_has_waited_and_no_forgery(api, receiver, language):
    api.post("profiles", OWN["stripe-style"] | {"name": "stripe-style"})
    owner, cases = api.new_organization(), {}
    customer = logged_in(owner)
    for profile in ("standard", "standard-ed25519", "stripe-style"):
        own = {"organization": owner.organization, "profile": profile}
        made = api.post("endpoints", aws.fields("sqs", receiver.hook()) | own)
        with captured_requests() as requests:
            owner.publish(endpoint_ids=[made["id"]])
        [request] = requests
        key = made["secret"] or made["public_key"]
        old = Case(key, request.headers, request.body, late=A_FORTNIGHT)
        page = customer.get(to("endpoint", made["id"], "verify", language=language)).text
        for block in re.findall(r'<pre id="snippet-\d"[^>]*>(.*?)</pre>', page, re.S):
            cases[unescape(strip_tags(block))] = {"old": old, "forged": replace(old, body=b"{}")}
    assert len(cases) >= 3
    for found in all_verdicts(language, cases).values():
        assert found == {"old": True, "forged": False}
