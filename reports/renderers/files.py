"""An edition as each of the files that are issued.

The libraries behind them take a second to import, so each is loaded when it is first needed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from uuid import UUID

from analysis.figures.cache import FigureCache
from comparisons.errors import Refused
from reports.content.edition import Edition
from reports.content.facts import Recipient
from reports.content.lab_documents import lab_report, participation
from reports.content.report import report_document
from reports.document.model import Document
from reports.renderers.embedded import attachment_of
from reports.renderers.figure_files import figures_zip
from reports.renderers.kcdb import kcdb_csv, kcdb_json

Progress = Callable[[float, str], None]
_OFFICE = "application/vnd.openxmlformats-officedocument."


@dataclass(frozen=True)
class Format:
    title: str
    suffix: str  # of the file's name
    media_type: str

    def title_for(self, edition: Edition) -> str:
        return (
            self.title.replace("Degrees of equivalence", "Scores")
            if edition.is_round
            else self.title
        )


FORMATS = {
    "pdf": Format("Report (PDF)", ".pdf", "application/pdf"),
    "docx": Format("Report (Word)", ".docx", _OFFICE + "wordprocessingml.document"),
    "xlsx": Format("Workbook with formulas", ".xlsx", _OFFICE + "spreadsheetml.sheet"),
    "kcdb-csv": Format("Degrees of equivalence (CSV)", "-equivalence.csv", "text/csv"),
    "kcdb-json": Format("Degrees of equivalence (JSON)", "-equivalence.json", "application/json"),
    "figures": Format("Figures (SVG and PNG)", "-figures.zip", "application/zip"),
}


def _pdf(document: Document, figures: FigureCache | None, progress: Progress | None) -> bytes:
    from reports.renderers.pdf import render_pdf

    return render_pdf(document, figures=figures, progress=progress)


def report_pdf(
    edition: Edition,
    *,
    carry_data: bool = False,
    figures: FigureCache | None = None,
    progress: Progress | None = None,
) -> bytes:
    document = report_document(edition)
    if carry_data:
        what = "reference values, degrees of equivalence and scores"
        if edition.is_round:
            what = edition.words("reference values and scores")
        note = (
            "This file carries its data. “pilotlab verify” recomputes every evaluation from it, "
            f"and checks the printed {what}."
        )
        details = [*document.details, ("Data", note)]
        document = replace(
            document, attachments=[attachment_of(edition, document)], details=details
        )
    return _pdf(document, figures, progress)


def lab_report_pdf(
    edition: Edition, recipient: Recipient, figures: FigureCache | None = None
) -> bytes:
    return _pdf(lab_report(edition, recipient), figures, None)


def participation_pdf(edition: Edition, recipient: Recipient) -> bytes:
    return _pdf(participation(edition, recipient), None, None)


def render_file(
    edition: Edition,
    name: str,
    *,
    carry_data: bool = False,
    figures: FigureCache | None = None,
    progress: Progress | None = None,
    origin: UUID | None = None,
) -> bytes:
    """`name` is a key of `FORMATS`. By its `origin`, a Word file is known when it comes back."""
    match name:
        case "pdf":
            return report_pdf(edition, carry_data=carry_data, figures=figures, progress=progress)
        case "docx":
            from reports.renderers.word import render_docx

            return render_docx(report_document(edition), figures=figures, origin=origin)
        case "xlsx":
            from reports.renderers.workbook import render_workbook

            return render_workbook(edition)
        case "kcdb-csv":
            return kcdb_csv(edition)
        case "kcdb-json":
            return kcdb_json(edition)
        case "figures":
            return figures_zip(report_document(edition), figures or FigureCache())
    raise Refused(f"There is no format “{name}”. Choose from {', '.join(FORMATS)}.")
