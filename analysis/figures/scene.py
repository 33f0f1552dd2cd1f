"""Shapes and labels on a sheet, in points from its top left corner."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import cos, pi, sin
from typing import Literal

Point = tuple[float, float]
Outline = Sequence[Point]

INK = "#1c2530"
GREY = "#59636e"
GRID = "#dfe3e8"
ACCENT = "#17466f"
BAND = "#d7e4f0"
LABEL_SIZE = 7.5
# Dark enough for white paper, and told apart with the common forms of colour blindness.
COLOURS = (
    *(ACCENT, "#c4520a", "#12805c", "#8a3f8f", "#2f86c4"),
    *("#a17800", "#1c2530", "#b3264b", "#5d7a1a", "#6c7480"),
)


@dataclass(frozen=True)
class Pen:
    """With a fill, outlines are closed. Pens of a higher `level` draw on top."""

    level: int
    stroke: str = ""
    fill: str = ""
    width: float = 0.6
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Label:
    """`y` is the baseline; `angle` turns anticlockwise about the anchor."""

    text: str
    x: float
    y: float
    align: Literal["left", "center", "right"] = "left"
    size: float = LABEL_SIZE
    angle: float = 0
    bold: bool = False
    colour: str = INK


@dataclass
class Scene:
    width: float
    height: float = 0
    shapes: dict[Pen, list[Outline]] = field(default_factory=dict)
    labels: list[Label] = field(default_factory=list)

    def draw(self, pen: Pen, outlines: Iterable[Outline]) -> None:
        for outline in outlines:
            self.shapes.setdefault(pen, []).append(outline)


def rectangle(left: float, top: float, right: float, bottom: float) -> Outline:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def _polygon(radii: Sequence[float], turn: float = 0) -> Outline:
    angles = [turn * pi / 180 + 2 * pi * i / len(radii) for i in range(len(radii))]
    return [(r * sin(a), -r * cos(a)) for r, a in zip(radii, angles, strict=True)]


def _cross(turn: float) -> Outline:
    arm = [(-0.38, -0.38), (-0.38, -1.15), (0.38, -1.15)]
    angles = [(turn + 90 * quarter) * pi / 180 for quarter in range(4)]
    return [(x * cos(a) - y * sin(a), x * sin(a) + y * cos(a)) for a in angles for x, y in arm]


_MARKERS = (
    _polygon([1.0] * 14),
    _polygon([1.25] * 4, 45),
    _polygon([1.3] * 3),
    _polygon([1.25] * 4),
    _polygon([1.3] * 3, 180),
    _cross(0),
    _polygon([1.45, 0.6] * 5),
    _polygon([1.3] * 3, 270),
    _cross(45),
    _polygon([1.3] * 3, 90),
)


def marker(style: int, x: float, y: float, radius: float) -> Outline:
    return [(x + dx * radius, y + dy * radius) for dx, dy in _MARKERS[style]]
