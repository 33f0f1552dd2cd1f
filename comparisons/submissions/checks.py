"""The checks on entry. They use the protocol and the lab's own numbers, and never another lab's.

They only warn: what the lab states counts.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from statistics import median
from typing import Any

from django.utils import timezone

from comparisons.circulation.models import Visit
from comparisons.protocol.models import Measurand, Protocol
from comparisons.rounding import as_typed, fixed, significant
from comparisons.submissions.layout import AMBIENT, FormLayout, plain_number
from comparisons.submissions.models import Result
from comparisons.tables import Uncertainty
from comparisons.tables.numbers import EXACT

BEYOND_ALL_OTHERS = 5  # Less than the factor 10 of a misplaced decimal point.
BEYOND_THE_MEDIAN = 30  # Two slips would hide each other from the first rule.
Finding = tuple[Result | None, str]


def on_entry(
    results: Sequence[Result], conditions: Mapping[str, str], layout: FormLayout, visit: Visit
) -> list[dict[str, Any]]:
    protocol = Protocol.objects.get(comparison=layout.measurand.artefact.comparison_id)
    findings = {
        "point": _outside_protocol(results),
        "tolerance": _off_set_point(results, layout),
        "formula": _not_following(results, layout),
        "uncertainty": _out_of_line(results, layout.measurand),
        "readings": _missing_readings(results, layout),
        "ambient": _ambient(conditions, protocol),
        "dates": _dates(conditions, visit),
    }
    return [
        {"check": check, "row": result and result.position, "text": _at(result, layout) + text}
        for check, found in findings.items()
        for result, text in found
    ]


def standard_uncertainty(result: Result, measurand: Measurand) -> Decimal:
    """Absolute, however it was reported."""
    of_reference = measurand.relative_base == Measurand.RelativeBase.REFERENCE
    base = result.readings.get("reference", "0") if of_reference else result.value
    k = result.k if result.uncertainty_kind == Result.UncertaintyKind.EXPANDED else ""
    return Uncertainty(result.uncertainty, k, result.is_relative).standard(base)


def _at(result: Result | None, layout: FormLayout) -> str:
    if result is None:
        return ""
    axes = layout.measurand.axes
    numeric = len(axes) == 1 and plain_number(result.point_text) is not None
    point = f"{result.point_text} {axes[0]['unit'] if numeric else ''}".strip()
    repeat = f"repeat {result.repeat}" if result.repeat is not None else ""
    where = ", ".join(filter(None, (point, repeat)))
    return f"At {where}: " if where else ""


def _outside_protocol(results: Sequence[Result]) -> Iterator[Finding]:
    for result in results:
        if result.point is None:
            yield result, "This point is not in the protocol. It is kept, and not evaluated."


def _off_set_point(results: Sequence[Result], layout: FormLayout) -> Iterator[Finding]:
    tolerance = layout.measurand.tolerance_percent
    for result in results if tolerance else ():
        reference = result.readings.get("reference")
        if reference and result.point and (nominal := layout.nominal(result.point)):
            off = abs((Decimal(reference) - nominal) / nominal) * 100
            if off > Decimal(tolerance):
                text = f"The reference, {as_typed(reference)}, is {significant(off, 3)} % from"
                yield result, f"{text} the set point. The protocol allows {tolerance} %."


def _missing_readings(results: Sequence[Result], layout: FormLayout) -> Iterator[Finding]:
    for column in layout.readings:
        count = sum(column.key not in result.readings for result in results)
        if column.required and count:
            rows = f"{count} of {len(results)} rows" if count < len(results) else "every row"
            yield None, f"The protocol asks for “{column.heading}”, which is missing in {rows}."


def _last_place(text: str) -> int:
    return int(Decimal(text).as_tuple().exponent)


def _half_step(text: str) -> Decimal:
    return Decimal(5).scaleb(_last_place(text) - 1)


def _not_following(results: Sequence[Result], layout: FormLayout) -> Iterator[Finding]:
    """Further apart than the rounding of the result and of each reading can explain."""
    for result in results:
        derived = layout.derive(result.readings)
        if derived is None:
            continue
        # A spreadsheet's own result has 15 digits, of which the last is not sure.
        slack = _half_step(result.value) + abs(derived) * Decimal("1e-14")
        for key, text in result.readings.items():
            moved = str(EXACT.add(Decimal(text), _half_step(text)))
            if (other := layout.derive(result.readings | {key: moved})) is not None:
                slack += abs(other - derived)
        if abs(derived - Decimal(result.value)) > slack * Decimal("1.01"):
            places = max(-_last_place(result.value), -slack.adjusted())
            text = f"The readings give {fixed(derived, places)}, but the stated result is"
            yield result, f"{text} {as_typed(result.value)}. The stated result counts."


def _out_of_line(results: Sequence[Result], measurand: Measurand) -> Iterator[Finding]:
    """An uncertainty may be constant, or grow with the result or the point: take what fits best."""
    if len(results) < 3:
        return
    sizes = [standard_uncertainty(result, measurand) for result in results]
    bases: list[list[Any]] = [
        [Decimal(1)] * len(results),
        [Decimal(result.value) for result in results],
        [plain_number(result.point_text) for result in results],
    ]
    scales = [
        [float((u / abs(base)).log10()) for u, base in zip(sizes, each, strict=True)]
        for each in bases
        if all(each)
    ]
    logs = min(scales, key=_scatter)
    ordered, middle = sorted(logs), median(logs)
    for result, own in zip(results, logs, strict=True):
        gap = max(own - ordered[-2], ordered[1] - own)
        if gap > math.log10(BEYOND_ALL_OTHERS) or abs(own - middle) > math.log10(BEYOND_THE_MEDIAN):
            stated = result.uncertainty + " %" * result.is_relative
            size = "larger" if own > middle else "smaller"
            yield result, f"The uncertainty {stated} is far {size} than the others on this form."


def _scatter(logs: list[float]) -> float:
    middle = median(logs)
    return median(abs(each - middle) for each in logs)


def _ambient(conditions: Mapping[str, str], protocol: Protocol) -> Iterator[Finding]:
    for column in AMBIENT:
        text, quantity = conditions.get(column.key), column.key.partition("_")[0]
        for end, side, sign in (("min", "below", -1), ("max", "above", 1)):
            limit = getattr(protocol, f"{quantity}_{end}")
            if text and limit and (Decimal(text) - Decimal(limit)) * sign > 0:
                found = f"{column.label} is {as_typed(text)} {column.unit}"
                yield None, f"{found}, {side} the limit of {as_typed(limit)} {column.unit}."


def _dates(conditions: Mapping[str, str], visit: Visit) -> Iterator[Finding]:
    texts = {conditions.get("measured_from"), conditions.get("measured_to")}
    for day in sorted(date.fromisoformat(text) for text in texts if text):
        if visit.received_on and day < visit.received_on:
            yield None, f"The date {day} is before the artefact arrived, on {visit.received_on}."
        elif visit.shipped_on and day > visit.shipped_on:
            yield None, f"The date {day} is after the artefact left, on {visit.shipped_on}."
        elif (day - timezone.localdate()).days > 1:  # The lab may be a time zone ahead.
            yield None, f"The date {day} is in the future."
