"""The evaluation of a batch of points."""

import math
from collections.abc import Iterable

import numpy as np

from .consistency import about_mean
from .equivalence import Scorer, make_pairs
from .inputs import InvalidInput, Options, Point, Result
from .methods import ESTIMATORS
from .outputs import Equivalence, Evaluation, Note, Status
from .sample import NoReference, Sample, check_covariance, make_sample, result_u_ts
from .transfer import transfer_uncertainty
from .validation import check_options, check_point


def evaluate(points: Iterable[Point], options: Options | None = None) -> tuple[Evaluation, ...]:
    """Evaluate each point by itself, and return the evaluations in the same order."""
    options = options or Options()
    check_options(options)
    if options.method not in ESTIMATORS or options.exclusion != "none":
        raise InvalidInput("Only the weighted mean without exclusion is available.")
    points = tuple(points)
    for position, point in enumerate(points):
        check_point(point, position)
    return tuple(_evaluate_point(point, options) for point in points)


def _status(result: Result) -> Status:
    if result.role != "counted":
        return result.role
    return "included" if result.traceable_to is None else "dependent"


def _u_ts(sample: Sample, y: float) -> float | None:
    if sample.point.transfer_standard:
        return transfer_uncertainty(sample.point.transfer_standard, sample.point.origin + y)
    return None


def _evaluate_point(point: Point, options: Options) -> Evaluation:
    sample = make_sample(point, options)
    members = np.array([_status(r) == "included" for r in sample.results], dtype=bool)
    notes: list[Note] = []
    fit = scorer = trial = u_ts = None
    try:
        check_covariance(sample)
        trial = about_mean(sample, np.flatnonzero(members), options.alpha)
        if trial is None:
            raise NoReference("too-few-results", "A reference value needs at least two results.")
        fit = ESTIMATORS[options.method](sample, members, options)
        u_ts = _u_ts(sample, sample.outward(fit.y))
        extra = (u_ts or 0) / sample.scale if options.u_ts_in == "reference" else 0
        scorer = Scorer(sample, fit, members, options, extra)
    except NoReference as reason:
        notes.append(reason.note)
    terms = dict(zip(trial.rows.tolist(), trial.terms.tolist(), strict=True)) if trial else {}
    equivalences = []
    for position, result in enumerate(point.results):
        row = sample.order.index(position) if position in sample.order else None
        own = result_u_ts(result, point)
        equivalences.append(
            Equivalence(
                result.lab,
                result.value,
                math.hypot(result.u, own) if options.u_ts_in == "labs" else result.u,
                _status(result),
                _status(result) == "included",
                own,
                chi2_term=terms.get(row),
                **(scorer.score(row) if scorer and row is not None else {}),
            )
        )
    return Evaluation(
        options.method,
        scorer.reference if scorer else None,
        trial.consistency if trial else None,
        tuple(equivalences),
        make_pairs(sample, fit, options) if options.pairwise else (),
        u_ts,
        notes=tuple(notes + (scorer.notes() if scorer else [])),
    )
