"""One attempt at a job: claim it, keep a heartbeat, and finish only if it is still ours."""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from uuid import UUID

from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection
from django.db.models import F, QuerySet
from django.utils import timezone

from comparisons.errors import Refused
from comparisons.files.disk import is_disk_full
from comparisons.jobs.attempt import Attempt, Superseded
from comparisons.jobs.kinds import KINDS, Queue
from comparisons.jobs.queueing import sweep_jobs
from comparisons.jobs.turns import jobs_in_turn, ready
from comparisons.locking import writing
from comparisons.models import Job

logger = logging.getLogger(__name__)


Watcher = Callable[[Attempt], AbstractContextManager[None]]


def run_job(job_id: UUID | str) -> None:
    """Do a job in this process, whatever its turn, unless it is taken or done."""
    if attempt := _claim(ready(Job.objects.filter(id=job_id))):
        _run(attempt, _heartbeat)


def run_next_job(queues: Collection[str], watcher: Watcher) -> bool:
    """Do the job whose turn it is, while `watcher` keeps its heartbeat. False if there is none."""
    job = jobs_in_turn(queues).select_related("comparison").first()
    if job is None:
        return False
    with writing(job.comparison):  # So that two workers do not each start one of its jobs.
        attempt = _claim(jobs_in_turn(queues).filter(id=job.id))
    if attempt:
        _run(attempt, watcher)
    return True


def _claim(waiting: QuerySet[Job]) -> Attempt | None:
    job, now = waiting.first(), timezone.now()
    if job is None or not Job.objects.filter(
        id=job.id, state=Job.State.QUEUED, attempt=job.attempt
    ).update(
        state=Job.State.RUNNING,
        attempt=F("attempt") + 1,
        attempts_left=F("attempts_left") - 1,
        started_at=job.started_at or now,
        heartbeat_at=now,
        step="",
    ):
        return None
    job.attempt += 1
    return Attempt(job)


def _run(attempt: Attempt, watcher: Watcher) -> None:
    job = attempt.job
    try:
        with watcher(attempt):
            KINDS[job.kind].handler(attempt)
        if attempt.row().exists():
            raise RuntimeError(f"The handler of {job.kind} stored nothing.")
    except Superseded:
        logger.warning("Job %s was cancelled or given to another worker", job.id)
    except Exception as error:
        if not isinstance(error, Refused):
            logger.exception("Job %s (%s) failed", job.id, job.kind)
        # Where the database is away, or takes no write at all, the sweep starts the job again.
        if is_disk_full(error) or not isinstance(error, OperationalError | InterfaceError):
            with suppress(OperationalError, InterfaceError):
                attempt.fail(_explain(error, job))


def run_queued_jobs(queue: Queue | None = None) -> None:
    """Do what is waiting, and what that queues in turn, in this process."""
    while run_next_job([queue] if queue else list(Queue), _heartbeat):
        pass


def finish_jobs(jobs: QuerySet[Job]) -> list[Job]:
    """Do these jobs here, or wait for the workers that have them. Returns those that failed."""
    pending = jobs.filter(state__in=Job.PENDING)
    ids = list(pending.values_list("id", flat=True))
    while pending.exists():
        if job := ready(pending).order_by("created_at").first():
            run_job(job.id)
        else:
            time.sleep(0.2)
            sweep_jobs()
    return list(jobs.filter(id__in=ids, state=Job.State.FAILED))


def _explain(error: Exception, job: Job) -> str:
    if isinstance(error, Refused):
        return str(error)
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
    """For a job outside a worker, where no parent watches: the demo does its own."""
    stop = threading.Event()

    def beat() -> None:
        while not stop.wait(settings.JOB_SILENCE_SECONDS / 6):
            try:
                attempt.beat()
            except (DatabaseError, InterfaceError):
                connection.close()  # The next beat may get through.
        connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stop.set()
