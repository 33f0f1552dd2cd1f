"""Everything that an evaluation gives, unrounded. It mirrors its snapshot's series and points.

Values of the measurand are `Decimal`, to keep all their digits; differences and uncertainties are
floats in the series' unit. `u` is standard, `U` expanded. None means "does not apply".
"""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

from analysis.formats.assessment import Assessment, CensoredResult, Precision
from analysis.formats.frozen import Frozen
from analysis.formats.items import OwnItem
from analysis.rules import FIRST_RULES

Verdict = Literal["pass", "warning", "fail", "inconclusive"]
ExclusionKind = Literal["invalid", "dependent", "test", "pilot"]
ClaimStatus = Literal[
    "supported", "supported-at-reported", "covers-deviation", "not-supported", "cannot-tell"
]

_FEWEST_RUNS_FOR_A_STEP = 4

EXCLUSION_TITLES: dict[str, str] = {
    "invalid": "invalid",
    "dependent": "traceable to another participant",
    "test": "removed by the consistency test",
    "pilot": "left out by the pilot",
}
CLAIM_FINDINGS: dict[ClaimStatus, str] = {
    "supported": "Supported",
    "supported-at-reported": "Supported only at the reported U",
    "covers-deviation": "Covers the deviation",
    "not-supported": "Not supported",
    "cannot-tell": "Cannot be judged",
}


class Note(Frozen):
    """A remark in plain words. It names no lab itself: `{labs}` in the text stands for them."""

    code: str
    text: str
    labs: tuple[str, ...] = ()

    def worded(self, labels: Mapping[str, str]) -> str:
        names = [labels[lab] for lab in self.labs]
        listed = " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
        return self.text.replace("{labs}", listed)


class Reference(Frozen):
    value: Decimal  # with a drift: at Drift.epoch
    u: float
    U: float
    interval: tuple[Decimal, Decimal] | None = None  # 95 %, where the method gives one
    numerical_error: float | None = None
    trials: int | None = None


class Consistency(Frozen):
    """The chi-squared test of the included results about their weighted mean, or about the fit."""

    chi2: float
    dof: int
    p: float
    consistent: bool
    critical: float | None = None


class Round(Frozen):
    """One round of exclusion: who was in, their weighted mean and test, and who then left."""

    labs: tuple[str, ...]
    value: Decimal
    u: float
    consistency: Consistency
    removed: tuple[str, ...] = ()


class Subset(Frozen):
    labs: tuple[str, ...]
    chi2: float


class Scores(Frozen):
    z: float | None = None
    z_prime: float | None = None
    zeta: float | None = None
    percent: float | None = None
    z_verdict: Verdict | None = None


class ClaimCheck(Frozen):
    status: ClaimStatus
    why: str = ""
    U_claimed: float | None = None  # in the series' unit; None outside the claimed range
    U_reported: float
    reported_above_claim: bool = False
    U_smallest: float | None = None  # the least U, not below the reported one, that passes


class ArtefactDifference(Frozen):
    """A lab against the pilot on one artefact. The two values are in the reported unit."""

    artefact: str
    value: Decimal  # the mean of the lab's rounds
    pilot_value: Decimal
    rounds: int
    difference: Decimal
    u_lab: float
    u_ts: float | None = None
    change: float | None = None  # the lab's last round minus its first
    used: bool = True
    reason: str = ""


