"""Each lab's results with its scores, and the results that were censored."""

from collections.abc import Sequence

from analysis.display.numbers import Z_LIMITS, score, with_u
from analysis.display.rounds import Measurand, Sample, measurands_in, samples_in
from analysis.display.series import SeriesView
from analysis.formats.outcome import LabOutcome
from comparisons.rounding import as_typed
from reports.content import cells
from reports.content.cells import NONE, Row, without_empty
from reports.content.remarks import remarks
from reports.content.rounds.tables import by_sample, censored_cell, score_cell, sign_notes, symbol
from reports.content.sections.items import item_results
from reports.content.sections.preparation import prepared_results
from reports.document.model import Block, Cell, Column, Section, Table
from reports.document.text import Text, rich

_MOST_REPEATS = 3  # More are in the workbook only.
U_NOTES = {
    "low": "$^{'a'}$\xa0The standard uncertainty is below that of the reference value, so it may "
    "be too small.",
    "high": "$^{'b'}$\xa0The standard uncertainty is above 1.5 robust standard deviations, so it "
    "may be too large.",
}
FAR_NOTE = "$^{'c'}$\xa0The limit lies more than $2σ_{'pt'}$ on the wrong side of $y$."


def result_sections(views: Sequence[SeriesView]) -> list[Block]:
    sections: list[Block] = []
    for measurand in measurands_in(views):
        blocks: list[Block] = []
        own = list({sample.view.slug: sample.view for sample in measurand.samples}.values())
        for view in own:
            blocks += prepared_results(view)
            blocks += [item_results(view)] if view.has_items else []
        if plain := [sample for sample in measurand.samples if not sample.view.has_items]:
            blocks.append(results_table(Measurand(plain)))
        for view in own:
            blocks += remarks(view, "results", titled=len(own) > 1)
        key = f"section:results:{measurand.view.slug}"
        sections.append(Section(key, measurand.name or "All results", blocks))
    if censored := censored_table(samples_in(views)):
        sections.append(Section("section:censored", "Censored results", censored))
    return sections


def uncertainty_cell(expanded: str, row: LabOutcome) -> Cell:
    return Cell(expanded or NONE, mark={"low": "a", "high": "b", None: ""}[row.u_flag])


def further_score(sample: Sample, row: LabOutcome) -> tuple[str, str]:
    """z where it does not decide, and ζ where neither it nor En does."""
    given, by = row.scores, sample.outcome.verdict_by
    if given is None:
        return "", ""
    z = given.z if by in ("en", "zeta") else None
    return score(z, Z_LIMITS), score(None if by in ("en", "zeta") else given.zeta, Z_LIMITS)


def _columns(sample: Sample, repeats: int) -> list[Column]:
    group = sample.name
    return [
        *(Column(f"Repeat {n}", "number", group) for n in range(1, repeats + 1)),
        *(cells.pure(name, group) for name in ("x_i", "U_i", "d_i", "U(d_i)")),
        Column(symbol(sample), "number", group),
        *(cells.pure(name, group) for name in ("z", "ζ")),
        Column("Method", "text", group),
        Column("Score in it", "number", group),
    ]


def _cells(sample: Sample, lab: str, repeats: int) -> Row:
    row, censored = sample.rows.get(lab), sample.censored.get(lab)
    if row is None:
        return [*[""] * repeats, censored_cell(censored) if censored else NONE, *[""] * 8]
    shown = sample.view.shown(sample.point, row)
    value, expanded = shown.reported
    each = [_repeat(sample, row, n) for n in range(min(repeats, len(row.repeats)))]
    return [
        *each,
        *[""] * (repeats - len(each)),
        censored_cell(censored) if censored else cells.marked(value, row),
        uncertainty_cell(expanded, row),
        *(shown.equivalence if sample.outcome.verdict_by == "en" else ("", "")),
        score_cell(sample, row),
        *further_score(sample, row),
        row.group,
        cells.judged(sample.shown.group_score(row), row.group_verdict),
    ]


def _repeat(sample: Sample, row: LabOutcome, index: int) -> str:
    """As it was typed, unless a correction has given it more digits."""
    value = row.repeats[index]
    return sample.typed.get((row.lab, value)) or with_u(value, sample.outcome.resolution)[0]


def results_table(measurand: Measurand) -> Table:
    samples, view = measurand.samples, measurand.view
    outcomes = [row for sample in samples for row in sample.outcome.labs]
    most = max((len(row.repeats) for row in outcomes), default=0)
    repeats = most if most <= _MOST_REPEATS else 0
    columns = [Column(view.lab_heading), *(c for s in samples for c in _columns(s, repeats))]
    rows: list[Row] = [
        [view.labels[lab], *(cell for sample in samples for cell in _cells(sample, lab, repeats))]
        for lab in measurand.labs
    ]
    notes: list[Text] = []
    if factors := {round(row.k, 2) for row in outcomes if row.k}:
        which = f"= {factors.pop():g}" if len(factors) == 1 else "as each laboratory stated it"
        notes.append(rich("$U_i$ has the coverage factor $k$ {which}.", which=which))
    notes += mark_notes(samples, outcomes) + sign_notes(samples, outcomes)
    if any(each.is_contradicted for sample in samples for each in sample.outcome.censored):
        notes.append(rich(FAR_NOTE))
    caption = rich(
        "{name}esults $x_i${unit}, and their scores.",
        name=f"{measurand.name}: r" if measurand.name else "R",
        unit=f" in {view.series.unit}" * bool(view.per_unit),
    )
    return without_empty(Table(f"table:results:{view.slug}", caption, columns, rows, notes))


def mark_notes(samples: Sequence[Sample], rows: Sequence[LabOutcome]) -> list[Text]:
    view, flags = samples[0].view, {row.u_flag for row in rows}
    notes = cells.exclusion_notes(view, rows)
    return notes + [rich(view.words(text)) for flag, text in U_NOTES.items() if flag in flags]


def censored_table(samples: Sequence[Sample]) -> list[Block]:
    rows: list[tuple[Sample, Row]] = [
        (
            sample,
            [
                sample.view.labels[each.lab],
                each.text,
                "left out, not scored"
                if each.value_used is None
                else f"taken as {as_typed(f'{each.value_used:f}')}",
                _against(each.side) if each.is_contradicted else "",
            ],
        )
        for sample in samples
        for each in sample.outcome.censored
    ]
    if not rows:
        return []
    view = samples[0].view
    columns = [Column(h) for h in (view.lab_heading, "Result", "In the evaluation", "Finding")]
    notes = ["A laboratory’s own words could identify it, so all have one spelling."] * view.coded
    if view.coded and any(row.repeats for sample in samples for row in sample.outcome.labs):
        notes.append("A limit is the mean over the repeats, also if only one of them is censored.")
    return by_sample("censored", "Censored results.", columns, rows, notes)


def _against(side: str) -> Cell:
    text = "limit below $y − 2σ_{'pt'}$" if side == "<" else "limit above $y + 2σ_{'pt'}$"
    return Cell(rich(text), "warning")
