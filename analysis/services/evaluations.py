"""Asking a worker for an evaluation."""

from uuid import UUID

from django.utils import timezone

from analysis.models import Evaluation
from analysis.rules import RULES
from analysis.selectors import evaluation_of, evaluations_of, scenario_of
from analysis.services.scenarios import main_scenario
from analysis.snapshots import Sources
from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.jobs import queue_job
from comparisons.locking import writing
from comparisons.models import Job
from comparisons.policy import Access, Action

EVALUATION_JOB = "evaluation"
DEPENDENCE_JOB = "dependence"


def start_evaluation(access: Access, *, scenario_id: UUID | None = None) -> Evaluation:
    """Evaluate a scenario, by default the main one. If nothing changed, the last one stands."""
    access.require(Action.EVALUATE)
    comparison = access.comparison
    with writing(comparison):
        scenario = scenario_of(comparison, scenario_id) if scenario_id else main_scenario(access)
        sources = Sources(comparison)
        snapshot = sources.snapshot(scenario)
        if not any(point.results for series in snapshot.series for point in series.points):
            raise Refused("There is nothing to evaluate yet: no laboratory has reported.")
        digest, software, earlier = snapshot.digest(), snapshot.software, evaluations_of(comparison)
        last = earlier.filter(scenario=scenario).last()
        same = last and (last.sha256, last.software, last.rules) == (digest, software, RULES)
        if last and same and not (last.job and last.job.state == Job.State.FAILED):
            earlier.filter(id=last.id).update(confirmed_at=timezone.now(), forms=sources.marks)
            return last
        evaluation = Evaluation(
            scenario=scenario,
            number=earlier.count() + 1,
            snapshot_json=snapshot.to_json(),
            sha256=digest,
            forms=sources.marks,
            seed=snapshot.seed,
            software=software,
            rules=RULES,
            outline=sources.outline(scenario).model_dump(mode="json"),
            requested_by=access.user,
        )
        evaluation.job = queue_job(access, kind=EVALUATION_JOB, subject_id=evaluation.id)
        evaluation.save()
        summary = f"Started evaluation {evaluation.number}"
        record_event(
            comparison, access.user, "evaluation.started", summary, id=evaluation.id, sha256=digest
        )
    return evaluation


def check_dependence(access: Access, *, evaluation_id: UUID) -> Evaluation:
    """Find the verdicts that change when any one other lab is left out of the reference value."""
    access.require(Action.EVALUATE)
    with writing(access.comparison):
        evaluation = evaluation_of(access, evaluation_id)
        if evaluation.dependence_job_id is None:
            job = queue_job(access, kind=DEPENDENCE_JOB, subject_id=evaluation.id)
            evaluation.dependence_job = job
            evaluation.save(update_fields=["dependence_job"])
            summary = f"Checked what in evaluation {evaluation.number} depends on a single lab"
            record_event(
                access.comparison, access.user, "evaluation.checked", summary, id=evaluation.id
            )
    return evaluation
