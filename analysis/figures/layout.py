"""Lays a chart out as a scene.

A report has dozens of small panels, and Matplotlib's own axes take a tenth of a second each.
Placing the few things that these charts need also lets margins follow the labels.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from analysis.figures.chart import Band, Bars, Chart, Columns, Layer, Line, Markers, Panel, Tags
from analysis.figures.scales import Scale, scale_of
from analysis.figures.scene import (
    ACCENT,
    BAND,
    COLOURS,
    GREY,
    GRID,
    INK,
    LABEL_SIZE,
    Label,
    Pen,
    Point,
    Scene,
    marker,
    rectangle,
)
from analysis.figures.typefaces import width
from comparisons.phrases import printable

_GRID = Pen(1, GRID, width=0.4)
_FRAME = Pen(3, GREY, width=0.5)
_DASHES = {"solid": (), "dashed": (4.0, 2.0), "dotted": (1.0, 1.6)}
_LONGEST_LABEL = 96.0
_GAP = 9.0
_LINE = 11.0
_TONES = {
    "": ACCENT,
    "pale": "#a9bfd6",
    "warning": "#d99a06",
    "fail": "#b3261e",
    "own": "#c4520a",
    "curve": "#2f86c4",
}
_TAG_SIZE = 6.0
_DOT = 1.2  # A smaller marker is a square: that looks the same, and has far fewer corners.


@dataclass(frozen=True)
class _Area:
    left: float
    top: float
    right: float
    bottom: float


def _room(text: str) -> float:
    """A browser may set an SVG's text in a wider face than ours."""
    return width(text, LABEL_SIZE) * 1.12


def _short(text: str, most: float = _LONGEST_LABEL) -> str:
    """Long names lose their middle, since it is often the end that tells two apart."""
    text = " ".join(printable(text).split())
    keep = min(len(text), 200) // 2
    shown = text
    while _room(shown) > most and keep > 2:
        keep -= 1
        shown = f"{text[:keep]}…{text[-keep:]}"
    return shown


def _values(layers: Sequence[Layer]) -> tuple[list[float], list[float]]:
    x: list[float] = []
    y: list[float] = []
    for layer in layers:
        x += (*layer.start, *layer.end) if isinstance(layer, Bars) else layer.x
        y += () if isinstance(layer, Band) else layer.y
        if isinstance(layer, Columns) and layer.x:
            x += min(layer.x) - layer.width / 2, max(layer.x) + layer.width / 2
        y += (*layer.low, *layer.high) if isinstance(layer, Band | Markers) else ()
    return x, y


def lay_out(chart: Chart) -> Scene:
    scene = Scene(chart.width)
    margin = 14.0 if chart.y_label else 0.0
    own_margin = 12.0 if any(panel.y.label for panel in chart.panels) else 0.0
    step = (chart.width - margin + _GAP - 2) / chart.columns
    values = [_values(panel.layers) for panel in chart.panels]
    ups = [
        scale_of(panel.y, y, max(4, int((panel.height or chart.panel_height) / 24)))
        for panel, (_, y) in zip(chart.panels, values, strict=True)
    ]
    indent = 6 + max((_room(_short(text)) for up in ups for _, text in up.ticks), default=0)
    indent += own_margin
    shared = [layer for p in chart.panels if not p.own_legend for layer in p.layers]
    top = first = _legend(scene, shared, margin + indent, 0, chart.width)
    bottom = below = top
    column = 0
    for panel, up, (x, _) in zip(chart.panels, ups, values, strict=True):
        if column + panel.span > chart.columns:
            top, column = below + 5, 0
        left = margin + step * column + indent
        right = left - indent + step * panel.span - _GAP
        column += panel.span
        start = top + (13 if panel.title else 3)
        if panel.title:
            title = _short(panel.title, (right - left) * 0.95)
            scene.labels.append(Label(title, left, top + 9, size=8.5, bold=True))
        if panel.own_legend:
            start = _legend(scene, panel.layers, left, start, right)
        bottom = start + (panel.height or chart.panel_height)
        area = _Area(left, start, right, bottom)
        across = scale_of(panel.x, x, max(2, int((right - left) / 52)))
        reach = _panel(scene, panel, area, across, up)
        if panel.y.label:
            text = _short(panel.y.label, bottom - start + 30)
            ticks = max((_room(text) for _, text in up.ticks), default=0)
            scene.labels.append(
                Label(text, left - ticks - 9, (start + bottom) / 2, "center", angle=90)
            )
        if panel.x.label:
            reach += 9
            text = _short(panel.x.label, right - left + 20)
            scene.labels.append(Label(text, (left + right) / 2, reach - 1, "center"))
        below = max(below, reach)
    if chart.y_label:
        text = _short(chart.y_label, below / 1.02)
        middle = max((first + bottom) / 2, _room(text) / 2)
        scene.labels.append(Label(text, 8, middle, "center", 8.5, 90))
    if chart.x_label:
        below += 11
        middle = (margin + indent + chart.width) / 2
        scene.labels.append(Label(_short(chart.x_label, 350), middle, below, "center", 8.5))
    scene.height = below + 4
    return scene


