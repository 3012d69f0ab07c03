"""Walking an account. No transaction is open while a request is under way."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from webhooks_project.svix.importing import endpoints, leftovers
from webhooks_project.svix.importing.endpoints import EndpointItem
from webhooks_project.svix.importing.items import ApplicationItem, EventTypeItem
from webhooks_project.svix.importing.merging import Item, Merge, Outcome
from webhooks_project.svix.importing.report import Report
from webhooks_project.svix.importing.source import Source, SourceError
from webhooks_project.svix.models import ImportRecord

Kind = ImportRecord.Kind
#: After this, what an interrupted import has read is too old to rely on.
RESUMABLE = timedelta(days=1)
#: One unreadable endpoint must not hold up the others. This many in a row is an outage.
MAX_UNREADABLE = 3

#: Takes what is being done, how many are done, and of how many.
Progress = Callable[[str, int, int | None], None]


class Import:
    def __init__(self, source: Source, *, dry_run: bool = False, with_scripts: bool = True) -> None:
        self._source, self._dry_run, self._with_scripts = source, dry_run, with_scripts
        self.report = Report()
        self._leftovers = leftovers.Finder(source, self.report, dry_run=dry_run)
        self._runs = ImportRecord.objects.filter(kind=Kind.RUN, key=source.account)
        self._new_types: list[Item] = []
        self._unreadable = 0
        #: When the interrupted import began that this one continues.
        self.resumes: datetime | None = None

    def resume(self) -> datetime | None:
        run = self._runs.filter(checked_at__gt=timezone.now() - RESUMABLE).first()
        self.resumes = run.checked_at if run and not self._dry_run else None
        return self.resumes

    def run(self, progress: Progress) -> None:
        progress("Reading event types", 0, None)
        given = self._source.all("event-type", include_archived="true", with_content="true")
        types = [EventTypeItem(each) for each in given]
        applications = []
        for each in self._source.all("app"):
            applications.append(ApplicationItem(each))
            progress("Listing applications", len(applications), None)
        if not (self._dry_run or self.resumes):
            self._runs.update_or_create(
                {"checked_at": timezone.now()}, kind=Kind.RUN, key=self._source.account
            )
        for done, event_type in enumerate(types):
            progress("Event types", done, len(types))
            if self._store(event_type) == Outcome.CREATED and self._dry_run:
                self._new_types.append(event_type)
        for done, application in enumerate(applications):
            progress("Applications and their endpoints", done, len(applications))
            self._application(application)
        self._leftovers.in_account({application.key for application in applications})
        if not self._dry_run:
            self._runs.delete()

    def _application(self, application: ApplicationItem) -> None:
        record = ImportRecord.objects.filter(kind=Kind.APPLICATION, key=application.key)
        if application.skip_reason():
            self._store(application)
            return
        checked = self._checked().filter(kind=Kind.ENDPOINT, application_id=application.key)
        earlier = {each.key: each for each in checked}
        if finished := list(self._checked() & record.filter(is_finished=True)):
            self.report.recall([*finished, *earlier.values()])
            return
        outcome = self._store(application)
        if outcome == Outcome.REFUSED:
            self.report.note(application.label, "Its endpoints were not imported either.")
        if outcome in (Outcome.REFUSED, Outcome.DELETED):
            return
        notes = self.report.unrecorded
        try:
            listed = list(self._source.all(f"app/{application.key}/endpoint"))
        except SourceError as error:
            self._skip_unreadable(error, application.label, "Its endpoints could not be listed.")
            return
        for given in listed:
            if (key := str(given.get("id"))) in earlier:
                self.report.recall([earlier[key]])
            else:
                self._endpoint(application, given)
        self._leftovers.in_application(application, {str(given.get("id")) for given in listed})
        # If some of its notes are not stored, a resumed import must read the application again.
        if not self._dry_run and self.report.unrecorded == notes:
            record.update(is_finished=True)

    def _endpoint(self, application: ApplicationItem, given: Mapping[str, Any]) -> None:
        item = EndpointItem(application, given)
        if endpoints.ID.fullmatch(item.key):
            try:
                item.fetch_details(self._source, with_script=self._with_scripts)
            except SourceError as error:
                self._skip_unreadable(error, item.label, "It could not be read.")
                self.report.count(Kind.ENDPOINT, Outcome.REFUSED)
                return
            self._unreadable = 0
        types = [each for each in self._new_types if item.subscribes_to(each.key)]
        self._store(item, [application, *types])

    def _skip_unreadable(self, error: SourceError, label: str, text: str) -> None:
        """Raise the error again, unless it may concern this one object only."""
        if error.status != 404:
            self._unreadable += 1
        if error.status in (None, 401, 403, 429) or self._unreadable >= MAX_UNREADABLE:
            raise error
        self.report.note(label, f"{text} {error}")

    def _store(self, item: Item, needs: Iterable[Item] = ()) -> Outcome:
        """A dry run first stores what the item depends on, and then rolls everything back."""
        merge = Merge(item, self._source.account)
        with transaction.atomic():
            for other in needs if self._dry_run else ():
                Merge(other, self._source.account).run()
            merge.run()
            transaction.set_rollback(self._dry_run)
        self.report.count(item.kind, merge.outcome)
        for note in merge.notes:
            self.report.note(item.label, note.text, is_recorded=merge.outcome != Outcome.REFUSED)
        return merge.outcome

    def _checked(self) -> QuerySet[ImportRecord]:
        """The records that the interrupted import has already checked."""
        records = ImportRecord.objects.filter(account=self._source.account)
        return records.filter(checked_at__gte=self.resumes) if self.resumes else records.none()
