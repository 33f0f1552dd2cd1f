"""Which job starts next, so that one comparison never takes every worker."""

from collections.abc import Collection
from datetime import timedelta

from django.conf import settings
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from comparisons.jobs.kinds import KINDS, Queue, kinds_in
from comparisons.models import Job


def jobs_in_turn(queues: Collection[str]) -> QuerySet[Job]:
    """The jobs that may start now. Those of a comparison with nothing running come first.

    In each queue a comparison runs one long job at a time. A part of a job is short.
    """
    running = Job.objects.filter(state=Job.State.RUNNING, comparison=OuterRef("comparison"))
    may_start = Q()
    for queue in queues:
        long = [name for name in kinds_in(queue) if not KINDS[name].is_short]
        waits = Q(Exists(running.filter(kind__in=long, part=None)), kind__in=long, part=None)
        may_start |= Q(kind__in=kinds_in(queue)) & ~waits
    waiting = ready(Job.objects.filter(may_start))
    return waiting.order_by(Exists(running), F("part").asc(nulls_first=True), "queued_at")


def ready(jobs: QuerySet[Job]) -> QuerySet[Job]:
    """Those that wait for a worker, and not for their parts."""
    parts = Job.objects.filter(
        subject_id=OuterRef("subject_id"), part__isnull=False, state__in=Job.PENDING
    )
    return jobs.filter(state=Job.State.QUEUED).exclude(Exists(parts), part=None)


def patience() -> timedelta:
    """How long a job may wait beside a free worker. The sweep has published it again by then."""
    return timedelta(seconds=settings.JOB_SILENCE_SECONDS + 10)


def neglected_queues() -> list[Queue]:
    """Those in which a job has waited too long, while no worker has worked."""
    since, neglected = timezone.now() - patience(), []
    at_work = Q(state=Job.State.RUNNING, heartbeat_at__gt=since) | Q(finished_at__gt=since)
    for queue in Queue:
        jobs = Job.objects.filter(kind__in=kinds_in(queue))
        overdue = jobs.filter(state__in=Job.PENDING, queued_at__lt=since)
        if overdue.exists() and not jobs.filter(at_work).exists():
            neglected.append(queue)
    return neglected


def fault_of_workers() -> str:
    return " ".join(
        f"No worker takes the jobs that wait in the queue “{queue}”."
        for queue in neglected_queues()
    )
