"""The thread between the staff and each lab, circulars and reminders."""

from datetime import date, datetime
from typing import Any, Literal
from uuid import UUID

from django.http import FileResponse

from comparisons.files.stored import stored_attachment
from comparisons.lookup import one_of
from comparisons.mail.wording import wordings_of
from comparisons.policy import Access, Action
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Changes, Day, Input, Output, Upload, about, at
from pilotlab.correspondence import models, reminders, selectors, services


class MessageFile(Output):
    id: UUID
    name: str = at("file.name")
    size: int = at("file.size")
    sha256: str = at("file.sha256")


class Message(Output):
    id: UUID
    lab_id: UUID = at("participation_id", "Whose thread it is in.")
    kind: Literal["message", "circular", "reminder", "filed"]
    is_from_lab: bool
    author: str = at("author.name", "For a filed mail, who filed it.")
    text: str
    is_open: bool = about("If false, staff read it only after their own lab has reported.")
    about: str
    mailed_on: date | None
    created_at: datetime
    files: list[MessageFile]


class SentMessages(Output):
    messages: list[Message]


class _Written(Input):
    text: str
    files: list[Upload] = []
    has_no_result: bool = about("Lets staff read it whose own lab has not reported.", False)
    names_are_meant: bool = about("Under codes: send it despite the warning of that name.", False)

    def arguments(self) -> dict[str, Any]:
        return self.given() | {"files": [(each.name, each.content) for each in self.files]}


class NewMessage(_Written):
    lab_id: UUID
    about: str = about("`visit:ID`, `form:ID` of a submission, or `report:ID`.", "")


class NewFiledMail(_Written):
    lab_id: UUID
    is_from_lab: bool
    mailed_on: Day


class NewCircular(_Written):
    group: Literal["", "all", "not-joined", "not-reported", "not-approved"] = ""
    lab_ids: list[UUID] = about("Instead of a `group`.", [])


class NewReminders(Input):
    lab_ids: list[UUID] = about("By default all labs that are late.", [])


class MailWording(Output):
    invitation: str
    reminder: str
    overdue: str


class MailWordingChanges(Changes):
    """An empty text brings the usual one back."""

    invitation: str = ""
    reminder: str = ""
    overdue: str = ""


@operation("GET", "messages/", Action.ACT_FOR_LAB)
def list_messages(access: Access, pager: Pager) -> Page[Message]:
    """Oldest first. A participant gets its own lab's thread only. This marks nothing as read."""
    readable = selectors.readable_messages(access)
    return pager.of(readable.select_related("author").prefetch_related("files__file"), Message.of)


@operation("POST", "messages/", Action.ACT_FOR_LAB, 201)
def send_message(access: Access, body: NewMessage) -> Message:
    """Staff write to the lab, and the lab's people write to the staff."""
    return Message.of(services.send_message(access, **body.arguments()))


@operation("GET", "message-files/<uuid:messagefile_id>/", Action.ACT_FOR_LAB)
def download_message_file(access: Access, messagefile_id: UUID) -> FileResponse:
    files = models.MessageFile.objects.filter(message__in=selectors.readable_messages(access))
    return stored_attachment(one_of(files, messagefile_id).file)


@operation("POST", "filed-mails/", Action.MANAGE_ROSTER, 201)
def file_mail(access: Access, body: NewFiledMail) -> Message:
    """Put a mail that went outside Pilotlab on record."""
    return Message.of(services.file_mail(access, **body.arguments()))


@operation("POST", "circulars/", Action.MANAGE_ROSTER, 201)
def send_circular(access: Access, body: NewCircular) -> SentMessages:
    """Each lab gets its own copy."""
    sent = services.send_circular(access, **body.arguments())
    return SentMessages(messages=[Message.of(each) for each in sent])


@operation("POST", "reminders/", Action.MANAGE_ROSTER, 201)
def remind_late_labs(access: Access, body: NewReminders) -> SentMessages:
    """Of all that is overdue, and once a day at most."""
    late = [each for item in reminders.late_items(access) for each in item.late]
    sent = reminders.remind(access, (e for e in late if e.lab_id in (body.lab_ids or [e.lab_id])))
    return SentMessages(messages=[Message.of(each) for each in sent])


@operation("GET", "mail-wording/", Action.MANAGE_ROSTER)
def get_mail_wording(access: Access) -> MailWording:
    return MailWording(**wordings_of(access.comparison))


@operation("PATCH", "mail-wording/", Action.MANAGE_ROSTER)
def change_mail_wording(access: Access, body: MailWordingChanges) -> MailWording:
    reminders.save_wording(access, body.given())
    return get_mail_wording(access)
