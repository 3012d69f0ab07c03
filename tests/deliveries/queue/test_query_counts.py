"""The hot paths take a fixed number of round trips, however much they carry."""

import pytest

from deliveries.models import Delivery
from tests.support.cycles import answered, run_cycle
from tests.support.queries import noted_queries

# SQLite runs in the process, so it gets a query per lane where PostgreSQL gets one for all.
pytestmark = pytest.mark.postgresql


def counted(work):
    with noted_queries() as queries:
        result = work()
    return result, sum("SAVEPOINT" not in query for query in queries)


def add_endpoints(api, count, **fields):
    for n in range(count):
        api.endpoint(f"https://receiver.test/{n}", **fields)


@pytest.mark.parametrize("endpoints", [1, 20])
@pytest.mark.parametrize("events", [1, 200])
def test_publishing_takes_three_round_trips(api, endpoints, events):
    add_endpoints(api, endpoints)
    _, queries = counted(lambda: api.publish_many(events))
    assert (Delivery.objects.count(), queries) == (endpoints * events, 3)


@pytest.mark.parametrize(
    ("endpoints", "ordered", "trips"), [(1, False, 3), (1, True, 3), (40, False, 4)]
)
def test_a_cycle_that_records_and_claims_takes_a_fixed_number_of_round_trips(
    api, endpoints, ordered, trips
):
    add_endpoints(api, endpoints, ordered=ordered)
    api.publish_many(20)
    outcomes = [answered(claim) for claim in run_cycle()]
    claims, queries = counted(lambda: run_cycle(outcomes))
    assert len(claims) >= len(outcomes) >= endpoints
    assert queries == trips


def test_a_lone_event_is_claimed_in_three_round_trips(api):
    add_endpoints(api, 1)
    api.publish()
    run_cycle(map(answered, run_cycle()))
    api.publish()
    [claim], queries = counted(run_cycle)
    assert (claim.event is not None, queries) == (True, 3)


def test_a_cycle_with_nothing_to_do_takes_three_round_trips(api):
    add_endpoints(api, 3)
    assert counted(run_cycle) == ([], 3)
