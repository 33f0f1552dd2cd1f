"""The evaluation of interlaboratory comparisons. docs/methods.md gives every formula.

>>> point = Point((Result("a", 10.0, 0.3), Result("b", 10.5, 0.4)))
>>> (evaluation,) = evaluate([point], Options(method="weighted-mean"))
>>> round(evaluation.reference.value, 2), round(evaluation.reference.u, 2)
(10.18, 0.24)
"""

from .advice import Advice, Dependence, advise, single_lab_dependence
from .arrays import ArrayEvaluation, evaluate_arrays
from .claims import ClaimCheck, check_claim
from .evaluation import evaluate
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
    "Forecast",
    "InvalidInput",
    "Link",
    "LinkFit",
    "LinkLab",
    "LoopFit",
    "Method",
    "Note",
    "Options",
    "Pair",
    "Point",
    "Reference",
    "Result",
    "Round",
    "Scores",
    "Stability",
    "Status",
    "TransferStandard",
    "Verdict",
    "advise",
    "check_claim",
    "evaluate",
    "evaluate_arrays",
    "examine_repeats",
    "forecast",
    "mean_of_runs",
    "single_lab_dependence",
    "transfer_uncertainty",
]
