"""Refusal of inputs that no method could use."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, Literal, get_args, get_origin, get_type_hints

from ..rules import FIRST_RULES, RULES
from .columns import Columns
from .inputs import InvalidInput, Options, Point, Result

MIN_TRIALS = 1000
MAX_TRIALS = 10_000_000
# Sums and products of two such numbers stay within a float.
LARGEST = 1e150


def is_number(value: float | None) -> bool:
    return value is not None and abs(value) <= LARGEST


def is_positive(value: float | None) -> bool:
    return value is not None and 1 / LARGEST <= value <= LARGEST


def is_non_negative(value: float | None) -> bool:
    return value is not None and 0 <= value <= LARGEST


@cache
def _choices(kind: type) -> dict[str, tuple[str, ...]]:
    hints = get_type_hints(kind).items()
    return {name: get_args(hint) for name, hint in hints if get_origin(hint) is Literal}


def _unknown_choices(given: Any) -> Iterator[str]:
    for name, choices in _choices(given.__class__).items():
        if (choice := getattr(given, name)) not in choices:
            yield f"The {name} must be one of {', '.join(choices)}, not {choice!r}."


def _option_faults(options: Options) -> Iterator[str]:
    yield from _unknown_choices(options)
    if not 0 < options.alpha < 1:
        yield "The significance level must lie between 0 and 1."
    if not 0 < options.pass_limit <= options.warning_limit < math.inf:
        yield "The pass limit must be above zero and not above the warning limit."
    if not is_positive(options.ratio_limit):
        yield "The limit of the ratio rule must be above zero."
    if options.inconclusive == "probability" and not 0 < (options.probability_limit or 0) < 1:
        yield "The probability rule needs a limit between 0 and 1."
    if options.method == "reference-lab" and options.reference_lab is None:
        yield "The method reference-lab needs a reference laboratory."
    if options.drift and options.method != "gls":
        yield "Only the method gls can fit a drift."
    if not abs(options.same_lab_correlation) <= 1:
        yield "A correlation must be from −1 to 1."
    if not FIRST_RULES <= options.rules <= RULES:
        yield f"The version of the rules must be from {FIRST_RULES} to {RULES}."
    if options.seed < 0:
        yield "The seed must not be negative."
    if options.trials is not None and not MIN_TRIALS <= options.trials <= MAX_TRIALS:
        yield f"The number of trials must be from {MIN_TRIALS:,} to {MAX_TRIALS:,}."


def _are_numbers(values: Iterable[float]) -> bool:
    return all(map(is_number, values))


_NOT_NEGATIVE = "An uncertainty must be finite and not negative."
_TIME_AND_BASE = "The time and the base must be finite numbers."
# For each field of a result: what it must hold, and what is said if it does not.
_FIELDS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "value": (is_number, "The value must be a finite number, within ±1e150."),
    "deviations": (_are_numbers, "The repeats must be finite numbers."),
    "u": (
        lambda u: u is None or is_positive(u),
        "The uncertainty must be above zero (from 1e-150 to 1e150).",
    ),
    "dof": (lambda dof: dof > 0, "The degrees of freedom must be above zero."),
    "k": (is_positive, "The coverage factor must be above zero."),
    "u_ts": (lambda u: is_non_negative(u or 0), _NOT_NEGATIVE),
    "u_repeatability": (is_non_negative, _NOT_NEGATIVE),
    "u_item": (is_non_negative, _NOT_NEGATIVE),
    "u_base": (
        lambda u: u is None or is_positive(u),
        "The uncertainty of the reference standard must be above zero.",
    ),
    "time": (lambda time: is_number(time or 0), _TIME_AND_BASE),
    "base": (lambda base: is_number(base or 0), _TIME_AND_BASE),
}


def _result_faults(result: Result) -> Iterator[str]:
    yield from _unknown_choices(result)
    for name, (holds, fault) in _FIELDS.items():
        if not holds(getattr(result, name)):
            yield fault


def _fields_hold(given: Columns) -> bool:
    """Whether no result has a fault of its own."""
    return set(given["role"]) <= set(_choices(Result)["role"]) and all(
        all(map(holds, given[name][:1] if given.is_uniform(name) else given[name]))
        for name, (holds, _) in _FIELDS.items()
    )


def _point_faults(point: Point) -> Iterator[str]:
    if not is_number(point.origin):
        yield "The origin must be a finite number."
    if not is_non_negative(point.u_material):
        yield _NOT_NEGATIVE
    if point.sigma_pt is not None and not is_positive(point.sigma_pt):
        yield "The standard deviation for proficiency assessment must be above zero."
    if standard := point.transfer_standard:
        yield from _unknown_choices(standard)
        if not (is_non_negative(standard.u) and all(map(is_number, standard.repeats))):
            yield "The transfer standard needs finite repeats and an uncertainty of zero or more."
    for stated in (point.assigned, point.link):
        if stated and not (is_number(stated.value) and is_non_negative(stated.u)):
            yield "A stated reference needs a finite value and an uncertainty of zero or more."
    if link := point.link:
        yield from _unknown_choices(link)
        if len({lab.lab for lab in link.labs}) < len(link.labs):
            yield "A link laboratory has two results in the parent comparison."
        for lab in link.labs:
            if not (is_number(lab.value) and is_positive(lab.u) and abs(lab.correlation) <= 1):
                yield (
                    "A link laboratory needs a finite value, an uncertainty above zero "
                    "and a correlation from −1 to 1."
                )
    seen = set()
    for covariance in point.covariances:
        yield from _unknown_choices(covariance)
        pair = frozenset((covariance.first, covariance.second))
        if len(pair) < 2 or min(pair) < 0 or max(pair) >= len(point.results):
            yield "A covariance must join two different results of the point."
        if pair in seen:
            yield "The covariance of two results is stated twice."
        seen.add(pair)
        if not math.isfinite(covariance.value):
            yield "A covariance must be a finite number."
        if covariance.kind == "correlation" and abs(covariance.value) > 1:
            yield "A correlation must be from −1 to 1."


def check_options(options: Options) -> None:
    for fault in _option_faults(options):
        raise InvalidInput(fault)


def check_points(given: Columns, first: int) -> None:
    """`first` is the position of the first of these points."""
    are_plain = _fields_hold(given) and given["traceable_to"].count(None) == len(given.results)
    labs = given["lab"]
    for at, point in enumerate(given.points):
        for fault in _point_faults(point):
            raise InvalidInput(fault, first + at)
        own = labs[given.starts[at] : given.starts[at + 1]]
        if not are_plain or len(set(own)) < len(own):
            _check_results(point, first + at)


def _check_results(point: Point, position: int) -> None:
    sources = {r.lab: r.traceable_to for r in point.results if r.traceable_to is not None}
    seen = set()
    for index, result in enumerate(point.results):
        for fault in _result_faults(result):
            raise InvalidInput(fault, position, index)
        if result.role in ("counted", "withheld"):
            if (result.lab, result.loop) in seen:
                fault = "The laboratory has two results here; mark one as a repeat."
                raise InvalidInput(fault, position, index)
            seen.add((result.lab, result.loop))
        lab = result.lab
        for _ in sources:
            if lab not in sources:
                break
            lab = sources[lab]
            if lab == result.lab:
                raise InvalidInput("The laboratory is traceable to itself.", position, index)
