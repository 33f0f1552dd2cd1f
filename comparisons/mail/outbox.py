"""Mail is a row first, so it survives a mail server that is down."""

import hashlib
import re
import smtplib
import uuid
from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone

from comparisons.mail.notices import note
from comparisons.mail.recipients import Recipient, recipients_of
from comparisons.models import Comparison, Mail
from comparisons.roster.models import Invitation, Role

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
    return _queue(Recipient(to), comparison, subject, body, once, secret)


def notify(
    comparison: Comparison,
    *,
    subject: str,
    body: str,
    roles: Iterable[Role] = (),
    lab_ids: Iterable[uuid.UUID] = (),
    once: str = "",
    about_results: bool = False,
    even_uninvited: bool = False,
) -> None:
    """One mail for each person who has one of `roles`, or acts for one of the labs.

    Mail `about_results` skips staff who may not see them yet: even a correction is a hint.
    A lab with no account gets the mail with its invitation. If it has not been invited, its
    contact gets only mail that goes `even_uninvited`.
    """
    for recipient in recipients_of(
        comparison,
        roles=roles,
        lab_ids=lab_ids,
        about_results=about_results,
        even_uninvited=even_uninvited,
    ):
        text = body
        if recipient.address and not recipient.has_account:
            text = f"{body.rstrip()}\n\n{_how_to_join(comparison, recipient.invitation)}\n"
        _queue(recipient, comparison, subject, text, once, secret=bool(recipient.invitation))


def _how_to_join(comparison: Comparison, invitation: Invitation | None) -> str:
    if invitation and not invitation.is_expired:
        return (
            "To open the comparison's pages, first accept your invitation. Do not give this link "
            f"to anybody else:\n{invitation.link}"
        )
    pilots = comparison.memberships.filter(role=Role.PILOT, ended_at=None)
    addresses = ", ".join(sorted(pilots.values_list("user__email", flat=True)))
    return (
        "Your lab needs an account to open the comparison's pages. Ask the pilot for an "
        f"invitation, or send your answer to the pilot: {addresses}"
    )


def _queue(
    recipient: Recipient,
    comparison: Comparison | None,
    subject: str,
    body: str,
    once: str,
    secret: bool,
) -> Mail:
    if comparison:
        subject = f"[{comparison.identifier}] {subject}"
    lab, state = recipient.lab, recipient.state
    key = f"{recipient.address or (lab and lab.id)}\n{once or uuid.uuid4()}"
    mail, is_new = Mail.objects.get_or_create(
        once=hashlib.sha256(key.encode()).hexdigest(),
        defaults={
            "comparison": comparison,
            "to": recipient.address,
            "lab_name": str(lab or ""),
            "subject": " ".join(subject.split())[:300],
            "body": "" if secret and state != Mail.State.WAITING else body,
            "secret": secret,
            "state": state,
        },
    )
    if is_new:
        # Only pages of a comparison: no link that lets its holder in has this form.
        pages = re.findall(rf"{re.escape(settings.SITE_URL)}/c/\S+", body)
        note(mail, recipient, pages[-1] if pages else "")
    return mail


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
