"""The worker's side of an evaluation. It reads the snapshot and nothing else."""

import gc
from functools import partial

from django.utils import timezone

from analysis.formats.parts import split
from analysis.models import EvaluatedPoint, Evaluation
from analysis.services.evaluations import DEPENDENCE_JOB, EVALUATION_JOB
from comparisons.audit.events import record_event
from comparisons.jobs import Attempt, Queue, job_kind
from comparisons.policy import Action

_HEAVY = ("analysis.evaluate", "scipy.stats")


def _tell(attempt: Attempt, done: int, total: int) -> None:
    attempt.progress(done / total, f"Points done: {done} of {total}")


@job_kind(EVALUATION_JOB, action=Action.EVALUATE, queue=Queue.EVALUATIONS, heavy_modules=_HEAVY)
def evaluate_snapshot(attempt: Attempt) -> None:
    from analysis.evaluate import evaluate

    evaluation = Evaluation.objects.get(id=attempt.subject_id)

    def progress(done: int, total: int) -> None:
        # Left to scan the finished points again and again, the garbage collector would take
        # longer than the evaluation.
        gc.collect()
        gc.freeze()
        _tell(attempt, done, total)

    # With many trials, the first point alone can take a minute.
    _tell(attempt, 0, sum(len(series.points) for series in evaluation.snapshot.series))
    gc.freeze()
    try:
        outcome = evaluate(evaluation.snapshot, progress)
        places = [(series.key, point) for series in outcome.series for point in series.points]
        rows = [
            EvaluatedPoint(
                evaluation=evaluation, position=n, series_key=key, point_key=p.key, **split(p)
            )
            for n, (key, p) in enumerate(places)
        ]
    finally:
        gc.unfreeze()
    with attempt.finishing():
        EvaluatedPoint.objects.bulk_create(rows, batch_size=20)
        evaluation.software, evaluation.finished_at = outcome.software, timezone.now()
        evaluation.rules = outcome.rules
        evaluation.save(update_fields=["software", "rules", "finished_at"])
        summary = f"Finished evaluation {evaluation.number}"
        comparison, points = attempt.job.comparison, evaluation.points
        record_event(comparison, None, "evaluation.finished", summary, seals=[points])


# On the slow queue: it is an evaluation for each lab, and must not hold up the next real one.
@job_kind(DEPENDENCE_JOB, action=Action.EVALUATE, queue=Queue.DOCUMENTS)
def find_dependence(attempt: Attempt) -> None:
    from analysis.evaluate.dependence import dependences

    evaluation = Evaluation.objects.get(id=attempt.subject_id)
    found = dependences(
        evaluation.snapshot,
        partial(_tell, attempt),
        evaluation.rules,
    )
    evaluation.dependence = [each.model_dump(mode="json") for each in found]
    with attempt.finishing():
        evaluation.save(update_fields=["dependence"])
