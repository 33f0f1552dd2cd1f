"""An outcome's numbers as pages and the terminal show them."""

from dataclasses import dataclass
from decimal import Decimal

from analysis.formats.outcome import EXCLUSION_TITLES, LabOutcome
from comparisons.rounding import (
    as_typed,
    beside_limits,
    fixed,
    places_of,
    significant,
    with_uncertainty,
)


@dataclass(frozen=True)
class ShownResult:
    value: str
    U: str
    d: str
    U_d: str
    En: str
    status: str


def shown_result(row: LabOutcome, limits: tuple[float, float]) -> ShownResult:
    value, U = with_uncertainty(row.value, row.U_lab)
    if row.as_reported:  # Keep the digits that the lab gave, as far as its value has them.
        needed = -int(Decimal(f"{row.U_lab:.4g}").as_tuple().exponent)
        typed = -int(row.value.as_tuple().exponent)
        U = fixed(row.U_lab, max(places_of(row.U_lab), min(needed, typed)))
    d = U_d = ""
    if row.d is not None:
        d, U_d = with_uncertainty(row.d, row.U_d or row.u)
    return ShownResult(
        value=as_typed(f"{row.value:f}") if row.as_reported else value,
        U=U,
        d=d,
        U_d=U_d if row.U_d else "",
        En=shown_En(row.En, limits),
        status=EXCLUSION_TITLES[row.excluded] if row.excluded else "",
    )


def shown_En(En: float | None, limits: tuple[float, ...]) -> str:
    return "" if En is None else beside_limits(En, limits)


def shown_p(p: float, significance: float) -> str:
    if p < min(0.001, significance):
        return f"< {min(0.001, significance):g}"
    return beside_limits(p, (significance,), 3) if p < 0.1 else significant(p)
