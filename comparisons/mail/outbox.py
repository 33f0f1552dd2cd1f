"""Mail is a row first, so it survives a mail server that is down."""

import hashlib
import re
import uuid
from collections.abc import Iterable

from django.conf import settings
from django.utils import timezone

from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.mail.notices import note
from comparisons.mail.recipients import Recipient, recipients_of
from comparisons.models import Comparison, Mail
from comparisons.policy import Access, Action
from comparisons.roster.models import Invitation, Role
from participants.models import User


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
    but_not: User | None = None,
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
        if but_not and recipient.address == but_not.email:
            continue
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


def send_again(access: Access, *, mail_id: uuid.UUID) -> None:
    """For a mail that was refused, or that was written while the site had no mail server."""
    access.require(Action.VIEW_RECORDS)
    with writing(access.comparison):
        mail = one_of(access.comparison.mails.all(), mail_id)
        if not mail.can_be_sent_again:
            raise Refused("This mail cannot be sent again.")
        labs = access.comparison.participations.values_list("id", flat=True)
        present = recipients_of(access.comparison, roles=Role, lab_ids=labs, even_uninvited=True)
        recipient = next((each for each in present if each.address == mail.to), None)
        if recipient is None:
            raise Refused(f"{mail.to} no longer belongs to this comparison, and gets no mail.")
        mail.state, mail.error = recipient.state, ""
        mail.attempts, mail.due_at = 0, timezone.now()
        mail.save()
        note(mail, recipient, "")
