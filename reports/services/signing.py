"""A prepared PDF comes back with signatures, and is then the file that is released."""

import hashlib
from collections.abc import Iterable
from uuid import UUID

from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.files.stored import read_file, store_file
from comparisons.locking import writing
from comparisons.models import StoredFile
from comparisons.policy import Access, Action
from reports import selectors
from reports.models import ReportFile, ReportVersion
from reports.returned.limits import check_size, within_limits
from reports.returned.signatures import signatures_in

_PDFS = (ReportFile.PDF, ReportFile.LAB_REPORT, ReportFile.STATEMENT)


def _waiting(access: Access, version_id: UUID) -> ReportVersion:
    access.require(Action.RELEASE)
    version = selectors.readable_version(access, version_id)
    if version.released_at:
        raise Refused("A released report never changes. Release a revision instead.")
    if not version.stage:
        raise Refused("A working draft cannot be signed. Prepare a release.")
    if version.is_discarded:
        raise Refused("This version was discarded, or another version was prepared after it.")
    if not version.is_made:
        raise Refused(f"The files of {version} have not been made.")
    return version


def _begins_with(content: bytes, stored: StoredFile) -> bool:
    """Signing only appends to a PDF."""
    return hashlib.sha256(memoryview(content)[: stored.size]).hexdigest() == stored.sha256


def _signed_among(files: Iterable[ReportFile], content: bytes) -> ReportFile | None:
    return next((each for each in files if _begins_with(content, each.unsigned or each.file)), None)


def add_signed_pdf(access: Access, *, version_id: UUID, content: bytes) -> ReportFile:
    """It may be the report, or one lab's own PDF. Its first bytes say which."""
    comparison, version = access.comparison, _waiting(access, version_id)
    check_size(content)
    if b"%PDF-" not in content[:1024]:
        raise Refused("This is not a PDF. Upload the PDF itself, with the signatures inside it.")
    pdfs = ReportFile.objects.filter(version__comparison=comparison, kind__in=_PDFS)
    pdfs = pdfs.select_related("file", "unsigned", "version")
    found = _signed_among(pdfs.filter(version=version), content)
    if found is None:
        if other := _signed_among(pdfs.filter(kind=ReportFile.PDF), content):
            raise Refused(
                f"This is the PDF of another version: {other.version}, made on "
                f"{other.version.date}. Download the PDF that is prepared now, and sign that."
            )
        raise Refused(
            "This is not the prepared PDF with signatures added. It is another file, or the "
            "program has written it anew. Download the PDF again and only sign it: do not print, "
            "optimise or convert it."
        )
    if not _begins_with(content, found.file):
        names = " and ".join(each["name"] for each in found.signatures)
        raise Refused(
            f"This PDF lacks the signature of {names}, which is already here. Download the signed "
            "PDF and sign that, or first remove the signatures."
        )
    if found.signatures and len(content) == found.file.size:
        return found
    unsigned = found.unsigned or found.file
    signatures = within_limits(signatures_in, read_file(unsigned), content)
    with writing(comparison):
        _waiting(access, version_id)
        signed = store_file(comparison, name=unsigned.name, content=content)
        unchanged = ReportFile.objects.filter(id=found.id, file=found.file)
        if not unchanged.update(file=signed, unsigned=unsigned, signatures=signatures):
            raise Refused("Someone else has just changed the signatures. Download the PDF again.")
        summary = f"Uploaded a signed PDF of {version}"
        record_event(
            comparison, access.user, "report.signed", summary, file=found.id, sha256=signed.sha256
        )
    found.refresh_from_db()
    return found


def remove_signatures(access: Access, *, file_id: UUID) -> None:
    """The file is again as it was prepared."""
    with writing(access.comparison):
        found = selectors.readable_file(access, file_id)
        version = _waiting(access, found.version_id)
        if found.unsigned:
            found.file, found.unsigned, found.signatures = found.unsigned, None, []
            found.save()
            summary = f"Removed the signatures from a PDF of {version}"
            record_event(access.comparison, access.user, "report.unsigned", summary, file=found.id)
