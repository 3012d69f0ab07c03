"""What the release stored opens whole, and its pending work is sent."""

import base64
import subprocess
from contextlib import nullcontext
from functools import partial
from types import SimpleNamespace

import pytest
import requests
from django.db import connection
from standardwebhooks import Webhook

from deliveries.models import DisableEmail
from tests.compatibility.second_format import SecondFormat
from tests.support.processes import TENTERHOOK, clean_environment, free_port
from tests.support.receivers import Gate
from tests.support.stack import QUICK
from tests.support.up import LOOPBACK, Up
from tests.support.waiting import wait_for
from webhooks import sql

pytestmark = pytest.mark.release

LISTS = ("plans", "organizations", "api-keys", "event-types", "profiles", "portal-logins")
PUBLISH = "from webhooks import publish; publish('invoice.paid', {'n': 3}, organization='%s')"
OURS = ("webhooks_", "deliveries_", "portal_", "svix_")
FAR_OFF = "2100-01-01T00:00:00Z"


def rows(columns=None):
    """Every row of Tenterhook's tables and of the users; with `columns`, only those."""
    with connection.cursor() as cursor:
        columns = columns or {
            table: [
                each.name for each in connection.introspection.get_table_description(cursor, table)
            ]
            for table in connection.introspection.table_names()
            if table.startswith(OURS) or table == "auth_user"
        }
    quoted = {table: ", ".join(f'"{name}"' for name in names) for table, names in columns.items()}
    return columns, {t: set(sql.execute(f"SELECT {names} FROM {t}")) for t, names in quoted.items()}


def fill_with_finished_work(api, receiver):
    """Returns a customer's client, whose organization has something of every kind."""
    api.post("plans", {"name": "team", "max_endpoints": 20, "daily_deliveries": 1000})
    api.post("event-types", {"name": "invoice.paid", "schema": {"type": "object"}, "example": {}})
    api.post("event-types", {"name": "invoice.sent", "archived": True})
    api.post("profiles", api.get("profiles/standard") | {"name": "own", "builtin": False})
    api.delete(f"api-keys/{api.post('api-keys', {'name': 'revoked'})['id']}")
    owner = api.new_organization(name="Zoë & Söhne", email="ops@customer.test", plan="team")
    fields = {"events": ["webhook_test"], "retry_schedule": []}
    owner.endpoint(receiver.hook((200, {}, "danke ✓".encode())), filter={"n": 1}, **fields)
    owner.endpoint(receiver.hook(500), profile="own", metadata={"z": 1, "a": 2}, **fields)
    owner.endpoint(receiver.hook(410), **fields)
    deleted = owner.endpoint(receiver.hook(500), events=["webhook_test"], retry_schedule=[3600])
    owner.post(f"endpoints/{deleted['id']}/test")
    owner.publish({"n": 1, "text": "\x00 é", "big": 10**30}, idempotency_key="first")
    owner.attempted(endpoint=deleted["id"], status="pending")
    owner.delete(f"endpoints/{deleted['id']}")
    owner.post(f"events/{owner.publish(deliver_at=FAR_OFF)['id']}/cancel")
    assert {each["status"] for each in owner.settled()} == {"succeeded", "failed", "skipped"}
    return owner


def fill_with_pending_work(owner, receiver):
    """A retry that waits, an ordered queue with its head in flight, and a scheduled event."""
    gate, fields = Gate(), {"events": ["invoice.*"], "timeout_seconds": 60}
    work = SimpleNamespace(gate=gate, ordered=receiver.hook(gate), retried=receiver.hook(503, 200))
    url = work.ordered.url.replace("://", "://me:pass@")
    ordered = owner.endpoint(url, ordered=True, headers={"X-Token": "kept secret"}, **fields)
    rotated = owner.post(f"endpoints/{ordered['id']}/rotate-secret")
    work.secrets = [ordered["secret"], rotated["secret"]]
    retried = owner.endpoint(work.retried, retry_schedule=[3600], filter={"n": 1}, **fields)
    for n in (1, 2):
        owner.publish({"n": n}, "invoice.paid")
    work.scheduled = owner.publish({"n": 4}, "invoice.paid", deliver_at=FAR_OFF)["id"]
    work.retry = owner.attempted(endpoint=retried["id"])["id"]
    work.ordered.wait()
    return work


