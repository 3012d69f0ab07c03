"""The order in which callers are served, and the bounds on what waits."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from webhooks.turns import Party
from webhooks_project.server import slots, spools
from webhooks_project.server.exchange import Refused

A, B, C = (Party((name,), threads=8, most_waiting=2) for name in "abc")


def ask(all_slots, *parties):
    served = []
    for party in parties:
        all_slots.ask(party, lambda slot, party=party: served.append(party))
    return served


def test_callers_take_turns_however_many_requests_each_has_waiting():
    served = ask(one := slots.Slots(1), A, A, A, A, B, B, C)
    for _ in range(6):
        one.give_back(served[-1], [])
    assert served == [A, A, B, C, A, B, A]


def test_the_last_quarter_is_for_callers_that_have_none():
    assert ask(slots.Slots(8), *[A] * 8, B, B, C) == [*[A] * 6, B, C]


def test_a_request_that_waits_too_long_for_its_share_goes_on_to_be_refused():
    four, narrow = slots.Slots(4), Party(("narrow",), threads=1, most_waiting=1)
    ask(four, narrow, A)
    with ThreadPoolExecutor(1) as thread:  # A turn hands on its thread's connections.
        assert not thread.submit(slots.Turn(four, A, []).join, narrow, seconds=0).result()
    four.give_back(narrow, [])
    assert ask(four, narrow) == [narrow]


def test_the_requests_that_stand_aside_are_bounded_for_each_caller_and_in_all(monkeypatch):
    monkeypatch.setattr(slots, "MOST_ASIDE", 3)
    room = slots.Slots(1).room_aside
    with room(A) as a, room(A) as b, room(A) as c, room(B) as d, room(C) as e:
        assert [a, b, c, d, e] == [True, True, False, True, False]
    with room(A) as again:
        assert again


def test_a_caller_with_too_much_spooled_is_refused_and_no_other():
    all_spools = spools.Spools()
    all_spools.most = 10
    with all_spools.open("one") as spool:
        spool.take(bytearray(100))
        with pytest.raises(Refused):
            all_spools.require_room("one")
        all_spools.require_room("another")
    all_spools.require_room("one")
