"""Verdicts on En and z, and the two rules that make a pass inconclusive."""

from scipy.special import ndtr

from ..rules import FIRST_RULES
from .inputs import Options
from .outputs import Verdict

# Binary rounding leaves less than this share of an uncertainty, in values of up to 1e5 times it.
NOISE = 1e-9


def slack(options: Options) -> float:
    """A score that is exactly at a limit in decimal must not fall beyond it by binary rounding."""
    return 1 + (1e-12 if options.rules == FIRST_RULES else NOISE)


def en_verdict(en: float, options: Options) -> Verdict:
    if abs(en) <= options.pass_limit * slack(options):
        return "pass"
    return "warning" if abs(en) <= options.warning_limit * slack(options) else "fail"


def z_verdict(z: float, options: Options) -> Verdict:
    if abs(z) <= 2 * slack(options):
        return "pass"
    return "warning" if abs(z) * slack(options) < 3 else "fail"


def coverage_probability(d: float, u_base: float, u_reference: float) -> float:
    """P = Phi((d + 1.96 u_base) / u(y)) - Phi((d - 1.96 u_base) / u(y))."""
    half = 1.96 * u_base
    if u_reference == 0:
        return float(abs(d) <= half)
    # P is even in d, and the lower tail keeps its digits.
    return float(ndtr((half - abs(d)) / u_reference) - ndtr((-half - abs(d)) / u_reference))
