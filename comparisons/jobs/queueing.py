"""Asking for work, and asking again for work that was lost."""

import logging
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from functools import partial
from uuid import UUID

from celery import current_app
from django.conf import settings
from django.db import DatabaseError, transaction
from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.errors import Hidden
from comparisons.jobs.kinds import KINDS
from comparisons.locking import writing
from comparisons.models import Comparison, Job
from comparisons.policy import Access
from participants.models import User

logger = logging.getLogger(__name__)

TASK_NAME = "pilotlab.run_job"
ATTEMPTS = 3
_MOST_WOKEN = 8  # A worker that is awake takes jobs until none is left.
_INTERRUPTED = "This job was interrupted, and will start again by itself."
_NO_BROKER = "The queue does not answer. This job will start by itself once it does."


def queue_job(access: Access, *, kind: str, subject_id: UUID) -> Job:
    """Insert a job in the caller's transaction; a worker hears of it after the commit."""
    return queue_job_in(access.comparison, access.user, kind=kind, subject_id=subject_id)


def queue_job_in(comparison: Comparison, user: User | None, *, kind: str, subject_id: UUID) -> Job:
    """No `user` means Pilotlab itself."""
    job = Job.objects.create(
        comparison=comparison,
        kind=kind,
        subject_id=subject_id,
        requested_by=user,
        attempts_left=ATTEMPTS,
    )
    transaction.on_commit(lambda: _publish(job))
    return job


def queue_parts(whole: Job, numbers: Iterable[int]) -> None:
    same = {name: getattr(whole, name) for name in ("comparison", "kind", "subject_id")}
    parts = Job.objects.bulk_create(
        Job(**same, part=number, requested_by=whole.requested_by, attempts_left=ATTEMPTS)
        for number in numbers
    )
    for part in parts[:_MOST_WOKEN]:
        transaction.on_commit(partial(_publish, part))


def visible_job(access: Access, job_id: UUID) -> Job:
    job = access.comparison.jobs.filter(id=job_id, part=None).first()
    if job is None or not access.can(KINDS[job.kind].action):
        raise Hidden
    subjects = KINDS[job.kind].subjects
    if subjects and not subjects(access).filter(id=job.subject_id).exists():
        raise Hidden
    return job


def retry_job(access: Access, *, job_id: UUID) -> Job:
    job = visible_job(access, job_id)
    with writing(access.comparison):
        if Job.objects.filter(id=job.id, state=Job.State.FAILED).update(
            state=Job.State.QUEUED,
            attempts_left=ATTEMPTS,
            percent=0,
            step="",
            error="",
            is_cancelled=False,
            started_at=None,
            finished_at=None,
            queued_at=timezone.now(),
            heartbeat_at=timezone.now(),
        ):
            summary = f"Retried a failed job ({job.kind})"
            record_event(access.comparison, access.user, "job.retried", summary, job=job.id)
            transaction.on_commit(lambda: _publish(job))
    job.refresh_from_db()
    return job


def cancel_job(access: Access, *, job_id: UUID) -> Job:
    """End a job that waits or runs. It stores nothing, and its worker stops within seconds."""
    job = visible_job(access, job_id)
    with writing(access.comparison):
        if job.is_pending and job.with_its_parts().update(
            state=Job.State.FAILED,
            is_cancelled=True,
            error="It was cancelled.",
            finished_at=timezone.now(),
        ):
            summary = f"Cancelled a job ({job.kind})"
            record_event(access.comparison, access.user, "job.cancelled", summary, job=job.id)
    job.refresh_from_db()
    return job


def sweep_jobs() -> None:
    """Take jobs back from silent workers, and publish again those that no worker has claimed."""
    now = timezone.now()
    silent = Job.objects.filter(
        state__in=Job.PENDING,
        heartbeat_at__lt=now - timedelta(seconds=settings.JOB_SILENCE_SECONDS),
    )
    woken: Counter[str] = Counter()
    for job in silent.order_by("created_at"):
        unchanged = silent.filter(id=job.id, attempt=job.attempt)
        if not job.attempts_left:
            if unchanged.update(heartbeat_at=now):
                job.with_its_parts().update(
                    state=Job.State.FAILED,
                    finished_at=now,
                    error=f"The worker stopped {ATTEMPTS} times in the middle of this job. "
                    "The server may be short of memory, or its database may be failing.",
                )
            continue
        anew = {"percent": 0, "step": _INTERRUPTED, "started_at": None}
        changes = anew if job.state == Job.State.RUNNING else {}
        if unchanged.update(state=Job.State.QUEUED, heartbeat_at=now, **changes):
            woken[job.kind] += 1
            if woken[job.kind] <= _MOST_WOKEN:
                _publish(job)


def _publish(job: Job) -> None:
    """Never raises: the request that queued the job has been committed."""
    waiting = Job.objects.filter(id=job.id, state=Job.State.QUEUED)
    try:
        with current_app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
            current_app.send_task(
                TASK_NAME, args=[str(job.id)], queue=KINDS[job.kind].queue.value, connection=broker
            )
    except Exception as error:  # Transports raise many kinds, and the row is safe either way.
        logger.warning("Job %s waits for the broker: %s", job.id, error)
        with suppress(DatabaseError):
            waiting.update(step=_NO_BROKER)
    else:
        if job.step == _NO_BROKER:
            waiting.update(step="")
