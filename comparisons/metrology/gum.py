"""The law of propagation of uncertainty (JCGM 100, clause 5 and annex G)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from comparisons.errors import Problem, Refused
from comparisons.formulas import Formula
from comparisons.metrology.distributions import DISTRIBUTIONS

# The coverage probability at which a normal distribution has k = 2.
TWO_SIGMA = math.erf(math.sqrt(2))


@dataclass(frozen=True)
class Input:
    """An input quantity with its standard uncertainty `u`.

    With a model, inputs that share a name are independent effects on one quantity: they have the
    same estimate, and the model gives their sensitivity.
    """

    name: str
    u: float
    dof: float = math.inf
    distribution: str = "normal"
    sensitivity: float = 1.0
    estimate: float = 0.0


@dataclass(frozen=True)
class Budget:
    inputs: Sequence[Input]
    model: Formula | None = None
    # Correlation coefficients, by the names of two inputs.
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if problems := _problems(self):
            raise Refused(*problems)
        if self.correlations and np.linalg.eigvalsh(self.correlation_matrix())[0] < -1e-12:
            raise Refused("These correlations contradict each other.", field="correlations")

    @property
    def estimates(self) -> dict[str, float]:
        return {each.name: each.estimate for each in self.inputs}

    def correlation_matrix(self) -> NDArray[np.float64]:
        names = [each.name for each in self.inputs]
        matrix = np.eye(len(names))
        for (first, second), r in self.correlations.items():
            i, j = names.index(first), names.index(second)
            matrix[i, j] = matrix[j, i] = r
        return matrix


@dataclass(frozen=True)
class Combined:
    """`value` is the model's, and 0 without one. The tuples follow the budget's inputs."""

    value: float
    u: float
    dof: float
    sensitivities: tuple[float, ...]
    contributions: tuple[float, ...]
    # Of the variance. They add up to 1; a correlated input's share can be negative.
    shares: tuple[float, ...]

    def k(self, probability: float = TWO_SIGMA) -> float:
        """Student's t at the effective degrees of freedom, which are not truncated."""
        return float(stdtrit(self.dof, (1 + probability) / 2))


def combine(budget: Budget) -> Combined:
    """u² = Σ Σ c_i u_i r_ij c_j u_j, and Welch–Satterthwaite: ν = u⁴ / Σ (c_i u_i)⁴ / ν_i."""
    model, inputs = budget.model, budget.inputs
    if model:
        estimates = budget.estimates
        value = model.evaluate(estimates)
        slopes = {name: model.derivative(name, estimates) for name in estimates}
        sensitivities = [slopes[each.name] for each in inputs]
    else:
        value, sensitivities = 0.0, [each.sensitivity for each in inputs]
    contributions = [c * each.u for c, each in zip(sensitivities, inputs, strict=True)]
    # Scaled, so that fourth powers neither overflow nor vanish in any unit.
    scale = max(map(abs, contributions))
    if not math.isfinite(scale):
        raise Refused("A contribution is too large to compute.")
    scaled = np.array(contributions) / (scale or 1)
    terms = scaled * (budget.correlation_matrix() @ scaled)
    variance = float(terms.sum())
    if variance < 1e-14:
        raise Refused("The contributions combine to zero, so the budget gives no uncertainty.")
    spread = float(np.sum(scaled**4 / [each.dof for each in inputs]))
    return Combined(
        value=value,
        u=scale * math.sqrt(variance),
        dof=variance**2 / spread if spread else math.inf,
        sensitivities=tuple(sensitivities),
        contributions=tuple(contributions),
        shares=tuple((terms / variance).tolist()),
    )


def _problems(budget: Budget) -> list[Problem]:
    if not budget.inputs:
        return [Problem("The budget has no rows.")]
    problems = []
    for each in budget.inputs:
        if not (0 <= each.u < math.inf):
            problems.append(Problem("An uncertainty is zero or a positive number.", each.name))
        if not each.dof >= 1:
            problems.append(Problem("Degrees of freedom are at least 1.", each.name))
        if each.distribution not in DISTRIBUTIONS:
            problems.append(Problem(f"Unknown distribution “{each.distribution}”.", each.name))
        if budget.model and each.name not in budget.model.names:
            problems.append(Problem("The model does not use this quantity.", each.name))
        elif budget.model and each.estimate != budget.estimates[each.name]:
            problems.append(Problem("Its rows give different estimates.", each.name))
    for name in budget.model.names if budget.model else ():
        if name not in budget.estimates:
            problems.append(Problem(f"The model uses {name}, which has no row.", field="model"))
    for pair, r in budget.correlations.items():
        if message := _correlation_fault(budget, pair, r):
            problems.append(Problem(message, " and ".join(pair), "correlations"))
    return problems


def _correlation_fault(budget: Budget, pair: tuple[str, str], r: float) -> str:
    rows = [each for each in budget.inputs if each.name in pair]
    if len(rows) != 2 or rows[0].name == rows[1].name:
        return "A correlation joins two different quantities, each with exactly one row."
    if not -1 <= r <= 1:
        return "A correlation coefficient lies between −1 and 1."
    if budget.correlations.get((pair[1], pair[0]), r) != r:
        return "This pair has two different coefficients."
    if any(math.isfinite(each.dof) for each in rows):
        return (
            "Welch–Satterthwaite is not valid for correlated rows with finite degrees of freedom."
        )
    return ""
