"""A chart as plain data. Equal charts draw the same picture, which is what the cache relies on."""

from dataclasses import dataclass
from typing import Literal

Floats = tuple[float, ...]
Stroke = Literal["solid", "dashed", "dotted"]
Tone = Literal["", "pale", "warning", "fail", "own", "curve"]
# Each style has its own shape, so that up to this many series can be told apart in greyscale.
STYLES = 10


@dataclass(frozen=True)
class Markers:
    """Points, with error bars from `low` to `high` where those are given."""

    x: Floats
    y: Floats
    low: Floats = ()
    high: Floats = ()
    style: int = 0
    hollow: bool = False
    label: str = ""
    tone: Tone = ""  # instead of the colour of its style
    radius: float = 0  # by default it follows the room that there is


@dataclass(frozen=True)
class Line:
    """A line through the points; with no `x`, a level at each `y` across the panel."""

    x: Floats
    y: Floats
    stroke: Stroke = "solid"
    label: str = ""
    tone: Tone = ""


@dataclass(frozen=True)
class Band:
    """The area between two lines; with no `x`, between two levels across the panel."""

    x: Floats
    low: Floats
    high: Floats
    label: str = ""


@dataclass(frozen=True)
class Bars:
    """Periods from `start` to `end` in the rows `y`."""

    start: Floats
    end: Floats
    y: Floats
    hollow: bool = False
    label: str = ""


@dataclass(frozen=True)
class Columns:
    """Upright bars from zero to `y`. `width` is in the unit of `x`."""

    x: Floats
    y: Floats
    width: float
    tone: Tone = ""
    label: str = ""


@dataclass(frozen=True)
class Tags:
    """A word beside each point. One that would cover an earlier one is left out."""

    x: Floats
    y: Floats
    texts: tuple[str, ...]
    label: str = ""


Layer = Markers | Line | Band | Bars | Columns | Tags


@dataclass(frozen=True)
class Axis:
    """Category `i` stands at `i`, and a date at its ordinal. Numbers count from `origin`."""

    kind: Literal["number", "category", "date"] = "number"
    categories: tuple[str, ...] = ()
    origin: str = "0"
    include: Floats = ()
    divided: bool = False
    power: int = 0  # The ticks read 10^power times the numbers.
    label: str = ""  # of this panel alone
    counts: bool = False  # It begins at zero, and has whole numbers.


@dataclass(frozen=True)
class Panel:
    layers: tuple[Layer, ...]
    x: Axis
    y: Axis = Axis()
    title: str = ""
    own_legend: bool = False
    span: int = 1  # how many of the chart's columns it takes
    height: float = 0  # instead of the chart's


@dataclass(frozen=True)
class Chart:
    """Panels in a grid. Sizes are in points; `panel_height` is that of the plotting area."""

    panels: tuple[Panel, ...]
    x_label: str = ""
    y_label: str = ""
    columns: int = 1
    panel_height: float = 170
    width: float = 481
