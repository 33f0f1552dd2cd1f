"""Reminders that staff send by hand, and the wording of reminders and invitations."""

from collections.abc import Iterable, Mapping

from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.mail import wording
from comparisons.mail.outbox import notify
from comparisons.models import MailWording
from comparisons.pages.agenda import Item, Late, agenda_of
from comparisons.policy import Access, Action
from comparisons.sight import other_labs_named, sight_of_labs
from participants.links import absolute_url
from pilotlab.correspondence.models import Message
from pilotlab.correspondence.services import append, invite_if_absent, lab_of_thread


def late_items(access: Access) -> list[Item]:
    access.require(Action.MANAGE_ROSTER)
    return [item for item in agenda_of([access])[access.comparison.id] if item.late]


def remind(access: Access, late: Iterable[Late]) -> list[Message]:
    """Each lab is reminded of one thing once a day. Its thread keeps the reminder."""
    access.require(Action.MANAGE_ROSTER)
    comparison, sent, late = access.comparison, [], list(late)
    if not late:
        raise Refused("Nothing is late there any more, so no reminder was sent.")
    with writing(comparison):
        for each in late:
            lab = lab_of_thread(access, each.lab_id)
            link = absolute_url("home").rstrip("/") + each.url
            # An artefact may be named after a lab that this one must not know of.
            task = sight_of_labs(comparison, [lab.id]).told(each.task)
            values = {"lab": str(lab), "task": task, "due": str(each.due), "link": link}
            text = wording.worded(comparison, "overdue", values)
            if each.fixed_wording:
                text = f"{each.fixed_wording}\n\nYour answer was due on {each.due}:\n{link}"
            if Message.objects.filter(
                participation=lab, text=text, created_at__date=timezone.localdate()
            ).exists():
                continue
            draft = Message(
                kind=Message.Kind.REMINDER, is_from_lab=False, author=access.user, text=text
            )
            # That a lab was asked to check its results is itself a hint at them.
            sent += append(access, draft, [lab], has_no_result=not each.fixed_wording)
            invite_if_absent(access, lab)
            notify(comparison, subject=f"Reminder: {task}", body=text, lab_ids=[lab.id])
    if not sent:
        raise Refused("This reminder was already sent today. You can write a message instead.")
    return sent


def checked_wording(access: Access, texts: Mapping[str, str]) -> list[MailWording]:
    """By the keys of `wording.DEFAULTS`. An empty text stands for the usual one."""
    access.require(Action.MANAGE_ROSTER)
    checks, rows = Checks(), []
    for kind, text in texts.items():
        row = MailWording(comparison=access.comparison, kind=kind)
        rows.append(checks.fill(row, {"text": text}, at=kind))
        for fault in wording.faults_in(kind, row.text) if row.text else ():
            checks.fault(fault, kind)
        if names := other_labs_named(access.comparison, None, row.text):
            checks.fault(f"This names {', '.join(names)}, and every lab will read it.", kind)
    checks.close()
    return rows


def save_wording(access: Access, texts: Mapping[str, str]) -> None:
    rows, comparison = checked_wording(access, texts), access.comparison
    with writing(comparison):
        before = wording.wordings_of(comparison)
        for row in rows:
            comparison.mail_wordings.filter(kind=row.kind).delete()
            if row.text not in ("", wording.DEFAULTS[row.kind]):
                row.save()
        if wording.wordings_of(comparison) != before:
            summary = "Changed the wording of invitations or reminders"
            record_event(comparison, access.user, "mail.wording", summary)
