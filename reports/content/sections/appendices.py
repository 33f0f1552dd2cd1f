"""The detail from which a reader can redo the calculation."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import isclose

from analysis.display.numbers import size
from analysis.display.series import SeriesView, per_unit
from analysis.formats.outcome import LabOutcome
from analysis.formats.snapshot import Point, Result, Uncertainty
from comparisons.rounding import as_typed
from reports.content import cells
from reports.content.cells import EN, NONE, Row, difference, filled, pure, quantity, without_empty
from reports.content.describing import say
from reports.content.edition import Edition
from reports.content.facts import USUAL_READINGS, Facts, FormColumn, RowsAtPoint
from reports.content.sections.grids import grid, table
from reports.content.sections.organisation import text_table
from reports.document.markup import columns_for
from reports.document.model import Block, Cell, Column, Table, Terms
from reports.document.text import Text, rich


def reported(edition: Edition) -> list[Block]:
    if edition.coded:
        return []
    opening = say(
        "The numbers are printed as the laboratories reported them, with all their digits."
    )
    tables = [_reported(view, edition.facts) for view in edition.detailed_in("reported")]
    return [opening, *tables, *_extra_points(edition)]


def _extra_points(edition: Edition) -> list[Block]:
    rows: list[Row] = [
        [edition.labels.get(each.lab, ""), each.artefact, each.point, each.value, each.uncertainty]
        for each in edition.facts.extra_points
    ]
    headings = ("Laboratory", edition.words("Transfer standard"), "Point", "Result", "Uncertainty")
    caption = "Results at points outside the protocol. They are not evaluated."
    return text_table("extra-points", caption, headings, rows)


def _typed(text: str | None) -> str:
    return NONE if text is None else as_typed(text)


def _stated(stated: Uncertainty | None) -> Text | Cell:
    if stated is None:
        return NONE
    text = as_typed(stated.value) + "\xa0%" * bool(stated.percent_of)
    return rich("{text} ($k$\xa0=\xa0{k})", text=text, k=stated.k) if stated.k else text


def _reading_columns(view: SeriesView, form: Sequence[FormColumn]) -> list[Column]:
    """The three usual readings in the units of the form, and then the pilot's own columns."""
    units = {column.key: per_unit(column.unit) for column in form}
    columns = [
        Column(name + units.get(key, view.per_reading_unit), "number")
        for key, name in USUAL_READINGS.items()
    ]
    own = (column for column in form if column.key not in USUAL_READINGS)
    return columns + [Column(column.heading + units[column.key], "number") for column in own]


