"""The synthetic proficiency test, evaluated without the engine.

u_ts is the range of the outside lab's two runs over √12, and is added to each result. The reference
value is the weighted mean; while χ² fails at 5 %, the result with the largest term leaves it.
"""

from dataclasses import dataclass
from math import hypot, sqrt

from pilotlab.demo.proficiency import OUTSIDE, PITOT, RESULTS

CHI2_LIMITS = {1: 3.841, 2: 5.991, 3: 7.815, 4: 9.488}


@dataclass
class Point:
    value: float
    U: float
    scores: dict[str, float]
    excluded: list[str]


def expected(artefact, n):
    """At the n-th set point."""
    runs = {key: [float(row.split()[n]) for row in rows] for key, rows in RESULTS[artefact].items()}
    u_ts = abs(runs[OUTSIDE, 1][0] - runs[OUTSIDE, 2][0]) / sqrt(12)
    x = {lab: value for (lab, run), (value, _) in runs.items() if run == 1}
    u = {lab: hypot(runs[lab, 1][1] / 2, u_ts) for lab in x}
    inside, excluded = [lab for lab in x if lab != OUTSIDE or artefact == PITOT], []
    while True:
        variance = 1 / sum(u[lab] ** -2 for lab in inside)
        y = variance * sum(x[lab] / u[lab] ** 2 for lab in inside)
        terms = {lab: ((x[lab] - y) / u[lab]) ** 2 for lab in inside}
        if sum(terms.values()) <= CHI2_LIMITS[len(inside) - 1]:
            break
        excluded.append(max(terms, key=terms.get))
        inside.remove(excluded[-1])
    scores = {
        lab: (x[lab] - y) / (2 * sqrt(u[lab] ** 2 + (-variance if lab in inside else variance)))
        for lab in x
        if lab != OUTSIDE
    }
    return Point(y, 2 * sqrt(variance), scores, excluded)
