"""Whether a result supports its laboratory's claimed capability (CMC)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from ..rules import FIRST_RULES
from .evaluation import evaluate
from .inputs import InvalidInput, Options, Point
from .outputs import Equivalence, Evaluation
from .sample import kept_out
from .validation import is_positive
from .verdicts import en_verdict, slack

Support = Literal[
    "supported", "supported-at-reported", "covers-deviation", "not-supported", "cannot-tell"
]

# A laboratory that reports its claim, rounded to two significant digits, can be this far above it.
ROUNDING = 1.05

FINDINGS: dict[str | None, tuple[Support, str]] = {
    "pass": ("supported", "The result passes."),
    "fail": ("not-supported", "The result fails."),
    "warning": ("cannot-tell", "The result is in the warning range."),
    "inconclusive": ("cannot-tell", "The result is inconclusive."),
    None: ("cannot-tell", "The result has no En."),
}
_ABOVE_CLAIM: tuple[Support, str] = (
    "supported-at-reported",
    "The result passes, but with a reported U above the claim. The claim itself was not tested.",
)
_FAILS: tuple[Support, str] = ("not-supported", "With the claimed U the result would fail.")
# By the verdict with the claimed U, where the result does not pass with the reported one.
_WITH_CLAIM: dict[str | None, tuple[Support, str]] = {
    "pass": (
        "covers-deviation",
        "The claim covers the deviation, though the reported U was too small.",
    ),
    "inconclusive": ("cannot-tell", "With the claimed U the result would be inconclusive."),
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
    """Judge whether a result supports the uncertainty that its laboratory claims.

    A result that passes supports the claim only if its reported U is not above the claimed one. A
    result that does not pass is evaluated again with the claimed U.

    Parameters
    ----------
    point : Point
        All results at the point.
    options : Options
        The options of the evaluation.
    result : int
        The position of the laboratory's result in `point.results`.
    U_claim : float or None
        The claimed expanded uncertainty in the unit of the values, or None if the point is outside
        the claimed range.
    evaluation : Evaluation, optional
        The evaluation of this point, if you have it. It is then not computed again.

    Returns
    -------
    ClaimCheck
        The finding, its reason, and the smallest U with which the result passes.

    Raises
    ------
    InvalidInput
        If there is no such result, or the claim is not above zero.

    Examples
    --------
    >>> from analysis.engine import Result
    >>> point = Point((Result("a", 10.0, 0.3), Result("b", 10.5, 0.4)))
    >>> check_claim(point, Options(), 0, U_claim=0.6).support
    'supported'
    >>> check_claim(point, Options(), 0, U_claim=0.1).support
    'supported-at-reported'
    """
    if not 0 <= result < len(point.results):
        raise InvalidInput("The point has no such result.", result=result)
    if U_claim is not None and not is_positive(U_claim):
        raise InvalidInput("The claimed uncertainty must be above zero.", result=result)
    evaluation = evaluation or evaluate([point], options)[0]
    verdict = evaluation.equivalences[result].verdict
    own = point.results[result]
    if own.u is None:
        return ClaimCheck("cannot-tell", "The result has no uncertainty.", False, None)
    reported, missed = own.k * own.u, verdict in ("warning", "fail")
    with_u = _with_another_u(point, options, result, evaluation)
    support, reason = FINDINGS[verdict]
    if U_claim is None:
        support, reason = "cannot-tell", "The point is outside the claimed range."
    elif options.rules > FIRST_RULES:
        if verdict == "pass" and reported > U_claim * ROUNDING * slack(options):
            support, reason = _ABOVE_CLAIM
        elif missed and U_claim > reported and is_positive(U_claim / own.k):
            support, reason = _WITH_CLAIM.get(with_u(U_claim / own.k).verdict, (support, reason))
        elif verdict == "warning" and is_positive(u := U_claim / own.k):
            support, reason = _FAILS if with_u(u).verdict == "fail" else (support, reason)
    smallest = reported if verdict == "pass" else None
    if missed:
        smallest = _smallest_passing(point, options, result, evaluation, with_u)
    above = U_claim is not None and reported > U_claim * slack(options)
    return ClaimCheck(support, reason, above, smallest)


def _with_another_u(
    point: Point, options: Options, index: int, evaluation: Evaluation
) -> Callable[[float], Equivalence]:
    """Evaluate again with other values of this one u, with the exclusions held as they are."""
    results = [
        kept_out(result) if equivalence.status == "outlier" else result
        for result, equivalence in zip(point.results, evaluation.equivalences, strict=True)
    ]
    options = replace(options, exclusion="none", pairwise=False)

    def with_u(u: float) -> Equivalence:
        results[index] = replace(results[index], u=u)
        (again,) = evaluate([replace(point, results=tuple(results))], options)
        return again.equivalences[index]

    return with_u


def _smallest_passing(
    point: Point,
    options: Options,
    index: int,
    evaluation: Evaluation,
    with_u: Callable[[float], Equivalence],
) -> float | None:
    own = point.results[index]

    def passes(u: float) -> bool:
        en = with_u(u).En
        return en is not None and en_verdict(en, options) == "pass"

    low, high = own.own_u, max(2 * own.own_u, abs(evaluation.equivalences[index].d or 0))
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
