import pytest

from deliveries.sending.scripts.turns import Ticket, Turns
from tests.support.scripts import call


def add(turns, key, organization):
    turns.add(ticket := Ticket(call(key=key, organization=organization), None))
    return ticket


def run(turns, count):
    """Each endpoint's call takes 200 ms, but for the cheap one's."""
    keys = []
    for _ in range(count):
        taken = turns.take().call
        turns.finish(taken, 0.002 if taken.key == "cheap" else 0.2)
        keys.append(taken.key)
    return keys


@pytest.mark.parametrize("organizations", [1, 60])
def test_a_cheap_script_goes_ahead_of_slow_ones_and_does_not_starve_them(organizations):
    turns = Turns(1, 1)
    for n in list(range(60)) * 5:
        add(turns, str(n), str(n % organizations))
    assert len(set(run(turns, 61))) == 60
    for _ in range(200):
        add(turns, "cheap", "0" if organizations == 1 else "other")
    assert run(turns, 40) == ["cheap"] * 40
    assert set(run(turns, 20)) != {"cheap"}


def test_no_organization_or_endpoint_has_more_than_its_depth_in_the_pipe():
    turns = Turns(3, 2)
    for key, organization in ["a1", "a1", "a1", "b1", "b1", "c2"]:
        add(turns, key, organization)
    assert sorted(ticket.call.key for ticket in iter(turns.take, None)) == ["a", "a", "b", "c"]


def test_a_call_that_leaves_takes_no_other_along():
    turns = Turns(1, 1)
    first, second, other = (add(turns, key, key) for key in "aab")
    assert turns.remove(first.call, only=first) == [first]
    assert set(turns.remove_all()) == {second, other}
    assert turns.take() is None
