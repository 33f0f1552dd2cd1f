"""Work in the background that ends exactly once, whatever happens to a worker or the broker."""

from comparisons.jobs.attempt import Attempt
from comparisons.jobs.kinds import Queue, job_kind
from comparisons.jobs.queueing import queue_job, retry_job
from comparisons.jobs.running import finish_jobs, run_job, run_queued_jobs

__all__ = [
    "Attempt",
    "Queue",
    "finish_jobs",
    "job_kind",
    "queue_job",
    "retry_job",
    "run_job",
    "run_queued_jobs",
]
