"""The charts of a series with many points: curves against the set point."""

from collections.abc import Callable, Sequence
from math import log10

from analysis.display.charts import ZERO, Mark, chunks, equivalence, markers, sheets
from analysis.display.series import Place, SeriesView
from analysis.figures.chart import STYLES, Axis, Band, Chart, Layer, Line, Markers, Panel
from analysis.formats.decimals import above
from analysis.formats.outcome import ArtefactDifference

_WIDEST_LINEAR = 300  # the ratio of the last point to the first
_HALF_WIDTH = 18  # `sheets` gives two columns for this many slots


def _across(view: SeriesView) -> tuple[list[tuple[float, Place]], str]:
    """Each place after its position, in order, and the label of the axis."""
    found = sorted(((float(p[0].nominal or 0), p) for p in view.places), key=lambda each: each[0])
    if found[0][0] > 0 and found[-1][0] / found[0][0] > _WIDEST_LINEAR:
        return [(log10(x), place) for x, place in found], f"log₁₀({view.point_heading})"
    return found, view.point_heading


def _stretches(marks: Sequence[tuple[float, Mark | None]]) -> list[list[tuple[float, Mark]]]:
    """A curve is not drawn across a point that has no value."""
    found: list[list[tuple[float, Mark]]] = [[]]
    for x, mark in marks:
        if mark:
            found[-1].append((x, mark))
        else:
            found.append([])
    return [each for each in found if each]


def _curve(marks: Sequence[tuple[float, Mark | None]]) -> list[Layer]:
    """A line in the band of its uncertainty. A point that stands alone or is left out is marked."""
    layers: list[Layer] = []
    for stretch in _stretches(marks):
        x = tuple(x for x, _ in stretch)
        y, low, high, _ = zip(*(mark for _, mark in stretch), strict=True)
        layers += [Band(x, low, high), Line(x, y)] if x[1:] else []
        layers += markers((x, mark) for x, mark in stretch if mark.hollow or not stretch[1:])
    return layers


def equivalence_curves(view: SeriesView) -> list[Chart]:
    """A panel for each lab, all on one scale."""
    places, label = _across(view)
    own = {
        lab: [(x, equivalence(o, row) if (row := o.lab(lab)) else None) for x, (_, o) in places]
        for lab in view.labs
    }
    ends = [end for marks in own.values() for _, mark in marks if mark for end in mark[1:3]]
    up = Axis(power=view.small.power, include=(min(ends), max(ends)) if ends else ())
    across = Axis(include=(places[0][0], places[-1][0]))
    panels = [
        Panel((*_curve(marks), Line((), (0.0,), "dashed")), across, up, view.labels[lab])
        for lab, marks in own.items()
        if any(mark for _, mark in marks)
    ]
    y_label = f"Degree of equivalence{view.per_small_unit}"
    return sheets(panels, label, y_label, _HALF_WIDTH, view.plots_per_page) if panels else []


def reference_curves(view: SeriesView) -> list[Chart]:
    places, label = _across(view)
    origin = view.places[0][1].origin

    def mark(place: Place) -> Mark | None:
        if (found := place[1].reference) is None:
            return None
        y = above(found.value, origin)
        return Mark(y, y - found.U, y + found.U)

    layers = _curve([(x, mark(place)) for x, place in places])
    panel = Panel(tuple(layers), Axis(), Axis(origin=str(origin)))
    y_label = view.words("Reference value") + view.per_unit
    return [Chart((panel,), label, y_label, panel_height=120)] if layers else []


def _dots(name: str, style: int, values: Sequence[tuple[float, float]]) -> Markers:
    return Markers(
        tuple(x for x, _ in values), tuple(y for _, y in values), style=style, label=name
    )


def lab_curves(view: SeriesView, *, deviations: bool) -> list[Chart]:
    """All labs together: their degrees of equivalence, or their results."""
    places, label = _across(view)
    origin = view.places[0][1].origin
    own: dict[str, list[tuple[float, float]]] = {}
    for x, (_, outcome) in places:
        for row in outcome.labs:
            y = row.d if deviations else above(row.value, origin)
            if y is not None and row.excluded != "invalid":
                own.setdefault(row.lab, []).append((x, y))
    up = Axis(power=view.small.power) if deviations else Axis(origin=str(origin))
    panels = [
        Panel(
            (*[ZERO] * deviations, *(_dots(view.labels[k], n, own[k]) for n, k in enumerate(labs))),
            Axis(),
            up,
            own_legend=True,
        )
        for labs in chunks([lab for lab in view.labs if lab in own], STYLES)
    ]
    d_label = f"Degree of equivalence{view.per_small_unit}"
    y_label = d_label if deviations else view.measurand + view.per_unit
    return [Chart(tuple(part), label, y_label, panel_height=140) for part in chunks(panels, 4)]


def artefact_curves(
    view: SeriesView, name: str, measure: Callable[[ArtefactDifference], float | None]
) -> list[Chart]:
    """A panel for each lab, with one figure of each of its artefacts."""
    places, label = _across(view)
    own: dict[str, dict[str, list[tuple[float, float]]]] = {lab: {} for lab in view.labs}
    for x, (_, outcome) in places:
        for row in outcome.labs:
            for part in row.artefacts:
                if (y := measure(part)) is not None:
                    key = part.artefact if part.used else f"{part.artefact} (dropped)"
                    own[row.lab].setdefault(key, []).append((x, y))
    panels = [
        Panel(
            (ZERO, *(_dots(each, n, found[each]) for n, each in enumerate(names))),
            Axis(),
            Axis(power=view.small.power),
            view.labels[lab],
            own_legend=True,
        )
        for lab, found in own.items()
        for names in chunks(list(found), STYLES)
    ]
    y_label = name + view.per_small_unit
    return sheets(panels, label, y_label, 40, view.plots_per_page) if panels else []


def stability_curves(view: SeriesView) -> list[Chart]:
    """Each of the pilot's runs, less the mean of the runs at that point."""
    places, label = _across(view)
    runs: dict[int, list[tuple[float, float]]] = {}
    for x, (_, outcome) in places:
        own = outcome.stability.runs if outcome.stability else ()
        for run in own:
            departure = sum(above(run.value, other.value) for other in own) / len(own)
            runs.setdefault(run.run, []).append((x, departure))
    panels = [
        Panel(
            (ZERO, *(_dots(f"Run {run}", n, runs[run]) for n, run in enumerate(part))),
            Axis(),
            Axis(power=view.small.power),
            own_legend=True,
        )
        for part in chunks(sorted(runs), STYLES)
    ]
    y_label = f"Run minus the mean{view.per_small_unit}"
    return [Chart(tuple(part), label, y_label, panel_height=120) for part in chunks(panels, 4)]
