"""Puts the results of many points in order and into working units, all at once."""

from itertools import combinations, pairwise

import numpy as np

from .columns import Columns
from .inputs import Covariance, Options, Point
from .sample import WIDEST, Floats, Indices, Sample, counts
from .transfer import transfer_uncertainty


class Batch:
    """A `Sample` for each point. The arrays here have an entry for each result, as given."""

    def __init__(self, given: Columns, options: Options) -> None:
        self.given = given
        self.value, self.stated_u = given.numbers("value"), given.numbers("u")
        self.u_item, self.base = given.numbers("u_item"), given.numbers("base")
        self.origin = np.array([point.origin for point in given.points], dtype=float)[given.owner]
        self.u_ts = self._u_ts()
        own_u = np.fmax(self.stated_u, 0.0)
        self.rows = rows = self._in_order(own_u)
        """The samples' rows, one sample after the other: where each stands among the results."""
        owner = given.owner[rows]
        sizes = np.bincount(owner, minlength=len(given.points))
        ends = sizes.cumsum()

        x, u_ts = self.value[rows], self.u_ts[rows]
        u = np.hypot(own_u[rows], self.u_item[rows])
        if options.u_ts_in == "labs":
            u = np.hypot(u, u_ts)
        centre = np.zeros(len(sizes))
        centre[sizes > 0] = x[(ends - sizes + sizes // 2)[sizes > 0]]
        x = x - centre[owner]
        scale = _scales(x, u, owner, ends)
        with np.errstate(over="ignore"):  # `check_range` reports it.
            x, u, u_ts = np.array([x, u, u_ts]) / scale[owner]
            stated = own_u[rows] > 0
            beyond = (abs(x) + u + u_ts > WIDEST) | (stated & (u < 1 / WIDEST))
        counting = np.array(list(map(counts, given.results)), dtype=bool)[rows]

        results = [given.results[at] for at in rows.tolist()]
        positions = (rows - np.array(given.starts)[owner]).tolist()
        parts = map(slice, (ends - sizes).tolist(), ends.tolist())
        self.samples = [
            Sample(
                point,
                positions[part],
                results[part],
                middle,
                unit,
                x[part],
                u[part],
                u_ts[part],
                stated[part],
                counting[part],
                beyond[part],
            )
            for point, part, middle, unit in zip(
                given.points, parts, centre.tolist(), scale.tolist(), strict=True
            )
        ]
        for sample in self.samples:
            if sample.point.covariances or options.same_lab_correlation:
                sample.covariance = _covariance(sample, options.same_lab_correlation)

    def _u_ts(self) -> Floats:
        given = self.given
        base = np.where(np.isnan(self.base), self.origin + self.value, self.base)
        u_ts = np.zeros(len(base))
        for point, (start, end) in zip(given.points, pairwise(given.starts), strict=True):
            if (standard := point.transfer_standard) is None:
                continue
            if standard.source == "percent":
                bases = base[start:end].tolist()
                u_ts[start:end] = [transfer_uncertainty(standard, each) for each in bases]
            else:
                u_ts[start:end] = transfer_uncertainty(standard) or 0.0
        own = given.numbers("u_ts")
        return np.where(np.isnan(own), u_ts, own)

    def _in_order(self, own_u: Floats) -> Indices:
        """The valid results of each point by value and u. Names decide between equal ones."""
        given = self.given
        keys = own_u, self.value, given.owner
        order = np.lexsort(keys)
        x, u = self.value[order], own_u[order]
        if np.count_nonzero((x[1:] == x[:-1]) & (u[1:] == u[:-1])):
            names = list(zip(given["lab"], given["loop"], given["role"], strict=True))
            by_name = sorted(range(len(names)), key=names.__getitem__)
            order = np.lexsort((np.argsort(by_name), *keys))
        if "invalid" in given["role"]:
            order = order[np.array([role != "invalid" for role in given["role"]])[order]]
        return order


def _scales(x: Floats, u: Floats, owner: Indices, ends: Indices) -> Floats:
    """For each point, the power of two above its median u; without any u, above its median |x|."""
    sizes = np.where(np.bincount(owner, u, len(ends))[owner] > 0, u, abs(x))
    count = np.bincount(owner[sizes > 0], minlength=len(ends))
    rising = sizes[np.lexsort((sizes, owner))]
    medians = rising[(ends - count + count // 2)[count > 0]]
    scale = np.ones(len(ends))
    scale[count > 0] = np.ldexp(1.0, np.frexp(medians)[1])
    return scale


def _within_labs(point: Point, correlation: float) -> list[Covariance]:
    if not correlation:
        return []
    pairs = combinations(enumerate(point.results), 2)
    return [Covariance(i, j, correlation) for (i, a), (j, b) in pairs if a.lab == b.lab]


def _covariance(sample: Sample, same_lab_correlation: float) -> Floats | None:
    point, results, scale = sample.point, sample.results, sample.scale
    rows = {position: row for row, position in enumerate(sample.order)}
    entries = {}
    for stated in (*_within_labs(point, same_lab_correlation), *point.covariances):
        if all(at in rows and point.results[at].u for at in (stated.first, stated.second)):
            i, j = rows[stated.first], rows[stated.second]
            value = stated.value
            if stated.kind == "correlation":
                value *= results[i].own_u * results[j].own_u
            entries[min(i, j), max(i, j)] = value / scale / scale
    if not any(entries.values()):
        return None
    covariance = np.diag(np.minimum(sample.u, 2 * WIDEST) ** 2)
    for (i, j), value in entries.items():
        covariance[i, j] = covariance[j, i] = min(max(value, -1e99), 1e99)
    return covariance
