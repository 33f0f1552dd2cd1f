"""What was done to the reported results before the method: corrections, turns and combination."""

from collections.abc import Iterator

from analysis.display import curves
from analysis.display.series import SeriesView
from analysis.display.summaries import artefact_summaries, shown_artefact
from analysis.formats.preparation import Formulas
from comparisons.rounding import as_typed
from reports.content import cells
from reports.content.cells import NONE, Row, difference, filled, quantity, without_empty
from reports.content.describing import say
from reports.content.formulas import formula
from reports.content.sections.grids import figure, table
from reports.document.model import Block, Column, Table
from reports.document.text import Span


def preparation_method(view: SeriesView) -> Iterator[Block]:
    series = view.series
    alike: dict[Formulas, list[str]] = {}
    for each in series.formulas:
        alike.setdefault(each.but(artefact=""), []).append(each.artefact)
    for each, artefacts in alike.items():
        everywhere = len(artefacts) == len(view.artefacts) or not any(artefacts)
        yield from _formulas(each, "" if everywhere else f"For {cells.listed(artefacts)}: ")
    if alike:
        yield say(
            "In these formulas, “value” is the reported result and “point” is the set point. "
            "Other names are readings on a laboratory’s form, or constants."
        )
    if series.period:
        yield say(
            "The results repeat with a period of {period}. Whole periods are added where needed, "
            "so that all results at a point lie within half a period of a central one.",
            period=f"{as_typed(series.period)}\xa0{series.reported_unit}".strip(),
        )
    if series.combination:
        yield say(
            "Each laboratory measured its own artefacts, and the pilot measured them too. For an "
            "artefact $a$, the mean of the laboratory’s rounds is compared with the mean of the "
            "pilot’s. The laboratory’s result is the mean over its $N$ artefacts:"
        )
        yield formula(f"combination-{series.combination.kind}")
        relative = "relative " * (series.combination.kind == "relative")
        yield say(
            f"A laboratory’s errors are common to its rounds and artefacts, so $u_{{'lab',i}}$ is "
            f"the mean of its {relative}standard uncertainties. The pilot enters once, with a "
            "result of zero and the mean of its own uncertainties."
        )


def _formulas(formulas: Formulas, whose: str) -> Iterator[Block]:
    def shown(text: str) -> Span:
        return Span(text, bold=True)

    if formulas.sensitivity:
        yield say(
            "{whose}An absolute uncertainty is reported in {unit}. It is multiplied by the "
            "sensitivity {formula}.",
            whose=Span(whose),
            unit=Span(formulas.uncertainty_unit),
            formula=shown(formulas.sensitivity),
        )
    if formulas.correction:
        text = "{whose}This correction is added to each reported result: {formula}."
        yield say(text, whose=Span(whose), formula=shown(formulas.correction))
    if formulas.u_correction:
        yield say(
            "{whose}The standard uncertainty of the correction is added in quadrature to that of "
            "the result. It is {formula}.",
            whose=Span(whose),
            formula=shown(formulas.u_correction),
        )


def prepared_results(view: SeriesView) -> list[Block]:
    if view.is_dense:
        text = "difference from the pilot for each artefact."
        drawn = curves.artefact_curves(view, "Difference", lambda part: float(part.difference))
        tables, figures = [_constants(view)], figure(view, "artefacts", text, drawn)
    else:
        tables, figures = [_constants(view), _corrections(view), _artefacts(view)], []
    return [*(without_empty(each) for each in tables if each.rows), *figures]


def _constants(view: SeriesView) -> Table:
    names = list(dict.fromkeys(each.name for point, _ in view.places for each in point.constants))
    found: dict[tuple[str, str], dict[str, str]] = {}
    for point, _ in view.places:
        for each in point.constants:
            found.setdefault((each.artefact, view.point_tick(point)), {})[each.name] = each.value
    rows = [(*where, *(own.get(name, "") for name in names)) for where, own in found.items()]
    # Constants that are the same at every point take one row.
    if len({(row[0], *row[2:]) for row in rows}) == len({row[0] for row in rows}):
        rows = list(dict.fromkeys((row[0], "", *row[2:]) for row in rows))
    columns = [Column("Artefact"), cells.point_column(view), *(Column(n, "number") for n in names)]
    shown: list[Row] = [[*row[:2], *filled(*map(as_typed, row[2:]))] for row in rows]
    return table(view, "constants", "constants in the formulas.", columns, shown, stub=2)


def _corrections(view: SeriesView) -> Table:
    rows: list[Row] = []
    for point, _, row in view.rows() if view.is_corrected else ():
        if row.correction is not None:
            shown = view.shown(point, row)
            where = view.point_tick(point), view.labels[row.lab]
            rows.append([*where, *filled(*shown.corrected), *shown.reported])
    columns = [
        cells.point_column(view),
        Column(view.lab_heading),
        Column(f"As reported{view.per_unit}", "number"),
        cells.named_difference("Correction", view),
        cells.named_difference("Its $u$", view),
        quantity("x_i", view, "Corrected"),
        difference("U_i", view, "Corrected"),
    ]
    text = "results as reported, their corrections, and the corrected results."
    return table(view, "corrections", text, columns, rows, stub=2)


def _artefacts(view: SeriesView) -> Table:
    rows: list[Row] = [
        [
            view.point_tick(point),
            view.labels[row.lab],
            part.artefact,
            *filled(*shown_artefact(part)),
            "" if part.used else "dropped",
        ]
        for point, _, row in view.rows()
        for part in row.artefacts
    ]
    columns = [cells.point_column(view), Column(view.lab_heading), Column("Artefact")]
    columns += [difference(symbol, view) for symbol in ("Δ_a", "u_{'lab'}", "u_{'ts'}")]
    columns += [cells.named_difference("Change", view), Column("Remark")]
    text = "difference from the pilot for each artefact, and the change between the rounds."
    return table(view, "artefacts", text, columns, rows, stub=3)


def artefact_stability(view: SeriesView) -> list[Block]:
    rows: list[Row] = [
        [
            view.labels[each.lab],
            each.artefact,
            str(each.rounds),
            *filled(each.difference, each.change),
            each.change_at.label if each.change_at else NONE,
            each.status,
        ]
        for each in artefact_summaries(view)
    ]
    several = len(view.places) > 1
    columns = [
        Column(view.lab_heading),
        Column("Artefact"),
        Column("Rounds", "number"),
        cells.named_difference("Mean of $Δ_a$" if several else "$Δ_a$", view),
        cells.named_difference("Largest change" if several else "Change", view),
        Column("at"),
        Column("Remark"),
    ]
    notes = ["A change is the laboratory’s last round minus its first."]
    if any(note.code == "artefact-left-out" for _, found in view.places for note in found.notes):
        notes.append("An artefact counts here only at points where it is compared with the pilot.")
    text = "the laboratories’ artefacts, and their change between the rounds."
    blocks: list[Block] = []
    if rows:
        blocks.append(without_empty(table(view, "stability", text, columns, rows, notes, stub=2)))
    if view.is_dense:
        drawn = curves.artefact_curves(view, "Change", lambda part: part.change)
        blocks += figure(view, "changes", "change of each artefact between the rounds.", drawn)
    return blocks
