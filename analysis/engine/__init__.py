"""The evaluation of interlaboratory comparisons. docs/methods.md gives every formula.

>>> point = Point((Result("a", 10.0, 0.3), Result("b", 10.5, 0.4)))
>>> (evaluation,) = evaluate([point], Options(method="weighted-mean"))
>>> round(evaluation.reference.value, 2), round(evaluation.reference.u, 2)
(10.18, 0.24)
"""

from .advice import Advice, Dependence, advise, single_lab_dependence
from .arrays import ArrayEvaluation, evaluate_arrays
from .claims import ClaimCheck, check_claim
from .distribution import Youden, kernel_density, kernel_mode, youden
from .evaluation import evaluate
from .homogeneity import (
    Homogeneity,
    ItemScatter,
    ItemStability,
    check_homogeneity,
    check_stability,
    item_scatter,
)
from .inputs import (
    METHODS,
    Assigned,
    Covariance,
    InvalidInput,
    Link,
    LinkLab,
    Method,
    Options,
    Point,
    Result,
    TransferStandard,
)
from .outputs import (
    Consistency,
    Equivalence,
    Evaluation,
    LinkFit,
    LoopFit,
    Note,
    Pair,
    Reference,
    Round,
    Scores,
    Status,
    Verdict,
)
from .precision import Flag, Precision, algorithm_s, estimate_precision
from .stability import Forecast, Stability, examine_repeats, forecast
from .transfer import mean_of_runs, transfer_uncertainty

__all__ = [
    "METHODS",
    "Advice",
    "ArrayEvaluation",
    "Assigned",
    "ClaimCheck",
    "Consistency",
    "Covariance",
    "Dependence",
    "Equivalence",
    "Evaluation",
    "Flag",
    "Forecast",
    "Homogeneity",
    "InvalidInput",
    "ItemScatter",
    "ItemStability",
    "Link",
    "LinkFit",
    "LinkLab",
    "LoopFit",
    "Method",
    "Note",
    "Options",
    "Pair",
    "Point",
    "Precision",
    "Reference",
    "Result",
    "Round",
    "Scores",
    "Stability",
    "Status",
    "TransferStandard",
    "Verdict",
    "Youden",
    "advise",
    "algorithm_s",
    "check_claim",
    "check_homogeneity",
    "check_stability",
    "estimate_precision",
    "evaluate",
    "evaluate_arrays",
    "examine_repeats",
    "forecast",
    "item_scatter",
    "kernel_density",
    "kernel_mode",
    "mean_of_runs",
    "single_lab_dependence",
    "transfer_uncertainty",
    "youden",
]
