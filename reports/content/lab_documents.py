"""What one laboratory gets for itself: its own report, and a statement of participation."""

from dataclasses import replace

from analysis.display import charts
from analysis.display.items import shown_item
from analysis.display.series import SeriesView, capitalised
from comparisons.errors import Refused
from reports.content import cells, findings
from reports.content.assessing import allowance_method
from reports.content.cells import EN, NONE, Row, filled, quantity, without_empty
from reports.content.describing import described, say
from reports.content.edition import Edition
from reports.content.facts import Recipient
from reports.content.formulas import nomenclature
from reports.content.outline import without_repeats
from reports.content.procedure import link_method, reference_method
from reports.content.rounds.own import own_scores
from reports.content.scoring import scoring_method
from reports.content.sections.equivalence import advice
from reports.content.sections.grids import figure, table
from reports.content.sources import reference_list
from reports.content.title import titled
from reports.document.model import Block, Column, Document, Paragraph, Section, Table, Terms, walk
from reports.document.text import Span, plain, rich


def _own(edition: Edition, recipient: Recipient) -> list[tuple[SeriesView, str]]:
    """The series in which the recipient has a result, each with its key there."""
    found = []
    for view in edition.views:
        code = recipient.code
        code = code if isinstance(code, str) else code.get(view.series.key, "")
        found += [(view, lab) for lab in view.reporting if view.labels[lab] == code]
    if not found:
        raise Refused(f"{recipient.name} has no result in this evaluation.")
    return found


def lab_report(edition: Edition, recipient: Recipient) -> Document:
    own = _own(edition, recipient)
    views = [view for view, _ in own]
    results = own_scores(own, recipient)
    for view, lab in (each for each in own if not each[0].is_round):
        results.append(_results(view, lab))
        places = [place for place in view.places if place[1].lab(lab)]
        text = "your results" + " among the others" * bool(view.labs[1:])
        text += ". Bars and band are expanded uncertainties."
        results += figure(view, "results", text, charts.result_charts(view, places, lab))
    method = described(views, reference_method) + described(views, link_method)
    method += described([view for view in views if view.scored], scoring_method)
    method += described(views, allowance_method)
    sections = [
        Section("section:results", "Your scores" if edition.is_round else "Your results", results),
        Section("section:advice", "Reading the scores", advice(edition)),
        Section("section:method", "How the results were evaluated", method),
    ]
    sections = without_repeats(sections)
    sections.append(
        Section(
            "section:symbols",
            "Nomenclature",
            nomenclature(walk(sections), edition.words),
            "unnumbered",
        )
    )
    cited = " ".join(plain(block.text) for block in method if isinstance(block, Paragraph))
    sections.append(
        Section(
            "section:references", "References", reference_list(edition, cited, {}), "unnumbered"
        )
    )
    document = titled(edition, sections)
    details = [("Laboratory", ", ".join(filter(None, (recipient.name, recipient.country))))]
    if edition.coded:
        codes = dict.fromkeys(view.labels[lab] for view, lab in own)
        each = (f"{view.labels[lab]} ({view.title})" for view, lab in own)
        details.append(("Your code", cells.listed(codes if len(codes) == 1 else each)))
    confidential = "Confidential to the laboratory that it names"
    return replace(
        document,
        kind=f"{document.kind}: report to a participant",
        authors=(),
        byline=(),
        details=[*details, *(row for row in document.details if row[0] != "Distribution")],
        notices=[
            f"{confidential}." + " It shows which code the laboratory has." * edition.coded,
            *document.notices,
        ],
        footer=confidential,
        title_page=False,
    )


def _results(view: SeriesView, lab: str) -> Table:
    own = [(point, outcome, row) for point, outcome, row in view.rows() if row.lab == lab]
    rows: list[Row] = []
    for point, outcome, row in own:
        shown = view.shown(point, row)
        value, expanded = shown.reported
        stated = view.summary(outcome).reference
        if item := shown_item(shown):
            value, stated = item.result, (item.value, "")
        elif view.has_items:  # The lab knows its result, and this edition does not.
            value, expanded, stated = "", "", ("", "")
        rows.append(
            [
                view.point_tick(point),
                cells.marked(value or NONE, row),
                *filled(expanded, *stated, *shown.equivalence),
                replace(cells.score(shown), mark=""),
                capitalised(row.verdict or NONE),
                *cells.further_scores(shown)[:3],
            ]
        )
    reference = view.words("Reference value")
    columns = [
        cells.point_column(view),
        quantity("x_i", view, "Your result"),
        cells.difference("U_i", view, "Your result"),
        quantity("y", view, reference),
        cells.difference("U(y)", view, reference),
        *(cells.difference(symbol, view, "Deviation") for symbol in ("d_i", "U(d_i)")),
        Column(EN, "number"),
        Column("Verdict"),
        *map(cells.pure, ("z", "z′", "ζ")),
    ]
    notes = cells.exclusion_notes(view, (row for _, _, row in own))
    notes += dict.fromkeys(f"Reason: {row.reason}" for _, _, row in own if row.reason)
    if view.has_items:
        notes.append("The deviation is your result minus the value of your own item.")
    if view.has_z:
        notes += cells.z_notes(row.scores.z_verdict for _, _, row in own if row.scores)
    return without_empty(table(view, "own", "your results and scores.", columns, rows, notes))


def participation(edition: Edition, recipient: Recipient) -> Document:
    """It has no code and no score, so that the laboratory can show it to anyone."""
    own = _own(edition, recipient)
    document = titled(edition, [])
    name = ", ".join(filter(None, (recipient.name, recipient.country)))
    blocks: list[Block] = [
        Paragraph("This is to state that"),
        Paragraph((Span(name, bold=True),), "display"),
        say(
            "took part in this {kind} and reported results for the following. {period}",
            kind=document.kind.lower(),
            period=findings.period(edition),
        ),
        # The points that it measured would tell its code.
        Terms(
            [
                (
                    view.series.artefact or "Results",
                    view.series.measurand if view.has_items else view.measurand,
                )
                for view, _ in own
            ]
        ),
        Paragraph(rich("This statement says nothing about the laboratory’s performance.")),
    ]
    terms = ("Report number", "Provider", "Authorised by")
    issued = [row for row in document.details if row[0] in terms]
    blocks += [Terms(issued), Terms([("Signature", "")], form=True)]
    return replace(
        document,
        kind="Statement of participation",
        status=document.status if edition.facts.draft else "",
        sections=[Section("section:statement", "", blocks, "unnumbered")],
        authors=(),
        byline=(),
        details=(),
        notices=[edition.facts.provenance] if edition.facts.provenance else [],
        footer="",
        end_mark="",
        title_page=False,
    )
