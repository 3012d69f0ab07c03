"""A failed SQLite statement leaves nothing for another thread's garbage collection to wait on."""

import gc
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import pytest
from django.db import IntegrityError, OperationalError, connection, connections, transaction
from django.db.backends.sqlite3.base import DatabaseWrapper

INSERT = "INSERT INTO numbers VALUES (%s)"


@pytest.fixture
def database(tmp_path, django_db_blocker):
    """A connection to a file of this test's own, whichever database the other tests use."""
    options = {"transaction_mode": "IMMEDIATE", "init_command": "PRAGMA journal_mode=WAL"}
    file = {"NAME": tmp_path / "db.sqlite3", "OPTIONS": options}
    wrapper = DatabaseWrapper(connection.settings_dict | file)
    wrapper.inc_thread_sharing()
    with django_db_blocker.unblock(), closing(wrapper):
        wrapper.cursor().execute("CREATE TABLE numbers (n UNIQUE)")
        yield wrapper


@pytest.fixture
def no_automatic_collection():
    gc.disable()
    yield
    gc.enable()


def in_a_transaction(number):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(INSERT, [number])


def on_an_unclosed_cursor(number):
    connection.cursor().execute(INSERT, [number])


def many_on_an_unclosed_cursor(number):
    connection.cursor().executemany(INSERT, [[number]])


@pytest.mark.usefixtures("no_automatic_collection")
@pytest.mark.parametrize(
    "write", [in_a_transaction, on_an_unclosed_cursor, many_on_an_unclosed_cursor]
)
def test_the_holder_of_the_write_lock_can_collect_garbage_while_another_waits(database, write):
    is_waiting = Event()

    def fail_and_then_wait():
        connections["default"] = database  # For this thread only.
        database.cursor().execute("PRAGMA busy_timeout = 0")
        with pytest.raises(OperationalError, match="locked"):
            write(1)
        database.cursor().execute("PRAGMA busy_timeout = 10000")
        # SQLite calls this once it has the connection's mutex, which it keeps while it waits.
        database.connection.set_trace_callback(lambda query: is_waiting.set())
        write(2)

    holder = sqlite3.connect(database.settings_dict["NAME"])
    with closing(holder), ThreadPoolExecutor(1) as pool:
        holder.execute("BEGIN IMMEDIATE")
        waiter = pool.submit(fail_and_then_wait)
        assert is_waiting.wait(30), waiter.exception(0)
        gc.collect(0)  # In a deadlock, this returns only when the waiter has given up.
        holder.commit()
        waiter.result()
        assert holder.execute("SELECT n FROM numbers").fetchall() == [(2,)]


def test_a_cursor_and_its_transaction_can_be_used_after_an_error(database):
    with database.cursor() as cursor:
        cursor.execute("BEGIN")
        cursor.execute(INSERT, [1])
        with pytest.raises(IntegrityError):
            cursor.execute(INSERT, [1])
        cursor.execute("COMMIT")
        assert cursor.execute("SELECT n FROM numbers").fetchall() == [(1,)]


def test_a_project_that_reconnects_inside_its_own_wrapper_is_left_with_ours_alone(database):
    [ours] = database.execute_wrappers
    with closing(database.copy()) as fresh:
        with fresh.execute_wrapper(lambda run, *statement: run(*statement)):
            fresh.connect()
            fresh.close()
            fresh.connect()
        assert fresh.execute_wrappers == [ours]
