"""A ballot is written as its organization's letter and its host's digit."""

import pytest

from deliveries.outages import votes


def ballots(text):
    return [votes.Ballot(word[0], word[1:]) for word in text.split()]


@pytest.mark.parametrize(
    ("failing", "working", "idle", "expected"),
    [
        pytest.param("a1 b2 c3", "", "d4 e5", 3, id="most, and the rest untried"),
        pytest.param("a1 b2 c3", "", "d4 e5 f6", 0, id="a few, and as many untried"),
        pytest.param("a1 b2 c3 d4 e5", "f6", "g7 h8 i9 j10 k11 l12", 5, id="five are enough"),
        pytest.param("a1 b2 c3", "d4 e5", "", 3, id="most"),
        pytest.param("a1 b2 c3", "d4 e5 f6", "", 0, id="half"),
        pytest.param("a1 b2", "", "", 2, id="both of two"),
        pytest.param("a1 b2", "", "c3", 0, id="two of three, one untried"),
        pytest.param("a1 a2 a3 a4 a5", "", "", 0, id="one customer with many hosts"),
        pytest.param("a1 a2 a3 a4 b5", "", "c6", 0, id="and one more"),
        pytest.param("a1 b1 c1 d1", "", "", 0, id="a host that many share"),
        pytest.param("a1 b1 c1 d2 d3 d4", "", "e5", 0, id="and one customer's many"),
        pytest.param("a1 b2 c3", "d4 d5 d6 d7", "", 3, id="one customer cannot hide it"),
        pytest.param("a1 b2 c3", "a4 b5 c6", "", 0, id="each has one that works"),
        pytest.param("a1 a7 b2 b8 c3 c9", "a4 b5 c6", "", 3, id="most of each one's"),
    ],
)
def test_a_crowd_is_most_customers_on_different_hosts(failing, working, idle, expected):
    healthy = ballots(f"{failing} {working} {idle}")
    assert votes.count(ballots(failing), ballots(working), healthy) == expected


def test_a_large_working_majority_is_not_read_to_its_end():
    working = (votes.Ballot(f"o{n}", f"h{n}") for n in range(100))
    assert votes.count(ballots("a1 b2 c3"), working, []) == 0
    assert next(working).voter == "o3"
