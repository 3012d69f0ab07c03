"""Telling workers that an endpoint's queue has changed."""

from collections.abc import Iterable
from datetime import datetime

from django.db import transaction

from deliveries.models import Notice
from deliveries.models.polling import POLLING
from deliveries.waking import wakeups
from webhooks import sql
from webhooks.models import Endpoint


class Notices:
    """At most one notice per endpoint. Whatever makes a delivery pending must add one."""

    def __init__(self) -> None:
        self._rows: dict[str, sql.Row] = {}

    def joined(self, endpoint_id: str, due_at: datetime | None, *, resume: bool = False) -> None:
        """A delivery is waiting for `due_at`; None for a test."""
        row = self.changed(endpoint_id, resume=resume)
        if due_at is None:
            row["has_test"] = True
        elif row["due_at"] is None or due_at < row["due_at"]:
            row["due_at"] = due_at

    def changed(self, endpoint_id: str, *, resume: bool = False) -> sql.Row:
        row = self._rows.get(endpoint_id)
        if row is None:
            row = {"endpoint_id": endpoint_id, "due_at": None, "has_test": False, "resume": False}
            self._rows[endpoint_id] = row
        row["resume"] |= resume
        return row

    def write(self, writes: sql.Writes) -> None:
        if resumed := [id for id, row in self._rows.items() if row["resume"]]:
            # Or an earlier release's worker would open the ordered queue of a parked lane.
            parked = Endpoint.objects.paused() | Endpoint.objects.filter(kind=POLLING)
            for id in parked.filter(id__in=resumed).values_list("id", flat=True):
                self._rows[id]["resume"] = False
        if self._rows:
            writes.insert(Notice, list(self._rows.values()))
            transaction.on_commit(wakeups.deliver)

    def send(self) -> None:
        self.write(writes := sql.Writes())
        writes.send()


def look_again(endpoint_ids: Iterable[str], *, resume: bool = False) -> None:
    notices = Notices()
    for endpoint_id in endpoint_ids:
        notices.changed(endpoint_id, resume=resume)
    notices.send()
