"""The largest consistent subsets of independent results (Cox, Metrologia 44, 2007, 187).

The best subset of any size consists of the results nearest to its own mean in |x_i - y| / u_i.
That ranking changes only where two of the distances cross, so one y between each two crossings
tries every ranking that there is.
"""

import heapq

import numpy as np

from .consistency import critical_value
from .linear import deviations, independent_variances, normalised, sum_of_others
from .sample import Floats, Indices

Subset = tuple[int, ...]


def _crossings(x: Floats, u: Floats) -> Floats:
    i, j = np.nonzero(np.tri(len(x), k=-1, dtype=bool))
    reach = (x[j] - x[i]) * u[i]
    unequal = u[i] != u[j]
    between = x[i] + reach / (u[i] + u[j])
    beyond = x[i][unequal] + reach[unequal] / (u[i] - u[j])[unequal]
    return np.unique(np.clip(np.concatenate([between, beyond, x]), x.min(), x.max()))


def _rankings(x: Floats, u: Floats, probes: Floats) -> tuple[Indices, Floats]:
    """For each probe the ranking, and chi-squared of its first 2, 3, ... n results."""
    order = np.argsort(np.abs(x - probes[:, None]) / u, axis=1)
    offsets, v = x[order] - probes[:, None], (u**2)[order]
    totals = np.cumsum(1 / v, axis=1)
    means = np.cumsum(offsets / v, axis=1) / totals
    # Each result adds its squared, normalised distance from the mean of those before it.
    added = (offsets[:, 1:] - means[:, :-1]) ** 2 / (v[:, 1:] + 1 / totals[:, :-1])
    return order, np.cumsum(added, axis=1)


def _sweep(x: Floats, u: Floats, limits: Floats) -> dict[Subset, float]:
    """The consistent subsets of the largest size that begin some ranking, with chi-squared."""
    edges = _crossings(x, u)
    probes = (edges[:-1] + edges[1:]) / 2
    # Rankings are tried, or ruled out together, in stretches of this length.
    length = max(16, len(x) // 4)
    starts = np.arange(0, len(probes), length)
    low, high = edges[starts, None], edges[np.minimum(starts + length, len(probes)), None]
    # No subset with its mean in a stretch has a smaller chi-squared than this.
    nearest = np.sort((np.maximum(np.maximum(low - x, x - high), 0) / u) ** 2, axis=1)
    sizes = np.arange(2, len(x) + 1)
    possible = ((np.cumsum(nearest, axis=1)[:, 1:] <= limits) * sizes).max(axis=1)
    size = 2
    found: dict[Subset, float] = {}
    for stretch in np.argsort(-possible, kind="stable"):
        if possible[stretch] < size:
            break
        order, chi2 = _rankings(x, u, probes[starts[stretch] : starts[stretch] + length])
        passing = chi2 <= limits
        if (largest := int((passing * sizes).max())) > size:
            size, found = largest, {}
        hits = passing[:, size - 2]
        # Neighbouring rankings mostly begin with the same subset.
        hits[1:] &= ~(hits[:-1] & (np.diff(np.sort(order[:, :size]), axis=0) == 0).all(axis=1))
        subsets = map(tuple, np.sort(order[hits, :size], axis=1).tolist())
        found.update(zip(subsets, chi2[hits, size - 2].tolist(), strict=True))
    return found


def _swaps(x: Floats, u: Floats, subset: Subset) -> tuple[Indices, Floats]:
    """The outsiders, and chi-squared with each member (row) swapped for each of them (column)."""
    inside = np.array(subset)
    outside = np.delete(np.arange(len(x)), inside)
    v = u[inside] ** 2
    weights = normalised(1 / v)
    d = deviations(x[inside], weights)[1]
    without = (d**2 / v).sum() - d**2 / independent_variances(weights, v)[1]
    gaps = x[outside] - x[inside, None] + (d / sum_of_others(weights))[:, None]
    return outside, without[:, None] + gaps**2 / (
        u[outside] ** 2 + 1 / sum_of_others(1 / v)[:, None]
    )


def largest_subsets(x: Floats, u: Floats, alpha: float, most: int) -> list[Subset]:
    """Up to `most` consistent subsets of the largest size, by rising chi-squared.

    The sweep misses some, but each of those leads to one that it finds by swaps that lower
    chi-squared. So following swaps from the best subset not yet listed lists them all, in order.
    """
    limits = np.array([critical_value(dof, alpha) for dof in range(1, len(x))])
    seen = _sweep(x, u, limits)
    queue = sorted((chi2, subset) for subset, chi2 in seen.items())
    listed: list[Subset] = []
    while queue and len(listed) < most:
        subset = heapq.heappop(queue)[1]
        listed.append(subset)
        outside, chi2 = _swaps(x, u, subset)
        leaving, joining = np.nonzero(chi2 <= limits[len(subset) - 2])
        for best in np.argsort(chi2[leaving, joining], kind="stable")[:most]:
            i, j = leaving[best], joining[best]
            other = tuple(sorted((*subset[:i], *subset[i + 1 :], int(outside[j]))))
            if other not in seen:
                seen[other] = float(chi2[i, j])
                heapq.heappush(queue, (seen[other], other))
    return listed
