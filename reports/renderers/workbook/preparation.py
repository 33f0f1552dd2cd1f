"""The sheets that come before a series' calculation: the reported rows, and each artefact."""

from collections.abc import Iterator
from contextlib import suppress

from analysis.display.numbers import with_u
from analysis.display.series import SeriesView
from analysis.display.summaries import shown_artefact
from analysis.formats.snapshot import Point, Result
from reports.renderers.workbook.calculation import FIRST_ROW, Entry, Number

Sheet = tuple[str, str, tuple[str, ...], list[list[Entry]]]  # name, note, headings and rows


def preparation_sheets(view: SeriesView) -> Iterator[Sheet]:
    series = view.series
    if view.coded:
        return
    if series.formulas or series.combination or view.is_dense:
        yield _reported(view)
    if series.combination:
        yield _artefacts(view)


def _typed(text: str | None) -> Number:
    """As text where a spreadsheet would lose digits."""
    if text is None or sum(map(str.isdigit, text)) > 15:
        return Number(text)
    return Number(float(text), text.replace("-", "−"))


def _reported(view: SeriesView) -> Sheet:
    series = view.series
    rows = [(point, result) for point in series.points for result in point.results]
    names = dict.fromkeys(q.name for p, r in rows for q in (*r.readings, *p.constants))
    headings = ["Point", "Laboratory", "Artefact", "Run", "Repeat", "As reported", "Uncertainty"]
    headings += ["k", "Per cent of"]
    if series.formulas:
        headings += ["Correction", "Its u", "Sensitivity", "Corrected"]
    lines: list[list[Entry]] = []
    for r, (point, result) in enumerate(rows, FIRST_ROW):
        constants = (each for each in point.constants if each.artefact in ("", result.artefact))
        known = {each.name: each.value for each in (*constants, *result.readings)}
        stated = result.uncertainty
        lines.append(
            [
                *(point.label, view.labels[result.lab], result.artefact or series.artefact),
                *(Number(result.run), Number(result.repeat)),
                *map(
                    _typed, (result.value, *((stated.value, stated.k) if stated else (None, None)))
                ),
                (stated.percent_of or "") if stated else "",
                *(_corrected(view, point, result, r) if series.formulas else ()),
                *(_typed(known.get(name)) for name in names),
            ]
        )
    notes = [f"Unit: {series.reported_unit}."] * bool(series.reported_unit)
    notes += ["An uncertainty without k is a standard one."]
    for each in series.formulas:
        notes += [f"Correction: {each.correction}."] * bool(each.correction)
        notes += [f"Its u: {each.u_correction}."] * bool(each.u_correction)
        notes += [f"Uncertainties are in {each.uncertainty_unit}."] * bool(each.sensitivity)
    return "Reported", " ".join(dict.fromkeys(notes)), (*headings, *names), lines


def _corrected(view: SeriesView, point: Point, result: Result, r: int) -> list[Entry]:
    from analysis.evaluate.corrections import worked_out  # SciPy
    from analysis.evaluate.faults import Unevaluable

    with suppress(Unevaluable):
        if worked := worked_out(view.series, point, result):
            numbers = map(Number, (float(worked.correction), worked.u, worked.sensitivity))
            return [
                *numbers,
                Number(float(result.value) + float(worked.correction), "", f"F{r}+J{r}"),
            ]
    return [""] * 4


def _artefacts(view: SeriesView) -> Sheet:
    assert view.series.combination
    relative = view.series.combination.kind == "relative"
    lines: list[list[Entry]] = []
    for point, _, row in view.rows():
        first = FIRST_ROW + len(lines)
        last = first + len(row.artefacts) - 1
        for r, part in enumerate(row.artefacts, first):
            difference, u, u_ts, change = shown_artefact(part)
            # A spreadsheet has 15 digits, and knows of no period.
            live = not view.series.period and (
                part.u_lab * 1e10 > (1 if relative else abs(float(part.value)))
            )
            step = f"E{r}/F{r}-1" if relative else f"E{r}-F{r}"
            lines.append(
                [
                    *(point.label, view.labels[row.lab], part.artefact, Number(part.rounds)),
                    *(Number(float(part.value)), Number(float(part.pilot_value))),
                    Number(float(part.difference), difference, step * live),
                    *(Number(part.u_lab, u), Number(part.u_ts, u_ts), Number(part.change, change)),
                    Number(int(part.used), "0"),
                ]
            )
        if used := [float(part.difference) for part in row.artefacts if part.used]:
            flags, mean = f"K{first}:K{last}", sum(used) / len(used)
            formula = f"SUMPRODUCT(G{first}:G{last},{flags})/SUM({flags})"
            lines[-1].append(Number(mean, with_u(mean, row.u_lab)[0], formula))
    headings = ["Point", "Laboratory", "Artefact", "Rounds", "Mean of the laboratory"]
    headings += ["Mean of the pilot", "Difference", "u", "u_ts", "Change", "In the mean"]
    note = "The mean difference is x on the sheet of results, apart from any correction by hand."
    return "Artefacts", note, (*headings, "Mean difference"), lines
