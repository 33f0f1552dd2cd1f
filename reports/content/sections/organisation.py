"""Who took part, when, with what, and under which instructions."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from analysis.display.charts import chunks
from analysis.display.series import capitalised, distinct, slug
from analysis.figures.chart import Axis, Bars, Chart, Panel
from reports.content.cells import Row, without_empty
from reports.content.edition import Edition
from reports.content.facts import Artefact, Illustration, Visit
from reports.content.usual import is_bilateral
from reports.document.model import Block, Column, Figure, Paragraph, Section, Table, Terms
from reports.document.text import rich


def paragraphs(text: str) -> list[Block]:
    """Plain text from a form: an empty line starts a paragraph, and nothing is markup."""
    parts = text.replace("\r\n", "\n").split("\n\n")
    return [Paragraph(part.strip()) for part in parts if part.strip()]


def photographs(name: str, illustrations: Sequence[Illustration]) -> list[Block]:
    return [
        Figure(f"figure:{name}:{index}", each.caption or "Photograph.", [each.picture])
        for index, each in enumerate(illustrations, 1)
    ]


def text_table(name: str, caption: str, headings: Sequence[str], rows: list[Row]) -> list[Block]:
    columns = [Column(heading) for heading in headings]
    return [without_empty(Table(f"table:{name}", caption, columns, rows))] if rows else []


def participants(edition: Edition) -> list[Block]:
    facts = edition.facts
    rows: list[Row] = [
        [
            lab.label,
            "" if lab.name == lab.label else lab.name,
            lab.country,
            lab.contact,
            capitalised("; ".join(filter(None, ("pilot" * lab.pilot, lab.remark)))),
        ]
        for lab in facts.participants
    ]
    headings = ("Laboratory", "Name", "Country or economy", "Contact", "Remark")
    blocks = text_table("participants", "Participants.", headings, rows)
    if edition.coded:
        caption = "Participants, in alphabetical order. The order is not that of the codes."
        rows = [list(row) for row in facts.listed_participants]
        blocks = text_table("participants", caption, ("Laboratory", "Country or economy"), rows)
    blocks += _schedule(edition)
    events: list[Row] = [
        [str(event.date or ""), edition.labels.get(event.lab or "", ""), event.text]
        for event in sorted(facts.events, key=lambda event: event.date or datetime.date.max)
    ]
    caption = f"Events during the {'comparison' if facts.has_items else 'circulation'}."
    blocks += text_table("events", caption, ("Date", "Laboratory", "Event"), events)
    overrides: list[Row] = [
        [each.date.isoformat() if each.date else "", each.what, each.reason]
        for each in facts.overrides
    ]
    caption = "Safeguards that were set aside, with the reasons given."
    return blocks + text_table("overrides", caption, ("Date", "Safeguard", "Reason"), overrides)


def _period(start: datetime.date | None, end: datetime.date | None, months_only: bool) -> str:
    ends = [f"{date:%b %Y}" if months_only else date.isoformat() for date in (start, end) if date]
    text = " to ".join(dict.fromkeys(ends))
    if months_only or (start and end) or not text:
        return text
    return f"from {text}" if start else f"until {text}"


def _receipts(edition: Edition) -> list[Block]:
    rows: list[Row] = [
        [edition.labels.get(visit.lab, ""), _period(visit.start, visit.end, False), visit.remark]
        for visit in edition.facts.visits
    ]
    caption = "From the receipt of the items to their measurement or return."
    return text_table("schedule", caption, ("Laboratory", "Period", "Remark"), rows)


def _schedule(edition: Edition) -> list[Block]:
    visits = edition.facts.visits
    if edition.facts.has_items:
        return _receipts(edition)
    if all((v.planned_start, v.planned_end) == (v.start, v.end) for v in visits):
        visits = [replace(visit, planned_start=None, planned_end=None) for visit in visits]
    loops = len({visit.loop for visit in visits}) > 1
    rows: list[Row] = [
        [
            edition.labels.get(visit.lab, ""),
            visit.loop if loops else "",
            _period(visit.planned_start, visit.planned_end, visit.months_only),
            _period(visit.start, visit.end, visit.months_only),
            visit.remark,
        ]
        for visit in visits
    ]
    if not any(any(row[2:]) for row in rows):
        return []
    actual = "Actual" if any(row[2] for row in rows) else "Period"
    headings = ("Laboratory", "Loop", "Planned", actual, "Remark")
    blocks = text_table("schedule", "Schedule of the circulation.", headings, rows)
    dated = [visit for visit in visits if visit.start or visit.planned_start]

    def name(visit: Visit) -> str:
        return ", ".join(filter(None, (edition.labels.get(visit.lab), visit.loop * loops)))

    sheets = [
        _gantt(part, [(name(visit), visit) for visit in dated if name(visit) in part])
        for part in chunks(list(dict.fromkeys(map(name, dated))), 42)
    ]
    if sheets and not is_bilateral(edition.facts):
        blocks.append(Figure("figure:schedule", "The circulation over time.", sheets))
    return blocks


def _gantt(names: Sequence[str], visits: Sequence[tuple[str, Visit]]) -> Chart:
    layers: list[Bars] = []
    for planned in (True, False):
        bars = []
        for name, visit in visits:
            start = visit.planned_start if planned else visit.start
            end = (visit.planned_end if planned else visit.end) or start
            if start and end:
                if visit.months_only:
                    following = (end.replace(day=28) + datetime.timedelta(4)).replace(day=1)
                    start, end = start.replace(day=1), following - datetime.timedelta(1)
                bars.append((start.toordinal(), end.toordinal() + 1, names.index(name)))
        if bars:
            starts, ends, rows = zip(*bars, strict=True)
            label = "Planned" if planned else "Actual" * bool(layers)
            layers.append(Bars(starts, ends, rows, planned, label))
    panel = Panel(tuple(layers), Axis("date"), Axis("category", tuple(names)))
    return Chart((panel,), panel_height=13 * len(names) + 4)


def _own_artefacts(artefacts: Sequence[Artefact]) -> list[Block]:
    terms = list(dict.fromkeys(term for each in artefacts for term, _ in each.details))
    rows: list[Row] = [[a.name, *(dict(a.details).get(t, "") for t in terms)] for a in artefacts]
    caption = "The laboratories’ own artefacts."
    return text_table("own-artefacts", caption, ("Artefact", *terms), rows)


def standards(edition: Edition) -> list[Block]:
    artefacts = edition.facts.artefacts
    blocks = _own_artefacts([each for each in artefacts if each.is_own])
    told: set[str] = set()
    for artefact, name in zip(artefacts, distinct([slug(a.name) for a in artefacts]), strict=True):
        # The labs' own artefacts often share one description.
        own = [] if artefact.description in told else paragraphs(artefact.description)
        told |= {artefact.description} if artefact.is_own else set()
        details = [(term, value) for term, value in artefact.details if value]
        if details and not artefact.is_own:
            own.append(Terms(details))
        own += photographs(f"standard:{name}", artefact.illustrations)
        blocks += [Paragraph(capitalised(artefact.name), "heading"), *own] if own else []
    return blocks


def instructions(edition: Edition) -> list[Block]:
    rows = [(term, value) for term, value in edition.facts.instructions if value]
    return [Terms(rows)] if rows else []


def methods(edition: Edition) -> list[Block]:
    rows: list[Row] = [
        [lab.label, lab.facility_type, lab.method, lab.range, lab.traceability]
        for lab in edition.facts.participants
    ]
    headings = ("Laboratory", "Facility", "Method", "Range", "Traceability")
    caption = "Facilities and methods, as the laboratories described them."
    return text_table("methods", caption, headings, [row for row in rows if any(row[1:])])


def facilities(edition: Edition) -> list[Block]:
    labs = edition.facts.participants
    return [
        Section(f"section:facility:{name}", lab.label, blocks, "unnumbered")
        for lab, name in zip(labs, distinct([slug(lab.label) for lab in labs]), strict=True)
        if (blocks := paragraphs(lab.facility) + photographs(f"facility:{name}", lab.illustrations))
    ]


def confidentiality(edition: Edition) -> list[Block]:
    if not edition.coded:
        return []
    text = (
        "Laboratories appear under codes that were drawn at random. Each laboratory is told its "
        "own code and no other. Dates of measurement, descriptions of facilities and uncertainty "
        "budgets are left out, because they could show which laboratory has which code."
    )
    return [Section("section:confidentiality", "Confidentiality", [Paragraph(rich(text))])]
