"""All the inputs of one scenario. Whoever evaluates it reads nothing else.

A field called `lab`, `labs` or `source` holds `Lab.key`; only `Lab.label` is for display.
Every reason in here is a publishable one.
"""

import datetime
import hashlib
from decimal import Decimal
from importlib import metadata
from typing import Literal, Self

from pydantic import Field, model_validator

from analysis.formats.assessment import CensoredRow, ItemStudy
from analysis.formats.frozen import DecimalText, Frozen, canonical
from analysis.formats.items import OwnItems
from analysis.formats.method import Method
from analysis.formats.preparation import Combination, Formulas, Quantity
from analysis.formats.sigma_pt import RuleText, SizeText
from analysis.methods import LinkName


def software_version() -> str:
    try:
        return metadata.version("pilotlab")
    except metadata.PackageNotFoundError:
        return "unreleased"


class Lab(Frozen):
    key: str
    label: str


class Uncertainty(Frozen):
    """An uncertainty as stated. With `k` it is expanded, without it is standard."""

    value: DecimalText
    k: DecimalText | None = None
    # None: in the unit of the result. Otherwise per cent of the result or the reference reading.
    percent_of: Literal["result", "reference"] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if Decimal(self.value) < 0:
            raise ValueError("An uncertainty cannot be negative.")
        if self.k is not None and Decimal(self.k) <= 0:
            raise ValueError("A coverage factor must be above zero.")
        return self


class Result(Frozen):
    """One reported row. Rows of one lab and run at a point are repeats, and are averaged."""

    lab: str
    value: DecimalText
    uncertainty: Uncertainty | None = None
    run: int = 1  # which of this lab's visits, in order of time
    repeat: int | None = None
    date: datetime.date | None = None
    dof: DecimalText | None = None  # None is infinite
    reference_reading: DecimalText | None = None
    indicated: DecimalText | None = None
    sd: DecimalText | None = None
    # For the inconclusive verdict: the lab's reference standard alone, and its repeatability.
    u_base: Uncertainty | None = None
    u_repeatability: Uncertainty | None = None
    u_ts: Uncertainty | None = None  # instead of the point's
    revision: int = 1
    artefact: str = ""  # in a combined series
    readings: tuple[Quantity, ...] = ()  # those that `Series.formulas` use
    group: str = ""  # the lab's method or instrument


class StatedValue(Frozen):
    value: DecimalText
    uncertainty: Uncertainty


class ParentResult(StatedValue):
    lab: str


class ParentPoint(Frozen):
    """The parent comparison's reference value at a point, and the link labs' results there."""

    reference: StatedValue
    results: tuple[ParentResult, ...] = ()


class Coordinate(Frozen):
    name: str
    value: str  # decimal text, or a word such as a gas
    unit: str = ""


class Point(Frozen):
    key: str
    label: str = ""  # with units, for headings; empty where the series is one unnamed point
    coordinates: tuple[Coordinate, ...] = ()
    results: tuple[Result, ...] = ()
    u_ts: Uncertainty | None = None
    assigned: StatedValue | None = None
    sigma_pt: RuleText | None = None  # None: the method's rule, or its robust standard deviation
    sigma_floor: SizeText | None = None
    sigma_ceiling: SizeText | None = None
    censored: tuple[CensoredRow, ...] = ()
    item_study: ItemStudy | None = None
    parent: ParentPoint | None = None
    items: OwnItems | None = None
    constants: tuple[Quantity, ...] = ()

    @property
    def reported(self) -> tuple[Result | CensoredRow, ...]:
        return (*self.results, *self.censored)

    @property
    def text(self) -> str:
        """As the protocol writes it: "0.5", or "N2, 10"."""
        return ", ".join(coordinate.value for coordinate in self.coordinates)

    @property
    def abscissa(self) -> Coordinate | None:
        """The first coordinate that is a number: what plots run along, and the `v` of claims."""
        for coordinate in self.coordinates:
            try:
                if Decimal(coordinate.value).is_finite():
                    return coordinate
            except ArithmeticError:
                continue
        return None

    @property
    def nominal(self) -> Decimal | None:
        return Decimal(abscissa.value) if (abscissa := self.abscissa) else None


class TransferStandard(Frozen):
    # "stated" takes Point.u_ts; "range" and "sd" come from the pilot's runs.
    source: Literal["none", "stated", "range", "sd"] = "none"
    placement: Literal["labs", "reference", "en"] = "labs"


class Traceability(Frozen):
    lab: str
    source: str
    point: str | None = None  # None: at every point


class Covariance(Frozen):
    """Between two labs' results, at one point or at all."""

    labs: tuple[str, str]
    kind: Literal["correlation", "covariance"] = "correlation"
    value: DecimalText
    point: str | None = None


class Reason(Frozen):
    lab: str
    reason: str


class Exclusion(Frozen):
    """The pilot's decision on all results that match. None matches any.

    An invalid result is not evaluated at all. One removed by the pilot stays out of the reference
    value and keeps its degree of equivalence. The other two kinds follow from `Traceability` and
    `Method.exclusion`; all four show in `LabOutcome.excluded`.
    """

    kind: Literal["invalid", "pilot"]
    reason: str
    lab: str | None = None
    point: str | None = None
    run: int | None = None
    after: datetime.date | None = None
    artefact: str | None = None  # in a combined series


class Correction(Frozen):
    """An amount that the evaluation adds to a lab's results. What the lab reported stays."""

    lab: str
    amount: DecimalText
    u: DecimalText = "0"
    reason: str
    point: str | None = None


