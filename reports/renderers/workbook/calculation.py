"""The cells of a series' two sheets: reference values, and the calculation for each result.

The weighted mean of independent results is live from end to end. Other methods keep what no
short formula gives as stored numbers, and are live from there on.
"""

from collections.abc import Iterator
from decimal import Decimal
from math import sqrt
from typing import NamedTuple

from analysis.display.numbers import size, with_u
from analysis.display.series import SeriesView
from analysis.formats.decimals import above
from analysis.formats.outcome import EXCLUSION_TITLES, LabOutcome, PointOutcome
from analysis.formats.snapshot import Point
from comparisons.rounding import significant

FIRST_ROW = 4
POINT_COLUMNS: tuple[str, ...] = (
    *("Point", "Origin", "n", "Weighted mean", "u(mean)", "u_ts in y", "y", "u(y)", "U(y)"),
    *("Chi-squared", "Degrees of freedom", "p", "Consistent"),
)
RESULT_COLUMNS = (
    *("Point", "Laboratory", "Status", "x", "U", "k", "u_ts", "u", "In the mean"),
    *("Shares its error with y", "1/u²", "Term of chi-squared", "y", "d", "U(d)"),
    *("Divisor of En", "En", "Verdict"),
)


class Number(NamedTuple):
    """`value` is the evaluation's own, and `printed` how the report sets it."""

    value: float | str | None
    printed: str = ""
    formula: str = ""


Entry = str | Number


def is_live(view: SeriesView, outcome: PointOutcome) -> bool:
    weighted = view.series.method.name == "weighted-mean" and not view.correlated
    weighted = weighted and outcome.assessment is None
    return weighted and outcome.link is None and outcome.reference is not None


def _tests_the_mean(view: SeriesView, outcome: PointOutcome) -> bool:
    plain_test = not view.correlated and view.series.method.name != "gls"
    return plain_test and any(row.chi2_term is not None for row in outcome.labs)


def point_rows(view: SeriesView, results: str) -> Iterator[list[Entry]]:
    """`results` is the name of the other sheet."""
    first = FIRST_ROW
    for at, (point, outcome) in enumerate(view.places, FIRST_ROW):
        last = first + len(outcome.labs) - 1
        span = {column: f"'{results}'!{column}{first}:{column}{last}" for column in "DIKL"}
        yield [point.label, f"{outcome.origin:f}", *_point(view, outcome, at, span)]
        first = last + 1


def _point(view: SeriesView, outcome: PointOutcome, r: int, span: dict[str, str]) -> list[Entry]:
    live, tested = is_live(view, outcome), _tests_the_mean(view, outcome)
    entries: list[Entry] = [""] * 3
    if tested:
        members = [(r.value, r.u) for r in outcome.labs if r.u and r.chi2_term is not None]
        total = sum(u**-2 for _, u in members)
        mean = sum(above(x, outcome.origin) / u**2 for x, u in members) / total
        value, u = with_u(mean, total**-0.5)
        entries = [
            Number(len(members), "0", f"SUM({span['I']})"),
            Number(mean, value, f"SUMPRODUCT({span['D']},{span['K']})/SUM({span['K']})"),
            Number(total**-0.5, u, f"1/SQRT(SUM({span['K']}))"),
        ]
    extra = outcome.u_ts or 0 if view.u_ts_in == "reference" else 0
    entries.append(Number(extra, size(extra)))
    if found := outcome.reference:
        value, expanded = view.summary(outcome).reference
        entries += [
            Number(above(found.value, outcome.origin), value, f"D{r}" * live),
            Number(found.u, size(found.u), f"SQRT(E{r}^2+F{r}^2)" * live),
            Number(found.U, expanded, f"2*H{r}" * live),
        ]
    else:
        entries += [""] * 3
    if test := outcome.consistency:
        level = view.series.method.significance
        entries += [
            Number(test.chi2, "0.00", f"SUM({span['L']})" * tested),
            Number(test.dof, "0", f"C{r}-1" * tested),
            Number(test.p, "0.000", f"CHIDIST(J{r},K{r})"),
            Number("yes" if test.consistent else "no", "", f'IF(L{r}<{level!r},"no","yes")'),
        ]
    return entries


def result_rows(view: SeriesView, points: str) -> Iterator[list[Entry]]:
    """`points` is the name of the other sheet."""
    r = FIRST_ROW
    for at, (point, outcome) in enumerate(view.places, FIRST_ROW):
        there = {column: f"'{points}'!${column}${at}" for column in "DEFGI"}
        for row in outcome.labs:
            status = EXCLUSION_TITLES.get(row.excluded or "", "")
            inputs = _inputs(view, point, outcome, row, r, there)
            scores = _scores(view, point, outcome, row, r, there) if row.d is not None else []
            yield [point.label, view.labels[row.lab], status, *inputs, *scores]
            r += 1


