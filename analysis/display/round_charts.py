"""The charts of a round. Each panel has one sample, and stays readable with very many labs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import floor, pi, sqrt
from statistics import median, pstdev

from analysis.display.charts import ZERO, chunks
from analysis.display.rounds import Sample, are_a_pair
from analysis.figures.chart import (
    Axis,
    Band,
    Chart,
    Columns,
    Floats,
    Layer,
    Line,
    Markers,
    Panel,
    Stroke,
    Tags,
    Tone,
)
from analysis.formats.decimals import above
from analysis.formats.outcome import LabOutcome

MOST_NAMED = 80  # With more labs, an axis counts them and does not name them.
_MOST_TAGS = 12
_STEPS = 72  # of the curve of a density
_UP, _DOWN, _DIAMOND, _LEFT, _RIGHT = 2, 4, 3, 7, 9  # styles of markers
_BEYOND = "Beyond the scale"
_TONES: dict[str, Tone] = {"warning": "warning", "fail": "fail"}
_LIMITS: tuple[tuple[Stroke, str], ...] = (
    ("dashed", "Limit of a pass"),
    ("dotted", "Limit of a warning"),
)


@dataclass(frozen=True)
class Spread:
    """A sample's valid results above its origin, and the range that a plot shows of them.

    One blunder of a factor of 1000 would otherwise put all other results on one line.
    """

    sample: Sample
    values: dict[str, float]  # by lab, from the lowest
    assigned: float | None
    limits: tuple[tuple[float, float], ...]  # of a pass and of a warning, if all labs share them
    low: float
    high: float
    bandwidth: float

    @classmethod
    def of(cls, sample: Sample) -> "Spread":
        outcome, found = sample.outcome, sample.found
        y = above(outcome.reference.value, outcome.origin) if outcome.reference else None
        # With a drift, y + d takes each result to the date for which y is stated.
        values = {
            row.lab: above(row.value, outcome.origin) if y is None or row.d is None else y + row.d
            for row in outcome.labs
            if row.excluded != "invalid"
        }
        values = dict(sorted(values.items(), key=lambda item: float(f"{item[1]:.10g}")))
        ranges = dict.fromkeys(filter(None, (found.pass_range, found.fail_range)))
        limits = tuple((above(a, outcome.origin), above(b, outcome.origin)) for a, b in ranges)
        numbers = [*values.values()] or [y or 0.0]
        middle = median(numbers)
        s = 1.483 * median(abs(x - middle) for x in numbers)
        ends = [middle - 6 * s, middle + 6 * s] if s or limits else [numbers[0], numbers[-1]]
        if y is not None:
            ends += [y, *(y + 1.7 * (end - y) for pair in limits for end in pair)]
        width = found.bandwidth or 0.9 * (s or pstdev(numbers)) / len(numbers) ** 0.2
        # A kernel that is narrower than a step of its curve would be drawn by chance.
        width = max(width, (max(ends) - min(ends)) / _STEPS) if numbers[1:] else 0.0
        return cls(sample, values, y, limits, min(ends), max(ends), width)

    def clipped(self, x: float) -> float:
        return min(max(x, self.low), self.high)

    def axis(self, name: str = "") -> Axis:
        view = self.sample.view
        name = name or ("Result minus item" if view.has_items else "Result")
        return Axis(origin=str(self.sample.outcome.origin), label=name + view.per_unit)

    def limit_lines(self) -> Iterator[tuple[Stroke, str, tuple[float, float]]]:
        return ((*style, ends) for style, ends in zip(_LIMITS, self.limits, strict=False))


def _radius(count: int) -> float:
    return 0 if count <= MOST_NAMED else 1.3 if count <= 200 else 0.7


def _labs_axis(sample: Sample, labs: Sequence[str], what: str) -> tuple[Axis, int]:
    """With the place of the first lab."""
    if len(labs) <= MOST_NAMED:
        return Axis("category", tuple(sample.view.labels[lab] for lab in labs)), 0
    return Axis(label=f"Laboratories, in the order of their {what}"), 1


def _beyond(points: Iterable[tuple[float, float, int]], hollow: bool = False) -> list[Layer]:
    """Each is at the edge of the scale, with the style of a marker that points outwards."""
    by_style: dict[int, list[tuple[float, float]]] = {}
    for x, y, style in points:
        by_style.setdefault(style, []).append((x, y))
    return [
        Markers(*_both(places), style=style, hollow=hollow, label=_BEYOND, tone="fail", radius=2.4)
        for style, places in by_style.items()
    ]


def _both(points: Sequence[tuple[float, float]]) -> tuple[Floats, Floats]:
    return tuple(x for x, _ in points), tuple(y for _, y in points)


def _titled(sample: Sample, what: str) -> str:
    return f"{sample.name}: {what}" if sample.name else what.capitalize()


def ordered_panel(spread: Spread) -> Panel:
    sample, view, y = spread.sample, spread.sample.view, spread.assigned
    across, first = _labs_axis(sample, [*spread.values], "results")
    layers: list[Layer] = []
    if y is not None and (reference := sample.outcome.reference):
        layers += [
            Line((), (y,), label=view.words("Reference value")),
            Band((), (y - reference.U,), (y + reference.U,), "Its expanded uncertainty"),
        ]
    layers += [Line((), ends, stroke, label) for stroke, label, ends in spread.limit_lines()]
    placed = [(n, x, sample.rows[lab]) for n, (lab, x) in enumerate(spread.values.items(), first)]
    has_bars = view.series.method.uses_uncertainties and len(placed) <= MOST_NAMED
    for hollow in (False, True):
        own = [p for p in placed if bool(p[2].excluded) == hollow and spread.clipped(p[1]) == p[1]]
        bars = [
            (spread.clipped(x - (row.U_lab or 0)), spread.clipped(x + (row.U_lab or 0)))
            for _, x, row in own * has_bars
        ]
        label = view.words("Not in the reference value") * hollow
        marks = Markers(*_both([p[:2] for p in own]), *_both(bars), 0, hollow, label)
        layers += [replace(marks, radius=0 if hollow else _radius(len(placed)))] * bool(own)
    layers += _beyond(
        (n, spread.clipped(x), _UP if x > spread.high else _DOWN)
        for n, x, _ in placed
        if spread.clipped(x) != x
    )
    return Panel(tuple(layers), across, spread.axis(), _titled(sample, "results"))


def score_panel(sample: Sample) -> Panel | None:
    scores = ((sample.outcome.score_of(row), row) for row in sample.outcome.labs)
    scored: list[tuple[float, LabOutcome]] = [(z, row) for z, row in scores if z is not None]
    if not scored:
        return None
    scored.sort(key=lambda each: float(f"{each[0]:.10g}"))
    across, first = _labs_axis(sample, [row.lab for _, row in scored], "scores")
    limits = [*dict.fromkeys(sample.limits)]
    most = 1.7 * limits[-1] if limits else max(abs(z) for z, _ in scored)
    layers: list[Layer] = [ZERO]
    layers += [Line((), (-at, at), *style) for style, at in zip(_LIMITS, limits, strict=False)]
    placed = [(n, min(max(z, -most), most), row) for n, (z, row) in enumerate(scored, first)]
    for verdict in ("pass", "warning", "fail", "inconclusive", None):
        if own := [(n, z) for n, z, row in placed if row.verdict == verdict]:
            tone = _TONES.get(verdict or "", "pale" if verdict == "pass" else "")
            width = 0.72 if len(placed) <= MOST_NAMED else 1.0
            layers.append(Columns(*_both(own), width, tone, (verdict or "").capitalize()))
    cut = [(n, z) for n, (z, _) in enumerate(scored, first) if abs(z) > most]
    layers += _beyond(((n, most, _UP) if z > 0 else (n, -most, _DOWN) for n, z in cut), True)
    return Panel(tuple(layers), across, Axis(label=sample.symbol), _titled(sample, "scores"))


def density(values: Sequence[float], bandwidth: float, at: Sequence[float]) -> Floats:
    """The kernel density with a normal kernel. Its area is one."""
    import numpy as np

    distances = np.subtract.outer(at, values) / bandwidth
    heights = np.exp(-0.5 * distances**2).mean(axis=1) / (bandwidth * sqrt(2 * pi))
    return tuple(map(float, heights))


def histogram_panel(spread: Spread, own: str = "") -> Panel:
    """The density is scaled to the counts. `own` is a lab whose result is marked."""
    values = [*spread.values.values()]
    inside = [x for x in values if spread.clipped(x) == x]
    ends = [*map(spread.clipped, values), *(end for pair in spread.limits for end in pair)]
    ends += [] if spread.assigned is None else [spread.assigned]
    low, high = min(ends), max(ends)
    width = (high - low) / min(40, max(8, round(2.2 * sqrt(len(values))))) or abs(low) / 50 or 1
    # A result on the edge of a bin must fall on the same side in every unit.
    counts = Counter(floor(round((x - low) / width + 0.5, 6)) for x in inside)
    bins = [(low + n * width, float(count)) for n, count in sorted(counts.items())]
    layers: list[Layer] = [Columns(*_both(bins), width * 0.92, "pale")]
    top = max(counts.values(), default=1.0)
    if spread.bandwidth and high > low:
        step = (high - low + 2 * width) / _STEPS
        at = tuple(low - width + n * step for n in range(_STEPS + 1))
        heights = density(values, spread.bandwidth, at)
        curve = tuple(len(values) * width * height for height in heights)
        layers.append(Line(at, curve, label="Kernel density", tone="curve"))
        top = max(top, *curve)
    if (y := spread.assigned) is not None:
        layers.append(Line((y, y), (0, top), label=spread.sample.view.words("Reference value")))
    for stroke, label, pair in spread.limit_lines():
        layers += [Line((end, end), (0, top), stroke, label) for end in pair]
    outside = {
        (spread.clipped(x), _RIGHT if x > spread.high else _LEFT)
        for x in values
        if spread.clipped(x) != x
    }
    layers += _beyond((x, top * 0.06, style) for x, style in sorted(outside))
    if own in spread.values:
        x = spread.clipped(spread.values[own])
        style, label = _DIAMOND, "Your result"
        if x == spread.values[own]:
            layers.append(Line((x, x), (0, top), tone="own"))
        else:
            style, label = _RIGHT if x == spread.high else _LEFT, "Your result, beyond the scale"
        layers.append(Markers((x,), (top,), style=style, label=label, tone="own", radius=3))
    up = Axis(counts=True, label="Laboratories")
    return Panel(tuple(layers), spread.axis(), up, spread.sample.name or "Distribution")


def youden_panel(first: Spread, second: Spread) -> Panel | None:
    """A lab with a bias lies along the diagonal; one that mixed up the samples lies across it."""
    labs = [lab for lab in first.sample.rows if lab in first.values and lab in second.values]
    if not labs:
        return None
    exact = {lab: (first.values[lab], second.values[lab]) for lab in labs}
    at = {lab: (first.clipped(x), second.clipped(y)) for lab, (x, y) in exact.items()}
    layers: list[Layer] = []
    for (stroke, label, (a, b)), (c, d) in zip(first.limit_lines(), second.limits, strict=False):
        layers.append(Line((a, b, b, a, a), (c, c, d, d, c), stroke, label))
    if first.assigned is not None and second.assigned is not None:
        ys = [second.assigned, *(y for _, y in at.values()), *sum(second.limits, ())]
        layers += [Line((), (second.assigned,)), Line((first.assigned,) * 2, (min(ys), max(ys)))]
    inside = [at[lab] for lab in labs if at[lab] == exact[lab]]
    layers.append(Markers(*_both(inside), radius=_radius(len(labs)) or 1.5))
    layers += _beyond(
        (*at[lab], _outwards(at[lab], exact[lab])) for lab in labs if at[lab] != exact[lab]
    )

    def worst(lab: str) -> float:
        own = ((each.sample.outcome, each.sample.rows[lab]) for each in (first, second))
        sizes = (abs(o.score_of(row) or 0) for o, row in own if row.verdict in _TONES)
        return max(sizes, default=0)

    named = sorted(filter(worst, labs), key=worst, reverse=True)[:_MOST_TAGS]
    labels = first.sample.view.labels
    layers.append(Tags(*_both([at[lab] for lab in named]), tuple(labels[lab] for lab in named)))
    across, up = (each.axis(each.sample.name) for each in (first, second))
    return Panel(tuple(layers), across, up, "Youden plot")


def _outwards(shown: tuple[float, float], exact: tuple[float, float]) -> int:
    if shown[1] != exact[1]:
        return _UP if exact[1] > shown[1] else _DOWN
    return _RIGHT if exact[0] > shown[0] else _LEFT


def _spreads(samples: Iterable[Sample]) -> list[Spread]:
    return [spread for spread in map(Spread.of, samples) if spread.values]


def sample_charts(samples: Sequence[Sample]) -> list[Chart]:
    """One sheet for one or two samples, or none if they have no result that is a number."""
    spreads = _spreads(samples)
    if not spreads:
        return []
    panels = []
    for spread in spreads:
        panels.append(replace(ordered_panel(spread), span=6, height=84 if spreads[1:] else 120))
        if bars := score_panel(spread.sample):
            panels.append(replace(bars, span=6, height=62 if spreads[1:] else 80))
    last = [histogram_panel(spread) for spread in spreads]
    if are_a_pair([spread.sample for spread in spreads]):
        last += filter(None, [youden_panel(*spreads)])
    panels += [replace(panel, span=6 // len(last)) for panel in last]
    return [Chart(tuple(panels), columns=6, panel_height=114)]


def youden_charts(samples: Sequence[Sample]) -> list[Chart]:
    spreads = _spreads(samples)
    panel = youden_panel(*spreads) if are_a_pair([each.sample for each in spreads]) else None
    return [Chart((panel,), panel_height=270, width=330)] if panel else []


def own_charts(own: Sequence[tuple[Sample, str]]) -> list[Chart]:
    """A lab's place in each distribution. Each sample comes with the lab's key there."""
    panels = []
    for sample, lab in own:
        if (spread := Spread.of(sample)).values:
            panel = histogram_panel(spread, lab)
            panels.append(replace(panel, title=sample.title, y=replace(panel.y, label="")))
    columns = 4 if panels[7:] else 2 if len(panels) == 4 else min(len(panels), 3)
    rows = [panels[start : start + columns] for start in range(0, len(panels), columns or 1)]
    return [
        Chart(sum(map(tuple, part), ()), "", "Laboratories", columns, 64 if rows[1:] else 100)
        for part in chunks(rows, 6)
    ]
