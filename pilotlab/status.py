"""The owner's page on the state of the installation. It shows nothing of any comparison."""

import shutil
from datetime import timedelta

from django.conf import settings
from django.contrib import messages
from django.db.models import Count, Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from comparisons.jobs import Queue
from comparisons.jobs.kinds import kinds_in
from comparisons.jobs.turns import neglected_queues
from comparisons.mail.outbox import queue_mail
from comparisons.mail.sending import ADDRESS, try_again_now, waiting_mail
from comparisons.models import Job, Mail
from participants.rules import owner_only, user_of
from pilotlab.signs_of_life import BEAT_SECONDS, last_sign

TEST_SUBJECT = "Test mail from Pilotlab"
_SILENT = timedelta(seconds=4 * BEAT_SECONDS)
_LITTLE_ROOM = 1_000_000_000
_OLD_BACKUP = timedelta(days=7)


@owner_only
@require_safe
def status(request: HttpRequest) -> HttpResponse:
    now, disk = timezone.now(), shutil.disk_usage(settings.DATA_FOLDER)
    errors = waiting_mail().exclude(error="").order_by("-due_at").values_list("error", flat=True)
    backup, partial = last_sign("backup"), last_sign("incomplete-backup")
    context = {
        "has_mail_server": settings.HAS_MAIL_SERVER,
        "mail_host": settings.EMAIL_HOST,
        "sender": settings.DEFAULT_FROM_EMAIL,
        "waiting": waiting_mail().aggregate(count=Count("id"), next=Min("due_at")),
        "errors": list(dict.fromkeys(ADDRESS.sub("(an address)", e) for e in errors[:200]))[:5],
        "last_sent": Mail.objects.aggregate(last=Max("sent_at"))["last"],
        "refused": Mail.objects.filter(
            state=Mail.State.REFUSED, created_at__gt=now - timedelta(days=30)
        ).count(),
        "test": Mail.objects.filter(
            to=user_of(request).email, subject=TEST_SUBJECT, comparison=None
        )
        .order_by("created_at")
        .last(),
        "processes": [
            _process("Scheduler, which sends the mail", "scheduler"),
            *(_process(f"Worker for {queue}", queue, queue) for queue in Queue),
        ],
        "disk": disk,
        "has_little_room": disk.free < _LITTLE_ROOM,
        "backup": backup,
        "is_backup_old": backup and now - backup > _OLD_BACKUP,
        "incomplete_backup": partial if partial and (not backup or partial > backup) else None,
    }
    return render(request, "pilotlab/status.html", context)


def _process(title: str, name: str, queue: Queue | None = None) -> dict[str, object]:
    jobs = Job.objects.filter(kind__in=kinds_in(queue) if queue else [])
    seen = last_sign(name)
    return {
        "title": title,
        "seen": seen,
        "is_running": seen and timezone.now() - seen < _SILENT,
        "is_neglected": queue is not None and queue in neglected_queues(),
        "has_jobs": queue is not None,
        "running": jobs.filter(state=Job.State.RUNNING).count(),
        "queued": jobs.filter(state=Job.State.QUEUED).aggregate(
            count=Count("id"), since=Min("queued_at")
        ),
    }


@owner_only
@require_POST
def send_test_mail(request: HttpRequest) -> HttpResponse:
    if settings.HAS_MAIL_SERVER:
        try_again_now()
        body = f"You asked for this mail on {settings.SITE_URL}/. It shows that mail arrives.\n"
        queue_mail(to=user_of(request).email, subject=TEST_SUBJECT, body=body)
        messages.info(request, "Pilotlab now tries to send the test mail, and all mail that waits.")
    return redirect("status")