class LabOutcome(Frozen):
    lab: str
    value: Decimal  # as reported; or the mean of repeats or runs; with any correction
    as_reported: bool = True
    u_lab: float | None = None  # the lab's own; None if it states none
    U_lab: float | None = None  # with the lab's own k
    u: float | None = None  # as evaluated: with u_ts where that enters each lab's uncertainty
    date: datetime.date | None = None
    reference_reading: Decimal | None = None
    included: bool
    excluded: ExclusionKind | None = None  # None with included False: the method does not use it
    reason: str = ""
    weight: float | None = None
    chi2_term: float | None = None
    reference_at_date: Decimal | None = None  # with a drift
    d: float | None = None
    u_d: float | None = None
    U_d: float | None = None  # the one that is scored: En = d / U_d, unless U_En is set
    U_En: float | None = None  # the divisor of En, where it is not U_d
    d_interval: tuple[float, float] | None = None
    U_d_with_tau: float | None = None
    U_d_without_tau: float | None = None
    En: float | None = None
    verdict: Verdict | None = None
    inconclusive_measure: float | None = None  # the rule's ratio or probability
    scores: Scores | None = None
    claim: ClaimCheck | None = None
    item: OwnItem | None = None  # With one, `value` is the result minus the item's value.
    reported: Decimal | None = None  # where a formula corrects it: `value` less `correction`
    correction: Decimal | None = None
    u_correction: float | None = None  # part of `u_lab`
    u_ts: float | None = None  # in a combined series, where each lab has its own
    artefacts: tuple[ArtefactDifference, ...] = ()
    notes: tuple[Note, ...] = ()
    # Only at a point that has an `assessment`.
    score: float | None = None  # the one that gives the verdict
    repeats: tuple[Decimal, ...] = ()  # where there are several
    u_flag: Literal["low", "high"] | None = None  # its uncertainty is implausible
    group: str = ""
    group_score: float | None = None
    group_verdict: Verdict | None = None

    @property
    def k(self) -> float | None:
        return self.U_lab / self.u_lab if self.U_lab and self.u_lab else None


# Not Frozen, as 100 labs have 4,950 a point: this is quicker to make, and is stored alike.
@dataclass(frozen=True, slots=True)
class Pair:
    """The first lab's result minus the second's. Each pair is stored once: use `pair_table`."""

    labs: tuple[str, str]
    d: float
    U: float
    En: float | None
    verdict: Verdict | None
    traceable: bool = False  # one depends on the other, yet they count as independent here


class Run(Frozen):
    run: int
    date: datetime.date | None
    value: Decimal
    u: float


class Stability(Frozen):
    """One lab's valid runs at a point. It names no lab, so a coded report can show it."""

    runs: tuple[Run, ...]
    u_range: float  # range / sqrt(12)
    sd: float
    # None: too few runs. "negligible" is a drift, or the step given here, too small to matter.
    pattern: Literal["stable", "drift", "step", "scatter", "negligible"] | None = None
    text: str = ""
    slope_per_day: float | None = None
    u_slope_per_day: float | None = None
    step_after_run: int | None = None
    step: float | None = None
    agreement: Consistency | None = None  # of the runs, with their reported uncertainties

    @property
    def finding(self) -> str:
        """In a few words, which claim no more than was tested."""
        if self.pattern == "stable":
            has_step_test = len(self.runs) >= _FEWEST_RUNS_FOR_A_STEP
            return "no drift or step" if has_step_test else "no drift; too few runs to test a step"
        if self.pattern == "negligible":
            return "negligible drift" if self.step is None else "negligible step"
        return {
            None: "too few runs or dates to test",
            "drift": "drift",
            "step": "step",
            "scatter": "runs disagree",
        }[self.pattern]

    @property
    def is_stable(self) -> bool:
        """Every test was made, and none found anything that matters."""
        return self.finding == "no drift or step" or self.pattern == "negligible"


class Drift(Frozen):
    epoch: datetime.date
    epoch_fraction: float = 0.0  # of a day, after `epoch`
    slope_per_day: float
    u_slope_per_day: float


class LinkLab(Frozen):
    lab: str
    parent_value: Decimal
    parent_u: float
    difference: float  # in the parent minus in this comparison
    weight: float | None = None


class LinkOutcome(Frozen):
    """Under codes it has no `labs`, and no figures at all where it rests on one lab."""

    D: float | None = None
    u_D: float | None = None
    parent_value: Decimal | None = None
    parent_u: float | None = None
    labs: tuple[LinkLab, ...] = ()
    agreement: Consistency | None = None  # None with a single link lab


