"""The choices that say how a series is evaluated, and what each is called."""

from collections.abc import Iterable
from typing import Literal, Self

from pydantic import Field, model_validator

from analysis.formats.frozen import Frozen
from analysis.methods import METHODS, Declaration, MethodName

EXCLUSION_RULES: dict[str, str] = {
    "none": "no exclusion by test",
    "sequential": "sequential exclusion",
    "lcs": "largest consistent subset",
}

# The choices that are not about the way to the reference value. Those of a group go together.
JUDGING = (
    ("significance",),
    ("pilot_run",),
    ("score",),
    ("pass_limit", "warning_limit"),
    ("inconclusive", "inconclusive_limit"),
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
        return self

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
        """How this differs in the three things that a protocol fixes beforehand."""
        choices = [
            (self.title, announced.title),
            (EXCLUSION_RULES[self.exclusion], EXCLUSION_RULES[announced.exclusion]),
            (f"the pilot’s {self.run_title}", f"the pilot’s {announced.run_title}"),
        ]
        return [f"{used} instead of {planned}" for used, planned in choices if used != planned]

    @property
    def limits(self) -> tuple[float, float]:
        return self.pass_limit, self.warning_limit


REFERENCE_VALUE = tuple(sorted(set(Method.model_fields).difference(*JUDGING)))


def differ_in_reference_value(methods: Iterable[Method]) -> bool:
    """Whether they differ in the choices that a link to a parent overrides."""
    return len({tuple(getattr(each, name) for name in REFERENCE_VALUE) for each in methods}) > 1
