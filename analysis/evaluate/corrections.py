"""The protocol's formulas, worked out for one reported row."""

from dataclasses import dataclass
from decimal import Context, Decimal
from functools import lru_cache

from analysis.evaluate.faults import Unevaluable
from analysis.formats.snapshot import Point, Result, Series
from comparisons.formulas import FormulaError, parse

_DIGITS = Context(prec=20)
_LARGEST = Decimal("1e100")
_parsed = lru_cache(maxsize=256)(parse)


@dataclass(frozen=True)
class Worked:
    correction: Decimal
    u: float
    sensitivity: float


def worked_out(series: Series, point: Point, result: Result) -> Worked | None:
    """None where no formula applies."""
    formulas = next((f for f in series.formulas if f.artefact in ("", result.artefact)), None)
    if formulas is None or formulas.applied:
        return None
    constants = (each for each in point.constants if each.artefact in ("", result.artefact))
    values = {each.name: each.value for each in (*constants, *result.readings)}
    values["value"] = result.value
    if point.nominal is not None:
        values["point"] = str(point.nominal)

    def value_of(text: str, what: str) -> Decimal:
        try:
            number = _parsed(text).exact(values)
        except FormulaError as fault:
            reason = fault.problems[0].message
            raise Unevaluable("no-correction", f"{what} cannot be computed: {reason}") from None
        if abs(number) > _LARGEST:
            raise Unevaluable("no-correction", f"{what} is too large.")
        return _DIGITS.plus(number)

    sensitivity = abs(value_of(formulas.sensitivity or "1", "The sensitivity"))
    if not sensitivity:
        raise Unevaluable("no-correction", "The sensitivity is zero.")
    return Worked(
        value_of(formulas.correction or "0", "Its correction"),
        abs(float(value_of(formulas.u_correction or "0", "The uncertainty of its correction"))),
        float(sensitivity),
    )
