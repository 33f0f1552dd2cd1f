from celery import shared_task

from comparisons.jobs.queueing import TASK_NAME, sweep_jobs
from comparisons.jobs.running import run_job
from comparisons.jobs.scheduler import every
from comparisons.mail.sending import send_due_mail

shared_task(name=TASK_NAME)(run_job)
every(seconds=2)(sweep_jobs)
every(seconds=1)(send_due_mail)
