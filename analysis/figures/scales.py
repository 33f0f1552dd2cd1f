"""Limits and ticks of an axis."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from math import ceil, floor, isfinite

from analysis.figures.chart import Axis
from comparisons.rounding import fixed, shifted


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]

    def fraction(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


def scale_of(axis: Axis, values: Sequence[float], most_ticks: int) -> Scale:
    if axis.kind == "category":
        return Scale(-0.5, max(len(axis.categories), 1) - 0.5, list(enumerate(axis.categories)))
    finite = [value for value in (*values, *axis.include) if isfinite(value)] or [0.0]
    low, high = min(finite), max(finite)
    if axis.kind == "date":
        margin = max((high - low) * 0.04, 4)
        return _dates(low - margin, high + margin, most_ticks)
    if axis.counts:
        top = max(high, 1) * 1.12
        ticks = _numbers(0, top, Decimal(0), most_ticks).ticks
        return Scale(0, top, [(at, str(int(at))) for at, _ in ticks if at.is_integer()])
    margin = (high - low) * 0.07 or abs(low) * 0.01 or 1.0
    scale = _numbers(low - margin, high + margin, Decimal(axis.origin), most_ticks)
    return replace(scale, ticks=[(at, shifted(text, axis.power)) for at, text in scale.ticks])


def _numbers(low: float, high: float, origin: Decimal, most: int) -> Scale:
    """Ticks are worked out in decimal: with an origin they can have more digits than a float."""
    start, end = origin + Decimal(repr(low)), origin + Decimal(repr(high))
    least = (end - start) / most
    steps = (Decimal(n).scaleb(least.adjusted()).normalize() for n in (1, 2, 5, 10))
    step = next(step for step in steps if step >= least)
    places = max(0, -step.adjusted())
    ticks = [n * step for n in range(ceil(start / step), floor(end / step) + 1)]
    if len(ticks) < 3 and most < 12:
        return _numbers(low, high, origin, most + 1)
    return Scale(low, high, [(float(tick - origin), fixed(tick, places)) for tick in ticks])


def _dates(low: float, high: float, most: int) -> Scale:
    first, last = datetime.date.fromordinal(ceil(low)), datetime.date.fromordinal(floor(high))
    if high - low < 75:
        days = range(ceil(low), floor(high) + 1, ceil((high - low) / most))
        dates = [datetime.date.fromordinal(day) for day in days]
        return Scale(low, high, [(d.toordinal(), d.isoformat()) for d in dates])
    months = range(first.year * 12 + first.month, last.year * 12 + last.month)
    step = next((n for n in (1, 2, 3, 6) if len(months) <= n * most), 0)
    step = step or 12 * ceil(len(months) / 12 / most)
    dates = [datetime.date(m // 12, m % 12 + 1, 1) for m in months if m % step == 0]
    if len(dates) < 2 <= len(months):  # One tick gives no scale.
        step, inset = 1, len(months) // 6
        dates = [datetime.date(m // 12, m % 12 + 1, 1) for m in (months[inset], months[~inset])]
    wording = "%Y" if step >= 12 else "%b %Y"
    return Scale(low, high, [(d.toordinal(), d.strftime(wording)) for d in dates])
