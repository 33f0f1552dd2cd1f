"""One attempt at a job: claim it, keep a heartbeat, and finish only if it is still ours."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from uuid import UUID

from celery.exceptions import SoftTimeLimitExceeded
from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection
from django.db.models import F, QuerySet
from django.utils import timezone

from comparisons.errors import Refused
from comparisons.files.disk import is_disk_full
from comparisons.jobs.attempt import Attempt, Superseded
from comparisons.jobs.kinds import KINDS, Queue
from comparisons.jobs.queueing import sweep_jobs
from comparisons.models import Job

logger = logging.getLogger(__name__)


def run_job(job_id: UUID | str) -> None:
    """Do a job, unless it is taken or done: a message may arrive twice."""
    job = Job.objects.filter(id=job_id, state=Job.State.QUEUED).first()
    if job is None or not Job.objects.filter(
        id=job.id, state=Job.State.QUEUED, attempt=job.attempt
    ).update(
        state=Job.State.RUNNING,
        attempt=F("attempt") + 1,
        attempts_left=F("attempts_left") - 1,
        heartbeat_at=timezone.now(),
        step="",
    ):
        return
    job.attempt += 1
    attempt = Attempt(job)
    try:
        with _heartbeat(attempt):
            KINDS[job.kind].handler(attempt)
        if attempt.row().exists():
            raise RuntimeError(f"The handler of {job.kind} stored nothing.")
    except Superseded:
        logger.warning("Job %s was given to another worker", job.id)
    except Exception as error:
        if not isinstance(error, Refused):
            logger.exception("Job %s (%s) failed", job.id, job.kind)
        # Where the database is away, or takes no write at all, the sweep starts the job again.
        if is_disk_full(error) or not isinstance(error, OperationalError | InterfaceError):
            with suppress(OperationalError, InterfaceError):
                attempt.row().update(
                    state=Job.State.FAILED, error=_explain(error, job), finished_at=timezone.now()
                )


def run_queued_jobs(queue: Queue | None = None) -> None:
    """Do what is waiting, and what that queues in turn, in this process."""
    kinds = [name for name, kind in KINDS.items() if queue in (None, kind.queue)]
    waiting = Job.objects.filter(state=Job.State.QUEUED, kind__in=kinds).order_by("created_at")
    while job := waiting.first():
        run_job(job.id)


def finish_jobs(jobs: QuerySet[Job]) -> list[Job]:
    """Do these jobs here, or wait for the workers that have them. Returns those that failed."""
    pending = jobs.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])
    ids = list(pending.values_list("id", flat=True))
    while pending.exists():
        if job := pending.filter(state=Job.State.QUEUED).order_by("created_at").first():
            run_job(job.id)
        else:
            time.sleep(0.2)
            sweep_jobs()
    return list(jobs.filter(id__in=ids, state=Job.State.FAILED))


def _explain(error: Exception, job: Job) -> str:
    if isinstance(error, Refused):
        return str(error)
    if isinstance(error, SoftTimeLimitExceeded):
        return f"It was stopped at the limit of {settings.CELERY_TASK_TIME_LIMIT // 60} minutes."
    if isinstance(error, MemoryError):
        return "The server ran out of memory."
    if is_disk_full(error):
        return "The server's disk is full. Nothing was stored. Tell the administrator, then retry."
    if isinstance(error, OSError) and error.strerror:
        return f"The server could not read or write a file: {error.strerror}."
    # Its message could quote a name or a number that this reader may not see.
    return (
        f"Pilotlab met a fault of its own ({type(error).__name__}). "
        f"The administrator finds it in the server's log, under job {job.id}."
    )


@contextmanager
def _heartbeat(attempt: Attempt) -> Iterator[None]:
    stop = threading.Event()

    def beat() -> None:
        while not stop.wait(settings.JOB_SILENCE_SECONDS / 6):
            try:
                attempt.row().update(heartbeat_at=timezone.now())
            except (DatabaseError, InterfaceError):
                connection.close()  # The next beat may get through.
        connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stop.set()