def _own_u_ts(view: SeriesView, outcome: PointOutcome, row: LabOutcome) -> float:
    """An outcome holds a result's own u_ts only as a part of its u, or of the divisor of En."""
    if not (row.u and row.u_lab and row.U_lab):
        return 0.0
    square = row.u**2 - row.u_lab**2
    if view.u_ts_in == "en" and row.En is not None and is_live(view, outcome):
        assert outcome.reference
        shared = outcome.reference.U if view.series.method.score == "proficiency" else 0
        square = ((row.U_En or row.U_d or 0) ** 2 - row.U_lab**2 - shared**2) / 4
    return float(f"{sqrt(max(square, 0)):.12g}")


def _inputs(
    view: SeriesView,
    point: Point,
    outcome: PointOutcome,
    row: LabOutcome,
    r: int,
    there: dict[str, str],
) -> list[Entry]:
    value, expanded = view.shown(point, row).reported
    if not (row.u and row.U_lab):
        return [Number(above(row.value, outcome.origin), value), *[""] * 8]
    u_ts, member = _own_u_ts(view, outcome, row), row.chi2_term is not None
    tested = _tests_the_mean(view, outcome)
    shares: Entry = ""
    if row.excluded == "dependent" and is_live(view, outcome):
        # Its source may be absent or left out, and then it counts as independent.
        extra = outcome.u_ts or 0 if view.u_ts_in == "reference" else 0
        shares = Number(int(row.u_d is None or row.u_d**2 - extra**2 < row.u**2), "0")
    own = f"E{r}/F{r}"
    entries: list[Entry] = [
        Number(above(row.value, outcome.origin), value),
        Number(float(f"{row.U_lab:.15g}"), expanded),
        Number(float(f"{row.k:.12g}")),
        Number(u_ts, size(u_ts)),
        Number(
            row.u,
            size(row.u),
            f"SQRT(({own})^2+G{r}^2)" if view.u_ts_in == "labs" or row.item else own,
        ),
    ]
    if not tested:
        return [*entries, "", shares, "", Number(row.chi2_term, "0.00")]
    return [
        *entries,
        Number(int(member), "0"),
        shares,
        Number(member / row.u**2, significant(row.u**-2, 4), f"I{r}/H{r}^2"),
        Number(row.chi2_term or 0, "0.00", f"K{r}*(D{r}-{there['D']})^2"),
    ]


def _scores(
    view: SeriesView,
    point: Point,
    outcome: PointOutcome,
    row: LabOutcome,
    r: int,
    there: dict[str, str],
) -> list[Entry]:
    assert outcome.reference
    method, live = view.series.method, is_live(view, outcome)
    y: Decimal = outcome.reference.value if row.reference_at_date is None else row.reference_at_date
    shown = view.shown(point, row)
    d, expanded = shown.equivalence
    sign = f"IF(I{r}+N(J{r})>0,-1,1)"
    entries: list[Entry] = [
        Number(
            above(y, outcome.origin),
            view.summary(outcome).reference[0],
            there["G"] * (row.reference_at_date is None),
        ),
        Number(row.d, d, f"D{r}-M{r}"),
        Number(
            row.U_d,
            expanded,
            f"2*SQRT(H{r}^2+{sign}*{there['E']}^2+{there['F']}^2)" * (live and bool(row.U_d)),
        ),
    ]
    if row.En is None:
        return entries
    divisor = "" if row.U_En else f"O{r}"
    if live and method.score == "proficiency":
        divisor = f"SQRT(E{r}^2+(2*G{r})^2+{there['I']}^2)"
    elif live and view.u_ts_in == "en":
        divisor = f"SQRT(E{r}^2+(2*G{r})^2)"
    passing = "inconclusive" if row.verdict == "inconclusive" else "pass"
    score = f"ROUND(ABS(Q{r}),9)"  # a score at a limit must not pass it through binary rounding
    verdict = (
        f'IF({score}<={method.pass_limit!r},"{passing}",'
        f'IF({score}<={method.warning_limit!r},"warning","fail"))'
    )
    return [
        *entries,
        Number(row.U_En or row.U_d, shown.divisor, divisor),
        Number(row.En, shown.En, f"N{r}/P{r}"),
        Number(row.verdict, "", verdict),
    ]
