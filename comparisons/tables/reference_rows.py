"""A reference value above, below or beside the results would count as a lab, whatever it is called.

These estimates only recognise one. `analysis.engine` computes those that are reported.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice
from math import fsum, hypot, isclose, sqrt
from statistics import fmean, median
from typing import NamedTuple

from comparisons.tables import units
from comparisons.tables.leeway import last_digit
from comparisons.tables.names import name_key
from comparisons.tables.numbers import point_key
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.result_columns import UNCERTAINTIES
from comparisons.tables.rows import Row

_LAST = 3  # A table may end in several, such as a mean and a median.
_OUTLIERS = 5
_POINTS = 100
_MANY_LABS = 1000  # among more, a few outliers hardly move an estimate
_Pairs = list[tuple[float, float]]


class _Result(NamedTuple):
    row: Row
    x: float
    u: float
    x_digit: float  # the size of the last digit, like that of u
    u_digit: float
    may_be_expanded: bool


def without_reference_values(rows: list[Row], known: Sequence[str], inquiry: Inquiry) -> list[Row]:
    """Asks about a first or last lab whose value and uncertainty both follow from the others'."""
    at_point: dict[tuple[str, ...], dict[str, list[Row]]] = defaultdict(dict)
    for row in rows:
        if row["value"] and row["lab"]:
            point = row["artefact"].casefold(), row["measurand"].casefold(), point_key(row["point"])
            at_point[point].setdefault(name_key(row["lab"]), []).append(row)
    labs = set(map(name_key, known))
    points = [own for own in at_point.values() if len(own) > 2 and not own.keys() <= labs]
    # An even sample of many points tells as much as all of them.
    points = points[:: len(points) // _POINTS + 1]
    present = Counter(lab for own in points for lab in own)
    found: dict[str, list[tuple[Row, str]]] = defaultdict(list)
    for own in points:
        first, *others = own.values()
        computed = _computed([first, *others], _LAST)
        if not computed and len(others) > 2:
            computed = _computed([*others, first], 1)
        for row, estimate in computed:
            found[name_key(row["lab"])].append((row, estimate))
    left_out = set()
    for lab, hits in found.items():
        # One point in many can agree by chance.
        if lab in labs or len(hits) < min(3, present[lab] // 2 + 1):
            continue
        row, estimate = hits[0]
        name = quoted(row["lab"])
        answer = inquiry.ask(
            f"reference:{row['lab'].replace('=', '_')}",
            f"The value and the uncertainty of {name} are those of the {estimate} of the other "
            f"results. What is {name}?",
            {"reference": "A reference value: do not read it", "lab": "A laboratory: read it"},
            row.place(),
        )
        if answer == "reference":
            inquiry.note(f"Not read as data: {name}, which is a reference value.")
            left_out.add(lab)
    return [row for row in rows if name_key(row["lab"]) not in left_out]


def _computed(labs: list[list[Row]], most: int) -> list[tuple[Row, str]]:
    """The last rows at one point that follow from those before them, each with its estimate."""
    unit = labs[0][0].unit("value")
    results = [own for rows in labs if (own := [r for row in rows if (r := _result(row, unit))])]
    for count in range(min(most, len(results) - 2), 0, -1):
        hits = []
        for last, *repeats in results[-count:]:
            if repeats or not (estimate := _estimate_that_gives(last, results[:-count])):
                break
            hits.append((last.row, estimate))
        else:
            return hits
    return []


def _result(row: Row, unit: str) -> _Result | None:
    """As near as can be told before the questions about its uncertainty are settled."""
    value = row.cells["value"]
    key = next((key for key in UNCERTAINTIES if row[key]), "value")
    size = Decimal(row[key] if key != "value" else value.bracket or value.spread or 0)
    x, to_unit = Decimal(value.text), 10.0 ** (units.shift(row.unit("value"), unit) or 0)
    own = row.unit(key) or ("%" if key.endswith("_percent") else "")
    if units.is_ratio(own) and not units.is_ratio(unit):
        scale = abs(float(x)) * to_unit * 10.0 ** (units.shift(own, "1") or 0)
    else:
        scale = 10.0 ** (units.shift(own, unit, difference=True) or 0) if own else to_unit
    k = row["k"] or row.headings[key].k
    is_capital = row.headings[key].letters.startswith("U") and key[0] == "u"  # as "Ui"
    scale /= float(k or 0) or (2 if key[0] == "U" else 1)
    if not 1e-60 < float(size) * scale < 1e60 or abs(x) > 1e60:
        return None
    return _Result(
        row,
        float(x) * to_unit,
        float(size) * scale,
        float(last_digit(x)) * to_unit,
        float(last_digit(size)) * scale,
        not k and (is_capital or key.removesuffix("_percent") not in ("u", "U")),
    )


def _estimate_that_gives(last: _Result, labs: list[list[_Result]]) -> str:
    values = [each.x for own in labs for each in own]
    if not min(values) <= last.x <= max(values) or all(isclose(o[0].u, last.u) for o in labs):
        return ""
    has_one_digit = last.u < 9.5 * last.u_digit
    # Such round numbers often agree by chance, so only the plainest case counts.
    is_coarse = has_one_digit and last.u_digit > 0.9 * min(own[0].u_digit for own in labs)
    if is_coarse and last.u > 0.99 * min(own[0].u for own in labs):
        return ""
    x_within = max(min(last.x_digit * (0.501 if is_coarse else 1), last.u), last.u / 20)
    above = max(last.u_digit / 2, last.u / 40)  # 1.96 or 2
    below = above if has_one_digit else max(last.u_digit, above)  # It may be rounded up.
    for pairs in islice(_groups(labs), 1 if is_coarse else None):
        for k in (1, 2) if last.may_be_expanded else (1,):
            for name, x, u in islice(
                _estimates([(x, u / k) for x, u in pairs]), 2 if is_coarse else None
            ):
                if abs(x - last.x) <= x_within and -below <= k * u - last.u <= above:
                    return name
    return ""


def _groups(labs: list[list[_Result]]) -> Iterator[_Pairs]:
    """The sets of results that a pilot may have used."""
    included = [o for o in labs if o[0].row["include"] != "no" and o[0].row["exclude"] != "yes"]
    if 1 < len(included) < len(labs):
        yield from _groups(included)
    if any(own[1:] for own in labs):
        yield [(own[0].x, own[0].u) for own in labs]
    pairs = [(fmean(each.x for each in own), max(each.u for each in own)) for own in labs]
    yield pairs
    for _ in range(min(_OUTLIERS, len(pairs) - 2) * (len(pairs) <= _MANY_LABS)):
        centre, _ = _weighted(pairs)
        distances = [abs(x - centre) / u for x, u in pairs]
        if max(distances) < 1.5:
            return
        worst = distances.index(max(distances))
        pairs = pairs[:worst] + pairs[worst + 1 :]
        yield pairs


def _weighted(pairs: _Pairs) -> tuple[float, float]:
    total = fsum(u**-2 for _, u in pairs)
    return fsum(x / u**2 for x, u in pairs) / total, total**-0.5


def _estimates(pairs: _Pairs) -> Iterator[tuple[str, float, float]]:
    count, values = len(pairs), [x for x, _ in pairs]
    centre, u_centre = _weighted(pairs)
    yield "weighted mean", centre, u_centre
    mean = fmean(values)
    yield "mean", mean, hypot(*(u for _, u in pairs)) / count
    if count < 3:
        return  # The scatter of two round numbers is a round number.
    yield "mean", mean, hypot(*(x - mean for x in values)) / sqrt(count * (count - 1))
    middle = median(values)
    spread = 1.4826 * median(abs(x - middle) for x in values)
    for divisor in (count, count - 1):
        yield "median", middle, 1.2533 * spread / sqrt(divisor)
    chi2 = fsum(((x - centre) / u) ** 2 for x, u in pairs)
    room = u_centre**-2 - fsum((u_centre / u) ** 2 / u**2 for _, u in pairs)
    if chi2 > count - 1 and room > 0:
        yield "weighted mean", centre, u_centre * sqrt(chi2 / (count - 1))  # by the Birge ratio
        tau = sqrt((chi2 - count + 1) / room)  # DerSimonian and Laird
        yield "random-effects mean", *_weighted([(x, hypot(u, tau)) for x, u in pairs])
