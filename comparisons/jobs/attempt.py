"""What the handler of a job gets: a way to report progress, and a way to finish."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db.models import QuerySet
from django.utils import timezone

from comparisons.locking import writing
from comparisons.models import Job

_PROGRESS_INTERVAL = 0.3  # Seconds; each report of progress is a write.


def _percent(fraction: float) -> int:
    return max(0, min(99, int(100 * fraction)))


class Superseded(Exception):
    """The job was cancelled, or the sweep gave it to another worker."""


class Attempt:
    """What a handler gets. It may run twice, so it stores only inside `finishing()`."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.subject_id = job.subject_id
        self._reported_at = 0.0

    def progress(self, fraction: float, step: str = "", *, is_new_stage: bool = False) -> None:
        """Reports that follow each other quickly are dropped, but never a stage's first."""
        if not is_new_stage and time.monotonic() - self._reported_at < _PROGRESS_INTERVAL:
            return
        self._reported_at = time.monotonic()
        percent = _percent(fraction)
        if not self.row().update(percent=percent, step=step[:200], heartbeat_at=timezone.now()):
            raise Superseded

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """The transaction that stores the outcome and marks the job done: both or neither."""
        with writing(self.job.comparison):
            if not self.row().update(
                state=Job.State.DONE, percent=100, step="", finished_at=timezone.now()
            ):
                raise Superseded
            yield

    def beat(self) -> None:
        self.row().update(heartbeat_at=timezone.now())

    def fail(self, error: str) -> None:
        if job := self.row().first():
            job.with_its_parts().update(
                state=Job.State.FAILED, error=error, finished_at=timezone.now()
            )

    def wait_for_parts(self, numbers: Iterable[int], step: str) -> None:
        """Ends this attempt. The handler is called for each part, and then again for the whole."""
        from comparisons.jobs.queueing import ATTEMPTS, queue_parts

        with writing(self.job.comparison):
            if not self.row().update(state=Job.State.QUEUED, attempts_left=ATTEMPTS, step=step):
                raise Superseded
            queue_parts(self.job, numbers)

    def progress_of_whole(self, fraction: float, step: str) -> None:
        self.job.with_its_parts().filter(part=None).update(percent=_percent(fraction), step=step)

    def row(self) -> QuerySet[Job]:
        """The job, for as long as it belongs to this attempt."""
        return Job.objects.filter(id=self.job.id, attempt=self.job.attempt, state=Job.State.RUNNING)
