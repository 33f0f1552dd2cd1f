"""The evaluation of interlaboratory comparisons. docs/methods.md gives every formula.

>>> point = Point((Result("a", 10.0, 0.3), Result("b", 10.5, 0.4)))
>>> (evaluation,) = evaluate([point], Options(method="weighted-mean"))
>>> round(evaluation.reference.value, 2), round(evaluation.reference.u, 2)
(10.18, 0.24)
"""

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
from .transfer import mean_of_runs, transfer_uncertainty

__all__ = [
    "METHODS",
    "Assigned",
    "Consistency",
    "Covariance",
    "Equivalence",
    "Evaluation",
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
    "Status",
    "TransferStandard",
    "Verdict",
    "evaluate",
    "mean_of_runs",
    "transfer_uncertainty",
]
