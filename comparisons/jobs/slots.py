"""A worker's processes. Each takes one job at a time, and their parent watches them.

The parent does no work. So it keeps the heartbeats whatever a job does, and can end a job at once.
Celery's own pool is not used: its processes share a lock, which one that is killed takes with it.
"""

import ctypes
import logging
import multiprocessing
import os
import resource
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from multiprocessing.process import BaseProcess
from uuid import UUID

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection
from django.utils import timezone

from comparisons.jobs.attempt import Attempt
from comparisons.jobs.running import run_next_job
from comparisons.jobs.turns import jobs_in_turn, patience
from comparisons.models import Job

logger = logging.getLogger(__name__)

# A process that a job has made larger than 500 MB is replaced. macOS counts bytes, and Linux kB.
_MOST_MEMORY = 500 * (10**6 if sys.platform == "darwin" else 1000)
_LOOK_SECONDS = 0.5
_TIDYING_SECONDS = 2  # A job that has ended by itself gets this long to return.
_FORK = multiprocessing.get_context("fork")


class _Board(ctypes.Structure):
    """Memory that a process shares with its parent."""

    _fields_ = (("job", ctypes.c_char * 32), ("attempt", ctypes.c_int), ("stop", ctypes.c_bool))


@dataclass(frozen=True)
class _Post:
    """What a child knows of itself."""

    queues: Collection[str]
    board: _Board

    @contextmanager
    def showing(self, attempt: Attempt) -> Iterator[None]:
        self.board.job, self.board.attempt = attempt.job.id.hex.encode(), attempt.job.attempt
        try:
            yield
        finally:
            self.board.attempt = 0


_post: _Post | None = None


def take_jobs(job_id: str = "") -> None:
    """Do jobs until none may start. A message names a job, but only wakes the process."""
    assert _post is not None, "Start workers with `pilotlab worker`."
    try:
        while not _post.board.stop and run_next_job(_post.queues, _post.showing):
            if resource.getrusage(resource.RUSAGE_SELF).ru_maxrss > _MOST_MEMORY:
                os._exit(0)
    except (DatabaseError, InterfaceError) as error:
        logger.warning("The jobs wait for the database: %s", error)
    finally:
        connection.close()


class Slot:
    """One child, as its parent sees it."""

    def __init__(self, queues: Collection[str], work: Callable[[], None]) -> None:
        self.queues, self.work = queues, work
        self._start()

    def _start(self) -> None:
        self.board = _FORK.RawValue(_Board)
        self.seen, self.since = self._attempt(), time.monotonic()
        self.beat_at = self.owned_at = self.since
        connection.close()  # A connection must not be shared with the child.
        self.process: BaseProcess = _FORK.Process(target=self._be_child)
        self.process.start()

    def _be_child(self) -> None:
        global _post
        _post = _Post(self.queues, self.board)
        self.work()

    def _attempt(self) -> tuple[bytes, int] | None:
        return (self.board.job, number) if (number := self.board.attempt) else None

    def ask_to_stop(self) -> None:
        self.board.stop = True
        if not self._attempt():  # Celery answers each signal with a line in the log.
            self.process.terminate()

    def replace_if_ended(self) -> None:
        if self.process.is_alive():
            return
        if self.process.exitcode:
            logger.warning("A worker's process ended (%s); restarting", self.process.exitcode)
        left = self._attempt()
        self._start()
        if left:  # The sweep need not wait for the silence.
            long_ago = timezone.now() - timedelta(seconds=settings.JOB_SILENCE_SECONDS)
            _attempt_of(*left).row().update(heartbeat_at=long_ago)

    def look(self) -> None:
        now, current = time.monotonic(), self._attempt()
        if current != self.seen:
            self.seen, self.since, self.owned_at = current, now, now
        if current:
            self._watch(_attempt_of(*current), now)
        elif not jobs_in_turn(self.queues).exists():
            self.since = now
        elif now - self.since > patience().total_seconds():
            logger.warning("A worker's process takes none of the waiting jobs")
            self.process.kill()

    def _watch(self, attempt: Attempt, now: float) -> None:
        if not attempt.row().exists():
            if now - self.owned_at > _TIDYING_SECONDS and self._attempt() == self.seen:
                logger.warning("Ending a worker's process: its job was cancelled or taken from it")
                self.process.kill()
            return
        self.owned_at = now
        if now - self.since > settings.JOB_LIMIT_SECONDS:
            minutes = settings.JOB_LIMIT_SECONDS // 60
            attempt.fail(f"It was stopped at the limit of {minutes} minutes.")
        elif now - self.beat_at > settings.JOB_SILENCE_SECONDS / 6:
            attempt.beat()
            self.beat_at = now


def _attempt_of(job: bytes, number: int) -> Attempt:
    return Attempt(Job(id=UUID(job.decode()), attempt=number))


def watch(slots: list[Slot], stop: threading.Event, meanwhile: Callable[[], None]) -> None:
    """Until told to stop, and then until the jobs in progress have ended."""
    while not stop.is_set() or any(slot.process.is_alive() for slot in slots):
        for slot in slots:
            try:
                if stop.is_set():
                    slot.ask_to_stop()
                else:
                    slot.replace_if_ended()
                slot.look()
            except (DatabaseError, InterfaceError):
                connection.close()  # The next look may get through.
        meanwhile()
        time.sleep(_LOOK_SECONDS)
