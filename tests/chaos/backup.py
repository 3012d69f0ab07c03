"""The manual's backup, taken under traffic, and its restore into a new database."""

import signal
import time
from contextlib import ExitStack

import psycopg

from tests.chaos.ledger import Ledger
from tests.chaos.newer import Consumers
from tests.support import manual, postgres
from tests.support.metrics import scrape
from tests.support.stack import Stack
from tests.support.waiting import wait_for

DUMP, RESTORE = manual.blocks("how-to/maintain.md")[0].splitlines()
HELD_FOR_SWEEPS = 4
IS_WAITING = """
    SELECT count(*) FROM pg_stat_activity
    WHERE application_name = 'pg_dump' AND wait_event_type = 'Lock'
"""
DELIVERIES = """
    SELECT d.endpoint_id, event_id, status, l.delivery_id IS NOT NULL
    FROM deliveries_delivery d LEFT JOIN deliveries_lease l ON l.delivery_id = d.id
"""


class Backup:
    """Each dump replaces the one before."""

    def __init__(self, run):
        self._run = run
        #: How many of the ledger's deliveries had been accepted when the dump began.
        self.accepted = 0
        self.waiting = self.in_flight = 0

    def take(self):
        """Yields the problems found."""
        run = self._run
        with run.receivers_waiting():
            self.accepted = len(run.ledger.expected)
            dump = self._start_and_freeze()
        try:
            time.sleep(HELD_FOR_SWEEPS * run.sweep_seconds)
            owed = len(run.ledger.expected)
            if run.wait(lambda: run.is_delivered(owed)) > run.recovery_seconds:
                yield "Deliveries stalled while pg_dump held its snapshot"
            holder = ("tenterhook_oldest_snapshot_holder", "session", "pg_dump")
            if run.wait(lambda: holder in (key[:3] for key in scrape(run.stack.api)), 10) > 10:
                yield "/metrics did not name pg_dump as the holder of the oldest snapshot"
            dump.signal_all(signal.SIGCONT)
            assert dump.popen.wait(120) == 0, dump.output
        finally:
            dump.kill()

    def _start_and_freeze(self):
        """So small a database takes no time to dump. A lock stops pg_dump after its snapshot."""
        run = self._run
        url = f"{run.stack.database_url}?target_session_attrs=read-write"
        with psycopg.connect(url) as session:
            session.execute("LOCK TABLE django_session")
            command = f"exec {postgres.binaries()}/{DUMP}"
            dump = manual.start(command, run.stack.folder / "pg_dump.log", DATABASE_URL=url)
            wait_for(lambda: run.count(IS_WAITING), 60, "pg_dump's snapshot")
            dump.signal_all(signal.SIGSTOP)
        return dump

    def restore(self, ordered):
        """Yields the problems found. From here on, arrivals go into a ledger of their own."""
        run, site = self._run, self._run.site
        for process in run.stack.processes:
            process.kill()
        settings = run.settings | {"WEBHOOKS_PROXY": site.proxy.url}
        with Stack(site.pair.primary.url, **settings) as new, ExitStack() as cleanup:
            command = f"{postgres.binaries()}/{RESTORE}"
            manual.run(command, run.stack.folder, NEW_DATABASE_URL=new.database_url)
            stored = self._deliveries(new)
            if lacking := set(run.ledger.expected[: self.accepted]) - set(stored):
                yield f"The dump lacks {len(lacking)} deliveries that were accepted before it"
            pending = {
                key: leased for key, (status, leased) in stored.items() if status == "pending"
            }
            self.in_flight = sum(pending.values())
            self.waiting = len(pending) - self.in_flight
            if not (self.waiting and self.in_flight):
                yield "The dump has no delivery that was waiting, or none that was in flight"

            ledger = Ledger()
            ledger.expected = [key for key in run.ledger.expected if key in pending]
            run.received, new.is_prepared = ledger.received, True
            new.up()
            cleanup.enter_context(Consumers(run, new)).start(run.consumers.keys)

            def unfinished():
                return sum(status != "succeeded" for status, _ in self._deliveries(new).values())

            run.wait(lambda: not ledger.missing() and not unfinished())
            yield from (f"After the restore: {each}" for each in ledger.problems(ordered))
            if left := unfinished():
                yield f"After the restore: {left} deliveries did not end as succeeded"
            run.logs += f"\n--- After the restore\n{new.logs}"

    def _deliveries(self, stack):
        """The status of each of the ledger's, and whether it has a lease."""
        names = {id: name for name, id in self._run.endpoints.items()}
        rows = postgres.query(stack.database_url, DELIVERIES)
        return {(names[id], event): state for id, event, *state in rows if id in names}
