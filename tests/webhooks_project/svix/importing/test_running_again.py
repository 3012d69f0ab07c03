from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.utils import timezone

from tests.support.processes import TENTERHOOK
from tests.support.receivers import Gate
from tests.support.svix_account import SECRET, TOKEN
from tests.support.waiting import wait_for
from webhooks.models import Endpoint, EventType, Organization
from webhooks_project.svix.models import ImportRecord

OTHER_SECRET = "whsec_YW5vdGhlci1zZWNyZXQtZW50aXJlbHkh"


def change(endpoint, **values):
    for name, value in values.items():
        setattr(endpoint, name, value)
    endpoint.save()


def test_a_second_run_writes_nothing_and_lists_the_same(run, account):
    account.event_type("a.b")
    app = account.app("acme")
    account.endpoint(app, channels=["b", "a"], headers={"X-A": "1"}, key=SECRET[6:])
    account.endpoint(app, sensitive=["Authorization"], channels=["a b"])
    first, rows = run(), list(Endpoint.objects.order_by("id").values())
    assert run() == first.replace("created", "unchanged")
    assert list(Endpoint.objects.order_by("id").values()) == rows


def test_changes_at_the_source_follow_unless_the_field_was_changed_here(run, account):
    event_type, app = account.event_type("a.b"), account.app("acme")
    given = account.endpoint(app, description="First")
    run()
    change(Endpoint.objects.get(), description="Ours", channels=["ours"])
    event_type["archived"], app["name"] = True, "Renamed"
    given.update(description="Theirs", url="https://moved.example/")
    account.documents[given["id"]]["secret"]["key"] = OTHER_SECRET
    output = run()
    assert "Event types: 1 updated\nApplications: 1 updated\nEndpoints: 1 updated" in output
    assert "another value for description. What was set here is kept." in output
    endpoint = Endpoint.objects.get()
    assert (endpoint.description, endpoint.channels) == ("Ours", ["ours"])
    assert (endpoint.url, endpoint.secret) == ("https://moved.example/", OTHER_SECRET)
    assert endpoint.grace_ends_at
    assert endpoint.organization.name == "Renamed"
    assert EventType.objects.get(name="a.b").archived


def test_an_endpoint_that_was_completed_and_enabled_here_stays_so(run, account):
    given = account.endpoint(account.app(), sensitive=["Authorization"])
    run()
    change(Endpoint.objects.get(), headers={"Authorization": "Bearer x"})
    assert "It is disabled until you enable it." in run()
    Endpoint.objects.get().enable()
    assert "Nothing needs your attention." in run()
    account.documents[given["id"]]["headers"]["sensitive"].append("X-Api-Key")
    assert "its X-Api-Key header" in run()
    endpoint = Endpoint.objects.get()
    assert (endpoint.enabled, list(endpoint.headers)) == (True, ["Authorization"])


def test_an_endpoint_that_was_disabled_here_stays_so(run, account):
    account.endpoint(account.app())
    run()
    Endpoint.objects.get().disable()
    run()
    assert not Endpoint.objects.get().enabled


def test_an_endpoint_is_enabled_and_disabled_as_its_obstacle_goes_and_comes(run, account):
    given = account.endpoint(account.app(), eventTypes=["late.type"])
    run()
    account.event_type("late.type")
    assert "Endpoints: 1 updated" in run()
    assert (Endpoint.objects.get().enabled, Endpoint.objects.get().events) == (True, ["late.type"])
    account.documents[given["id"]]["headers"]["sensitive"] = ["X-Api-Key"]
    run()
    assert not Endpoint.objects.get().enabled


def test_what_was_deleted_here_is_not_brought_back(run, account):
    account.event_type("a.b")
    erased, kept = account.app(), account.app()
    account.endpoint(erased)
    id = account.endpoint(kept)["id"]
    run()
    EventType.objects.get(name="a.b").delete()
    Organization.objects.get(id=erased["id"]).delete()
    Endpoint.objects.get(id=id).delete()
    assert run().count("1 deleted here") == 3
    assert not Endpoint.objects.exists()


def test_an_endpoint_that_was_deleted_at_the_source_is_disabled_unless_changed_here(run, account):
    app, _ = account.app(), account.app()
    untouched, changed = (account.endpoint(app)["id"] for _ in range(2))
    run()
    change(Endpoint.objects.get(id=changed), description="Ours")
    account.lists[f"app/{app['id']}/endpoint"].clear()
    account.lists["app"].pop()
    assert run("--dry-run").count("no longer at the source") == 3
    assert Endpoint.objects.get(id=untouched).enabled
    assert run().count("no longer at the source") == 3
    assert dict(Endpoint.objects.values_list("id", "enabled")) == {untouched: False, changed: True}


def test_what_was_here_before_is_kept(run, account):
    EventType.objects.create(name="a.b", description="Ours")
    account.event_type("a.b", description="Theirs")
    assert "another value for description" in run()
    assert EventType.objects.get(name="a.b").description == "Ours"


@pytest.mark.parametrize("way", ["resumed", "--restart", "a day later"])
def test_after_a_failure_only_the_rest_is_read_unless_it_starts_over(run, account, way):
    done, halfway = account.app(), account.app()
    account.endpoint(done, sensitive=["Authorization"])
    account.endpoint(halfway, url="ftp://x")
    account.endpoint(halfway, sensitive=["X-Api-Key"])
    last = account.endpoint(halfway)
    account.troubles[f"{last['id']}/secret"] = [None] * 3
    with pytest.raises(CommandError, match=r"connection broke\.\n.*again to continue"):
        run()
    assert Endpoint.objects.count() == 2
    account.requests.clear()
    if way == "a day later":
        ImportRecord.objects.update(checked_at=timezone.now() - timedelta(days=1, hours=1))
    output = run(*[way] * way.startswith("-"))
    assert Endpoint.objects.count() == 3
    for part in ("Authorization header", "X-Api-Key header", "must start with https://"):
        assert part in output
    secrets = sum(path.endswith("/secret") for path in account.requests)
    assert (secrets, "Resuming" in output) == ((2, True) if way == "resumed" else (4, False))
    assert "Resuming" not in run()


def test_it_resumes_after_being_killed(new_stack, account):
    stack, app, gate = new_stack(SVIX_AUTH_TOKEN=TOKEN), account.app(), Gate()
    ids = [account.endpoint(app)["id"] for _ in range(3)]
    account.troubles[f"{ids[1]}/secret"] = [lambda: gate(None) and None]
    command = ["import_svix", "--server-url", account.url]
    process = stack.spawn("import", [*TENTERHOOK, *command])
    wait_for(lambda: not account.troubles[f"{ids[1]}/secret"], 90, "the second endpoint")
    process.kill()
    gate.open()
    assert "Endpoints: 2 created, 1 checked before the interruption" in stack.run(*command).stdout
    assert {each.id: each.secret for each in Endpoint.objects.all()} == dict.fromkeys(ids, SECRET)
