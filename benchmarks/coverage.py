"""How often each method's 95 % interval for d holds the laboratory's true deviation.

python -m benchmarks.coverage
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analysis.engine import Assigned, Link, LinkLab, Options, Point, Result, evaluate

COMPARISONS = 1000
LABS = (3, 6, 15)
SCENARIOS = ("Honest", "Dark", "Outlier")
BOOTSTRAP = Options("dersimonian-laird", tau_uncertainty="bootstrap", trials=1000)
MONTE_CARLO = Options("median-mc", trials=5000)
# The verdict rests on d ± U(d), even where the method's own interval is not centred on d.
CENTRED = "`median-mc`, as d ± U(d)"
LINKS = {"link by weighted difference": "weighted-difference", "link by least squares": "gls"}
ROWS = {
    "`weighted-mean`": Options(),
    "`weighted-mean`, `sequential`": Options(exclusion="sequential"),
    "`weighted-mean`, `lcs`": Options(exclusion="lcs"),
    "`median-mc`": MONTE_CARLO,
    CENTRED: MONTE_CARLO,
    "`mean`, scatter": Options("mean"),
    "`mean`, stated": Options("mean", mean_uncertainty="stated"),
    "`median`": Options("median"),
    "`cutoff`": Options("cutoff"),
    "`mandel-paule`": Options("mandel-paule"),
    "`reml`": Options("reml"),
    "`dersimonian-laird`": Options("dersimonian-laird"),
    "`dersimonian-laird`, without τ": Options("dersimonian-laird", score_with_tau=False),
    "`dersimonian-laird`, Knapp-Hartung": Options(
        "dersimonian-laird", tau_uncertainty="knapp-hartung"
    ),
    "`dersimonian-laird`, bootstrap": BOOTSTRAP,
    "`power-moderated`": Options("power-moderated"),
    "`bayes`, Gaussian": Options("bayes"),
    "`bayes`, Laplace": Options("bayes", effects="laplace"),
    "`linear-pool`": Options("linear-pool"),
    "`gls`, with drift": Options("gls", drift=True),
    "`reference-lab`": Options("reference-lab", reference_lab="0"),
    "`assigned`": Options("assigned"),
    "`algorithm-a`": Options("algorithm-a"),
    **{name: Options() for name in LINKS},
}


def _comparisons(row: str, scenario: str, labs: int, count: int) -> Iterator[tuple[Point, float]]:
    """The same comparisons for every row, each with the true deviation of its last laboratory."""
    rng = np.random.default_rng([labs, SCENARIOS.index(scenario)])
    for _ in range(count):
        u = rng.uniform(0.5, 1.5, labs)
        errors, fresh = rng.normal(0, u), rng.normal(0, u)
        x = errors + rng.normal(0, float(scenario == "Dark"), labs)
        bias = 6.0 * (scenario == "Outlier")
        x[-1] += bias
        times, assigned = rng.permutation(labs), Assigned(rng.normal(0, 0.3), 0.3)
        results = tuple(Result(str(i), x[i], u[i], time=times[i]) for i in range(labs))
        link = None
        if row in LINKS:
            # The parent is a weighted mean of as many labs. Two link, with a correlation of 0.8.
            before, w = 0.8 * errors + 0.6 * fresh, u**-2
            joining = tuple(LinkLab(str(i), before[i], u[i], 0.8) for i in range(2))
            link = Link(w @ before / w.sum(), w.sum() ** -0.5, joining, LINKS[row])
        yield Point(results, assigned=assigned, link=link), bias


def coverage(row: str, scenario: str, labs: int, count: int = COMPARISONS) -> float:
    """The share, among the results that get an interval."""
    covered = []
    for seed, (point, bias) in enumerate(_comparisons(row, scenario, labs, count)):
        (evaluation,) = evaluate([point], replace(ROWS[row], seed=seed, pairwise=False))
        for truth, e in zip([0] * (labs - 1) + [bias], evaluation.equivalences, strict=True):
            if e.d is not None and e.U_d is not None:
                low, high = (row != CENTRED and e.interval) or (e.d - e.U_d, e.d + e.U_d)
                covered.append(low <= truth <= high)
    return float(np.mean(covered))


def table() -> Iterator[str]:
    columns = [(scenario, labs) for scenario in SCENARIOS for labs in LABS]
    yield "| Method | " + " | ".join(f"{name}, {labs}" for name, labs in columns) + " |"
    yield "|---|" + "--:|" * len(columns)
    for row in ROWS:
        shares = (f"{100 * coverage(row, *column):.1f}" for column in columns)
        yield f"| {row} | " + " | ".join(shares) + " |"


if __name__ == "__main__":
    for line in table():
        print(line, flush=True)
