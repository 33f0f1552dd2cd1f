"""The tables that `pilotlab evaluate` prints for a person to read."""

from collections.abc import Iterator, Sequence

from analysis.formats.method import EXCLUSION_RULES, METHOD_TITLES, Method
from analysis.formats.outcome import Outcome, PointOutcome
from analysis.formats.shown import shown_En, shown_p, shown_result
from analysis.formats.snapshot import Snapshot
from comparisons.rounding import fixed, significant, with_uncertainty


def as_text(snapshot: Snapshot, outcome: Outcome, notes: Sequence[str]) -> str:
    method, link = snapshot.series[0].method, snapshot.series[0].link
    title = f"Linked to {link.parent} ({link.method})" if link else method.title
    lines = [f"{title}; {EXCLUSION_RULES[method.exclusion]}.", *(f"Note: {n}" for n in notes)]
    for series, results in zip(snapshot.series, outcome.series, strict=True):
        for point, result in zip(series.points, results.points, strict=True):
            heading = ", ".join(filter(None, (series.title, point.label)))
            heading += f" (results in {series.unit})" if series.unit else ""
            lines += ["", heading.strip()] if heading else [""]
            lines += [f"  {line}" for line in _findings(result, method, snapshot)]
            lines += ["", *_labs(result, method), *_pairs(result, method)]
    # A hyphen, so that a number copied from the terminal is one to any program.
    return "\n".join(lines).replace("\N{MINUS SIGN}", "-")


def _findings(point: PointOutcome, method: Method, snapshot: Snapshot) -> Iterator[str]:
    if reference := point.reference:
        value, U = with_uncertainty(reference.value, reference.U)
        yield f"Reference value {value}, U = {U}, u = {significant(reference.u)}"
        if reference.trials:
            error = significant(reference.numerical_error or 0)
            yield f"{reference.trials} trials, seed {snapshot.seed}, numerical error {error}"
    else:
        yield "No reference value"
    if test := point.consistency:
        p = shown_p(test.p, method.significance)
        yield (
            f"chi-squared = {fixed(test.chi2, 2)}, degrees of freedom {test.dof}, "
            f"p {p if p.startswith('<') else f'= {p}'}: "
            + ("consistent" if test.consistent else "not consistent")
        )
    for name, size in [("Dark uncertainty tau", point.tau), ("Robust s", point.robust_sd)]:
        if size is not None:
            yield f"{name} = {significant(size)}"
    if point.u_ts:
        yield f"Transfer standard: u_ts = {significant(point.u_ts)}"
    if drift := point.drift:
        slope, u = with_uncertainty(drift.slope_per_day, drift.u_slope_per_day)
        yield f"Drift {slope} a day, u = {u}; the reference value holds on {drift.epoch}"
    if point.link:
        yield "Offset to the parent: D = {}, u = {}".format(
            *with_uncertainty(point.link.D, point.link.u_D)
        )
    for number, this in enumerate(point.rounds, 1):
        if this.removed:
            chi2 = fixed(this.consistency.chi2, 2)
            yield f"Round {number}: chi-squared = {chi2}; removed {', '.join(this.removed)}"
    if point.advice:
        yield f"Advice: {METHOD_TITLES[point.advice.method]}. {point.advice.text}"
    yield from (f"Note: {note.worded(snapshot.labels)}" for note in point.notes)


def _labs(point: PointOutcome, method: Method) -> list[str]:
    scored = any(row.scores and row.scores.z is not None for row in point.labs)
    rows = [["Lab", "Value", "U", "d", "U(d)", "En", *["z"] * scored, "Verdict", ""]]
    for row in point.labs:
        shown = shown_result(row, method.limits)
        numbers = [shown.value, shown.U, shown.d, shown.U_d, shown.En]
        numbers += [shown_En(row.scores.z if row.scores else None, (2, 3))] * scored
        remarks = " ".join(filter(None, (shown.status, *(note.text for note in row.notes))))
        rows.append([row.lab, *numbers, row.verdict or "", remarks])
    return _aligned(rows, range(1, 6 + scored))


def _pairs(point: PointOutcome, method: Method) -> list[str]:
    rows = [
        [*p.labs, *with_uncertainty(p.d, p.U), shown_En(p.En, method.limits), p.verdict or ""]
        for p in (*point.pairs, *point.pairs_across_loops)
    ]
    heading = ["Lab", "Minus lab", "d", "U(d)", "En", "Verdict"]
    return ["", *_aligned([heading, *rows], range(2, 5))] if rows else []


def _aligned(rows: list[list[str]], numeric: range) -> list[str]:
    columns = []
    for position, (heading, *cells) in enumerate(zip(*rows, strict=True)):
        if position in numeric:
            tails = [len(cell) - len(cell.partition(".")[0]) for cell in cells]
            cells = [cell + " " * (max(tails) - n) for cell, n in zip(cells, tails, strict=True)]
        width = max(map(len, (heading, *cells)))
        fit = str.rjust if position in numeric else str.ljust
        columns.append([fit(cell, width) for cell in (heading, *cells)])
    return [("  " + "  ".join(row)).rstrip() for row in zip(*columns, strict=True)]
