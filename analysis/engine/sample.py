"""A point as the methods see it, and what a method hands back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from .inputs import Point, Result
from .outputs import LinkFit, LoopFit, Note

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# The least eigenvalue of a correlation matrix that still counts as positive.
SINGULAR = 1e-12
# The widest ratio of two working numbers: the methods take up to eighth powers.
WIDEST = 1e30


class NoReference(Exception):
    """This point can have no reference value. The other points go on."""

    def __init__(self, code: str, text: str, results: tuple[int, ...] = ()) -> None:
        super().__init__(text)
        self.note = Note(code, text, results)


def counts(result: Result) -> bool:
    """Whether the result is offered to the reference value."""
    return result.role == "counted" and result.traceable_to is None


def kept_out(result: Result) -> Result:
    """It no longer enters the reference value. If it was scored, it still is."""
    return replace(result, role="withheld" if result.role in ("counted", "withheld") else "invalid")


def is_scored(result: Result) -> bool:
    return result.scored and result.role in ("counted", "withheld")


@dataclass(slots=True)
class Sample:
    """The valid results, sorted by (x, u), in working units: (value - centre) / scale.

    Sorting makes draws and ties independent of the order given. The centre is one of the values
    and the scale a power of two, so the change of unit costs no digits.
    """

    point: Point
    order: list[int]
    """Each row's position in `point.results`."""
    results: list[Result]
    centre: float
    scale: float
    x: Floats
    u: Floats
    u_ts: Floats
    stated: Mask
    """Which results have an uncertainty. For the others `u` means nothing."""
    counting: Mask
    beyond: Mask
    """Which results are too large or too small to compute with."""
    covariance: Floats | None = None
    """None where the results are independent."""

    def positions(self, rows: Indices) -> tuple[int, ...]:
        return tuple(sorted(self.order[row] for row in rows))

    def matrix(self) -> Floats:
        return np.diag(self.u**2) if self.covariance is None else self.covariance

    def dof(self) -> Floats:
        """Welch-Satterthwaite, with u_ts taken as exactly known."""
        stated = np.array([(result.dof, result.own_u / self.scale) for result in self.results])
        return stated[:, 0] * (self.u / stated[:, 1]) ** 4

    def outward(self, value: float) -> float:
        return float(self.centre + self.scale * value)

    def inward(self, value: float) -> float:
        return (value - self.centre) / self.scale


class Stack:
    """Samples with equally many rows and members, as arrays with one row for each point.

    A sample with covariances has a stack of its own.
    """

    def __init__(self, samples: Sequence[Sample], members: Sequence[Mask]) -> None:
        self.samples, self.members = samples, np.array(members)
        self.x, self.u = np.array([s.x for s in samples]), np.array([s.u for s in samples])
        self.covariance = samples[0].covariance

    def of_members(self, values: Floats) -> Floats:
        return values[self.members].reshape(len(values), -1)


@dataclass(slots=True)
class Fit:
    """A method's answer in working units. Arrays have a row for each result of the sample."""

    y: float
    u: float
    d: Floats
    variance_d: Floats
    weights: Floats | None = None
    interval: tuple[float, float] | None = None
    intervals_d: Floats | None = None
    tau: float | None = None
    dark_variance: float = 0.0
    """What tau adds to the variance of one result, where the method can score with it."""
    variance_d_without_tau: Floats | None = None
    intervals_d_without_tau: Floats | None = None
    s: float | None = None
    cutoff: float | None = None
    trials: int | None = None
    numerical_error: float | None = None
    u_each: Floats | None = None
    """u(y) for each result, where y differs between them."""
    u_offset: float = 0.0
    """The uncertainty of a link's offset, where `u` leaves it out."""
    variance_pairs: Floats | None = None
    """u^2(d_i - d_j), where y differs between results."""
    covariance_y: Floats | None = None
    """In row i, cov(y_i, x_j), where `variance_d` of result j does not tell it."""
    stated: float | None = None
    """y in the caller's unit, where it was given and must come back digit for digit."""
    members: Mask | None = None
    """The results that enter y, if the method chooses them itself."""
    loops: tuple[LoopFit, ...] = ()
    link: LinkFit | None = None
    notes: list[Note] = field(default_factory=list)

    def without_tau(self) -> tuple[Floats, Floats | None]:
        """u^2(d) and the intervals of d, with each result's own dark term left out."""
        if self.variance_d_without_tau is None:
            return self.variance_d, self.intervals_d
        return self.variance_d_without_tau, self.intervals_d_without_tau


def check_range(sample: Sample) -> None:
    beyond, point = sample.beyond, sample.point
    if np.count_nonzero(beyond) or any(
        abs(sample.inward(stated.value)) + stated.u / sample.scale > WIDEST
        for stated in (point.assigned, point.link)
        if stated
    ):
        raise NoReference(
            "out-of-range",
            "The values and uncertainties span over 30 orders of magnitude. Check their units.",
            sample.positions(np.flatnonzero(beyond)),
        )


def check_covariance(sample: Sample) -> None:
    """Refuse a matrix that is not positive definite, naming a smallest set that makes it so."""
    if sample.covariance is None:
        return
    u = np.where(sample.stated, sample.u, 1.0)
    correlation = sample.covariance / np.outer(u, u)

    def singular(rows: Indices) -> bool:
        return bool(np.linalg.eigvalsh(correlation[np.ix_(rows, rows)])[0] <= SINGULAR)

    rows = np.flatnonzero(np.count_nonzero(correlation, axis=1) > 1)
    if len(rows) == 0 or not singular(rows):
        return
    for row in rows.tolist():
        if singular(rest := rows[rows != row]):
            rows = rest
    raise NoReference(
        "covariance-not-positive-definite",
        "The covariances stated between these results contradict each other: their matrix is not "
        "positive definite. Lower the correlations.",
        sample.positions(rows),
    )
