from celery import shared_task

from comparisons.jobs.queueing import TASK_NAME, sweep_jobs
from comparisons.jobs.scheduler import every
from comparisons.jobs.slots import take_jobs
from comparisons.mail.sending import send_due_mail

shared_task(name=TASK_NAME)(take_jobs)
every(seconds=2)(sweep_jobs)
every(seconds=1)(send_due_mail)
