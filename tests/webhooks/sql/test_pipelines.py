"""Statements that travel together behave as if each had been sent alone."""

from contextlib import suppress

import pytest
from django.db import DataError, Error, IntegrityError, NotSupportedError, connection, transaction
from django.db.transaction import TransactionManagementError

from tests.support.cycles import elsewhere
from tests.support.queries import noted_queries
from tests.support.waiting import wait_for
from webhooks import sql
from webhooks.models import Plan

pytestmark = pytest.mark.postgresql


@pytest.fixture
def committed(new_stack):
    """Outside any transaction, on a database of its own."""
    new_stack()


def add(name):
    sql.insert(Plan, [{"name": name}])


def stored():
    return set(Plan.objects.filter(name__startswith="p-").values_list("name", flat=True))


def test_a_transaction_that_reads_nothing_takes_one_round_trip(committed):
    ran = []
    with noted_queries() as trips, sql.pipelined():
        add("p-1"), add("p-2")
        counted = sql.execute_soon("SELECT count(*) FROM webhooks_plan WHERE name LIKE 'p-%%'")
        transaction.on_commit(lambda: ran.append(elsewhere(stored)))
    assert (len(trips), counted(), ran) == (1, [(2,)], [{"p-1", "p-2"}])


def test_the_orm_sees_what_came_before_it_and_an_exception_undoes_all(committed):
    with pytest.raises(KeyError), sql.pipelined():
        add("p-1")
        assert (stored(), elsewhere(stored)) == ({"p-1"}, set())
        add("p-2")
        raise KeyError
    assert stored() == set()


def test_an_error_in_the_last_trip_commits_nothing_and_the_session_goes_on(committed):
    ran = []
    with pytest.raises(IntegrityError), sql.pipelined():
        add("p-1"), add("p-1"), sql.execute_soon("SELECT 'prepared after the error', %s", [1])
        transaction.on_commit(lambda: ran.append(True))
    add("p-2")
    assert sql.execute("SELECT 'prepared after the error', %s", [1])
    assert (stored(), ran) == ({"p-2"}, [])


def test_inside_a_callers_transaction_it_commits_nothing_and_an_error_spoils_nothing(committed):
    with transaction.atomic():
        with sql.pipelined():
            add("p-1")
        with pytest.raises(DataError), sql.pipelined():
            add("p-2"), sql.execute_soon("SELECT 1 / %s", [0])
        assert (stored(), elsewhere(stored)) == ({"p-1"}, set())
    assert elsewhere(stored) == {"p-1"}


def test_a_savepoint_inside_it_undoes_only_its_own_statements(committed):
    with sql.pipelined():
        add("p-1")
        with pytest.raises(IntegrityError), transaction.atomic():
            add("p-2"), add("p-1")
        add("p-3")
    assert stored() == {"p-1", "p-3"}


def test_a_trip_may_be_larger_than_the_sockets_buffers_in_both_directions(db):
    text = "é" * 4_000_000
    with sql.pipelined():
        echoes = [sql.execute_soon("SELECT %s::text", [text]) for _ in range(3)]
    assert all(echo() == [(text,)] for echo in echoes)


def test_the_server_still_ends_the_transaction_of_a_client_that_freezes(committed):
    def is_there():
        return elsewhere(
            lambda: sql.execute("SELECT 1 FROM pg_stat_activity WHERE pid = %s", [pid])
        )

    with pytest.raises(Error) as raised, sql.pipelined():
        add("p-1"), sql.execute_soon(f"SELECT {sql.END_IF_FROZEN}", ["50"])
        [(pid,)] = sql.execute("SELECT pg_backend_pid()")
        wait_for(lambda: not is_there())
    assert sql.is_unavailable(raised.value)
    connection.close()
    assert stored() == set()


def test_an_error_of_ours_that_other_code_catches_is_not_taken_for_a_commit(committed):
    with pytest.raises(TransactionManagementError), sql.pipelined():
        add("p-1"), add("p-1")
        with suppress(IntegrityError), transaction.atomic():
            pass
    assert stored() == set()


def test_a_prepared_statement_outlives_a_change_of_its_table(committed):
    query = ("SELECT * FROM webhooks_plan WHERE name = %s", ["p-1"])
    add("p-1")
    [before] = sql.execute(*query)
    sql.execute("ALTER TABLE webhooks_plan ADD COLUMN later int")
    with suppress(NotSupportedError):
        sql.execute(*query)
    assert sql.execute(*query) == [(*before, None)]
