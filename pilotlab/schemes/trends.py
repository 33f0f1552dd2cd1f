"""Patterns in one lab's scores for one measurand. Only those that last until now count."""

from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from math import fsum
from typing import NamedTuple

BAD = ("warning", "fail")
BAD_IN_A_ROW = 2
ON_ONE_SIDE = 6  # Without a bias, 1 in 32 runs of this length lies on one side.


class Mark(NamedTuple):
    score: float
    verdict: str | None


class Trend(NamedTuple):
    kind: str  # "bad-in-a-row", "above" or "below"
    rounds: int

    def __str__(self) -> str:
        last = f"each of the last {self.rounds} rounds with a score"
        if self.kind == "bad-in-a-row":
            return f"There was a warning or a failure in {last}."
        return f"The mean score was {self.kind} zero in {last}. This may be a bias."


def trends_in(rounds: Sequence[Sequence[Mark]]) -> Iterator[Trend]:
    """`rounds` are oldest first. One without a score neither ends a run nor adds to it."""

    def run(test: Callable[[Sequence[Mark]], bool]) -> int:
        return len(list(takewhile(test, filter(None, reversed(rounds)))))

    if (count := run(lambda marks: any(m.verdict in BAD for m in marks))) >= BAD_IN_A_ROW:
        yield Trend("bad-in-a-row", count)
    if (count := run(lambda marks: fsum(m.score for m in marks) > 0)) >= ON_ONE_SIDE:
        yield Trend("above", count)
    if (count := run(lambda marks: fsum(m.score for m in marks) < 0)) >= ON_ONE_SIDE:
        yield Trend("below", count)


RULES = (
    f"A lab is warned if a measurand had a warning or a failure in each of its last {BAD_IN_A_ROW} "
    f"rounds, or if its mean score lay on one side of zero in each of its last {ON_ONE_SIDE}."
)
