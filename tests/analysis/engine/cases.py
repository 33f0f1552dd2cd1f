"""Short ways to put a question to the engine."""

import csv
import math

from analysis.engine import METHODS, Options, Point, Result, evaluate

# Every way to a reference value from the results alone, with few trials where it simulates.
VARIANTS = {
    **{method: {"method": method} for method in METHODS if method != "assigned"},
    "median-mc": {"method": "median-mc", "trials": 4000},
    "reference-lab": {"method": "reference-lab", "reference_lab": "L0"},
    "mean, stated": {"method": "mean", "mean_uncertainty": "stated"},
    "bayes, laplace": {"method": "bayes", "effects": "laplace"},
    "knapp-hartung": {"method": "mandel-paule", "tau_uncertainty": "knapp-hartung"},
    "bootstrap": {"method": "dersimonian-laird", "tau_uncertainty": "bootstrap", "trials": 1000},
    "sequential": {"exclusion": "sequential"},
    "lcs": {"exclusion": "lcs"},
}


def results_of(x, u, dof=None):
    rows = zip(x, u, [math.inf] * len(x) if dof is None else dof, strict=True)
    return tuple(Result(f"L{index}", *row) for index, row in enumerate(rows))


def point_of(x, u, dof=None, **fields):
    return Point(results_of(x, u, dof), **fields)


def run(point, **options):
    return evaluate([point], Options(**options))[0]


def column(evaluation, name):
    return [getattr(equivalence, name) for equivalence in evaluation.equivalences]


def codes(evaluation):
    return [note.code for note in evaluation.notes]


def read_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
