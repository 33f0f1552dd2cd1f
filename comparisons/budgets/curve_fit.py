"""A pasted table of points fitted by a calibration curve, as rounded text. No Django here."""

import math
from dataclasses import dataclass

from scipy.special import chdtrc, stdtrit

from comparisons.budgets.display import Shown
from comparisons.errors import Problem, Refused
from comparisons.metrology.curve import Curve, fit
from comparisons.metrology.gum import TWO_SIGMA
from comparisons.rounding import (
    MINUS,
    as_typed,
    beside_limits,
    fixed,
    places_of,
    significant,
    with_uncertainty,
)
from comparisons.tables import Column, read_number, read_table
from comparisons.tables.questions import Answers

MAX_POINTS = 1000
_COLUMNS = (
    Column("x", required=True),
    Column("y", required=True),
    Column("u", names=("u(y)", "standard uncertainty"), positive=True),
)
_SIGNIFICANCE = 0.05
_DIGITS = 10
_TERMS = ("1", "x", "x²", "x³", "x⁴", "x⁵")


@dataclass(frozen=True)
class Fitted:
    coefficients: Shown
    points: Shown
    notes: list[str]


def fitted(text: str, *, degree: int, at: str = "", answers: Answers | None = None) -> Fitted:
    table = read_table(text, _COLUMNS, answers=answers, headless=True)
    rows, notes = table.rows, list(table.notes)
    if len(rows) > MAX_POINTS:
        raise Refused(f"A curve can have at most {MAX_POINTS} points.", field="pasted")
    weighted = any(row["u"] for row in rows)
    if weighted:
        if blank := [row for row in rows if not row["u"]]:
            raise Refused(Problem("Give u for every point or for none.", blank[0].place("u")))
        title = table.headings["u"]
        in_unit_of_y = rows[0].unit("u") in ("", rows[0].unit("y"))
        if title.name == "U" or title.k or title.relative or not in_unit_of_y:
            raise Refused(
                "Give u as a standard uncertainty in the unit of y, under the heading “u”."
            )
    x, y = ([float(row[key]) for row in rows] for key in "xy")
    curve = fit(x, y, [float(row["u"]) for row in rows] if weighted else None, degree)
    k = 2.0 if weighted else float(stdtrit(curve.dof, (1 + TWO_SIGMA) / 2))
    summary = [
        ("Degrees of freedom", str(curve.dof)),
        ("Standard deviation of the residuals", significant(curve.residual_sd)),
        ("Coverage factor for 95.45 %", fixed(k, 2)),
    ]
    if curve.chi2 is not None:
        p = float(chdtrc(curve.dof, curve.chi2))
        shown = "< 0.001" if p < 0.001 else f"= {beside_limits(p, (_SIGNIFICANCE,), 3)}"
        summary.append(("χ²", f"{fixed(curve.chi2, 2)} (p {shown})"))
        if p < _SIGNIFICANCE:
            notes.append(
                "The points scatter more than u allows, so the uncertainty of the curve "
                "is too small."
            )
    elif not curve.residual_sd:
        notes.append(
            "The points lie exactly on the curve, so their scatter says nothing about its "
            "uncertainty. Give each point a u."
        )
    lines = [
        [as_typed(row["x"]), as_typed(row["y"]), *_on_curve(curve, float(row["x"]), k, residual)]
        for row, residual in zip(rows, curve.residuals, strict=True)
    ]
    for wanted in filter(str.strip, at.split(";")):
        number = read_number(wanted, field="at")
        if abs(float(number) - curve.centre) > 1e6 * curve.half_range:
            raise Refused(f"{number} lies too far outside the points.", field="at")
        if not min(x) <= float(number) <= max(x):
            notes.append(f"{as_typed(number)} lies outside the points: the curve is extrapolated.")
        lines.append([as_typed(number), "", *_on_curve(curve, float(number), k, None)])
    headings = ["x", "y", "Curve", "Residual", "u of the curve", "U of the curve"]
    return Fitted(_coefficients(curve, summary), Shown(headings, [True] * 6, lines, []), notes)


def _on_curve(curve: Curve, x: float, k: float, residual: float | None) -> list[str]:
    value, u = curve.at(x)
    rest = "" if residual is None else fixed(residual, places_of(u)) if u else "0"
    shown = with_uncertainty(value, u)[0] if u else _without_noise(value, curve.noise_at(x), 15)
    return [shown, rest, significant(u), significant(k * u)]


def _without_noise(value: float, noise: float, digits: int) -> str:
    """Up to `digits` digits, and none that binary error could have made."""
    if abs(value) <= noise:
        return "0"
    places = places_of(value, digits)
    if noise:
        places = min(places, max(places_of(noise, 1) - 1, places_of(value, 1)))
    return as_typed(f"{float(fixed(value, places).replace(MINUS, '-')):.{digits}g}")


def _coefficients(curve: Curve, summary: list[tuple[str, str]]) -> Shown:
    values, covariance = curve.coefficients()
    if not all(map(math.isfinite, [*values, *covariance.flat])):
        raise Refused("The coefficients are too large to compute. Change the unit of x.")
    u = [math.sqrt(covariance[n, n]) for n in range(len(values))]
    terms, noise = _TERMS[: len(values)], curve.noise_of_coefficients()
    rows = [
        [
            term,
            # More digits than u warrants: rounding correlated coefficients would move the curve.
            _without_noise(float(values[i]), noise[i], _DIGITS),
            significant(u[i]),
            *(
                fixed(covariance[i, j] / u[i] / u[j], 3) if u[i] * u[j] else ""
                for j in range(len(u))
            ),
        ]
        for i, term in enumerate(terms)
    ]
    headings = ["Term", "Coefficient", "Standard uncertainty"]
    headings += [f"Correlation with {term}" for term in terms]
    return Shown(headings, [False] + [True] * (len(headings) - 1), rows, summary)
