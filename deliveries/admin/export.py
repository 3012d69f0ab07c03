"""The operator's export, which has every column."""

from django.db.models import QuerySet

from deliveries.search import spreadsheet
from webhooks.search.scans import BATCH, Scan

CHUNK = BATCH
COLUMNS = spreadsheet.COLUMNS


def stream(newest_first: Scan | QuerySet) -> spreadsheet.Chunks:
    scan = newest_first if isinstance(newest_first, Scan) else Scan(newest_first)
    return spreadsheet.chunks(scan.batches(CHUNK), COLUMNS)
