"""The times that the `recover` command reads."""

from datetime import UTC, datetime, timedelta

import pytest
from django.core.exceptions import ValidationError

from deliveries.management.commands.recover import read_time
from webhooks import sql

SPANS = {"2h": 120, " 2 Hours ago": 120, "-2h": 120, "1.5h": 90, "1h30m": 90, "1 h, 30 min": 90}
SPANS |= {"90m": 90, "60s": 1, "3d": 3 * 1440, "1 week ago": 7 * 1440}


def test_a_span_counts_back_from_now(db):
    for text, minutes in SPANS.items():
        before, moment = sql.now(), read_time(text)
        assert before <= moment + timedelta(minutes=minutes) <= sql.now(), text
    assert read_time("9999999w").year == 1970


@pytest.mark.parametrize(
    "text", ["2026-01-31T09:30:00Z", "20260131t093000z", "2026-01-31 10:30+01"]
)
def test_an_instant_is_no_span(text):
    assert read_time(text) == datetime(2026, 1, 31, 9, 30, tzinfo=UTC)


@pytest.mark.parametrize("text", ["2", "h", "2 months", "1,5h", "2h30", "in 2h", "", "2026-01-31"])
def test_what_could_be_misread_is_refused(text):
    with pytest.raises(ValidationError):
        read_time(text)