def as_the_api_shows_it(api):
    finished = [each for each in api.all("deliveries") if each["status"] != "pending"]
    paths = [f"deliveries/{each['id']}" for each in finished]
    paths += [f"events/{each['id']}" for each in api.all("events")]
    paths += [f"endpoints/{each['endpoint']}" for each in finished if each["reason"] == "gone"]
    return {path: [api.get(path)] for path in paths} | {path: api.all(path) for path in LISTS}


def holds(new, old):
    """Whether `new` has all of `old`. A later version may add fields and built-in rows."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(k in new and holds(new[k], v) for k, v in old.items())
    if isinstance(old, list):
        return isinstance(new, list) and all(any(holds(n, o) for n in new) for o in old)
    return new == old


@pytest.fixture
def additions(version, receiver):
    """What the second release added, if the release has it."""
    with SecondFormat(receiver) if version >= 2 else nullcontext() as added:
        yield added


def test_a_data_directory_and_database_of_the_release_open_whole_and_keep_sending(
    released, version, additions, tmp_path, new_stack, receiver
):
    # The stack only lends its database. `up` makes the keys, as it does for a newcomer.
    settings = LOOPBACK | QUICK | {"DATABASE_URL": new_stack(empty=True).database_url}
    settings |= additions.settings if additions else {}
    no_mail = f"smtp://127.0.0.1:{free_port()}"
    browser = requests.Session()
    browser.trust_env = False

    def command(*arguments, **more):
        environment = clean_environment(**settings | more)
        subprocess.run([*TENTERHOOK, *arguments], env=environment, cwd=tmp_path, check=True)

    with Up(
        tmp_path, PYTHONPATH=released, EMAIL_URL=no_mail, WEBHOOKS_RATE_LIMIT=1000, **settings
    ) as old:
        key, owner = old.shown("API key"), fill_with_finished_work(old.api(), receiver)
        customer_key = owner.as_customer().key
        browser.get(owner.post(f"organizations/{owner.organization}/portal-link")["url"])
        if additions:
            additions.fill(old.api())
        work = fill_with_pending_work(owner, receiver)
        wait_for(lambda: sql.execute("SELECT 1 FROM deliveries_endpointtally"))
        shown = as_the_api_shows_it(owner)
        if additions:  # A job will send this one again.
            del shown[f"deliveries/{additions.deliveries['bulk']['id']}"]
    command("shell", "-c", PUBLISH % owner.organization, PYTHONPATH=released)
    if additions:
        additions.fill_without_a_server(partial(command, PYTHONPATH=released))
    columns, before = rows()
    assert [table for table, found in before.items() if not found] == []

    command("migrate")
    after = rows(columns)[1]
    assert {
        table: found - after[table] for table, found in before.items() if found - after[table]
    } == {}

    work.gate.open()
    with Up(tmp_path, **settings) as new:
        api = new.api(key)
        for path, found in as_the_api_shows_it(api).items():
            assert holds(found, shown.pop(path, [])), path
        assert shown == {}
        assert len(new.api(customer_key).all("endpoints")) == 5
        assert "Söhne" in browser.get(f"http://127.0.0.1:{new.port}/portal/").text

        # The one in flight arrives again, before those behind it.
        assert [arrival.data["n"] for arrival in work.ordered.wait(4)] == [1, 1, 2, 3]
        api.post(f"deliveries/{work.retry}/retry")
        first, second = work.retried.wait(2)
        assert (second.id, second.body) == (first.id, first.body)
        query = "UPDATE webhooks_event SET deliver_at = created_at WHERE id = %s"
        sql.execute(query, [work.scheduled])
        last = work.ordered.wait(5)[-1]
        assert [Webhook(s).verify(last.body, last.headers)["data"] for s in work.secrets] == [
            {"n": 4}
        ] * 2
        basic = f"Basic {base64.b64encode(b'me:pass').decode()}"
        assert (last.headers["x-token"], last.headers["authorization"]) == ("kept secret", basic)
        DisableEmail.objects.update(next_try_at=sql.now())
        wait_for(lambda: "was disabled" in new.output)
        repeat = {"n": 1, "text": "\x00 é", "big": 10**30}
        again = api.post("events", owner.event(repeat, idempotency_key="first"))
        assert again["created_at"] < api.get(f"events/{work.scheduled}")["created_at"]
        if additions:
            additions.check(api, command)
        assert "Traceback" not in new.output
