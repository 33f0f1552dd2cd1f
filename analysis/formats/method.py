"""The choices that say how a series is evaluated, and what each is called."""

from collections.abc import Iterable
from typing import Literal, Self

from pydantic import Field, model_validator

from analysis.formats.assessment import SCORE_SYMBOLS, SMALLEST_GROUP
from analysis.formats.frozen import Frozen
from analysis.formats.sigma_pt import RuleText, SizeText, are_crossed
from analysis.methods import METHODS, Declaration, MethodName

EXCLUSION_RULES: dict[str, str] = {
    "none": "no exclusion by test",
    "sequential": "sequential exclusion",
    "lcs": "largest consistent subset",
}

# Pairs grow with the square of the labs: 2000 labs have 2 million at each point.
MOST_LABS_WITH_STORED_PAIRS = 50  # Beyond this, they are computed when somebody asks for them.
MOST_LABS_WITH_PAIRS = 400  # Beyond this, only the command line computes them.

# The choices that are not about the way to the reference value. Those of a group go together.
JUDGING = (
    ("significance",),
    ("pilot_run",),
    ("score",),
    ("pass_limit", "warning_limit"),
    ("inconclusive", "inconclusive_limit"),
    ("verdict_by", "percent_limit"),
    ("sigma_pt", "sigma_floor", "sigma_ceiling"),
    ("censored",),
    ("groups", "group_size"),
    ("precision",),
    ("pairs",),
)


class Method(Frozen):
    """A choice that the named method has no use for is ignored."""

    name: MethodName = "weighted-mean"
    exclusion: Literal["none", "sequential", "lcs"] = "none"
    significance: float = Field(default=0.05, gt=0, lt=1)
    # Which of a lab's runs is its result: a number from 1, the last, or the mean of them all.
    pilot_run: int | Literal["last", "mean"] = 1
    mean_uncertainty: Literal["scatter", "stated"] = "scatter"
    tau_uncertainty: Literal["formula", "knapp-hartung", "bootstrap"] = "formula"
    score_with_tau: bool = True
    effects: Literal["gaussian", "laplace"] = "gaussian"
    drift: bool = False
    drift_points: tuple[str, ...] = ()  # by their `point_key`; empty for every point
    reference_lab: str | None = None
    # None: the method's usual number.
    trials: int | None = Field(default=None, ge=1000, le=10_000_000)
    # "proficiency" scores d / sqrt(U_i^2 + U(y)^2), whatever the correlation.
    score: Literal["equivalence", "proficiency"] = "equivalence"
    pass_limit: float = Field(default=1.0, gt=0)
    warning_limit: float = Field(default=1.2, gt=0)
    inconclusive: Literal["none", "ratio", "probability"] = "none"
    inconclusive_limit: float | None = Field(default=None, gt=0)
    verdict_by: Literal["en", "z", "z-prime", "zeta", "percent", "z-or-z-prime"] = "en"
    percent_limit: float | None = Field(default=None, gt=0)  # None: 2 σ_pt and 3 σ_pt
    # For the points that have none of their own.
    sigma_pt: RuleText | None = None
    sigma_floor: SizeText | None = None
    sigma_ceiling: SizeText | None = None
    censored: Literal["leave-out", "limit", "half-limit"] = "leave-out"
    groups: Literal["none", "statistics", "scores"] = "none"
    group_size: int = Field(default=8, ge=SMALLEST_GROUP)  # the least, for scores against a group
    precision: bool = False
    pairs: bool = True  # whether labs are also compared with each other, where En decides

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.warning_limit < self.pass_limit:
            raise ValueError("The limit for a warning cannot lie below the limit for a pass.")
        if isinstance(self.pilot_run, int) and self.pilot_run < 1:
            raise ValueError("The pilot’s runs are numbered from 1.")
        if self.drift and self.name != "gls":
            raise ValueError("A drift is fitted by generalised least squares (gls) only.")
        if self.drift_points and not self.drift:
            raise ValueError("Points for a drift are chosen, but no drift is fitted.")
        if self.inconclusive != "none" and self.inconclusive_limit is None:
            raise ValueError("State the limit of the rule for inconclusive results.")
        if self.inconclusive == "probability" and (self.inconclusive_limit or 0) >= 1:
            raise ValueError("The limit of the probability rule must lie between 0 and 1.")
        if are_crossed(self.sigma_floor, self.sigma_ceiling):
            raise ValueError("The floor of σ_pt cannot lie above its ceiling.")
        if self.inconclusive != "none" and self.verdict_by != "en":
            raise ValueError("A result can be inconclusive only where En decides.")
        return self

    @property
    def needs_uncertainties(self) -> bool:
        """For the reference value."""
        tests = self.exclusion != "none" and self.declared.is_consensus
        from_stated = self.name == "mean" and self.mean_uncertainty == "stated"
        return self.declared.needs_uncertainties or tests or from_stated

    @property
    def uses_uncertainties(self) -> bool:
        return self.needs_uncertainties or self.verdict_by in ("en", "zeta")

    @property
    def needs_sigma_pt(self) -> bool:
        has_limit = self.verdict_by == "percent" and self.percent_limit is not None
        return self.verdict_by not in ("en", "zeta") and not has_limit

    @property
    def has_pairs(self) -> bool:
        return self.pairs and self.verdict_by == "en"

    @property
    def score_symbol(self) -> str:
        return SCORE_SYMBOLS[self.verdict_by]

    @property
    def declared(self) -> Declaration:
        return METHODS[self.name]

    @property
    def title(self) -> str:
        return self.declared.title

    @property
    def run_title(self) -> str:
        titles = {1: "first run", "last": "last run", "mean": "mean of its runs"}
        return titles.get(self.pilot_run, f"run {self.pilot_run}")

    def departures_from(self, announced: "Method") -> list[str]:
        """How this differs in the things that a protocol fixes beforehand."""
        choices = [
            (self.title, announced.title),
            (EXCLUSION_RULES[self.exclusion], EXCLUSION_RULES[announced.exclusion]),
            (f"the pilot’s {self.run_title}", f"the pilot’s {announced.run_title}"),
            (f"verdicts by {self.score_symbol}", f"verdicts by {announced.score_symbol}"),
        ]
        return [f"{used} instead of {planned}" for used, planned in choices if used != planned]

    @property
    def limits(self) -> tuple[float, float]:
        return self.pass_limit, self.warning_limit


REFERENCE_VALUE = tuple(sorted(set(Method.model_fields).difference(*JUDGING)))


def differ_in_reference_value(methods: Iterable[Method]) -> bool:
    """Whether they differ in the choices that a link to a parent overrides."""
    return len({tuple(getattr(each, name) for name in REFERENCE_VALUE) for each in methods}) > 1
