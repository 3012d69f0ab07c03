import pytest
from django.db import transaction

from deliveries.counters import failures, tallies
from deliveries.models import FailureEntry, Notice, TallyEntry
from deliveries.queue import clock, lanes
from webhooks import sql


@pytest.mark.postgresql
@pytest.mark.parametrize(
    ("model", "fields", "query"),
    [
        (Notice, {"endpoint_id": "ep_1", "has_test": False, "resume": False}, lanes.TAKE_NOTICES),
        (TallyEntry, {"changes": "[]"}, tallies.TAKE),
        (FailureEntry, {"changes": "[]"}, failures.TAKE),
    ],
    ids=["notices", "tallies", "failures"],
)
def test_a_queue_table_that_was_last_seen_empty_gives_no_more_than_the_limit(
    db, model, fields, query
):
    def fill():
        model.objects.bulk_create(model(**fields) for _ in range(300))

    with transaction.atomic():
        fill()
        model.objects.all().delete()
        sql.execute(f"ANALYZE {model._meta.db_table}")
        fill()
        clock.begin()
        assert len(sql.execute(query, [0, 10][-query.count("%s") :])) == 10
