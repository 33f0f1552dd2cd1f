"""The charts of an evaluation. Order and style follow the labs' labels, and nothing else."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from math import ceil, hypot
from statistics import fmean
from typing import NamedTuple, TypeVar

from analysis.display.series import Place, PlotsPerPage, SeriesView
from analysis.figures.chart import STYLES, Axis, Band, Chart, Layer, Line, Markers, Panel
from analysis.formats.decimals import above
from analysis.formats.outcome import LabOutcome, Pair, PointOutcome

T = TypeVar("T")
REFERENCE = "Reference value"
BAND = "Its expanded uncertainty"
LEFT_OUT = "Not in the reference value"
ZERO = Line((), (0.0,))
_MOST_POINTS = 13
_MOST_IN_SMALL = 10  # markers in a panel of a third of the width
# The panels of a sheet, and a height at which no second sheet fits on its page.
_LARGE: dict[PlotsPerPage | None, tuple[int, float]] = {"one": (1, 380), "two": (2, 215)}


class Mark(NamedTuple):
    """A value with the ends of its bar."""

    y: float
    low: float
    high: float
    hollow: bool = False


Measure = Callable[[PointOutcome, LabOutcome], Mark | None]


def chunks(items: Sequence[T], most: int) -> list[Sequence[T]]:
    """As few runs as possible, of about equal length."""
    size = ceil(len(items) / ceil(len(items) / most)) if items else 1
    return [items[start : start + size] for start in range(0, len(items), size)]


def markers(
    marks: Iterable[tuple[float, Mark | None]], style: int = 0, label: str = "", left_out: str = ""
) -> list[Layer]:
    """Filled and hollow markers. A labelled series is in the key even if it has none filled."""
    present = [(x, mark) for x, mark in marks if mark]
    layers: list[Layer] = []
    for hollow, name in ((False, label), (True, left_out)):
        chosen = [(x, *mark[:3]) for x, mark in present if mark.hollow == hollow]
        if chosen or (name and not hollow):
            x, y, low, high = zip(*chosen, strict=True) if chosen else ((), (), (), ())
            bars = (low, high) if low != high else ((), ())
            layers.append(Markers(x, y, *bars, style, hollow, name))
    return layers


def sheets(
    panels: Sequence[Panel],
    x_label: str,
    y_label: str,
    slots: int,
    per_page: PlotsPerPage | None = None,
) -> list[Chart]:
    """Panels in a grid; each needs room for `slots` markers side by side."""
    if per_page in _LARGE and len(panels) > 1:
        count, height = _LARGE[per_page]
        parts = (panels[start : start + count] for start in range(0, len(panels), count))
        return [Chart(tuple(part), x_label, y_label, 1, height) for part in parts]
    small = slots <= _MOST_IN_SMALL and len(panels) != 4
    columns = min(len(panels), 3 if small else 2 if slots <= 18 else 1) or 1
    height = 165 if len(panels) == 1 else 80 if columns == 3 else 92
    rows = [panels[start : start + columns] for start in range(0, len(panels), columns)]
    return [
        Chart(tuple(panel for row in part for panel in row), x_label, y_label, columns, height)
        for part in chunks(rows, 4)
    ]


def _result(origin: Decimal) -> Measure:
    def measure(_: PointOutcome, row: LabOutcome) -> Mark | None:
        if row.excluded == "invalid":
            return None
        x = above(row.value, origin)
        half = row.U_lab or 0
        return Mark(x, x - half, x + half, bool(row.excluded))

    return measure


def equivalence(_: PointOutcome, row: LabOutcome) -> Mark | None:
    if row.d is None:
        return None
    low, high = row.d_interval or (row.d - (row.U_d or 0), row.d + (row.U_d or 0))
    return Mark(row.d, low, high, bool(row.excluded))


def _score(_: PointOutcome, row: LabOutcome) -> Mark | None:
    return None if row.En is None else Mark(row.En, row.En, row.En, bool(row.excluded))


def _scored_labs(view: SeriesView) -> list[str]:
    """A lab that is given no degree of equivalence leaves no empty place among those that are."""
    return [lab for lab in view.labs if lab not in view.series.unscored] or view.labs


def _by_lab(
    view: SeriesView, labs: Sequence[str], place: Place, measure: Measure, own: str = ""
) -> list[Layer]:
    outcome = place[1]
    rows = {row.lab: measure(outcome, row) for row in outcome.labs}
    marks = [(float(i), rows.get(lab)) for i, lab in enumerate(labs) if lab != own]
    layers = markers(marks, left_out=view.words(LEFT_OUT))
    if own:
        layers += markers([(labs.index(own), rows.get(own))], 1, "Your laboratory")
    return layers


def _lab_axis(view: SeriesView, labs: Sequence[str]) -> Axis:
    return Axis("category", tuple(view.labels[lab] for lab in labs))


def result_panel(view: SeriesView, place: Place, own: str = "") -> Panel:
    """Results with their bars over the reference value. With a drift they stand by date."""
    point, outcome = place
    origin, reference = outcome.origin, outcome.reference
    up = Axis(origin=str(origin))
    dated = [row for row in outcome.labs if row.date and row.reference_at_date is not None]
    if outcome.drift and reference and dated:
        return Panel(_drifting(view, outcome, dated), Axis("date"), up, point.label, True)
    layers = _by_lab(view, view.labs, place, _result(origin), own)
    if reference:
        y = above(reference.value, origin)
        ends = [above(end, origin) for end in reference.interval or ()]
        low, high = ends or (y - reference.U, y + reference.U)
        name = view.words(REFERENCE)
        layers = [Line((), (y,), label=name), Band((), (low,), (high,), BAND), *layers]
    return Panel(tuple(layers), _lab_axis(view, view.labs), up, point.label)


def _drifting(
    view: SeriesView, outcome: PointOutcome, rows: Sequence[LabOutcome]
) -> tuple[Layer, ...]:
    assert outcome.drift
    assert outcome.reference
    drift, reference, origin = outcome.drift, outcome.reference, outcome.origin
    runs = [run for run in (outcome.stability.runs if outcome.stability else ()) if run.date]
    dates = [row.date for row in rows] + [run.date for run in runs]
    known = [date.toordinal() for date in dates if date]
    first, last = min(known), max(known)
    days = tuple(first + (last - first) * (step - 0.4) / 15.2 for step in range(17))
    spans = [day - drift.epoch.toordinal() - drift.epoch_fraction for day in days]
    line = tuple(above(reference.value, origin) + drift.slope_per_day * span for span in spans)
    half = [2 * hypot(reference.u, drift.u_slope_per_day * span) for span in spans]
    low = tuple(y - h for y, h in zip(line, half, strict=True))
    high = tuple(y + h for y, h in zip(line, half, strict=True))
    layers: list[Layer] = [
        Line(days, line, label=view.words(REFERENCE)),
        Band(days, low, high, BAND),
    ]
    for row in rows:
        marks = [(row.date.toordinal(), _result(origin)(outcome, row))] if row.date else []
        for run in runs if row.lab == view.series.repeating_lab else ():
            if run.date and run.date != row.date:
                x = above(run.value, origin)
                marks.append((run.date.toordinal(), Mark(x, x - 2 * run.u, x + 2 * run.u)))
        style = list(view.labels).index(row.lab) % STYLES
        layers += markers(marks, style, view.labels[row.lab])
    return tuple(layers)


def result_charts(view: SeriesView, places: Sequence[Place], own: str = "") -> list[Chart]:
    panels = [result_panel(view, place, own) for place in places]
    slots = 40 if any(panel.own_legend for panel in panels) else len(view.labs)
    return sheets(panels, "", view.measurand + view.per_unit, slots, view.plots_per_page)


def _d_label(view: SeriesView) -> str:
    return f"Degree of equivalence{view.per_small_unit}"


def _equivalence_panel(view: SeriesView, place: Place) -> Panel:
    labs = _scored_labs(view)
    layers = (ZERO, *_by_lab(view, labs, place, equivalence))
    return Panel(layers, _lab_axis(view, labs), Axis(power=view.small.power), place[0].label)


def equivalence_chart(view: SeriesView, place: Place) -> Chart:
    return sheets([_equivalence_panel(view, place)], "", _d_label(view), 1)[0]


def equivalence_charts(view: SeriesView) -> list[Chart]:
    panels = [_equivalence_panel(view, place) for place in view.places if place[1].reference]
    # These are a report's main plots, so they get at least half its width.
    slots = max(len(view.labs), _MOST_IN_SMALL + 1 if view.plots_per_page else 0)
    return sheets(panels, "", _d_label(view), slots, view.plots_per_page)


def _point_axis(view: SeriesView, places: Sequence[Place], divided: bool = False) -> Axis:
    return Axis("category", tuple(view.point_tick(point) for point, _ in places), divided=divided)


def _marks(places: Sequence[Place], lab: str, measure: Measure) -> list[Mark | None]:
    return [measure(outcome, row) if (row := outcome.lab(lab)) else None for _, outcome in places]


def _overview(
    view: SeriesView,
    shown: Sequence[str],
    measure: Measure,
    y_label: str,
    behind: Callable[[Sequence[Place]], Sequence[Layer]],
    groups: Mapping[str, Sequence[str]] | None = None,
    origin: Decimal = Decimal(0),
    power: int = 0,
) -> list[Chart]:
    """The labs `shown`, at all points. Within a point they stand in the order of the key."""
    if len(view.places) == 1 and not groups:
        layers = (*behind(view.places), *_by_lab(view, shown, view.places[0], measure))
        up = Axis(origin=str(origin), power=power)
        return sheets([Panel(layers, _lab_axis(view, shown), up)], "", y_label, 1)
    everyone = list(view.labels)
    marks = (measure(outcome, row) for _, outcome, row in view.rows())
    ends = [end for mark in marks if mark for end in mark[1:3]]
    # Panels that share out the labs have one scale; those that share out the points need not.
    span = (min(ends), max(ends)) if ends and len(view.places) <= _MOST_POINTS else ()
    panels = []
    for title, members in (groups or {"": shown}).items():
        for labs in chunks(members, STYLES):
            for places in chunks(view.places, _MOST_POINTS):
                drawn = list(behind(places))
                for position, lab in enumerate(labs):
                    shift = (position - (len(labs) - 1) / 2) * min(0.86 / len(labs), 0.2)
                    own = enumerate(_marks(places, lab, measure))
                    style = everyone.index(lab) if len(everyone) <= STYLES else position
                    drawn += markers(((i + shift, m) for i, m in own), style, view.labels[lab])
                across = _point_axis(view, places, divided=True)
                up = Axis(origin=str(origin), include=span, power=power)
                panels.append(Panel(tuple(drawn), across, up, title, own_legend=True))
    height = 150 if len(panels) == 1 else 105
    return [
        Chart(tuple(part), view.point_heading, y_label, panel_height=height)
        for part in chunks(panels, 4)
    ]


def overview_charts(
    view: SeriesView, groups: Mapping[str, Sequence[str]] | None = None
) -> list[Chart]:
    origin = view.places[0][1].origin
    label = view.measurand + view.per_unit
    return _overview(view, view.labs, _result(origin), label, lambda _: (), groups, origin)


def per_cent_charts(view: SeriesView) -> list[Chart]:
    """Errors in per cent of the mean reference reading at their point."""

    def measure(outcome: PointOutcome, row: LabOutcome) -> Mark | None:
        readings = [r.reference_reading for r in outcome.labs if r.reference_reading is not None]
        mean = abs(fmean(map(float, readings))) if readings else 0
        mark = _result(Decimal(0))(outcome, row)
        if not mark or not mean:
            return None
        return Mark(100 * mark.y / mean, 100 * mark.low / mean, 100 * mark.high / mean, mark.hollow)

    if not any(measure(outcome, row) for _, outcome, row in view.rows()):
        return []
    return _overview(view, view.labs, measure, f"{view.measurand}\xa0/\xa0%", lambda _: (ZERO,))


def summary_charts(view: SeriesView) -> list[Chart]:
    labs, power = _scored_labs(view), view.small.power
    return _overview(view, labs, equivalence, _d_label(view), lambda _: (ZERO,), power=power)


def score_charts(view: SeriesView) -> list[Chart]:
    passing, warning = view.series.method.limits
    limits = [Line((), (-passing, passing), "dashed", f"±{passing:g}")]
    if warning != passing:
        limits.append(Line((), (-warning, warning), "dotted", f"±{warning:g}"))
    return _overview(
        view, _scored_labs(view), _score, "Normalised error", lambda _: (ZERO, *limits)
    )


def pair_charts(view: SeriesView, pairs: Sequence[tuple[Place, Pair]]) -> list[Chart]:
    """The difference between two labs, over the points."""
    panels = []
    for part in chunks(pairs, _MOST_POINTS):
        marks = [Mark(pair.d, pair.d - pair.U, pair.d + pair.U) for _, pair in part]
        across = _point_axis(view, [place for place, _ in part])
        panels.append(
            Panel((ZERO, *markers(enumerate(marks))), across, Axis(power=view.small.power))
        )
    return sheets(panels, view.point_heading, f"Difference{view.per_small_unit}", 40)


def stability_charts(view: SeriesView, places: Sequence[Place]) -> list[Chart]:
    """The pilot's runs against time, or in their order where a date is missing."""
    panels = []
    for point, outcome in places:
        if not outcome.stability:
            continue
        runs, origin = outcome.stability.runs, Decimal(0) if view.coded else outcome.origin
        days = [run.date.toordinal() for run in runs if run.date]
        across = Axis("date")
        if len(days) < len(runs):
            days = list(range(len(runs)))
            across = Axis("category", tuple(f"Run {run.run}" for run in runs))
        values = [above(run.value, origin) for run in runs]
        marks = [Mark(x, x - 2 * r.u, x + 2 * r.u) for x, r in zip(values, runs, strict=True)]
        mean = Line((), (fmean(values),), "dashed", "Mean of the runs")
        layers = (mean, *markers(zip(days, marks, strict=True)))
        panels.append(Panel(layers, across, Axis(origin=str(origin)), point.label))
    label = "Run minus the mean" if view.coded else view.measurand
    return sheets(panels, "", label + view.per_unit, 1, view.plots_per_page)


