"""An outcome's numbers as text. Pages, the terminal, reports and their files all come here.

What a lab reported stands as it was typed. A computed uncertainty has two significant digits,
and its value is rounded to the same place. A number that does not apply is an empty text.
"""

from dataclasses import dataclass
from decimal import Decimal
from math import sqrt

from analysis.formats.decimals import EXACT
from analysis.formats.method import Method
from analysis.formats.outcome import (
    EXCLUSION_TITLES,
    Consistency,
    LabOutcome,
    LinkLab,
    Pair,
    PointOutcome,
    Stability,
)
from analysis.formats.snapshot import Point, Result
from comparisons import rounding
from comparisons.rounding import as_typed, beside_limits, ceiling, fixed, places_of

Z_LIMITS = (2, 3)
Both = tuple[str, str]


def size(value: float | None) -> str:
    """An uncertainty, or another size that has none of its own."""
    return "" if value is None else rounding.significant(value)


def decimals(value: float | None, places: int = 2) -> str:
    return "" if value is None else fixed(value, places)


def with_u(value: float | Decimal | None, uncertainty: float | None) -> Both:
    if value is None or uncertainty is None:
        return "", ""
    return rounding.with_uncertainty(value, uncertainty)


def score(value: float | None, limits: tuple[float, ...]) -> str:
    return "" if value is None else beside_limits(value, limits)


def probability(p: float, significance: float) -> str:
    least = min(0.001, significance)
    return f"<\xa0{rounding.plain(least)}" if p < least else beside_limits(p, (significance,), 3)


def weight(share: float | None) -> str:
    return decimals(share, 3)


def reported_row(point: Point, row: LabOutcome) -> Result | None:
    """The row that the lab typed, where the evaluation took it as it is."""
    if not row.as_reported:
        return None
    own = [r for r in point.results if r.lab == row.lab and Decimal(r.value) == row.value]
    # Two runs can have one value.
    own.sort(key=lambda r: (r.date != row.date, abs(_stated(r) - (row.U_lab or 0))))
    return own[0] if own else None


def _stated(result: Result) -> float:
    return float(result.uncertainty.value) if result.uncertainty else 0.0


@dataclass(frozen=True)
class ShownTest:
    chi2: str
    dof: int
    p: str
    consistent: bool
    birge: str  # the Birge ratio

    @classmethod
    def of(cls, test: Consistency | None, method: Method) -> "ShownTest | None":
        if test is None:
            return None
        p = probability(test.p, method.significance)
        birge = decimals(sqrt(max(test.chi2, 0) / test.dof)) if test.dof else ""
        return cls(decimals(test.chi2), test.dof, p, test.consistent, birge)

    @property
    def p_equals(self) -> str:
        """What follows the letter p in a sentence."""
        return self.p if self.p.startswith("<") else f"=\xa0{self.p}"


