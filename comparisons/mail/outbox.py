"""Mail is a row first, so it survives a mail server that is down."""

import hashlib
import smtplib
import uuid
from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone

from comparisons.models import Comparison, Mail
from comparisons.policy import access_to
from comparisons.roster.models import Membership, Role
from participants.models import User

LONGEST_WAIT = timedelta(minutes=15)
_SENDING_TIME = timedelta(minutes=5)  # After this, a sender that died has its mail taken over.


def queue_mail(
    *,
    to: str,
    subject: str,
    body: str,
    comparison: Comparison | None = None,
    once: str = "",
    secret: bool = False,
) -> Mail:
    """Queue plain text for one person, inside the service's transaction. Never put results in it.

    Mail with the same `once` key goes to the same person only once. A `secret` body, such as
    an invitation's link, is not kept after it has left.
    """
    if comparison:
        subject = f"[{comparison.identifier}] {subject}"
    sendable = settings.HAS_MAIL_SERVER and not to.endswith(".invalid")
    mail, _ = Mail.objects.get_or_create(
        once=hashlib.sha256(f"{to}\n{once or uuid.uuid4()}".encode()).hexdigest(),
        defaults={
            "comparison": comparison,
            "to": to,
            "subject": " ".join(subject.split())[:300],
            "body": "" if secret and not sendable else body,
            "secret": secret,
            "state": Mail.State.WAITING if sendable else Mail.State.NO_SERVER,
        },
    )
    return mail


def notify(
    comparison: Comparison,
    *,
    subject: str,
    body: str,
    roles: Iterable[Role] = (),
    lab_ids: Iterable[uuid.UUID] = (),
    once: str = "",
    about_results: bool = False,
) -> None:
    """One mail for each person who holds one of `roles`, or acts for one of the labs.

    Mail `about_results` skips staff who may not see them yet: even a correction is a hint.
    """
    current = Membership.objects.filter(comparison=comparison, ended_at=None, user__is_active=True)
    of_labs = current.filter(participation__in=list(lab_ids)).exclude(
        role__in=[Role.ANALYST, Role.REVIEWER]
    )
    by_role = current.filter(role__in=list(roles))
    if about_results:
        with_a_lab = User.objects.filter(memberships__in=current.exclude(participation=None))
        staff = with_a_lab.filter(id__in=by_role.values("user"))
        blind = [user for user in staff if access_to(comparison.id, user).is_blind]
        by_role = by_role.exclude(user__in=blind)
    people = by_role | of_labs
    for to in sorted(set(people.values_list("user__email", flat=True))):
        queue_mail(to=to, subject=subject, body=body, comparison=comparison, once=once)


def send_due_mail() -> None:
    if not settings.HAS_MAIL_SERVER:
        return
    due = Mail.objects.filter(state=Mail.State.WAITING, due_at__lte=timezone.now())
    for mail in due.order_by("due_at"):
        claim = due.filter(id=mail.id, attempts=mail.attempts)
        mail.attempts += 1
        if claim.update(attempts=mail.attempts, due_at=timezone.now() + _SENDING_TIME):
            _send(mail)


def _send(mail: Mail) -> None:
    # A fixed id lets the receiver drop the copy that a crash just after sending would cause.
    headers = {"Message-ID": f"<{mail.id}@pilotlab>", "Auto-Submitted": "auto-generated"}
    try:
        EmailMessage(mail.subject, mail.body, to=[mail.to], headers=headers).send()
    except (OSError, ValueError) as error:
        mail.error = str(error) or type(error).__name__
        if _is_final(error):
            mail.state = Mail.State.REFUSED
        wait = timedelta(seconds=2 ** min(mail.attempts, 12))
        mail.due_at = timezone.now() + min(wait, LONGEST_WAIT)
    else:
        mail.state, mail.sent_at, mail.error = Mail.State.SENT, timezone.now(), ""
    if mail.secret and mail.state != Mail.State.WAITING:
        mail.body = ""
    mail.save()


def _is_final(error: Exception) -> bool:
    """Only a bad recipient is. Anything else can be put right on the server's side."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return all(code >= 500 for code, _ in error.recipients.values())
    return not isinstance(error, OSError)
