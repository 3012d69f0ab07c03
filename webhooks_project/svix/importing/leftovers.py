"""What is on one side only: deleted at the source since, or of a kind that we do not have."""

from collections.abc import Collection

from django.db import transaction

from webhooks.models import Endpoint, Organization
from webhooks_project.svix import applications
from webhooks_project.svix.importing.endpoints import STATE, WITHHELD, EndpointItem
from webhooks_project.svix.importing.items import label
from webhooks_project.svix.importing.merging import Item, digest, digests
from webhooks_project.svix.importing.report import Report
from webhooks_project.svix.importing.source import ABSENT, Source, SourceError
from webhooks_project.svix.models import ImportRecord

Kind = ImportRecord.Kind
GONE = "It is no longer at the source."


class Finder:
    def __init__(self, source: Source, report: Report, *, dry_run: bool) -> None:
        self._source, self._report, self._dry_run = source, report, dry_run
        self._unsupported: set[str] = set()

    def in_application(self, application: Item, endpoint_ids: Collection[str]) -> None:
        records = ImportRecord.objects.filter(kind=Kind.ENDPOINT, application_id=application.key)
        # `default` is the one id that two accounts can share.
        if application.key == Organization.DEFAULT:
            records = records.filter(account=self._source.account)
        for record in records:
            if record.key not in endpoint_ids:
                self._disable_deleted(application, record)
        for given in self._list(f"app/{application.key}/destination"):
            if str(given.get("id")) not in endpoint_ids:
                name = f"{label('Destination', given)} of {application.key}"
                self._report.note(name, "It was not imported. Only webhook endpoints are.")

    def in_account(self, application_ids: Collection[str]) -> None:
        records = ImportRecord.objects.filter(kind=Kind.APPLICATION, account=self._source.account)
        for key in records.values_list("key", flat=True):
            if key not in application_ids and applications.visible().filter(id=key).exists():
                self._report.note(f"Application {key}", f"{GONE} It is kept here.")
        for given in self._list("operational-webhook/endpoint"):
            text = "It was not imported. Subscribe to the system organization's events instead."
            self._report.note(label("Operational webhook endpoint", given), text)

    @transaction.atomic
    def _disable_deleted(self, application: Item, record: ImportRecord) -> None:
        """Disable an endpoint that was deleted at the source, unless it was changed here."""
        item = EndpointItem(application, {"id": record.key})
        here = digests(item.read())
        row = Endpoint.objects.filter(id=record.key, enabled=True).first()
        if row is None:
            return
        if not (here | {STATE: digest(None)}).items() <= record.ours.items():
            self._report.note(item.label, f"{GONE} It was changed here, so it stays enabled.")
            return
        self._report.note(item.label, f"{GONE} It is disabled here.")
        if not self._dry_run:
            row.disable()
            record.ours[STATE] = digest(row.disabled_at)
            record.save(update_fields=["ours"])

    def _list(self, path: str) -> list[dict[str, object]]:
        """Only Svix's cloud has these, on some plans. A server that refuses is not asked again."""
        kind = path.rpartition("/")[2]
        if kind in self._unsupported:
            return []
        try:
            return list(self._source.all(path))
        except SourceError as error:
            if error.status in (None, 401, 429):
                raise
            if error.status not in (*ABSENT, *WITHHELD):
                self._report.note(f"GET {path}", f"This kind was not looked for. {error}")
            self._unsupported.add(kind)
            return []
