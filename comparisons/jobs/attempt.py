"""What the handler of a job gets: a way to report progress, and a way to finish."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import QuerySet
from django.utils import timezone

from comparisons.locking import writing
from comparisons.models import Job

_PROGRESS_INTERVAL = 0.3  # Seconds; each report of progress is a write.


class Superseded(Exception):
    """The sweep gave this job to another worker."""


class Attempt:
    """What a handler gets. It may run twice, so it stores only inside `finishing()`."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.subject_id = job.subject_id
        self._reported_at = 0.0

    def progress(self, fraction: float, step: str = "") -> None:
        if time.monotonic() - self._reported_at < _PROGRESS_INTERVAL:
            return
        self._reported_at = time.monotonic()
        percent = max(0, min(99, int(100 * fraction)))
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

    def row(self) -> QuerySet[Job]:
        """The job, for as long as this attempt holds it."""
        return Job.objects.filter(id=self.job.id, attempt=self.job.attempt, state=Job.State.RUNNING)
