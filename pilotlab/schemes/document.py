"""A lab's history with its follow-ups, as a PDF for its accreditor."""

from collections.abc import Iterator
from dataclasses import replace

from django.http import FileResponse
from django.utils import timezone

from comparisons.files.stored import attachment, read_file
from pilotlab.schemes.history import Course, History
from pilotlab.schemes.models import FollowUp
from pilotlab.schemes.trends import BAD, RULES
from reports.document.model import (
    Block,
    Cell,
    Column,
    Document,
    Figure,
    Items,
    Paragraph,
    Picture,
    Section,
    Table,
    Terms,
)
from reports.document.style import USUAL_COLOUR, Style
from reports.selectors import settings_of


def history_pdf(history: History) -> FileResponse:
    from reports.renderers.pdf import render_pdf  # Late, so that the server starts without it.

    document = history_document(history)
    return attachment(f"History of {history.member}, {document.date}.pdf", render_pdf(document))


def history_document(history: History) -> Document:
    member = history.member
    comparisons = [each.entry.round.comparison for each in history.rounds]
    rounds = Table(
        "rounds",
        "",
        [Column("Round"), Column("The lab’s code"), Column("Source of the scores")],
        [[str(e.entry.round), e.entry.participation.code, e.state] for e in history.rounds],
    )
    found: Block = (
        Items(history.warnings) if history.warnings else Paragraph("There is no such warning.")
    )
    follow_ups = [block for each in history.follow_ups for block in _follow_up(each)]
    document = Document(
        title=f"History of {member.name or member.acronym}",
        identifier=member.scheme.name,
        kind="Performance over the rounds",
        status="Confidential to the lab and the scheme’s staff",
        date=timezone.localdate(),
        notices=list(dict.fromkeys(each.provenance for each in comparisons if each.provenance)),
        title_page=False,
        footer=f"History of {member.name or member.acronym}",
        sections=[
            Section("section:rounds", "Rounds", [rounds]),
            Section("section:warnings", "Warnings", [Paragraph(RULES), found]),
            *(_course(number, each) for number, each in enumerate(history.courses)),
            Section(
                "section:follow-up",
                "Follow-up",
                follow_ups or [Paragraph("The lab has recorded no follow-up.")],
            ),
        ],
    )
    if not comparisons:
        return document
    # Not the statement of accreditation or the report number: they were written for a report.
    settings = settings_of(comparisons[-1])
    style = Style(settings.institute, colour=settings.colour or USUAL_COLOUR, paper=settings.paper)
    logo = Picture(read_file(settings.logo)) if settings.logo else None
    details = [("Provider", settings.provider)] if settings.provider else []
    return replace(document, style=style, logo=logo, details=details)


def _course(number: int, course: Course) -> Section:
    headings = [Column("Round"), Column("Artefact and point"), Column("Kind of score")]
    rows, has_remarks = [], course.has_remarks
    for each in course.scores:
        verdict = each.released.verdict
        judged = Cell(each.verdict, verdict if verdict in BAD else "")  # type: ignore[arg-type]
        row = [str(each.round), each.place, each.released.symbol, each.shown, judged]
        rows.append(row + [each.remarks] * has_remarks)
    columns = [*headings, Column("Score", "number"), Column("Verdict")]
    columns += [Column("Remarks")] * has_remarks
    blocks: list[Block] = [Table(f"scores-{number}", "", columns, rows, stub=2)]  # type: ignore[arg-type]
    if chart := course.chart():
        caption = f"{course.measurand}: the lab’s scores in each round, and their limits."
        blocks.insert(0, Figure(f"chart-{number}", caption, [chart]))
    return Section(f"section:measurand-{number}", course.measurand, blocks)


def _follow_up(follow_up: FollowUp) -> Iterator[Block]:
    yield Paragraph(f"{follow_up.entry.round}: {follow_up.measurand}", "heading")
    day = timezone.localdate(follow_up.recorded_at)
    rows = [
        ("Recorded by", f"{follow_up.recorded_by}, {day}"),
        *_paragraphs("Cause", follow_up.cause),
        *_paragraphs("What the lab did", follow_up.action),
        *_paragraphs("The staff’s answer", follow_up.answer or "None yet"),
    ]
    if follow_up.answered_at:
        day = timezone.localdate(follow_up.answered_at)
        rows.append(("Answered by", f"{follow_up.answered_by}, {day}"))
    yield Terms(rows)


def _paragraphs(label: str, text: str) -> Iterator[tuple[str, str]]:
    for number, line in enumerate(filter(None, text.splitlines())):
        yield "" if number else label, line
