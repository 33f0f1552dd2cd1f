"""Taking an example to Draft B. A release needs its files, so a worker does it after loading."""

from comparisons.errors import Refused
from comparisons.jobs import Attempt, Queue, finish_jobs, job_kind, queue_job
from comparisons.models import Comparison, Job
from comparisons.policy import Access, Action, access_to
from pilotlab.demo.accounts import lab_account
from reports.selectors import releases_of, reporting_labs
from reports.services import approve_version, prepare_release, release_version

_KIND = "demo-review"


def send_to_review(access: Access) -> None:
    queue_job(access, kind=_KIND, subject_id=access.comparison.id)


@job_kind(_KIND, action=Action.RELEASE, queue=Queue.DOCUMENTS)
def _release_drafts(attempt: Attempt) -> None:
    """Each step is stored as it is taken, so a second attempt goes on from there."""
    assert attempt.job.requested_by
    pilot = access_to(attempt.subject_id, attempt.job.requested_by)
    comparison = pilot.comparison
    if comparison.stage == Comparison.Stage.MEASUREMENT:
        _release(pilot, Comparison.Stage.DRAFT_A)
    if comparison.stage == Comparison.Stage.DRAFT_A:
        draft = releases_of(comparison)[0]
        for lab in reporting_labs().filter(comparison=comparison):
            own = access_to(comparison.id, lab_account(str(lab)))
            approve_version(own, version_id=draft.id, participation_id=lab.id)
        _release(pilot, Comparison.Stage.DRAFT_B)
    with attempt.finishing():
        pass


def _release(pilot: Access, stage: str) -> None:
    version = prepare_release(pilot, stage=stage)
    for failed in finish_jobs(Job.objects.filter(subject_id=version.id)):
        raise Refused(failed.error)
    release_version(pilot, version_id=version.id)
