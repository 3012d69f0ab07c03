"""What an import did, and what it could not do."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from webhooks_project.svix.importing.merging import Outcome
from webhooks_project.svix.models import ImportRecord

Kind = ImportRecord.Kind
NEVER_READ = (
    "Never imported: messages, attempts, older secrets in their grace period, OAuth and mTLS "
    "settings, integrations and connectors."
)


class Report:
    def __init__(self) -> None:
        self._counts: dict[str, Counter[Outcome]] = defaultdict(Counter)
        self._notes: dict[str, list[str]] = defaultdict(list)
        #: How many notes `recall` could not bring back.
        self.unrecorded = 0

    def count(self, kind: str, outcome: Outcome) -> None:
        self._counts[kind][outcome] += 1

    def note(self, label: str, text: str, *, is_recorded: bool = False) -> None:
        self._notes[label].append(text)
        self.unrecorded += not is_recorded

    def recall(self, records: Iterable[ImportRecord]) -> None:
        for record in records:
            self.count(record.kind, Outcome.EARLIER)
            for label, text in record.notes:
                self.note(label, text, is_recorded=True)

    def lines(self) -> Iterator[str]:
        """The lines hold the source's strings unescaped, so the caller must sanitize them."""
        for kind in (Kind.EVENT_TYPE, Kind.APPLICATION, Kind.ENDPOINT):
            counts = self._counts[kind]
            parts = [f"{counts[outcome]:,} {outcome}" for outcome in Outcome if counts[outcome]]
            yield f"{kind.label}s: {', '.join(parts) or 'none'}"
        yield NEVER_READ
        yield ""
        if not self._notes:
            yield "Nothing needs your attention."
            return
        yield f"These need your attention ({len(self._notes):,}):"
        for label, texts in self._notes.items():
            yield label
            yield from (f"  - {text}" for text in texts)
