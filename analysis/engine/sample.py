"""A point as the methods see it, and what a method hands back."""

import math
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from .inputs import Covariance, Options, Point, Result
from .outputs import LinkFit, LoopFit, Note
from .transfer import transfer_uncertainty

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
    covariance: Floats | None = None
    """None where the results are independent."""

    @property
    def stated(self) -> Mask:
        """Which results have an uncertainty. For the others `u` means nothing."""
        return np.array([result.u is not None for result in self.results], dtype=bool)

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


def percent_base(result: Result, point: Point) -> float:
    return point.origin + result.value if result.base is None else result.base


def result_u_ts(result: Result, point: Point) -> float:
    if result.u_ts is not None:
        return float(result.u_ts)
    if point.transfer_standard is None:
        return 0.0
    return transfer_uncertainty(point.transfer_standard, percent_base(result, point)) or 0.0


def _within_labs(point: Point, correlation: float) -> list[Covariance]:
    if not correlation:
        return []
    pairs = combinations(enumerate(point.results), 2)
    return [Covariance(i, j, correlation) for (i, a), (j, b) in pairs if a.lab == b.lab]


def make_sample(point: Point, options: Options) -> Sample:
    given = point.results
    order = sorted(
        (index for index, result in enumerate(given) if result.role != "invalid"),
        key=lambda i: (given[i].value, given[i].own_u, given[i].lab, given[i].loop, given[i].role),
    )
    results = [given[index] for index in order]
    columns = [(result.value, result.own_u, result_u_ts(result, point)) for result in results]
    x, u, u_ts = np.array(columns, dtype=float).reshape(-1, 3).T
    u = np.hypot(u, [result.u_item for result in results])
    if options.u_ts_in == "labs":
        u = np.hypot(u, u_ts)
    middle = len(order) // 2
    centre = float(x[middle]) if order else 0.0
    sizes = np.sort(u[u > 0] if u.any() else abs(x - centre)[x != centre])
    scale = math.ldexp(1.0, math.frexp(sizes[len(sizes) // 2])[1]) if len(sizes) else 1.0
    with np.errstate(over="ignore"):  # check_range reports it
        working = (x - centre) / scale, u / scale, u_ts / scale
    sample = Sample(point, order, results, centre, scale, *working)
    rows = {index: row for row, index in enumerate(order)}
    entries = {}
    for stated in (*_within_labs(point, options.same_lab_correlation), *point.covariances):
        if all(at in rows and given[at].u for at in (stated.first, stated.second)):
            i, j = rows[stated.first], rows[stated.second]
            value = stated.value
            if stated.kind == "correlation":
                value *= results[i].own_u * results[j].own_u
            entries[min(i, j), max(i, j)] = value / scale / scale
    if any(entries.values()):
        sample.covariance = np.diag(np.minimum(sample.u, 2 * WIDEST) ** 2)
        for (i, j), value in entries.items():
            sample.covariance[i, j] = sample.covariance[j, i] = min(max(value, -1e99), 1e99)
    return sample


def check_range(sample: Sample) -> None:
    point = sample.point
    beyond = abs(sample.x) + sample.u + sample.u_ts > WIDEST
    beyond |= sample.stated & (sample.u < 1 / WIDEST)
    stated = [s for s in (point.assigned, point.link) if s is not None]
    if beyond.any() or any(
        abs(sample.inward(s.value)) + s.u / sample.scale > WIDEST for s in stated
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
