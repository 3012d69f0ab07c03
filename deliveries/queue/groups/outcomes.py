"""A group's outcomes, which are stored together and count as one request's."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from deliveries.sending.claims import Claim, Outcome, Sent
from deliveries.sending.verdicts import Verdict

if TYPE_CHECKING:
    from deliveries.queue.recording import Settled

#: A cycle stores about so many, besides those of deliveries that went alone.
MEMBERS_PER_CYCLE = 500
#: Where a call's messages fared differently, the last of these says how the endpoint is.
RANKS = (
    *(Verdict.REFUSED, Verdict.RETRY, Verdict.DELIVERED),
    *(Verdict.UNREACHABLE, Verdict.SLOW_DOWN, Verdict.GONE),
)


def by_request(outcomes: Iterable[Outcome]) -> list[list[Outcome]]:
    found: dict[int, list[Outcome]] = {}
    for outcome in outcomes:
        found.setdefault(outcome.claim.request_id, []).append(outcome)
    return list(found.values())


def for_one_cycle(outcomes: list[Outcome]) -> list[Outcome]:
    """Leaves whole groups for the next, when many end at once."""
    if len(outcomes) <= MEMBERS_PER_CYCLE:
        return outcomes
    taken, left = [], MEMBERS_PER_CYCLE
    for own in by_request(outcomes):
        if len(own) == 1 or left > 0:
            taken += own
            left -= len(own) - 1
    return taken


def fill_a_cycle(outcomes: list[Outcome]) -> bool:
    """Then it claims no groups. Other endpoints move once in a cycle, so cycles must stay short."""
    return sum(claim.place > 0 for claim, _ in outcomes) >= MEMBERS_PER_CYCLE


def spoken_for(settled: list["Settled"]) -> set[Claim]:
    """All members but one of each group. Pace and health learn from that one alone."""
    members = [each for each in settled if each.claim.place or each.claim.followers]
    speakers: dict[int, Settled] = {}
    for each in members:
        other = speakers.setdefault(each.claim.request_id, each)
        if each.result is not other.result and _rank(each) > _rank(other):
            speakers[each.claim.request_id] = each
    return {each.claim for each in members} - {each.claim for each in speakers.values()}


def _rank(each: "Settled") -> tuple[bool, int, float, bool]:
    has_obstacle, sent = bool(each.claim.obstacle), each.result
    if not isinstance(sent, Sent):
        return has_obstacle, -1, 0, False
    return has_obstacle, RANKS.index(sent.verdict), sent.pause, each.reason == "exhausted"
