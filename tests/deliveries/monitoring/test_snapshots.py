"""On a server of its own, where nothing else holds a snapshot, and as a role with no privileges."""

import re
from contextlib import contextmanager

import psycopg
import pytest
import requests

from deliveries.monitoring import snapshots
from tests.support import manual, postgres
from tests.support.browser import MARKUP
from tests.support.configuration import ADMIN_PASSWORD
from tests.support.metrics import scrape
from tests.support.pages import text
from tests.support.processes import listens
from tests.support.stack import Stack
from tests.support.waiting import wait_for

pytestmark = [pytest.mark.postgresql_server, pytest.mark.xdist_group("snapshots")]

PREFIX = "tenterhook_oldest_snapshot_"
SETTINGS = ("fsync=off", "autovacuum=off", "max_prepared_transactions=1")
FEEDBACK = (*SETTINGS, "hot_standby_feedback=on", "wal_receiver_status_interval=1")


@pytest.fixture(scope="module")
def server():
    with postgres.Postgres(*SETTINGS) as server:
        server.query("CREATE ROLE app LOGIN CREATEDB")
        yield server


@pytest.fixture(scope="module")
def site(own_processes, server):
    with Stack(server.url.replace("tenterhook@", "app@")) as stack:
        stack.start_servers(("--workers", "1"))
        wait_for(lambda: listens(stack.port), 90)
        yield stack


@pytest.fixture(scope="module")
def dashboard(site):
    with requests.Session() as browser:
        browser.trust_env, login = False, f"{site.url}/admin/login/"
        token = re.search(r'csrfmiddlewaretoken" value="(\w+)', browser.get(login).text)[1]
        form = {"username": "admin", "password": ADMIN_PASSWORD, "csrfmiddlewaretoken": token}
        browser.post(login, form)
        yield lambda: text(browser.get(f"{site.url}/admin/"))


def shown(site):
    """The holder's kind, name, state and user, and its age in seconds and in transactions."""
    metrics = scrape(site.api)
    holder = next((key[1:] for key in metrics if key[0] == f"{PREFIX}holder"), None)
    return holder, metrics.get((f"{PREFIX}seconds",)), metrics.get((f"{PREFIX}transactions",))


@contextmanager
def holding(url, name, statement="SELECT 'a private query'", **options):
    with psycopg.connect(url, application_name=name, **options) as session:
        session.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
        session.execute(statement)
        yield session


def write(server, times=1):
    loop = f"FOR n IN 1..{times} LOOP PERFORM pg_current_xact_id(); COMMIT; END LOOP"
    server.query(f"DO 'BEGIN {loop}; END'")


def test_nothing_is_held_at_first_and_the_alert_has_its_metrics(site, dashboard):
    assert shown(site) == (None, 0, 0)
    assert "No snapshot is being held." in dashboard()
    used = set(re.findall(rf"{PREFIX}\w+", manual.read("alerts.yml")))
    assert used == {f"{PREFIX}seconds", f"{PREFIX}transactions"}
    for limit in (snapshots.OLD_SECONDS, snapshots.OLD_TRANSACTIONS):
        assert f") > {limit}\n" in manual.read("alerts.yml")


def test_the_oldest_session_is_named_without_its_query(server, site, dashboard):
    with holding(site.database_url, MARKUP):
        write(server, 3)
        with holding(site.database_url, "younger"):
            (holder, seconds, transactions), page = shown(site), dashboard()
    assert holder == ("session", MARKUP, "idle in transaction", "app")
    assert seconds > 0 and transactions >= 3
    assert f"Name{MARKUP} Userapp Stateidle in transaction" in page
    assert "private" not in page and "may slow down" not in page


def test_our_own_sessions_share_one_name(site):
    with holding(site.database_url, "shop tenterhook-command:0a1b2c"):
        assert shown(site)[0][1] == "shop tenterhook-command"


def test_another_roles_session_has_no_time_until_ours_may_see_it(server, site, dashboard):
    with holding(site.database_url, "pg_dump", user="tenterhook"):
        write(server, snapshots.OLD_TRANSACTIONS + 1)
        holder, seconds, transactions = shown(site)
        assert (holder, seconds) == (("session", "pg_dump", "hidden", "tenterhook"), None)
        assert transactions > snapshots.OLD_TRANSACTIONS
        page = dashboard()
        assert "A session (pg_dump) holds an old snapshot" in page
        assert "may not see this session's state or when it began" in page

        server.query("GRANT pg_read_all_stats TO app")
        try:
            (holder, seconds, _), page = shown(site), dashboard()
        finally:
            server.query("REVOKE pg_read_all_stats FROM app")
    assert holder[2] == "idle in transaction" and seconds > 0
    assert "may not see" not in page and "private" not in page


def test_another_databases_session_counts_only_once_it_has_written(server, site):
    with holding(server.url, "elsewhere") as session:
        assert shown(site)[0] is None
        session.execute("SELECT pg_current_xact_id()")
        write(server)
        with holding(site.database_url, "held back by the other"):
            assert shown(site)[0][1] == "elsewhere"


def test_a_prepared_transaction_is_named(server, site, dashboard):
    server.query("BEGIN; SELECT pg_current_xact_id(); PREPARE TRANSACTION 'order-7'")
    try:
        (holder, seconds, _), page = shown(site), dashboard()
    finally:
        server.query("ROLLBACK PREPARED 'order-7'")
    assert holder == ("prepared", "order-7", "", "tenterhook") and seconds > 0
    assert "Held byA prepared transaction" in page


def test_a_replica_is_named_and_so_is_the_slot_that_it_leaves_behind(server, site, dashboard):
    with postgres.Postgres(*FEEDBACK, "cluster_name=reports", standby_of=server) as replica:
        wait_for(lambda: shown(site)[:2] == (("replica", "reports", "", "tenterhook"), None))
        assert "PostgreSQL does not record when" in dashboard()
        server.query("SELECT pg_create_physical_replication_slot('for_reports')")
        replica.configure("primary_slot_name", "for_reports")
        wait_for(lambda: shown(site)[0] == ("slot", "for_reports", "active", ""))
    try:
        wait_for(lambda: shown(site)[0] == ("slot", "for_reports", "inactive", ""))
    finally:
        server.query("SELECT pg_drop_replication_slot('for_reports')")


def test_a_role_that_may_not_read_the_views_is_told_so(site, dashboard):
    def as_superuser(statement):
        postgres.query(site.database_url, statement, user="tenterhook")

    as_superuser("REVOKE SELECT ON pg_replication_slots FROM PUBLIC")
    try:
        assert shown(site) == (("unknown", "", "hidden", ""), None, None)
        assert "may not read PostgreSQL's views" in dashboard()
    finally:
        as_superuser("GRANT SELECT ON pg_replication_slots TO PUBLIC")
