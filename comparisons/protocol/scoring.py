"""What a protocol says about the results that labs give, and about their scores."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from comparisons.checks import Checks
from comparisons.protocol.choices import LIMITS, METHODS, SCORES, UNCERTAINTIES
from comparisons.protocol.models import Measurand, Protocol


@dataclass
class Rules:
    """`analysis` has these rules, and fills them in when Django starts."""

    read_sigma_pt: Callable[[str, str], str]  # A typed rule and a unit, to its one spelling.
    sigma_pt_in_words: Callable[[str, str], str]
    sigma_pt_help: str
    is_robust: Callable[[str], bool]  # Such a method has a σ_pt where none is stated.
    needs_uncertainties: Callable[[Protocol], bool]  # For its reference value.


RULES: list[Rules] = []


def check_scoring(checks: Checks, protocol: Protocol) -> None:
    named = {"uncertainty": UNCERTAINTIES, "censored": LIMITS, "verdict_by": SCORES}
    for name, choices in named.items():
        if getattr(protocol, name) not in choices:
            checks.fault(f"Choose one of {', '.join(choices)}.", name)
    if protocol.percent_limit and Decimal(protocol.percent_limit) <= 0:
        checks.fault("Give a number above zero, or leave this empty.", "percent_limit")
    elif protocol.percent_limit and protocol.verdict_by != "percent":
        checks.fault("This limit is only for the deviation in per cent.", "percent_limit")
    if checks.problems or protocol.uncertainty == "required":
        return
    if protocol.verdict_by in ("en", "zeta"):
        checks.fault(
            "This score needs the uncertainty of every result. Require it, or choose another "
            "score.",
            "verdict_by",
        )
    if RULES[0].needs_uncertainties(protocol):
        test = " with a test for discrepant results" * (protocol.exclusion != "none")
        checks.fault(
            f"“{METHODS[protocol.method]}”{test} needs the uncertainty of every result. Require "
            "it, or choose a robust method with no such test.",
            "method",
        )


def check_sigma_pt(checks: Checks, measurand: Measurand) -> None:
    if measurand.sigma_pt:
        with checks.gathering("sigma_pt"):
            measurand.sigma_pt = RULES[0].read_sigma_pt(measurand.sigma_pt, measurand.unit)