class Link(Frozen):
    """Takes the reference value from a parent comparison: see `Point.parent`."""

    parent: str
    method: LinkName = "weighted-difference"
    correlation: float = Field(default=0.0, gt=-1, lt=1)  # between a link lab's two results
    # At a point that the link does not cover: no reference value, or one by the series' method.
    elsewhere: Literal["none", "own"] = "none"
    parent_drifted: bool = False  # its results were taken to the date of its reference value


class ClaimPiece(Frozen):
    """An expanded uncertainty over a range: a constant, or a formula whose names are the point."""

    formula: str
    unit: Literal["percent", "result", "point"]  # per cent, or the unit of the result or point
    low: DecimalText | None = None
    high: DecimalText | None = None


class Claim(Frozen):
    lab: str
    pieces: tuple[ClaimPiece, ...]
    conclusion: str = ""  # Only in older snapshots. It is no input, so reports now get it apart.


class Series(Frozen):
    """One measurand on one artefact, or on all the artefacts that are combined."""

    key: str
    artefact: str = ""
    measurand: str = ""
    unit: str = ""
    is_error: bool = False  # lies near zero, so per cent means of the reference reading
    points: tuple[Point, ...] = ()
    method: Method = Method()
    announced: Method | None = None  # by the protocol
    method_reason: str = ""  # for departing from it
    pilot: str | None = None  # the lab that `Method.pilot_run` speaks of
    stability_lab: str | None = None  # whose runs show the stability; None: the pilot's
    transfer_standard: TransferStandard = TransferStandard()
    traceability: tuple[Traceability, ...] = ()
    covariances: tuple[Covariance, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    unscored: tuple[str, ...] = ()  # labs that may enter the reference value, but get no score
    unscored_reasons: tuple[Reason, ...] = ()
    corrections: tuple[Correction, ...] = ()
    link: Link | None = None
    claims: tuple[Claim, ...] = ()
    # Series that name the same group are loops of one least-squares fit, point label by label.
    loop_group: str | None = None
    loop_correlation: float = Field(default=0.0, ge=0, lt=1)  # between any two results of one lab
    formulas: tuple[Formulas, ...] = ()
    period: DecimalText | None = None  # after which the results repeat, as angles do
    combination: Combination | None = None

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.artefact, self.measurand)))

    @property
    def departures(self) -> list[str]:
        return self.method.departures_from(self.announced) if self.announced else []

    @property
    def repeating_lab(self) -> str | None:
        """The lab whose runs show the stability."""
        return self.stability_lab or self.pilot

    @property
    def reported_unit(self) -> str:
        return self.combination.unit if self.combination else self.unit

    def combined(self, combination: Combination) -> Self:
        """As a series of the labs' differences from the pilot."""
        unit = "" if combination.kind == "relative" else combination.unit
        return self.but(combination=combination, artefact="", unit=unit)

    def point(self, key: str) -> Point:
        return next(point for point in self.points if point.key == key)

    def items_at(self, point: Point) -> OwnItems | None:
        """The items' own reference values, where the evaluation uses them."""
        return point.items if self._uses_items else None

    @property
    def _uses_items(self) -> bool:
        return self.method.name == "assigned" and not (self.link or self.combination)

    @property
    def has_items(self) -> bool:
        return self._uses_items and any(point.items for point in self.points)

    def source_of(self, lab: str, point: str) -> str | None:
        """The lab that this one is traceable to at a point."""
        own = (each for each in self.traceability if each.lab == lab)
        return next((each.source for each in own if each.point in (None, point)), None)

    def labs_named(self) -> set[str]:
        """The labs that its settings refer to, whether or not they have results."""
        named = {self.pilot, self.stability_lab, self.method.reference_lab, *self.unscored}
        named |= {lab for each in self.traceability for lab in (each.lab, each.source)}
        named |= {lab for each in self.covariances for lab in each.labs}
        named |= {row.lab for point in self.points if point.parent for row in point.parent.results}
        return {lab for lab in named if lab}

    def without_labs(self, gone: set[str]) -> Self:
        """With no trace of labs that left the roster before they had results."""
        if not gone:
            return self
        points = list(self.points)
        for n, point in enumerate(points):
            if point.parent:
                kept = tuple(row for row in point.parent.results if row.lab not in gone)
                points[n] = point.but(parent=point.parent.but(results=kept))
        lost = self.method.reference_lab in gone
        method = self.method.but(reference_lab=None) if lost else self.method
        return self.but(points=tuple(points), method=method)


class Snapshot(Frozen):
    format: Literal[1] = 1
    software: str = Field(default_factory=software_version)
    comparison: str = ""
    scenario: str = ""
    seed: int = Field(default=1, ge=0)
    labs: tuple[Lab, ...] = ()  # in the order of display
    series: tuple[Series, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        known = {lab.key for lab in self.labs}
        for series in self.series:
            for point in series.points:
                if unknown := {row.lab for row in point.reported} - known:
                    raise ValueError(f"Results name an unknown laboratory: {min(unknown)}")
        return self

    @property
    def labels(self) -> dict[str, str]:
        return {lab.key: lab.label for lab in self.labs}

    def series_by_key(self, key: str) -> Series:
        return next(series for series in self.series if series.key == key)

    def digest(self) -> str:
        """SHA-256 of the inputs. A newer program alone does not make an evaluation stale."""
        content = self.model_dump(mode="json", exclude={"software"}, exclude_defaults=True)
        return hashlib.sha256(canonical(content).encode()).hexdigest()
