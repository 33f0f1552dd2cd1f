"""The numbers of labs that each measured their own item, and what a coded reader gets of them."""

import math
from dataclasses import dataclass
from decimal import Decimal

from analysis.display.numbers import ShownResult, size, with_u
from analysis.formats.outcome import LabOutcome
from analysis.formats.snapshot import Point
from comparisons.rounding import as_typed


@dataclass(frozen=True)
class ShownItem:
    number: str
    result: str
    U: str
    value: str
    u: str


def shown_item(shown: ShownResult) -> ShownItem | None:
    """With the digits that the lab and the pilot typed, where the numbers are unchanged."""
    row, point, item = shown.row, shown.point, shown.row.item
    if item is None:
        return None
    is_typed = sum(each.lab == row.lab for each in point.results) == 1 and row.correction is None
    own = row.but(value=item.result, as_reported=is_typed)
    result, expanded = ShownResult(point, own, shown.method).reported
    value, u = with_u(item.value, item.u or row.U_lab)[0], size(item.u)
    for stated in point.items.values if point.items else ():
        if stated.lab == row.lab and Decimal(stated.value) == item.value:
            value, u = as_typed(stated.value), u if stated.k else as_typed(stated.u)
    return ShownItem(item.number, result, expanded, value, u)


def without_item(row: LabOutcome) -> LabOutcome:
    """Only the deviation stays, with the uncertainties of the lab and of the item as one.

    Whoever knows which item a lab had would find its code by the item's number, its value or its
    uncertainty. The result, its readings and the per-cent score would each give that value.
    """
    if row.item is None:
        return row
    return row.but(
        item=None,
        u_lab=row.u_lab and math.hypot(row.u_lab, row.item.u),
        U_lab=row.U_lab and math.hypot(row.U_lab, 2 * row.item.u),
        scores=row.scores and row.scores.but(percent=None),
        **dict.fromkeys(("reference_reading", "reported", "correction", "u_correction")),
    )


def needs_item_values(point: Point) -> bool:
    """Whether a number in per cent of the result is used, which a deviation cannot give."""
    stated = [point.u_ts]
    stated += [u for r in point.results for u in (r.u_ts, r.u_base, r.u_repeatability)]
    return any(each and each.percent_of for each in stated)