class Advice(Frozen):
    """What the data suggest. The method never changes by itself."""

    method: str
    text: str
    p_homogeneity: float | None = None
    p_symmetry: float | None = None
    p_normality: float | None = None


class Dependence(Frozen):
    """A verdict that changes when the lab `without` is left out of the reference value."""

    series: str
    point: str
    lab: str
    without: str
    verdict: Verdict
    verdict_without: Verdict | None
    En_without: float | None


class PointOutcome(Frozen):
    key: str
    origin: Decimal = Decimal(0)  # subtracted before going to floats; plots should do the same
    reference: Reference | None = None  # if None, the first note says why
    consistency: Consistency | None = None
    tau: float | None = None
    robust_sd: float | None = None
    cutoff: float | None = None
    u_ts: float | None = None  # in the series' unit; a per-cent one is taken of y
    labs: tuple[LabOutcome, ...] = ()  # in the order of Snapshot.labs
    pairs: tuple[Pair, ...] = ()
    pairs_across_loops: tuple[Pair, ...] = ()  # with labs that measured in another loop only
    rounds: tuple[Round, ...] = ()
    # The largest consistent subsets, best first; also where sequential exclusion keeps fewer.
    subsets: tuple[Subset, ...] = ()
    stability: Stability | None = None
    drift: Drift | None = None
    link: LinkOutcome | None = None
    advice: Advice | None = None
    notes: tuple[Note, ...] = ()
    assessment: Assessment | None = None  # None where nothing of a proficiency test is used
    censored: tuple[CensoredResult, ...] = ()  # in `labs` too only if they have a `value_used`
    precision: Precision | None = None

    @property
    def verdict_by(self) -> str:
        return self.assessment.verdict_by if self.assessment else "en"

    def score_of(self, row: LabOutcome) -> float | None:
        """The score that gives the verdict."""
        return row.score if self.assessment else row.En

    @property
    def resolution(self) -> float:
        """A size by which to round a result that has no uncertainty. Zero if there is none."""
        found = self.assessment
        if found is None:
            return 0.0
        spread = found.summary.robust_sd if found.summary else None
        sizes = (found.sigma_pt, spread, self.reference.U if self.reference else None)
        return min((size for size in sizes if size), default=0.0)

    @property
    def reporting(self) -> set[str]:
        """The labs with a result, be it a number or censored."""
        return {row.lab for row in self.labs} | {each.lab for each in self.censored}

    def lab(self, key: str) -> LabOutcome | None:
        return next((row for row in self.labs if row.lab == key), None)

    def pair_table(self) -> dict[tuple[str, str], Pair]:
        """Every ordered pair, antisymmetric by construction."""
        table = {}
        for pair in (*self.pairs, *self.pairs_across_loops):
            mirrored = pair.labs[1], pair.labs[0]
            table[pair.labs] = pair
            table[mirrored] = replace(
                pair, labs=mirrored, d=-pair.d, En=None if pair.En is None else -pair.En
            )
        return table


class SeriesOutcome(Frozen):
    key: str
    points: tuple[PointOutcome, ...] = ()

    def point(self, key: str) -> PointOutcome:
        return next(point for point in self.points if point.key == key)


class Outcome(Frozen):
    format: Literal[1] = 1
    software: str
    rules: int = FIRST_RULES  # the version that made it; the first one did not record itself
    series: tuple[SeriesOutcome, ...] = ()

    def series_by_key(self, key: str) -> SeriesOutcome:
        return next(series for series in self.series if series.key == key)

    def trimmed(self, *, advice: bool, pairs: bool) -> "Outcome":
        """As if the parts that are not asked for had not been computed."""
        blank: dict[str, object] = {} if advice else {"advice": None}
        blank |= {} if pairs else {"pairs": (), "pairs_across_loops": ()}
        return self.with_points(lambda point: point.but(**blank))

    def with_points(self, change: Callable[[PointOutcome], PointOutcome]) -> "Outcome":
        series = (each.but(points=tuple(map(change, each.points))) for each in self.series)
        return self.but(series=tuple(series))
