"""Whether a result supports its laboratory's claimed capability (CMC)."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from .evaluation import evaluate
from .inputs import InvalidInput, Options, Point
from .outputs import Evaluation
from .validation import is_positive
from .verdicts import SLACK, en_verdict

Support = Literal["supported", "not-supported", "cannot-tell"]

FINDINGS: dict[str | None, tuple[Support, str]] = {
    "pass": ("supported", "The result passes."),
    "fail": ("not-supported", "The result fails."),
    "warning": ("cannot-tell", "The result is in the warning range."),
    "inconclusive": ("cannot-tell", "The result is inconclusive."),
    None: ("cannot-tell", "The result has no En."),
}


@dataclass(frozen=True, slots=True)
class ClaimCheck:
    support: Support
    reason: str
    above_claim: bool
    """The reported U is larger than the claimed one, so the comparison tested less than that."""
    smallest_U: float | None
    """The least U, with the laboratory's k and not below its reported U, that would pass."""


def check_claim(
    point: Point,
    options: Options,
    result: int,
    U_claim: float | None,
    evaluation: Evaluation | None = None,
) -> ClaimCheck:
    """Judge a claim by the result at position `result`.

    `U_claim` is the claimed expanded uncertainty at this point, in the unit of the values, or None
    outside the claimed range. Passing the point's `evaluation` saves computing it again.
    """
    if not 0 <= result < len(point.results):
        raise InvalidInput("The point has no such result.", result=result)
    if U_claim is not None and not is_positive(U_claim):
        raise InvalidInput("The claimed uncertainty must be above zero.", result=result)
    evaluation = evaluation or evaluate([point], options)[0]
    verdict = evaluation.equivalences[result].verdict
    reported = point.results[result].k * point.results[result].u
    support, reason = FINDINGS[verdict]
    if U_claim is None:
        support, reason = "cannot-tell", "The point is outside the claimed range."
    smallest = reported if verdict == "pass" else None
    if verdict in ("warning", "fail"):
        smallest = _smallest_passing(point, options, result, evaluation)
    return ClaimCheck(support, reason, U_claim is not None and reported > U_claim * SLACK, smallest)


def _smallest_passing(
    point: Point, options: Options, index: int, evaluation: Evaluation
) -> float | None:
    """Evaluate again with other values of this one u, with the exclusions held as they are."""
    results = [
        replace(result, role="invalid" if result.role == "repeat" else "withheld")
        if equivalence.status == "outlier"
        else result
        for result, equivalence in zip(point.results, evaluation.equivalences, strict=True)
    ]
    options = replace(options, exclusion="none", pairwise=False)
    own = results[index]

    def passes(u: float) -> bool:
        results[index] = replace(own, u=u)
        (again,) = evaluate([replace(point, results=tuple(results))], options)
        en = again.equivalences[index].En
        return en is not None and en_verdict(en, options) == "pass"

    low, high = own.u, max(2 * own.u, abs(evaluation.equivalences[index].d or 0))
    for _ in range(20):
        if not is_positive(high):
            return None
        if passes(high):
            break
        low, high = high, 2 * high
    else:
        return None
    simulated = evaluation.reference and evaluation.reference.trials
    while high > low * (1.005 if simulated else 1 + 1e-7):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if passes(middle) else (middle, high)
    return own.k * high
