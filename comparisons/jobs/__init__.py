"""Work in the background that ends exactly once, whatever happens to a worker or the broker."""

from comparisons.jobs.kinds import Queue, job_kind
from comparisons.jobs.queueing import queue_job, retry_job
from comparisons.jobs.running import Attempt, run_job, run_queued_jobs

__all__ = ["Attempt", "Queue", "job_kind", "queue_job", "retry_job", "run_job", "run_queued_jobs"]
