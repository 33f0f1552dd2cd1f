"""A budget's rows combined by the GUM and by Monte Carlo, as plain data. No Django here."""

import math
import re
from collections.abc import Sequence
from typing import TypedDict

from comparisons.budgets.lines import Line
from comparisons.errors import Problem, Refused
from comparisons.formulas import FormulaError, parse
from comparisons.metrology import gum, monte_carlo
from comparisons.tables import read_number
from comparisons.tables.questions import quoted

SEED = 1
TRIALS = (1_000_000, 4_000_000)  # The second only if the first cannot decide, and time allows.
FEW_ROWS = 15
_CORRELATION = re.compile(r"(?:r ?\()?([^,;]+)[,;]([^=]+?)\)? ?=(.+)")


class Gum(TypedDict):
    """`u` and `contributions` are in the budget's unit; `u_model` is in that of the model."""

    value: float | None
    u_model: float | None
    u: float
    dof: float | None  # None is infinite.
    k: float
    sensitivities: list[float]
    contributions: list[float]
    shares: list[float]


class MonteCarlo(TypedDict):
    """In the unit of the model's value, with intervals for 95.45 %."""

    trials: int
    seed: int
    mean: float | None
    u: float | None
    interval: list[float]
    shortest: list[float]
    numerical_error: float
    gum_interval: list[float]
    verdict: str
    difference: float
    tolerance: float


def read_correlations(text: str) -> list[list[str]]:
    """Lines such as "dp, rho = 0.5"."""
    correlations: list[list[str]] = []
    for line in filter(None, map(str.strip, text.splitlines())):
        found = _CORRELATION.fullmatch(line) if len(line) < 500 else None
        if not found:
            message = f"{quoted(line)} is not of the form “first, second = 0.5”."
            raise Refused(message, field="correlations")
        pair = [found[1].strip(), found[2].strip()]
        if any(set(pair) == set(earlier[:2]) for earlier in correlations):
            raise Refused(f"{quoted(line)} repeats a pair.", field="correlations")
        correlations.append([*pair, read_number(found[3], field="correlations")])
    return correlations


def by_gum(
    lines: Sequence[Line],
    model: str = "",
    correlations: Sequence[Sequence[str]] = (),
    *,
    is_relative: bool = False,
) -> Gum:
    """With a model, a relative budget is in per cent of the model's value."""
    try:
        combined = gum.combine(_budget(lines, model, correlations))
    except FormulaError as error:
        raise Refused(*(Problem(str(p), field="model") for p in error.problems)) from None
    scale = 1.0
    if model and is_relative:
        if abs(combined.value) < combined.u:
            raise Refused("The model's value is too near zero for a budget in per cent of it.")
        scale = 100 / abs(combined.value)
    return Gum(
        value=combined.value if model else None,
        u_model=combined.u if model else None,
        u=combined.u * scale,
        dof=combined.dof if combined.dof < 1e9 else None,
        k=combined.k(),
        sensitivities=list(combined.sensitivities),
        contributions=[abs(each) * scale for each in combined.contributions],
        shares=list(combined.shares),
    )


def by_monte_carlo(
    lines: Sequence[Line], model: str, correlations: Sequence[Sequence[str]] = ()
) -> MonteCarlo:
    budget = _budget(lines, model, correlations)
    for trials in TRIALS:
        simulated = monte_carlo.simulate(budget, seed=SEED, trials=trials)
        agreement = monte_carlo.compare(gum.combine(budget), simulated)
        if agreement.verdict != "undecided" or len(lines) > FEW_ROWS:
            break
    if not math.isfinite(simulated.numerical_error + (simulated.u or 0)):
        raise Refused("The model's values are too large to simulate.")
    return MonteCarlo(
        trials=simulated.trials,
        seed=simulated.seed,
        mean=simulated.mean,
        u=simulated.u,
        interval=list(simulated.interval),
        shortest=list(simulated.shortest),
        numerical_error=simulated.numerical_error,
        gum_interval=list(agreement.gum_interval),
        verdict=agreement.verdict,
        difference=agreement.difference,
        tolerance=agreement.tolerance,
    )


def _budget(lines: Sequence[Line], model: str, correlations: Sequence[Sequence[str]]) -> gum.Budget:
    inputs = [
        gum.Input(
            name=line["symbol"] or line["source"],
            u=line["u"],
            dof=float(line["dof"] or math.inf),
            distribution=line["distribution"],
            sensitivity=float(line["sensitivity"] or 1) * 10.0 ** line.get("shift", 0),
            estimate=float(line["estimate"] or 0),
        )
        for line in lines
    ]
    pairs = {(first, second): float(r) for first, second, r in correlations}
    return gum.Budget(inputs, parse(model) if model else None, pairs)
