"""A customer's role is theirs alone, and the host's own credentials go only to STS."""

import html
import json
import re
from functools import partial
from urllib.parse import parse_qs

import pytest

from deliveries.destinations.aws import roles, trust
from deliveries.outbound import Client
from tests.support import aws
from tests.support.pages import everything_stored
from tests.support.portal import logged_in, to
from tests.support.receivers import Gate
from tests.support.sending import while_running
from tests.support.verification import work
from webhooks.models import Organization

ROLE = {"role_arn": "arn:aws:iam::210987654321:role/of-a-customer"}
HOST = {"access_key_id": "AKIAOFTHEHOST0000001", "secret_access_key": "the-secret-of-the-host"}
TOKEN = "IQoJb3JpZ2luX2VjEXAMPLE/of+the/session"
GRANTED = f"""<AssumeRoleResponse><AssumeRoleResult><Credentials>
    <AccessKeyId>ASIAOFTHEROLE0000001</AccessKeyId><SecretAccessKey>of-the-role</SecretAccessKey>
    <SessionToken>{TOKEN}</SessionToken></Credentials></AssumeRoleResult></AssumeRoleResponse>"""


def refusal(code):
    words = "User: arn:aws:sts::1:assumed-role/worker/i-0abc is not authorized"
    error = f"<Error><Code>{code}</Code><Message>{words}</Message></Error>"
    return 403, {}, f"<ErrorResponse>{error}</ErrorResponse>".encode()


def asked(arrival, name):
    return parse_qs(arrival.body.decode())[name][0]


def trusting(*external_ids):
    def answer(arrival):
        is_trusted = asked(arrival, "ExternalId") in external_ids
        return (200, {}, GRANTED.encode()) if is_trusted else refusal("AccessDenied")

    return answer


def id_of(api):
    return trust.external_id(Organization.objects.get(id=api.organization))


@pytest.fixture
def sts(receiver, ambient, settings):
    settings.WEBHOOKS_AWS_PRINCIPAL = f"arn:aws:iam::{aws.ACCOUNT}:role/worker"
    ambient(hook := receiver.hook(trusting()), HOST)
    return hook


def outcome(api, fields):
    """Of an event to a new endpoint, which is then deleted."""
    path = f"endpoints/{api.post('endpoints', fields | {'organization': api.organization})['id']}"
    api.publish()
    work()
    delivery = api.get(f"deliveries/{api.deliveries()[-1]['id']}")
    api.delete(path)
    return delivery["status"], " ".join(each["error_detail"] for each in delivery["attempts"])


@pytest.mark.moto
def test_the_portals_trust_policy_admits_only_its_own_organization(api, moto, ambient, settings):
    settings.WEBHOOKS_AWS_PRINCIPAL, key = moto.new_user("sts:AssumeRole")
    settings.WEBHOOKS_OFFERS = ["sqs"]
    ambient(moto, key)
    owner, other, (url, _) = api.new_organization(), api.new_organization(), moto.new_queue()
    form = logged_in(owner).get(to("endpoint", action="add"), {"kind": "sqs"}).text
    policy = html.unescape(re.search(r'id="trust-policy".*?>(.*?)</pre>', form, re.S)[1])
    fields = partial(aws.fields, "sqs", moto, queue_url=url, region=aws.REGION)
    role = moto.new_role(policy, "sqs:SendMessage*")
    assert outcome(owner, fields(role)) == ("succeeded", "")
    status, detail = outcome(other, fields(role))
    assert status == "pending" and "AccessDenied" in detail and id_of(other) in detail

    careless = json.loads(policy)
    del careless["Statement"][0]["Condition"]
    role = moto.new_role(json.dumps(careless), "sqs:SendMessage*")
    assert outcome(other, fields(role)) == ("pending", roles.OPEN)
    assert len(moto.drain(url)) == 1


@pytest.mark.parametrize("field", ["endpoint_url", "queue_url"])
def test_a_customers_server_sees_nothing_of_the_host(api, receiver, sts, field):
    sts.answer(trusting(id_of(api)))
    hook = receiver.hook(lambda arrival: (400, {}, str(arrival.headers).encode()))
    receiver.hooks[""] = hook  # A queue's own URL gives only the server.
    config = {"queue_url": f"{hook.url}/1/a", "region": "eu-west-1", "endpoint_url": ""}
    config |= {"endpoint_url": hook.url} if field == "endpoint_url" else {}
    outcome(api, aws.fields("sqs", hook, ROLE, **config))
    del receiver.hooks[""]
    [call] = hook.arrivals
    assert "ASIAOFTHEROLE" in call.headers["authorization"] and "OFTHEHOST" not in str(call)
    assert [aws.REGION in each.headers["authorization"] for each in sts.arrivals] == [True, True]
    assert call.headers["x-amz-security-token"] == TOKEN not in str(everything_stored())


def test_nothing_looks_for_the_hosts_credentials_unless_roles_are_on(api, receiver, sts, settings):
    hook = receiver.hook(aws.stores_all)
    api.post("endpoints", aws.fields("sqs", hook, ROLE))
    settings.WEBHOOKS_AWS_PRINCIPAL = ""
    assert outcome(api, aws.fields("sqs", hook))[0] == "succeeded"
    assert [aws.KEY["access_key_id"] in a.headers["authorization"] for a in hook.arrivals] == [True]
    assert not sts.arrivals and roles._sts.cache_info().misses == 0


@pytest.mark.parametrize("fault", ["ExpiredToken", "no credentials"])
def test_a_fault_of_the_host_uses_no_attempt(api, receiver, sts, monkeypatch, caplog, fault):
    sts.answer(refusal(fault))
    if fault == "no credentials":
        monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    assert outcome(api, aws.fields("sqs", receiver.hook(), ROLE)) == ("pending", "")
    assert "An AWS role could not be assumed" in caplog.text


def test_a_refusal_does_not_name_the_hosts_machine(api, receiver, sts):
    _, detail = outcome(api, aws.fields("sqs", receiver.hook(), ROLE))
    assert "AccessDenied: The sender is not authorized. Check" in detail


def test_an_organization_that_gets_a_deleted_ones_id_gets_another_external_id(api):
    owner = api.new_organization()
    first = id_of(owner)
    api.delete(f"organizations/{owner.organization}")
    api.post("organizations", {"id": owner.organization})
    assert id_of(owner) != first


@pytest.mark.slow
def test_keys_are_kept_for_their_organization_which_cannot_hold_up_another(sts):
    gate, client, got = Gate(), Client(), []

    def answer(arrival):
        if asked(arrival, "RoleArn") != ROLE["role_arn"]:
            gate(arrival)
        return trusting("greedy", "quiet")(arrival)

    def assume(role, external_id):
        try:
            got.append((external_id, roles.keys_of(role, external_id, client)))
        except Exception as error:
            got.append((external_id, error))

    sts.answer(answer)
    for n in range(12):
        client.loop.spawn(partial(assume, f"{ROLE['role_arn']}-{n}", "greedy"))
    for _ in range(3):
        client.loop.spawn(partial(assume, ROLE["role_arn"], "quiet"))
    while_running(client, lambda: [who for who, _ in got].count("quiet") == 3)
    [token] = {keys for who, keys in got if who == "quiet"}
    assert len({asked(each, "RoleArn") for each in sts.arrivals}) < 8
    gate.open()
    for who in ("quiet", "stranger"):
        client.loop.spawn(partial(assume, ROLE["role_arn"], who))
    while_running(client, lambda: len(got) == 17)
    assert dict(got)["quiet"] is token and "AccessDenied" in dict(got)["stranger"].detail
