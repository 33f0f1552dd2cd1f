from celery import shared_task

from comparisons.jobs.queueing import TASK_NAME, sweep_jobs
from comparisons.jobs.running import run_job
from comparisons.outbox import send_due_mail
from comparisons.scheduler import every

shared_task(name=TASK_NAME)(run_job)
every(seconds=2)(sweep_jobs)
every(seconds=1)(send_due_mail)