def _panel(scene: Scene, panel: Panel, area: _Area, across: Scale, up: Scale) -> float:
    """Draws one panel, and returns how far down its labels reach."""
    rows = panel.y.kind == "category"

    def at(x: float, y: float) -> Point:
        share = up.fraction(y) if rows else 1 - up.fraction(y)
        return (
            area.left + across.fraction(x) * (area.right - area.left),
            area.top + share * (area.bottom - area.top),
        )

    for value, text in up.ticks:
        y = at(0, value)[1]
        scene.draw(_GRID, [[(area.left, y), (area.right, y)]])
        scene.labels.append(Label(_short(text), area.left - 4, y + 2.4, "right"))
    for value, _ in across.ticks:
        x = at(value, 0)[0]
        if panel.x.divided:
            x = at(value + 0.5, 0)[0]
        else:
            scene.draw(_FRAME, [[(x, area.bottom), (x, area.bottom + 2)]])
        if panel.x.divided or panel.x.kind == "date":
            scene.draw(_GRID, [[(x, area.top), (x, area.bottom)]])
    frame = rectangle(area.left, area.top, area.right, area.bottom)
    scene.draw(_FRAME, [[*frame, frame[0]]])
    count = sum(len(layer.x) for layer in panel.layers if isinstance(layer, Markers))
    radius = min(2.5, max(1.7, (area.right - area.left) / max(count, 1) * 0.42))
    for layer in panel.layers:
        if isinstance(layer, Tags):
            dots = [p for m in panel.layers if isinstance(m, Markers) for p in map(at, m.x, m.y)]
            _tags(scene, zip(map(at, layer.x, layer.y), layer.texts, strict=True), dots, area)
        else:
            _layer(scene, layer, at, (across.low, across.high), radius)
    return _x_labels(scene, [(at(value, 0)[0], _short(t)) for value, t in across.ticks], area)


def _tags(scene: Scene, tags: Iterable[tuple[Point, str]], dots: list[Point], area: _Area) -> None:
    """Each goes to the side on which it covers fewer dots."""
    taken: list[tuple[float, float, float]] = []
    for (x, y), whole in tags:
        text = _short(whole, 44)
        room = _room(text) * _TAG_SIZE / LABEL_SIZE
        beside = [a - x for a, b in dots if abs(b - y) < 4 and abs(a - x) < room + 5]
        sides = [x + 3.5, x - 3.5 - room]
        for left in (
            sides[::-1] if sum(a > 0 for a in beside) > sum(a < 0 for a in beside) else sides
        ):
            covered = (a < left + room and left < b and abs(y - at) < 6 for a, b, at in taken)
            if area.left <= left <= area.right - room and not any(covered):
                taken.append((left, left + room, y))
                scene.labels.append(Label(text, left, y + 2, size=_TAG_SIZE))
                break


def _x_labels(scene: Scene, ticks: list[tuple[float, str]], area: _Area) -> float:
    longest = max((_room(text) for _, text in ticks), default=0)
    pitch = ticks[1][0] - ticks[0][0] if len(ticks) > 1 else area.right - area.left
    if longest + 1 <= pitch:
        for x, text in ticks:
            x = min(x, scene.width - _room(text) / 2)
            scene.labels.append(Label(text, x, area.bottom + 10, "center"))
        return area.bottom + 12
    slanted = pitch >= 11 and all(_room(text) * 0.71 <= x - area.left + 26 for x, text in ticks)
    size = max(4.0, min(LABEL_SIZE, pitch))
    angle, drop = (45, 7.5) if slanted else (90, 4)
    for x, text in ticks:
        scene.labels.append(Label(text, x + size / 3, area.bottom + drop, "right", size, angle))
    return area.bottom + drop + longest * (0.71 if slanted else size / LABEL_SIZE)