@dataclass(frozen=True)
class ShownResult:
    """One lab's numbers at a point. `point` holds the rows as the labs typed them."""

    point: Point
    row: LabOutcome
    method: Method
    resolution: float = 0.0  # the point's, for a result that has no uncertainty

    @property
    def _digits(self) -> float:
        if self.method.verdict_by != "en":  # A large U must not hide the digits of the score.
            return min(filter(None, (self.row.U_lab, self.resolution)), default=0.0)
        return self.row.U_lab or self.resolution

    @property
    def reported(self) -> Both:
        """The result and its expanded uncertainty."""
        value, expanded = with_u(self.row.value, self._digits)[0], size(self.row.U_lab)
        if typed := reported_row(self.point, self.row):
            value, stated = as_typed(typed.value), typed.uncertainty
            if stated and stated.k and not stated.percent_of:
                expanded = as_typed(stated.value)
        return value, expanded

    @property
    def corrected(self) -> tuple[str, str, str]:
        """The result before a formula corrected it, the correction, and its uncertainty."""
        row = self.row
        if row.reported is None:
            return "", "", ""
        own = (r.value for r in self.point.results if r.lab == row.lab)
        typed = next((as_typed(text) for text in own if Decimal(text) == row.reported), "")
        before = typed or with_u(row.reported, self._digits)[0]
        return before, with_u(row.correction, self._digits)[0], size(row.u_correction or None)

    @property
    def u(self) -> str:
        return size(self.row.u)

    @property
    def weight(self) -> str:
        return weight(self.row.weight if self.row.included else None)

    @property
    def weight_in_per_cent(self) -> str:
        return self.weight and rounding.shifted(self.weight, 2)

    @property
    def chi2_term(self) -> str:
        return decimals(self.row.chi2_term)

    def _like_d(self, value: float | Decimal | None) -> str:
        by_en = self.method.verdict_by == "en"
        return with_u(value, (by_en and self.row.U_d) or self._digits)[0]

    @property
    def reference_at_date(self) -> str:
        return self._like_d(self.row.reference_at_date)

    @property
    def equivalence(self) -> Both:
        return self._like_d(self.row.d), size(self.row.U_d)

    @property
    def interval(self) -> tuple[str, ...]:
        return tuple(map(self._like_d, self.row.d_interval or ()))

    @property
    def U_other(self) -> str:
        """U(d) with the dark uncertainty if the score is without it, and the other way round."""
        row = self.row
        return size(row.U_d_without_tau if self.method.score_with_tau else row.U_d_with_tau)

    @property
    def divisor(self) -> str:
        return "" if self.row.En is None else size(self.row.U_En or self.row.U_d)

    @property
    def En(self) -> str:
        return score(self.row.En, self.method.limits)

    @property
    def measure(self) -> str:
        """The ratio or the probability of the rule for inconclusive results."""
        return score(self.row.inconclusive_measure, (self.method.inconclusive_limit or 0,))

    @property
    def further_scores(self) -> tuple[str, ...]:
        """z, z′, ζ and the deviation in per cent. They are shown only where there is a z."""
        given = self.row.scores
        if given is None or given.z is None:
            return ("",) * 4
        scores = (score(each, Z_LIMITS) for each in (given.z, given.z_prime, given.zeta))
        return (*scores, size(given.percent))

    @property
    def status(self) -> str:
        return EXCLUSION_TITLES[self.row.excluded] if self.row.excluded else ""

    @property
    def U_claimed(self) -> str:
        return size(self.row.claim.U_claimed) if self.row.claim else ""

    @property
    def U_least(self) -> str:
        """The smallest U that would pass, for a result that does not."""
        least = self.row.claim.U_smallest if self.row.claim else None
        if least is None or self.row.verdict == "pass":
            return ""
        return rounding.significant(ceiling(least, places_of(least)))


@dataclass(frozen=True)
class ShownPoint:
    outcome: PointOutcome
    method: Method

    @property
    def reference(self) -> Both:
        found = self.outcome.reference
        return with_u(found.value, found.U) if found else ("", "")

    @property
    def u(self) -> str:
        return size(self.outcome.reference.u) if self.outcome.reference else ""

    @property
    def interval(self) -> tuple[str, ...]:
        found = self.outcome.reference
        return tuple(with_u(end, found.U)[0] for end in found.interval or ()) if found else ()

    @property
    def numerical_error(self) -> str:
        return size(self.outcome.reference.numerical_error) if self.outcome.reference else ""

    @property
    def test(self) -> ShownTest | None:
        return ShownTest.of(self.outcome.consistency, self.method)

    @property
    def slope(self) -> Both:
        drift = self.outcome.drift
        return with_u(drift.slope_per_day, drift.u_slope_per_day) if drift else ("", "")

    @property
    def offset(self) -> Both:
        link = self.outcome.link
        return with_u(link.D, link.u_D) if link else ("", "")

    @property
    def parent(self) -> Both:
        """The parent's reference value and its expanded uncertainty."""
        link = self.outcome.link
        if link is None or link.parent_u is None:
            return "", ""
        return with_u(link.parent_value, 2 * link.parent_u)

    @property
    def link_test(self) -> ShownTest | None:
        link = self.outcome.link
        return ShownTest.of(link.agreement if link else None, self.method)

    def link_lab(self, lab: LinkLab) -> tuple[str, str, str, str]:
        """Its result in the parent with its u, the difference, and its weight."""
        row = self.outcome.lab(lab.lab)
        difference = with_u(lab.difference, (row and row.u) or lab.parent_u)[0]
        return _parent_value(lab), size(lab.parent_u), difference, weight(lab.weight)

    def pair(self, pair: Pair) -> tuple[str, str, str]:
        return *with_u(pair.d, pair.U), score(pair.En, self.method.limits)


def _parent_value(lab: LinkLab) -> str:
    """As it was stated, unless it is a computed value with digits far beyond its uncertainty."""
    rounded = with_u(lab.parent_value, lab.parent_u)[0]
    for value in (lab.parent_value, EXACT.normalize(lab.parent_value)):
        if len(rounded) <= len(text := as_typed(f"{value:f}")) <= len(rounded) + 2:
            return text
    return min(as_typed(f"{lab.parent_value:f}"), rounded, key=len)


def range_of(stability: Stability) -> str:
    """The largest run less the smallest, with no more places than the runs have."""
    values = [run.value for run in stability.runs]
    spread = max(values) - min(values)
    typed = -int(spread.as_tuple().exponent)
    return fixed(spread, min(places_of(stability.sd), typed)) if stability.sd else "0"
