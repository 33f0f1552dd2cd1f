"""The checks on entry. They use the protocol and the lab's own numbers, and never another lab's.

They only warn: what the lab states counts.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from statistics import median
from typing import Any

from django.utils import timezone

from comparisons.circulation.models import Visit
from comparisons.phrases import counted
from comparisons.protocol.models import Measurand, Protocol
from comparisons.protocol.selectors import has_scoring
from comparisons.rounding import as_typed, beside_limits, fixed, places_of
from comparisons.submissions.layout import AMBIENT, AMBIENT_UNITS, DAYS, FormLayout, plain_number
from comparisons.submissions.models import Result
from comparisons.tables import Uncertainty, leeway
from comparisons.tables.numbers import EXACT

BEYOND_ALL_OTHERS = 5  # Less than the factor 10 of a misplaced decimal point.
BEYOND_THE_MEDIAN = 30  # Two slips would hide each other from the first rule.
FEWEST_TO_COMPARE = 3
Finding = tuple[Result | None, str]


def on_entry(
    results: Sequence[Result], conditions: Mapping[str, str], layout: FormLayout, visit: Visit
) -> list[dict[str, Any]]:
    protocol = layout.protocol
    findings = {
        "point": _outside_protocol(results),
        "tolerance": _off_set_point(results, layout),
        "formula": _not_following([each for each in results if each.value], layout),
        "uncertainty": _out_of_line([r for r in results if r.uncertainty], layout.measurand),
        "readings": _missing_readings(results, layout),
        "replicates": _replicates(results, layout),
        "ambient": _ambient(conditions, protocol),
        "dates": _dates(conditions, visit),
    }
    return [
        {"check": check, "row": result and result.position, "text": _at(result, layout) + text}
        for check, found in findings.items()
        for result, text in found
    ]


def not_checked(
    results: Sequence[Result], conditions: Mapping[str, str], layout: FormLayout
) -> list[str]:
    """The checks that the protocol calls for, but that this form has too little for."""
    protocol = layout.protocol
    gaps = []

    def rows_without(what: str, check: str, count: int) -> None:
        if count:
            rows = f"{count} of {len(results)} rows" if count < len(results) else "the form"
            gaps.append(f"{check}, because {what} missing in {rows}")

    if layout.formula:
        count = sum(not _has_readings(result, layout) for result in results)
        rows_without("a reading is", "the result against the readings", count)
    if layout.measurand.tolerance_percent:
        count = sum(_off_by(result, layout) is None for result in results)
        what = "the reference, or a set point other than zero in its unit, is"
        rows_without(what, "the set point tolerance", count)
    if len(layout.points) >= FEWEST_TO_COMPARE > sum(bool(r.uncertainty) for r in results) > 0:
        gaps.append("the uncertainties against each other, because there are fewer than three")
    for quantity in AMBIENT_UNITS:
        limited = getattr(protocol, f"{quantity}_min") or getattr(protocol, f"{quantity}_max")
        if limited and not any(key.startswith(quantity) for key in conditions):
            gaps.append(f"the {quantity}, because none is given yet")
    if not conditions.keys() & {column.key for column in DAYS}:
        gaps.append("the dates, because none are given yet")
    return gaps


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


def _off_by(result: Result, layout: FormLayout) -> Decimal | None:
    """How far the reference is from the set point, in per cent."""
    reference = result.readings.get("reference")
    if reference and result.point and (nominal := layout.nominal(result.point)):
        return abs((Decimal(reference) - nominal) / nominal) * 100
    return None


def _off_set_point(results: Sequence[Result], layout: FormLayout) -> Iterator[Finding]:
    tolerance = layout.measurand.tolerance_percent
    for result in results if tolerance else ():
        if (off := _off_by(result, layout)) and off > Decimal(tolerance):
            shown = beside_limits(float(off), (float(tolerance),), max(0, places_of(off, 3)))
            text = f"The reference, {as_typed(result.readings['reference'])}, is {shown} % from"
            yield result, f"{text} the set point. The protocol allows {tolerance} %."


def _missing_readings(results: Sequence[Result], layout: FormLayout) -> Iterator[Finding]:
    for column in layout.columns:
        count = sum(column.key not in result.readings | result.texts for result in results)
        if column.required and count:
            rows = f"{count} of {len(results)} rows" if count < len(results) else "every row"
            yield None, f"The protocol asks for “{column.heading}”, which is missing in {rows}."


def _replicates(results: Sequence[Result], layout: FormLayout) -> Iterator[Finding]:
    """Elsewhere a lab may report the mean of its repeats."""
    asked = layout.measurand.repeats
    if not asked or not has_scoring(layout.protocol):
        return
    counts = Counter(result.point_id for result in results)
    for result in {each.point_id: each for each in reversed(results)}.values():
        if result.point_id and (count := counts[result.point_id]) != asked:
            text = f"The protocol asks for {counted(asked, 'replicate')}, and the form has {count}."
            yield result if result.point_text else None, text


def _not_following(results: Sequence[Result], layout: FormLayout) -> Iterator[Finding]:
    """Further apart than the rounding of the result and of each reading can explain."""
    for result in results:
        if not _has_readings(result, layout):
            continue
        derived = layout.derive(result.readings)
        if derived is None:
            yield result, "The protocol's formula gives no result from these readings."
            continue
        effects = [leeway.last_digit(result.value) / 2]
        for key, text in result.readings.items():
            moved = str(EXACT.add(Decimal(text), leeway.last_digit(text) / 2))
            if (other := layout.derive(result.readings | {key: moved})) is not None:
                effects.append(other - derived)
        u = standard_uncertainty(result, layout.measurand)
        slack = leeway.of_result(effects, Decimal(0) if layout.measurand.uncertainty_unit else u)
        # A spreadsheet's own result has 15 digits, of which the last is not sure.
        slack += abs(derived) * Decimal("1e-14")
        if abs(derived - Decimal(result.value)) > slack * Decimal("1.01"):
            places = -min(leeway.last_digit(result.value), slack).adjusted()
            text = f"The readings give {fixed(derived, places)}, but the stated result is"
            yield result, f"{text} {as_typed(result.value)}. The stated result is used."


def _has_readings(result: Result, layout: FormLayout) -> bool:
    return layout.formula is not None and {*layout.formula.names} <= result.readings.keys()


def _out_of_line(results: Sequence[Result], measurand: Measurand) -> Iterator[Finding]:
    """An uncertainty may be constant, or grow with the result or the point: take what fits best."""
    if len(results) < FEWEST_TO_COMPARE:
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
            size += "" if logs is scales[0] else ", in proportion,"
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