def _reported(view: SeriesView, facts: Facts) -> Table:
    view = replace(view, series=view.series.but(unit=view.series.reported_unit))
    units = {each.uncertainty_unit or view.series.unit for each in view.series.formulas}
    per_unit_of_u = per_unit(" or ".join(sorted(units))) if units else view.per_unit
    undated, form = set(facts.undated), facts.form_columns.get(view.series.key, ())
    # A table that is evaluated without a protocol has no form.
    read = (q.name for point in view.series.points for r in point.results for q in r.readings)
    form = form or [FormColumn(name, name, "") for name in dict.fromkeys(read)]
    own_keys = [column.key for column in form if column.key not in USUAL_READINGS]
    seen = Counter[RowsAtPoint]()
    order = {lab: position for position, lab in enumerate(view.labels)}
    results = [(point, result) for point in view.series.points for result in point.results]
    results.sort(key=lambda each: (order[each[1].lab], each[1].artefact, each[1].run))
    repeated = {result.lab for _, result in results if result.run > 1}
    uncertainties = [result.uncertainty for _, result in results if result.uncertainty]
    factors = {each.k for each in uncertainties if each.k}
    kinds = {each.percent_of for each in uncertainties}

    def is_assumed(result: Result) -> bool:
        return result.date is not None and (view.series.key, result.lab, result.run) in undated

    # Dates that were only assumed are printed where the evaluation depends on dates.
    dates_matter = (
        repeated or view.series.method.drift or any(e.after for e in view.series.exclusions)
    )
    dated = dates_matter or not all(is_assumed(result) for _, result in results)

    def own_readings(point: Point, result: Result) -> list[str]:
        if result.artefact or result.readings:
            known = {each.name: each.value for each in result.readings}
            return [_typed(known.get(key)) for key in own_keys]
        where = point.key, result.lab, result.run, result.revision
        repeats, seen[where] = facts.own_readings.get(where, ())[seen[where] :], seen[where] + 1
        return [_typed(repeats[0].get(key) if repeats else None) for key in own_keys]

    def row(point: Point, result: Result) -> Row:
        stated = result.uncertainty
        name = view.labels[result.lab] + f", run\xa0{result.run}" * (result.lab in repeated)
        slots = [NONE] * 4
        if stated:
            slots[2 * bool(stated.percent_of) + bool(stated.k)] = as_typed(stated.value)
        return [
            name,
            result.artefact,
            view.point_tick(point) if len(point.coordinates) else point.label,
            str(result.repeat or NONE),
            Cell(result.date.isoformat(), mark="a" * is_assumed(result))
            if result.date and dated
            else NONE,
            *map(_typed, (result.reference_reading, result.indicated, result.sd)),
            *own_readings(point, result),
            _typed(result.value),
            *slots,
            stated.k if stated and stated.k and len(factors) > 1 else NONE,
            _typed(result.dof),
            *map(_stated, (result.u_base, result.u_repeatability, result.u_ts)),
        ]

    columns = [
        Column("Laboratory"),
        Column("Artefact"),
        cells.point_column(view),
        Column("Repeat", "number"),
        Column("Date", "centre"),
        *_reading_columns(view, form),
        quantity("x_i", view),
        *(Column(rich(f"${s}${{u}}", u=per_unit_of_u), "number") for s in ("u_{'lab',i}", "U_i")),
        *(Column(rich(f"${s}$\xa0/\xa0%"), "number") for s in ("u_{'lab',i}", "U_i")),
        pure("k"),
        pure("ν"),
        *(quantity(f"u_{{'{name}'}}", view) for name in ("base", "rep", "ts")),
    ]
    bases = {"result": "the result", "reference": "the reference reading"}
    notes: list[Text] = []
    if len(factors) == 1:
        notes.append(rich("Coverage factor $k$ = {k}.", k=min(factors)))
    if used := [text for kind, text in bases.items() if kind in kinds]:
        notes.append(f"Percentages are of {' or '.join(used)}, as the laboratory stated.")
    if any(result.date and not is_assumed(result) for _, result in results):
        notes.append("Where a form gives several days of measurement, the date is their middle.")
    if dated and any(is_assumed(result) for _, result in results):
        text = "$^{'a'}$\xa0Assumed: the form gives no date, so the date comes from the visit."
        notes.append(say(text).text)
    rows = [row(point, result) for point, result in results]
    return without_empty(table(view, "reported", "reported results.", columns, rows, notes, stub=3))


def calculation(edition: Edition) -> list[Block]:
    scenario = edition.scenarios[0]
    opening = say(
        "The evaluation works with unrounded numbers. Here an uncertainty has two significant "
        "digits and its value is rounded to the same place, so a calculation from these tables "
        "can differ in the last digit."
    )
    record = Terms(
        [
            ("Software", f"Pilotlab {scenario.outcome.software}"),
            *([] if edition.coded else [("SHA-256 of the inputs", scenario.snapshot.digest())]),
        ]
    )
    views = [view for view in edition.detailed_in("calculation") if view.labs]
    scores = [_further_scores(view) for view in views if view.has_z]
    return [opening, record, *map(calculation_table, views), *scores]


