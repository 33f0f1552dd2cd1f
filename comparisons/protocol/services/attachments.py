"""Photos and manuals."""

from pathlib import PurePath
from uuid import UUID

from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.errors import Refused
from comparisons.files import pictures
from comparisons.files.stored import store_file
from comparisons.lookup import one_of
from comparisons.policy import Access, Action
from comparisons.protocol.models import Attachment
from comparisons.protocol.services.editing import editing

LARGEST_MB = 25
_LONGEST_SIDE = 1600
_PHOTO_ENDINGS = {".jpg", ".jpeg", ".png", ".gif", ".webp", ".tif", ".tiff"}


def add_attachment(
    access: Access,
    *,
    name: str,
    content: bytes,
    kind: str = "",
    caption: str = "",
    artefact_id: UUID | None = None,
) -> Attachment:
    """A manual is kept as it is. A photo is stored as a JPEG, without its metadata.

    Without `kind`, the ending of the name decides.
    """
    access.require(Action.EDIT_PROTOCOL)
    is_photo = PurePath(name).suffix.lower() in _PHOTO_ENDINGS
    kind = kind or (Attachment.Kind.PHOTO if is_photo else Attachment.Kind.MANUAL)
    comparison, checks = access.comparison, Checks()
    attachment = checks.fill(Attachment(comparison=comparison), {"kind": kind, "caption": caption})
    if not 0 < len(content) <= LARGEST_MB * 2**20:
        checks.fault(f"The file is empty, or larger than {LARGEST_MB} MB.", "file")
    checks.close()
    if kind == Attachment.Kind.PHOTO:
        name, content = f"{PurePath(name).stem}.jpg", _as_jpeg(content)
    with editing(access):
        if artefact_id:
            attachment.artefact = one_of(comparison.artefacts.all(), artefact_id)
        attachment.file = store_file(comparison, name=name, content=content)
        twin = comparison.protocol_attachments.filter(
            removed_at=None, artefact=attachment.artefact, file__sha256=attachment.file.sha256
        )
        if twin.exists():
            raise Refused("The protocol already has this file.", field="file")
        attachment.save()
        summary = f"Added the {kind} {attachment.file.name} to the protocol"
        sha256 = attachment.file.sha256
        record_event(comparison, access.user, "protocol.attachment", summary, sha256=sha256)
    return attachment


def remove_attachment(access: Access, *, attachment_id: UUID) -> None:
    with editing(access):
        attachment = one_of(access.comparison.protocol_attachments.all(), attachment_id)
        if not attachment.removed_at:
            attachment.removed_at = timezone.now()
            attachment.save()
            summary = f"Removed {attachment.file.name} from the protocol"
            record_event(access.comparison, access.user, "protocol.attachment", summary)


def _as_jpeg(content: bytes) -> bytes:
    try:
        return pictures.as_jpeg(pictures.upright(content, _LONGEST_SIDE))
    except pictures.TooLarge:
        message = f"The photo has more than {pictures.MOST_MEGAPIXELS} million pixels."
    except pictures.Unreadable:
        message = "This is not a photo that can be read. Use JPEG or PNG."
    raise Refused(message, field="file")
