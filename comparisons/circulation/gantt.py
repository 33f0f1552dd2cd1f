"""The geometry of the Gantt chart. Dates become per cent, so that its text never scales."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from comparisons.circulation.planning.plan import Route, Stop, days

Span = tuple[date | None, date | None]
ROW, AXIS = 24, 24  # Pixels.
_SHAPES = {"former": (3, 18), "planned": (5, 14), "actual": (9, 6), "hold": (8, 8)}  # Top, height.
_WORDS = {
    "former": "Former plan",
    "planned": "Planned",
    "actual": "Actual",
    "hold": "Delay in customs",
}


@dataclass(frozen=True)
class Line:
    label: str
    spans: Sequence[tuple[str, Span]] = ()
    is_heading: bool = False


def lines_of(
    routes: Sequence[Route],
    today: date,
    former: Mapping[UUID, Span] | None = None,
    shows: Callable[[Stop], bool] = lambda _: True,
) -> list[Line]:
    lines = []
    for route in routes:
        if len(routes) > 1:
            lines.append(Line(route.name, is_heading=True))
        for number, stop in enumerate(route.stops, 1):
            # A stay without a shipment lasts until today, unless the case has turned up since.
            still_there = number == route.past and not (stop.reported and stop is route.stops[-1])
            until = stop.shipped_on or (today if still_there else stop.received_on)
            spans = [("planned", (stop.start, stop.end)), ("actual", (stop.received_on, until))]
            if former and former.get(stop.id, spans[0][1]) != spans[0][1]:
                spans.insert(0, ("former", former[stop.id]))
            if shows(stop):
                lines.append(Line(stop.lab.name, spans))
    return lines


def chart_of(lines: Sequence[Line], today: date) -> dict[str, object] | None:
    """What templates/circulation/gantt.html draws; nothing if there are no dates."""
    bars = [
        (row, kind, start, max(start, end))
        for row, line in enumerate(lines)
        for kind, (start, end) in line.spans
        if start and end
    ]
    if not bars:
        return None
    first = min(bar[2] for bar in bars).replace(day=1)
    length = max((max(bar[3] for bar in bars) - first).days + 1, 28) * 1.03

    def percent(count: int) -> str:
        return f"{100 * count / length:.2f}%"

    last = first + days(int(length))
    kinds = {bar[1] for bar in bars}
    return {
        "height": AXIS + ROW * len(lines),
        "first": first,
        "last": max(bar[3] for bar in bars),
        "rows": [
            {"line": line, "top": AXIS + ROW * row, "baseline": AXIS + ROW * row + 16}
            for row, line in enumerate(lines)
        ],
        "bars": [
            {
                "kind": kind,
                "x": percent((start - first).days),
                "width": percent((end - start).days + 1),
                "y": AXIS + ROW * row + _SHAPES[kind][0],
                "height": _SHAPES[kind][1],
                "title": f"{lines[row].label}: {_WORDS[kind].lower()}, {start} to {end}",
            }
            for row, kind, start, end in bars
        ],
        "ticks": [
            {
                "x": percent((day - first).days),
                "label": f"{day:%Y-%m}" if (day - first).days < 0.94 * length else "",
                # A phone has room for these only.
                "is_major": number % 3 == 0 and (day - first).days < 0.8 * length,
            }
            for number, day in enumerate(_ticks(first, last))
        ],
        "today": percent((today - first).days) if first <= today <= last else "",
        "legend": [(kind, word) for kind, word in _WORDS.items() if kind in kinds],
    }


def _ticks(first: date, last: date) -> Iterator[date]:
    months = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
    step = next((n for n in (1, 2, 3, 6, 12, 24, 60) if len(months) <= 11 * n), 600)
    return (date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0)
