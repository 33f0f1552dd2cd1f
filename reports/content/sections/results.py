"""The laboratories' results at a glance, and what was changed in them."""

from collections import defaultdict
from statistics import median_low

from analysis.display import charts, curves
from analysis.display.series import SeriesView, capitalised
from analysis.formats.outcome import LabOutcome
from analysis.formats.snapshot import Point
from comparisons.rounding import as_typed
from reports.content import cells
from reports.content.cells import NONE, Row, difference, listed, quantity
from reports.content.edition import Edition
from reports.content.facts import Revision
from reports.content.findings import method_of
from reports.content.remarks import remarks
from reports.content.rounds.results import result_sections
from reports.content.sections.grids import figure, grid
from reports.content.sections.items import item_results
from reports.content.sections.organisation import text_table
from reports.content.sections.preparation import prepared_results
from reports.content.usual import is_bilateral
from reports.document.model import Block, Column, Paragraph, Section, Table
from reports.document.text import Ref, Text, rich

_BARS = "Bars are the laboratories’ expanded uncertainties"


def by_series(edition: Edition, name: str, blocks: list[list[Block]]) -> list[Block]:
    """A subsection for each series, where there are several."""
    if len(edition.views) == 1:
        return blocks[0]
    return [
        Section(f"section:{name}:{view.slug}", view.title or "Results", own)
        for view, own in zip(edition.views, blocks, strict=True)
        if own
    ]


def hollow(view: SeriesView) -> str:
    left_out = any(row.excluded not in (None, "invalid") for _, _, row in view.rows())
    return ". Results with hollow marks are not in the reference value." if left_out else "."


def results(edition: Edition) -> list[Block]:
    series = [[] if view.is_round else _series(edition, view) for view in edition.views]
    blocks = _overview(edition) + by_series(edition, "results", series)
    return blocks + result_sections(edition.views) + _revisions(edition)


def _overview(edition: Edition) -> list[Block]:
    """Only where the series differ in their points or in their method."""
    views = edition.views
    if (
        edition.is_round
        or len({(len(view.places), view.point_heading, method_of(view)) for view in views}) == 1
    ):
        return []
    rows: list[Row] = [
        [
            view.series.artefact,
            (capitalised(view.series.measurand) if view.has_items else view.measurand)
            + view.per_unit,
            str(len(view.labs)) if view.coded else ", ".join(view.labels[k] for k in view.labs),
            str(len(view.places)),
            capitalised(method_of(view).removeprefix("the ").removeprefix("a ")),
        ]
        for view in views
    ]
    headings = (edition.words("Transfer standard"), "Measurand", "Laboratories", "Points")
    reference = edition.words("Reference value")
    return text_table("series", "What was measured, and by whom.", (*headings, reference), rows)


def _series(edition: Edition, view: SeriesView) -> list[Block]:
    def pair(point: Point, row: LabOutcome) -> Row:
        value, expanded = view.shown(point, row).reported
        return [cells.marked(value, row), view.small(expanded)]

    if view.is_dense:
        drawn = figure(view, "curves", "all results.", curves.lab_curves(view, deviations=False))
        return [*prepared_results(view), *drawn, *remarks(view, "results")]
    if view.has_items:
        return [*prepared_results(view), item_results(view), *remarks(view, "results")]
    rows = [row for _, _, row in view.rows()]
    notes = cells.exclusion_notes(view, rows)
    if factors := {round(row.k, 2) for row in rows if row.k}:
        which = f"= {factors.pop():g}" if len(factors) == 1 else "as each laboratory stated it"
        notes.insert(0, rich("Coverage factor $k$ {which}.", which=which))
    quantities = [quantity("x_i", view).heading, difference("U_i", view).heading]
    text = "results $x_i$ and their expanded uncertainties $U_i$."
    blocks: list[Block] = [
        *prepared_results(view),
        grid(view, "results", text, quantities, pair, notes),
    ]
    blocks += remarks(view, "results")
    if is_bilateral(edition.facts):
        return blocks
    if _share_a_scale(view):
        text = f"all results. {_BARS}{hollow(view)}"
        blocks += figure(view, "overview", text, charts.overview_charts(view))
    groups: dict[str, list[str]] = defaultdict(list)
    kinds = {lab.lab: lab.facility_type for lab in edition.facts.participants}
    for lab in view.labs:
        groups[kinds.get(lab) or "Type not stated"].append(lab)
    if 1 < len(groups) < len(view.labs) and _share_a_scale(view):
        text = f"results by type of facility. {_BARS}{hollow(view)}"
        blocks += figure(view, "facilities", text, charts.overview_charts(view, groups))
    if view.series.is_error and not view.series.combination and view.series.unit != "%":
        text = f"results in per cent of the mean reference reading. {_BARS}{hollow(view)}"
        blocks += figure(view, "per-cent", text, charts.per_cent_charts(view))
    return blocks


def _share_a_scale(view: SeriesView) -> bool:
    """Whether error bars would show in one plot of all points. Of 1 g and 1 kg they would not."""
    middles = [median_low(row.value for row in outcome.labs) for _, outcome in view.places]
    widest = max(row.U_lab or outcome.resolution for _, outcome, row in view.rows())
    return len(middles) > 1 and float(max(middles) - min(middles)) < 100 * widest


def _what(revision: Revision, edition: Edition) -> str:
    words = ["Withdrawn" if revision.withdrawn else "Reported" if revision.is_new else "Corrected"]
    words += [
        "after the draft report" if edition.coded else "after Draft A"
    ] * revision.after_draft_a
    words += ["by the pilot, on the laboratory’s behalf"] * revision.on_behalf
    text = " ".join(words)
    if names := [edition.labels.get(lab, "") for lab in revision.consents]:
        who = listed(names) if all(names) else cells.counted(len(names), "participant")
        text += f", with the consent of {who}"
    return text


def _revisions(edition: Edition) -> list[Block]:
    revisions = edition.facts.revisions
    if not revisions:
        return []
    names = [edition.labels.get(each.lab, each.lab if edition.coded else "") for each in revisions]
    rows: list[Row] = [
        [name, r.artefact, r.date.isoformat() if r.date else "", _what(r, edition), r.reason]
        for name, r in zip(names, revisions, strict=True)
    ]
    artefact = edition.words("Transfer standard")
    headings = ("Laboratory", artefact, "Date", "Change", "Reason")
    caption = "Results that were changed after they were first reported."
    what = "changed or withdrawn"
    if any(revision.is_new and revision.after_draft_a for revision in revisions):
        what = "changed or withdrawn, or reported after the participants had received a draft"
        caption = f"Results that were {what}."
    blocks = text_table("revisions", caption, headings, rows)
    changes: list[Row] = [
        [name, r.artefact, c.point, c.quantity, *(as_typed(v) or NONE for v in (c.before, c.after))]
        for name, r in zip(names, revisions, strict=True)
        for c in r.changes
    ]
    text: Text = (Ref("table:revisions"), f" lists the results that were {what}.")
    if changes:
        columns = [Column(h) for h in ("Laboratory", artefact, "Point", "Quantity")]
        columns += [Column("Before", "number"), Column("After", "number")]
        caption = "Both versions of the changed numbers. The later version is evaluated."
        blocks.append(cells.without_empty(Table("table:changes", caption, columns, changes)))
    return [Section("section:revisions", "Changed results", [Paragraph(text), *blocks])]