def _further_scores(view: SeriesView) -> Table:
    symbols: list[Text] = [rich(symbol) for symbol in ("$z′$", "$ζ$", "$d_i$\xa0/\xa0%")]
    text = "further scores, and the deviation in per cent."
    found = grid(
        view, "zeta", text, symbols, lambda *at: cells.further_scores(view.shown(*at))[1:], []
    )
    return without_empty(found) if view.is_round else found


def fit_notes(view: SeriesView, what: str) -> list[Text]:
    """Why the results of one series do not add up to its fit. `what` leaves the runs out."""
    notes: list[Text] = []
    if view.series.method.name != "gls" or not view.has_own_reference:
        return notes
    if view.series.method.drift and view.repeated:
        notes.append(rich(f"The fit also uses the pilot’s further runs, which {what} leaves out."))
    if view.series.loop_group:
        notes.append(rich("The fit and its $χ^2$ are those of all loops together."))
    return notes


def calculation_table(view: SeriesView) -> Table:
    widened = any(row.u != row.u_lab for _, _, row in view.rows())
    divides = any(r.U_En and not isclose(r.U_En, r.U_d or 0) for _, _, r in view.rows())

    method = view.series.method

    def line(point: Point, row: LabOutcome) -> Row:
        if method.verdict_by != "en":
            row = row.but(En=None, U_d=None, U_En=None, d_interval=None)
        shown = view.shown(point, row)
        return [
            view.point_tick(point),
            view.labels[row.lab],
            cells.marked(shown.reported[0], row),
            *filled(size(row.u_lab) * widened, shown.u, shown.weight, shown.chi2_term),
            *filled(shown.reference_at_date, *shown.equivalence, *(shown.interval or ("", ""))),
            *filled(shown.U_other, shown.divisor * divides),
            cells.score(shown),
            shown.measure or NONE,
        ]

    other = "without" if view.series.method.score_with_tau else "with"
    columns = [
        cells.point_column(view),
        Column(view.lab_heading),
        quantity("x_i", view),
        *(difference(symbol, view) for symbol in ("u_{'lab',i}", "u_i")),
        pure("w_i"),
        Column(rich("Term of\xa0$χ^2$"), "number"),
        quantity("y(t)", view),
        *(difference(symbol, view) for symbol in ("d_i", "U(d_i)")),
        *(cells.Differences(end, "number", "95\xa0% interval") for end in ("from", "to")),
        cells.named_difference(f"$U(d_i)$ {other}\xa0$τ$", view),
        cells.named_difference("Divisor of\xa0$E_{'n'}$", view),
        Column(EN, "number"),
        pure("R" if view.series.method.inconclusive == "ratio" else "P"),
    ]
    outcomes = [row for _, _, row in view.rows()]
    notes = cells.exclusion_notes(view, outcomes)
    notes += cells.verdict_notes(view, (row.verdict for row in outcomes))
    notes += fit_notes(view, "this table")
    if any((row.chi2_term or 0) < 0 for row in outcomes):
        notes.append(rich("With correlated results, a term of $χ^2$ can be negative."))
    rows = [line(point, row) for point, _, row in view.rows()]
    text = "the calculation for each result."
    return without_empty(table(view, "calculation", text, columns, rows, notes, stub=2))


def budgets(edition: Edition) -> list[Block]:
    tables: list[Block] = []
    for index, budget in enumerate(edition.facts.budgets, 1):
        size = len(budget.headings)
        rows: list[list[Text]] = [list((*row, *[""] * size)[:size]) for row in budget.rows]
        title = ", ".join(filter(None, (edition.labels.get(budget.lab), budget.title)))
        totals = "; ".join(f"{name}: {value}" for name, value in budget.summary)
        columns = columns_for(list(budget.headings), rows)
        notes = [f"{totals}."] if totals else []
        tables.append(Table(f"table:budget:{index}", f"{title}.", columns, rows, notes))
    return tables