def link_charts(view: SeriesView, places: Sequence[Place]) -> list[Chart]:
    """Each link lab's two results, with this comparison's moved onto the parent's scale."""
    panels = []
    for point, outcome in places:
        link = outcome.link
        if not link or not link.labs or link.parent_value is None:
            continue
        there, here = [], []
        for position, lab in enumerate(link.labs):
            x = above(lab.parent_value, outcome.origin)
            there.append((position - 0.13, Mark(x, x - 2 * lab.parent_u, x + 2 * lab.parent_u)))
            if (row := outcome.lab(lab.lab)) and row.u_lab:
                x = above(row.value, outcome.origin) + (link.D or 0)
                here.append((position + 0.13, Mark(x, x - 2 * row.u_lab, x + 2 * row.u_lab)))
        y, half = above(link.parent_value, outcome.origin), 2 * (link.parent_u or 0)
        layers = (
            *markers(there, 0, "In the parent comparison"),
            *markers(here, 1, "In this comparison, plus the offset"),
            Line((), (y,), label="Parent’s reference value"),
            Band((), (y - half,), (y + half,)),
        )
        across = Axis("category", tuple(view.labels[lab.lab] for lab in link.labs))
        panels.append(Panel(layers, across, Axis(origin=str(outcome.origin)), point.label))
    return sheets(panels, "", view.measurand + view.per_unit, 1, view.plots_per_page)


def with_height(charts: Iterable[Chart], height: float) -> list[Chart]:
    """Sets the height of those that have one panel."""
    return [replace(c, panel_height=height) if len(c.panels) == 1 else c for c in charts]
