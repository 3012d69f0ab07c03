"""The filtered log as a CSV download."""

import csv
import io
from collections.abc import AsyncIterator, Callable, Generator, Iterable, Mapping
from datetime import datetime
from typing import Any

from asgiref.sync import sync_to_async
from django.core.handlers.asgi import ASGIRequest
from django.db.models import QuerySet
from django.http import HttpRequest, StreamingHttpResponse

from deliveries.models import Delivery
from webhooks import times
from webhooks.search.scans import Scan

Chunks = Generator[str, None, None]

#: Some spreadsheets also take the full-width forms.
FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
COLUMNS = {
    "id": "id",
    "created_at": "created_at",
    "status": "status",
    "reason": "reason",
    "organization": "organization_id",
    "endpoint": "endpoint_id",
    "url": "endpoint__url",
    "event": "event_id",
    "event_type": "event_type_id",
    "idempotency_key": "event__idempotency_key",
    "trigger": "trigger",
    "attempt_count": "attempt_count",
    "status_code": "status_code",
    "error": "error",
    "next_attempt_at": "next_attempt_at",
    "finished_at": "finished_at",
}


def chunks(
    batches: Iterable[list[Any]],
    columns: Mapping[str, str] = COLUMNS,
    show_url: Callable[[str], str] = str,
) -> Chunks:
    """One query per batch of ids, so that a slow download holds no cursor or transaction open."""
    # Without the byte-order mark, Excel guesses another encoding.
    yield "\N{BYTE ORDER MARK}" + _lines([columns])
    rows = Delivery.objects.order_by("-id").values_list(*columns.values())
    for ids in batches:
        records = (dict(zip(columns, row, strict=True)) for row in rows.filter(id__in=ids))
        yield _lines((each | {"url": show_url(each["url"])}).values() for each in records)


def stream(newest_first: Scan | QuerySet) -> Chunks:
    """A released name. Use `chunks`."""
    scan = newest_first if isinstance(newest_first, Scan) else Scan(newest_first)
    return chunks(scan.batches())


def download(request: HttpRequest, content: Chunks) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        # Under ASGI, Django would read all of an ordinary iterator before it sent any.
        _awaitable(content) if isinstance(request, ASGIRequest) else content,
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": 'attachment; filename="deliveries.csv"'},
    )


async def _awaitable(content: Chunks) -> AsyncIterator[str]:
    read = sync_to_async(lambda: next(content, None))
    try:
        while (chunk := await read()) is not None:
            yield chunk
    finally:
        await sync_to_async(content.close)()


def _lines(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    # All quoted, or a spreadsheet that splits at semicolons could start a cell inside a value.
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, datetime):
        return times.iso(value)
    text = "" if value is None else str(value)
    # A spreadsheet would run it as a formula.
    is_formula = text.lstrip().startswith(FORMULA_STARTS) or text.startswith(("\t", "\r", "\n"))
    return f"'{text}" if is_formula else text