def _layer(
    scene: Scene,
    layer: Layer,
    at: Callable[[float, float], Point],
    ends: tuple[float, float],
    radius: float,
) -> None:
    if isinstance(layer, Band):
        x = layer.x or ends
        low, high = (layer.low, layer.high) if layer.x else (layer.low * 2, layer.high * 2)
        edge = [*map(at, x, low), *reversed([*map(at, x, high)])]
        scene.draw(Pen(0, fill=BAND), [edge])
    elif isinstance(layer, Line):
        pen = Pen(2, INK, width=0.7, dashes=_DASHES[layer.stroke])
        if layer.tone:
            pen = Pen(4, _TONES[layer.tone], width=1.4)
        levels = [[at(ends[0], y), at(ends[1], y)] for y in layer.y]
        scene.draw(pen, [[*map(at, layer.x, layer.y)]] if layer.x else levels)
    elif isinstance(layer, Bars):
        half = 4.2 if layer.hollow else 2.4
        pen = Pen(4, GREY, "#ffffff") if layer.hollow else Pen(5, ACCENT, ACCENT)
        for start, end, row in zip(layer.start, layer.end, layer.y, strict=True):
            (left, y), (right, _) = at(start, row), at(end, row)
            scene.draw(pen, [rectangle(left, y - half, right, y + half)])
    elif isinstance(layer, Columns):
        half = layer.width / 2
        ends_of = zip(layer.x, layer.y, strict=True)
        bars = (rectangle(*at(x - half, 0), *at(x + half, y)) for x, y in ends_of)
        scene.draw(Pen(1, fill=_TONES[layer.tone]), bars)
    elif isinstance(layer, Markers):
        colour = _TONES[layer.tone] if layer.tone else COLOURS[layer.style]
        radius = layer.radius or radius
        style = 1 if radius < _DOT else layer.style
        cap = radius * 0.75
        for place, lower, upper in zip(layer.x, layer.low, layer.high, strict=False):
            (middle, foot), (_, head) = at(place, lower), at(place, upper)
            caps = [[(middle - cap, y), (middle + cap, y)] for y in (foot, head)]
            scene.draw(Pen(4, colour, width=0.7), [[(middle, foot), (middle, head)], *caps])
        scene.draw(
            Pen(5, colour, "#ffffff" if layer.hollow else colour, 0.7 if layer.hollow else 0.3),
            (marker(style, *point, radius) for point in map(at, layer.x, layer.y)),
        )


def _legend(scene: Scene, layers: Iterable[Layer], left: float, top: float, right: float) -> float:
    """Draws a key to the labelled layers, and returns where it ends."""
    entries = {layer.label: layer for layer in layers if layer.label}
    x, y = left, top + 5
    for label, layer in entries.items():
        text = _short(label, 200)
        key = 8 if isinstance(layer, Markers | Columns) else 16
        if x > left and x + key + _room(text) > right:
            x, y = left, y + _LINE
        _layer(scene, _sample(layer, x, y), lambda x, y: (x, y), (x, x + 13), 2.4)
        scene.labels.append(Label(text, x + key, y + 2.4))
        x += key + _room(text) * 1.1 + 7  # DejaVu Sans, the last resort on Linux, is wider still.
    return y + 7 if entries else top


def _sample(layer: Layer, x: float, y: float) -> Layer:
    if isinstance(layer, Markers):
        return Markers((x + 3,), (y,), style=layer.style, hollow=layer.hollow, tone=layer.tone)
    if isinstance(layer, Line):
        return Line((), (y,), layer.stroke, tone=layer.tone)
    if isinstance(layer, Columns):
        return Markers((x + 3,), (y,), style=1, tone=layer.tone)
    if isinstance(layer, Band):
        return Band((), (y - 3.5,), (y + 3.5,))
    return Bars((x,), (x + 13,), (y,), isinstance(layer, Bars) and layer.hollow)
