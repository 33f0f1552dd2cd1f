"""σ_pt at a point, and the scores that rest on it."""

import math
from dataclasses import dataclass
from typing import Literal

from analysis.engine.homogeneity import NEGLIGIBLE
from analysis.engine.validation import is_positive
from analysis.engine.verdicts import NOISE
from analysis.formats.assessment import ScoreName
from analysis.formats.sigma_pt import kind_of, size_at
from analysis.formats.snapshot import Point, Series
from comparisons.errors import Refused


@dataclass(frozen=True)
class Sigma:
    value: float
    bound: Literal["floor", "ceiling"] | None = None


def rule_at(series: Series, point: Point) -> str:
    """Empty where there is none."""
    method = series.method
    return point.sigma_pt or method.sigma_pt or ("robust" if method.declared.is_robust else "")


def sigma_at(series: Series, point: Point, y: float, robust_sd: float | None) -> Sigma:
    """Raises `Refused` with the reason why there is none."""
    method, rule = series.method, rule_at(series, point)
    if not rule:
        raise Refused("None is stated, and this method gives no robust standard deviation.")
    floor, ceiling = (
        size_at(text, y) if text else None
        for text in (
            point.sigma_floor or method.sigma_floor,
            point.sigma_ceiling or method.sigma_ceiling,
        )
    )
    if floor is not None and ceiling is not None and floor > ceiling * (1 + NOISE):
        raise Refused("Its floor lies above its ceiling here.")
    sigma = Sigma(size_at(rule, y, series.unit, robust_sd))
    if floor is not None and sigma.value < floor:
        sigma = Sigma(floor, "floor")
    elif ceiling is not None and sigma.value > ceiling:
        sigma = Sigma(ceiling, "ceiling")
    if not is_positive(sigma.value):
        why = {"robust": "The results do not scatter", "percent": "The assigned value is zero"}
        why_not = why.get(kind_of(rule), "Its rule gives no number above zero")
        raise Refused(f"{why_not}. State it as a number, or give it a floor.")
    return sigma


def z_or_z_prime(sigma_pt: float | None, u_y: float) -> ScoreName:
    return "z-prime" if sigma_pt and u_y > NEGLIGIBLE * sigma_pt * (1 + NOISE) else "z"


def divisor(score: str, sigma_pt: float, u_y: float) -> float:
    return math.hypot(sigma_pt, u_y) if score == "z-prime" else sigma_pt
