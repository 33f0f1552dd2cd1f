"""Propagation of distributions (JCGM 101), and its comparison with the GUM's result."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from comparisons.errors import Refused
from comparisons.metrology.distributions import DISTRIBUTIONS
from comparisons.metrology.gum import TWO_SIGMA, Budget, Combined, Input
from comparisons.rounding import places_of

# Trials run in batches: memory stays small, and their scatter gives the numerical error.
BATCHES = 20
MIN_TRIALS = 10_000
MAX_TRIALS = 10_000_000


@dataclass(frozen=True)
class Simulated:
    trials: int
    seed: int
    probability: float
    # None where an input is Student's t with at most 2 degrees of freedom, which has no variance.
    mean: float | None
    u: float | None
    # The probabilistically symmetric coverage interval, and the shortest one.
    interval: tuple[float, float]
    shortest: tuple[float, float]
    # The standard error of the symmetric interval's less certain end.
    numerical_error: float


@dataclass(frozen=True)
class Agreement:
    """`undecided`: the simulation's own error could put the difference on either side."""

    verdict: Literal["agree", "differ", "undecided"]
    gum_interval: tuple[float, float]
    difference: float
    tolerance: float


def simulate(
    budget: Budget, *, seed: int, trials: int = 1_000_000, probability: float = TWO_SIGMA
) -> Simulated:
    """Without a model, the output is the sum of the rows' deviations times their sensitivities."""
    if not MIN_TRIALS <= trials <= MAX_TRIALS:
        raise Refused(f"Use {MIN_TRIALS} to {MAX_TRIALS} trials.", field="trials")
    rng = np.random.default_rng(seed)
    batches = np.empty((BATCHES, math.ceil(trials / BATCHES)))
    for batch in batches:
        batch[:] = _outputs(budget, rng, batch.size)
    if undefined := int(np.count_nonzero(~np.isfinite(batches))):
        raise Refused(
            f"The model has no value in {undefined} of {batches.size} trials: an input's "
            "distribution reaches past the model's range, such as below zero under a root."
        )
    tails = [(1 - probability) / 2, (1 + probability) / 2]
    batches.sort(axis=1)
    ends = batches[:, [round(tail * (batches.shape[1] - 1)) for tail in tails]]
    outputs = batches.reshape(-1)
    outputs.sort()
    covered = min(round(probability * outputs.size), outputs.size - 1)
    symmetric = (outputs.size - covered - 1) // 2
    shortest = int(np.argmin(outputs[covered:] - outputs[:-covered]))
    has_variance = all(each.dof > 2 for each in budget.inputs if each.u and _is_student(each))
    return Simulated(
        trials=outputs.size,
        seed=seed,
        probability=probability,
        mean=float(outputs.mean()) if has_variance else None,
        u=float(outputs.std(ddof=1)) if has_variance else None,
        interval=(float(outputs[symmetric]), float(outputs[symmetric + covered])),
        shortest=(float(outputs[shortest]), float(outputs[shortest + covered])),
        numerical_error=float(ends.std(axis=0, ddof=1).max() / math.sqrt(BATCHES)),
    )


def compare(gum: Combined, simulated: Simulated, digits: int = 2) -> Agreement:
    """Clause 8: both ends agree within half a unit of the last significant digit of u."""
    expanded = gum.k(simulated.probability) * gum.u
    interval = (gum.value - expanded, gum.value + expanded)
    difference = max(abs(a - b) for a, b in zip(interval, simulated.interval, strict=True))
    tolerance = 0.5 * 10.0 ** -places_of(gum.u, digits)
    if abs(difference - tolerance) < 2 * simulated.numerical_error:
        return Agreement("undecided", interval, difference, tolerance)
    return Agreement(
        "agree" if difference < tolerance else "differ", interval, difference, tolerance
    )


def _is_student(each: Input) -> bool:
    return each.distribution == "normal" and math.isfinite(each.dof)


def _outputs(budget: Budget, rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    # Clause 6.4.9: u is the scale of Student's t, whose standard deviation is somewhat larger.
    deviations = np.array(
        [
            rng.standard_t(each.dof, n)
            if _is_student(each)
            else DISTRIBUTIONS[each.distribution].draw(rng, n)
            for each in budget.inputs
        ]
    )
    if budget.correlations:
        _correlate(budget, deviations)
    deviations *= np.array([[each.u] for each in budget.inputs])
    if not budget.model:
        return np.array([each.sensitivity for each in budget.inputs]) @ deviations
    values: dict[str, float | NDArray[np.float64]] = dict(budget.estimates)
    for each, deviation in zip(budget.inputs, deviations, strict=True):
        values[each.name] = values[each.name] + deviation
    return budget.model.over(values)


def _correlate(budget: Budget, deviations: NDArray[np.float64]) -> None:
    names = {name for pair in budget.correlations for name in pair}
    rows = [i for i, each in enumerate(budget.inputs) if each.name in names]
    if any(budget.inputs[i].distribution != "normal" for i in rows):
        raise Refused("Monte Carlo can correlate only inputs with normal distributions.")
    # Not Cholesky, which fails for a correlation of exactly 1.
    variances, axes = np.linalg.eigh(budget.correlation_matrix()[np.ix_(rows, rows)])
    deviations[rows] = axes * np.sqrt(variances.clip(0)) @ deviations[rows]
