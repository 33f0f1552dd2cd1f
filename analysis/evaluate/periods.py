"""Results that repeat after a period, such as angles: −179.9° is taken as 180.1° beside 179.9°."""

from decimal import ROUND_HALF_EVEN, Decimal

from analysis.formats.decimals import EXACT
from analysis.formats.snapshot import Point, Series


def turned(value: Decimal, centre: Decimal, period: Decimal) -> Decimal:
    """The value plus the whole periods that bring it nearest to the centre."""
    turns = EXACT.divide(EXACT.subtract(centre, value), period).to_integral_value(ROUND_HALF_EVEN)
    return EXACT.fma(turns, period, value) if turns else value


def centre_of(series: Series, point: Point) -> Decimal | None:
    """Where the results gather, within half a period of the first one.

    It is the stated value, or else the result nearest to all others. The first result itself
    would split the others in two if it were half a period out, as after a reversed connection.
    """
    if series.period is None or not point.results:
        return None
    period = Decimal(series.period)
    first = Decimal(point.results[0].value)
    if point.assigned and series.method.name == "assigned" and not series.combination:
        return turned(Decimal(point.assigned.value), first, period)
    values = [turned(Decimal(result.value), first, period) for result in point.results]
    shares = [float((value - first) / period) for value in values]
    distances = [sum(min(abs(a - b), 1 - abs(a - b)) for b in shares) for a in shares]
    return values[distances.index(min(distances))]


def with_stated_values_turned(series: Series, point: Point) -> Point:
    """The assigned value and the parent's values, on the same turn as the results."""
    centre = centre_of(series, point)
    if centre is None or series.period is None or series.combination:
        return point
    period = Decimal(series.period)

    def near(value: str) -> str:
        return str(turned(Decimal(value), centre, period))

    if assigned := point.assigned:
        point = point.but(assigned=assigned.but(value=near(assigned.value)))
    if parent := point.parent:
        reference = parent.reference.but(value=near(parent.reference.value))
        results = tuple(each.but(value=near(each.value)) for each in parent.results)
        point = point.but(parent=parent.but(reference=reference, results=results))
    return point
