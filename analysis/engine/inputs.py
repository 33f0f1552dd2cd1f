"""What the engine is given. Uncertainties are standard and in the unit of the values."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from ..methods import LinkName, MethodName
from ..rules import RULES

Method = MethodName
METHODS: tuple[Method, ...] = get_args(Method)


class InvalidInput(ValueError):
    """An input that no method could use. `point` and `result` are positions, where known."""

    def __init__(self, message: str, point: int | None = None, result: int | None = None) -> None:
        super().__init__(message)
        self.point = point
        self.result = result
        places = (("point", point), ("result", result))
        if place := ", ".join(f"{name} {at}" for name, at in places if at is not None):
            self.add_note(f"At {place}, counting from 0.")


@dataclass(frozen=True, slots=True)
class Result:
    """One laboratory's result at one point."""

    lab: str
    """An opaque key. It is compared with other keys and never put into a text."""
    value: float
    u: float | None
    """As the laboratory stated it, without the transfer standard. None if it stated none: the
    result then has no En and no zeta, and only a method that needs no uncertainties takes it."""
    dof: float = math.inf
    k: float = 2.0
    """The laboratory's coverage factor, for the scores that use its own U = k u."""
    role: Literal["counted", "withheld", "invalid", "repeat"] = "counted"
    """`withheld`: kept out of the reference value by the pilot, but scored. `invalid`: used for
    nothing. `repeat`: a further run of the pilot, fitted with a drift but never scored."""
    scored: bool = True
    """False for a result that may enter the reference value but gets no degree of equivalence."""
    traceable_to: str | None = None
    """The laboratory whose error this one shares. It keeps the result out of the reference."""
    u_ts: float | None = None
    """Replaces the point's transfer-standard uncertainty for this result."""
    base: float | None = None
    """What a per-cent figure is a share of. By default the value, with the point's origin."""
    u_base: float | None = None
    """Uncertainty of the laboratory's reference standard alone, for the inconclusive rules."""
    u_repeatability: float = 0.0
    """The part of `u` that is repeatability, for the ratio rule. Never added to `u`."""
    time: float | None = None
    """When it was measured, in any one unit (days, say), for `gls` with drift."""
    loop: str = ""
    """Its artefact or loop, where `gls` joins several."""
    deviations: tuple[float, ...] = ()
    """Each repeat minus `value`, which is their mean. `q-hampel` uses them."""
    u_item: float = 0.0
    """Added to `u` in quadrature, where `value` is a result minus the value of its own item."""

    @property
    def own_u(self) -> float:
        """`u`, or zero where none is stated."""
        return self.u or 0.0


@dataclass(frozen=True, slots=True)
class TransferStandard:
    """Where the transfer standard's uncertainty u_ts comes from, at one point.

    `absolute` and `percent` read `u`. `range` is (max - min) / sqrt(12) of `repeats`, the pilot's
    runs, and `sd` is their sample standard deviation.
    """

    source: Literal["absolute", "percent", "range", "sd"] = "absolute"
    u: float = 0.0
    repeats: tuple[float, ...] = ()


@dataclass(frozen=True, slots=True)
class Covariance:
    """A stated covariance, or correlation, of two results given by their positions in the point.

    A correlation applies to the laboratories' stated uncertainties, without u_ts.
    """

    first: int
    second: int
    value: float
    kind: Literal["covariance", "correlation"] = "correlation"


@dataclass(frozen=True, slots=True)
class Assigned:
    """A value stated from outside the comparison."""

    value: float
    u: float


@dataclass(frozen=True, slots=True)
class LinkLab:
    """A link laboratory's result in the parent comparison."""

    lab: str
    value: float
    u: float
    correlation: float = 0.0
    """Between this result and the same laboratory's result in the present comparison."""


@dataclass(frozen=True, slots=True)
class Link:
    """The parent comparison at one point: its reference value, and the link labs' results."""

    value: float
    u: float
    labs: tuple[LinkLab, ...]
    method: LinkName = "weighted-difference"


@dataclass(frozen=True, slots=True)
class Point:
    """Everything that is evaluated together: one artefact at one set point, or joined loops."""

    results: tuple[Result, ...]
    transfer_standard: TransferStandard | None = None
    covariances: tuple[Covariance, ...] = ()
    assigned: Assigned | None = None
    """For the method `assigned`."""
    link: Link | None = None
    """If given, the reference value comes from the parent, whatever the method."""
    sigma_pt: float | None = None
    """Standard deviation for proficiency assessment. A robust method defaults to its own s."""
    origin: float = 0.0
    """What the caller took off every value to keep digits. Only per-cent figures use it."""
    u_material: float = 0.0
    """Added to u(y) in quadrature, for test items that differ or change."""


@dataclass(frozen=True, slots=True)
class Options:
    """How a batch of points is evaluated. docs/methods.md gives the formulas."""

    method: Method = "weighted-mean"
    exclusion: Literal["none", "sequential", "lcs"] = "none"
    alpha: float = 0.05
    """The chi-squared test fails if p is below this."""
    u_ts_in: Literal["labs", "reference", "en"] = "labs"
    score: Literal["equivalence", "independent"] = "equivalence"
    """En = d / U(d), or En = d / sqrt(U_i^2 + U(y)^2) as in proficiency tests."""
    pass_limit: float = 1.0
    warning_limit: float = 1.2
    inconclusive: Literal["none", "ratio", "probability"] = "none"
    ratio_limit: float = 2.0
    probability_limit: float | None = None
    """Required by the probability rule."""
    mean_uncertainty: Literal["scatter", "stated"] = "scatter"
    tau_uncertainty: Literal["formula", "knapp-hartung", "bootstrap"] = "formula"
    score_with_tau: bool = True
    effects: Literal["gaussian", "laplace"] = "gaussian"
    """The distribution of laboratory effects in `bayes`."""
    drift: bool = False
    """Whether `gls` fits a linear drift to each loop."""
    reference_lab: str | None = None
    seed: int = 0
    trials: int | None = None
    """By default 1,000,000 for `median-mc` and 10,000 for the bootstrap."""
    pairwise: bool = True
    same_lab_correlation: float = 0.0
    """Between any two results of one laboratory (runs, loops) that have no stated covariance."""
    rules: int = RULES
    """The version of the rules. Give an earlier one only to recompute what it once gave."""
    cutoff_before_u_ts: bool = False
    """Whether `cutoff` raises each laboratory's own uncertainty before u_ts is added, and tests
    the results with the uncertainties so adjusted."""
