"""The files that labs attached about their facilities and budgets. Coded reports get none."""

from collections.abc import Iterator
from io import BytesIO

from comparisons.budgets.selectors import current_budgets
from comparisons.files.pictures import TooLarge, Unreadable, upright
from comparisons.files.stored import read_file
from comparisons.models import Comparison, StoredFile
from comparisons.roster.models import Participation
from comparisons.submissions.models import Attachment
from reports.content.facts import Illustration, LabDocument
from reports.document.model import Picture

MOST_PAGES = 200  # of one appended document
_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".tif", ".tiff")


def _facility_files(comparison: Comparison) -> list[tuple[Participation, StoredFile]]:
    """Each once, though a lab may have attached it to several forms."""
    attached = Attachment.objects.filter(
        visit__participation__comparison=comparison, kind=Attachment.Kind.FACILITY, withdrawal=None
    ).select_related("file", "visit__participation__laboratory")
    files = {
        (each.visit.participation_id, each.file.sha256): (each.visit.participation, each.file)
        for each in ([] if comparison.is_coded else attached)
    }
    return list(files.values())


def _picture(file: StoredFile) -> Picture | None:
    if not file.name.lower().endswith(_PICTURES):
        return None
    content = read_file(file)
    try:
        upright(content, 16)
    except (TooLarge, Unreadable):
        return None
    return Picture(content)


def facility_pictures(comparison: Comparison) -> dict[str, list[Illustration]]:
    pictures: dict[str, list[Illustration]] = {}
    for lab, file in _facility_files(comparison):
        if picture := _picture(file):
            shown = Illustration(picture, f"The facility of {lab}.")
            pictures.setdefault(str(lab.id), []).append(shown)
    return pictures


def documents_of(comparison: Comparison, labs: set[str], *, append: bool) -> list[LabDocument]:
    """All that the report cannot print as a picture or a table."""
    found = {
        (str(lab), subject, file.sha256): (str(lab.id), subject, file)
        for lab, subject, file in _documents(comparison)
        if str(lab.id) in labs
    }
    return [_document(*found[key], append) for key in sorted(found)]


def _documents(comparison: Comparison) -> Iterator[tuple[Participation, str, StoredFile]]:
    for lab, file in _facility_files(comparison):
        if not _picture(file):
            yield lab, "Description of the facility", file
    for each in [] if comparison.is_coded else current_budgets(comparison):
        if not each.budget.is_table:
            yield each.budget.participation, "Uncertainty budget", each.budget.file


def _document(lab: str, subject: str, file: StoredFile, append: bool) -> LabDocument:
    if not (append and file.name.lower().endswith(".pdf")):
        return LabDocument(lab, subject, file.name)
    content = read_file(file)
    if not 0 < (pages := _pages(content)) <= MOST_PAGES:
        return LabDocument(lab, subject, file.name, pages=pages, unreadable=not pages)
    return LabDocument(lab, subject, file.name, content, pages)


def _pages(pdf: bytes) -> int:
    """Zero for a file that is damaged or encrypted."""
    from pypdf import PdfReader

    try:
        reader = PdfReader(BytesIO(pdf))
        return 0 if reader.is_encrypted else len(reader.pages)
    except Exception:  # pypdf raises errors of any kind for a damaged file.
        return 0
