"""Hands the waiting mail to the mail server, and decides what a refusal means.

Only a mail that can never arrive is given up. Whatever a setting can mend leaves it waiting.
"""

import re
import smtplib
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from comparisons.models import Mail
from comparisons.roster.models import Invitation, Membership

LONGEST_WAIT = timedelta(minutes=15)
_SENDING_TIME = timedelta(minutes=5)  # After this, a sender that died has its mail taken over.
ADDRESS = re.compile(r"<?[^\s<>]+@[^\s<>]+>?")
# The enhanced status codes of RFC 3463 for a mailbox that does not exist or is closed.
_NO_SUCH_MAILBOX = re.compile(r"\b5\.(1\.([1236]|10)|2\.1)\b")
_OUR_FAULT = re.compile(r"relay|authenticat|\bauth\b|log ?in|sender|send as|tls|rcpthosts", re.I)


def waiting_mail() -> QuerySet[Mail]:
    return Mail.objects.filter(state=Mail.State.WAITING)


def try_again_now() -> None:
    """After a start, since a setting may have been mended, and when the owner asks."""
    waiting_mail().exclude(error="").update(due_at=timezone.now())


def send_due_mail() -> None:
    now = timezone.now()
    due = waiting_mail().filter(due_at__lte=now)
    is_paused = waiting_mail().filter(waits_for_server=True, due_at__gt=now)
    if not settings.HAS_MAIL_SERVER or not due.exists() or is_paused.exists():
        return
    _cancel_for_those_who_left(due)
    connection, unsent = get_connection(), list(due.order_by("due_at", "created_at"))
    try:
        connection.open()
        while unsent:
            mail = unsent[0]
            claim = due.filter(id=mail.id, attempts=mail.attempts)
            later = timezone.now() + _SENDING_TIME
            if claim.update(attempts=mail.attempts + 1, due_at=later, waits_for_server=False):
                mail.attempts, mail.waits_for_server = mail.attempts + 1, False
                _send(mail, connection)
            del unsent[0]
    except (OSError, UnicodeError) as error:
        _pause(unsent, error)
    finally:
        with suppress(OSError):
            connection.close()


def _cancel_for_those_who_left(due: QuerySet[Mail]) -> None:
    """Mail can wait for days. What was written after a person left, such as a notice, goes."""
    here, written = OuterRef("comparison"), OuterRef("created_at")
    roles = Membership.objects.filter(comparison=here, user__email=OuterRef("to"))
    invited = {"comparison": here, "email": OuterRef("to")}
    revoked = Invitation.objects.filter(**invited, revoked_at__gt=written)
    cancelled = due.filter(
        Q(Exists(roles.filter(ended_at__gt=written))) | Q(Exists(revoked), secret=True),
        ~Exists(roles.filter(ended_at=None)),
        ~Exists(Invitation.objects.open().filter(**invited)),
    )
    if ids := list(cancelled.values_list("id", flat=True)):
        due.filter(id__in=ids).update(state=Mail.State.CANCELLED, body="", error="")


def _wait_after(attempts: int) -> timedelta:
    return min(timedelta(seconds=2 ** min(attempts, 12)), LONGEST_WAIT)


def _pause(unsent: list[Mail], error: Exception) -> None:
    """No mail is tried until then. Servers lock an account after a few failed logins."""
    wait, cause = _wait_after(max((mail.attempts for mail in unsent), default=0) + 1), _said(error)
    if isinstance(error, UnicodeError):
        cause = "The user name, the password or the host in EMAIL_URL has a letter outside ASCII."
    elif isinstance(error, smtplib.SMTPAuthenticationError):
        wait, cause = LONGEST_WAIT, f"The mail server refused the login in EMAIL_URL: {cause}"
    elif isinstance(error, smtplib.SMTPSenderRefused):
        cause = f"The mail server refused the sender (PILOTLAB_MAIL_FROM): {cause}"
    else:
        cause = f"The connection to the mail server (EMAIL_URL) failed: {cause}"
    waiting_mail().filter(id__in=[mail.id for mail in unsent]).update(
        error=cause, waits_for_server=True, attempts=F("attempts") + 1, due_at=timezone.now() + wait
    )
    if isinstance(error, smtplib.SMTPServerDisconnected) and unsent:
        # The server may hang up on this one mail each time. It must not block those behind it.
        waiting_mail().filter(id=unsent[0].id).update(
            due_at=F("due_at") + timedelta(milliseconds=1)
        )


def _send(mail: Mail, connection: BaseEmailBackend) -> None:
    """Raises what concerns the server as a whole."""
    # A fixed id lets the receiver drop the copy that a crash just after sending would cause.
    headers = {"Message-ID": f"<{mail.id}@pilotlab>", "Auto-Submitted": "auto-generated"}
    message = EmailMessage(mail.subject, mail.body, to=[mail.to], headers=headers)
    try:
        connection.send_messages([message])
    except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError, ValueError) as error:
        mail.error, mail.due_at = _said(error), timezone.now() + _wait_after(mail.attempts)
        if _is_final(error):
            mail.state = Mail.State.REFUSED
    else:
        mail.state, mail.sent_at, mail.error = Mail.State.SENT, timezone.now(), ""
    if mail.secret and mail.state != Mail.State.WAITING:
        mail.body = ""
    mail.save()


def _reply(error: Exception) -> tuple[int, bytes | str] | None:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return next(iter(error.recipients.values()))
    if isinstance(error, smtplib.SMTPResponseException):
        return error.smtp_code, error.smtp_error
    return None


def _said(error: Exception) -> str:
    if (reply := _reply(error)) is None:
        return str(error) or type(error).__name__
    code, text = reply
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return f"{code} {' '.join(words.replace(chr(0), ' ').split())}"[:500]


def _is_final(error: Exception) -> bool:
    if (reply := _reply(error)) is None:
        return True  # The address cannot be written into a mail.
    code, words = reply[0], ADDRESS.sub("", _said(error))
    if code < 500 or _NO_SUCH_MAILBOX.search(words):
        return code >= 500
    # 5.7.x is the server's policy: for a recipient it is about us, and else about this text.
    is_policy = isinstance(error, smtplib.SMTPRecipientsRefused) and " 5.7." in words
    return not (code in (530, 535, 538) or is_policy or _OUR_FAULT.search(words))
