"""Whether failing endpoints show an outage. Each customer has one vote, and so has each host."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

#: The fewest votes that show an outage, unless there are only two to be had.
QUORUM = 3
#: This many votes suffice without a majority of all voters, who may not be tried for hours.
CONVINCING = 5


class Ballot(NamedTuple):
    """The voter is its organization, or its host where there is only one organization."""

    voter: str
    host: str
    #: How many of the voter's endpoints it stands for.
    endpoints: int = 1


class Votes:
    """Organizations that share a host fail with it, so they count as one."""

    def __init__(self, ballots: Iterable[Ballot] = ()) -> None:
        self._voters: set[str] = set()
        self._hosts: set[str] = set()
        for ballot in ballots:
            self.add(ballot)

    def __len__(self) -> int:
        return len(self._voters)

    def add(self, ballot: Ballot) -> None:
        if ballot.voter not in self._voters and ballot.host not in self._hosts:
            self._voters.add(ballot.voter)
            self._hosts.add(ballot.host)


def count(failing: list[Ballot], working: Iterable[Ballot], healthy: Iterable[Ballot]) -> int:
    """The votes for an outage, or 0 if they do not carry it.

    `working` have responded since the failures began. `healthy` succeeded recently, and may not
    have been tried since. Both may be long, and are read only as far as they can matter.
    """
    most = len(Votes(failing))
    if most < QUORUM - 1:
        return 0
    failures = Counter[str]()
    for ballot in failing:
        failures[ballot.voter] += ballot.endpoints
    against, divided = Votes(), defaultdict(list)
    for ballot in working:
        if ballot.voter in failures:
            divided[ballot.voter].append(ballot)
        else:
            against.add(ballot)
            if len(against) >= most:
                return 0
    for voter, ballots in divided.items():
        # It votes as most of its endpoints do.
        if sum(ballot.endpoints for ballot in ballots) >= failures[voter]:
            del failures[voter]
            against.add(ballots[0])
    votes = len(Votes(ballot for ballot in failing if ballot.voter in failures))
    if votes <= len(against) or votes < QUORUM - 1:
        return 0
    return votes if votes >= CONVINCING or _is_most_of(healthy, votes) else 0


def _is_most_of(healthy: Iterable[Ballot], votes: int) -> bool:
    everyone, too_many = Votes(), 2 * votes if votes >= QUORUM else QUORUM
    for ballot in healthy:
        everyone.add(ballot)
        if len(everyone) >= too_many:
            return False
    return True
