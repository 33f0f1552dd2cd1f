"""The data that a report carries inside its PDF, and how it is read back."""

from io import BytesIO
from typing import TYPE_CHECKING, Literal

from analysis.formats.frozen import Frozen
from analysis.formats.outcome import Outcome
from analysis.formats.snapshot import Snapshot
from comparisons.errors import Refused
from reports.content.edition import Edition
from reports.document.model import Attachment, Document
from reports.renderers.printed import PrintedTable, printed_tables

if TYPE_CHECKING:
    from pypdf import PageObject

_LARGEST_TEXT = 100  # The watermark is larger, and would be read into the row behind it.
FILE_NAME = "pilotlab-evaluation.json"


class Carried(Frozen):
    """One evaluation. `withheld` says, by series, which inputs a coded report lacks."""

    snapshot: Snapshot
    outcome: Outcome
    withheld: dict[str, tuple[str, ...]] | None = None


class ReportData(Frozen):
    format: Literal[1] = 1
    identifier: str = ""
    status: str = ""
    evaluations: tuple[Carried, ...]
    printed: tuple[PrintedTable, ...] | None = None  # None where an older Pilotlab made the report.


def attachment_of(edition: Edition, document: Document | None = None) -> Attachment:
    evaluations = tuple(
        Carried(
            snapshot=scenario.snapshot,
            outcome=scenario.outcome,
            withheld={key: tuple(sorted(names)) for key, names in edition.withheld[index].items()}
            if edition.coded
            else None,
        )
        for index, scenario in enumerate(edition.scenarios)
    )
    facts = edition.facts
    data = ReportData(identifier=facts.identifier, status=facts.status, evaluations=evaluations)
    if document:
        data = data.but(printed=tuple(printed_tables(edition, document)))
    about = "Inputs and unrounded results. “pilotlab verify” recomputes them."
    return Attachment(FILE_NAME, about, data.to_json().encode())


def data_in(pdf: bytes) -> ReportData:
    from pypdf import PdfReader

    try:
        reader = PdfReader(BytesIO(pdf))
        locked = reader.is_encrypted and not reader.decrypt("")
        found = [] if locked else list(reader.attachments.get(FILE_NAME, ()))
    except Exception as error:  # pypdf raises whatever a damaged file trips over
        raise Refused("This PDF is damaged and cannot be read.") from error
    if locked:
        raise Refused("This PDF is protected by a password. Use the file as it was issued.")
    if len(found) != 1:
        raise Refused(
            "This PDF carries more than one set of data, so it is not as it was issued."
            if found
            else "This PDF carries no data to verify. Final reports do, and so do the released "
            "drafts of a named comparison and reports from “pilotlab evaluate --pdf”. A lab’s own "
            "report and statement do not. Printing to a new PDF drops the data."
        )
    try:
        data = ReportData.from_json(found[0])
    except Refused as refusal:
        text = "The data in this PDF is damaged, or comes from a newer version of Pilotlab."
        raise Refused(text, *refusal.problems[:5]) from None
    if not data.evaluations:
        raise Refused("The data in this PDF contains no evaluation.")
    return data


def pages_of(pdf: bytes) -> list[str]:
    from pypdf import PdfReader

    try:
        pages = PdfReader(BytesIO(pdf)).pages
        return [_text_of(page) for page in pages if "/Contents" in page]
    except Exception as error:  # as above
        raise Refused("The pages of this PDF are damaged and cannot be read.") from error


def _text_of(page: "PageObject") -> str:
    from pypdf.generic import NameObject

    content, size, kept = page.get_contents(), 0.0, []
    assert content is not None
    for operands, operator in content.operations:
        size = float(operands[1]) if operator == b"Tf" else size
        if size <= _LARGEST_TEXT or operator not in (b"Tj", b"TJ"):
            kept.append((operands, operator))
    content.operations = kept
    page[NameObject("/Contents")] = content
    return page.extract_text(extraction_mode="layout")
