"""Charts as SVG and PNG."""

import logging
import threading
import unicodedata
import warnings
from functools import cache
from io import BytesIO
from typing import Literal

import matplotlib
from lxml import etree
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import Normal
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from analysis.figures.chart import Chart
from analysis.figures.layout import lay_out
from analysis.figures.scene import Outline, Pen, Point
from analysis.figures.system_fonts import fonts_for, foreign
from analysis.figures.typefaces import TEXT, font_files
from comparisons.phrases import is_wide

Format = Literal["svg", "png"]
PNG_DPI = 250

# Matplotlib's settings and fonts are shared by all threads of a web server.
_LOCK = threading.Lock()
_SVG = "{http://www.w3.org/2000/svg}"
_SVG_FAMILIES = f"{TEXT}, 'Source Sans 3', Carlito, Calibri, Helvetica, Arial, sans-serif"


def draw_chart(chart: Chart, file_format: Format = "svg") -> bytes:
    """The SVG has real text, and no style or script, so any content security policy allows it."""
    scene = lay_out(chart)
    with _LOCK:
        figure = Figure((scene.width / 72, scene.height / 72))
        points = (
            Affine2D().scale(1 / scene.width, -1 / scene.height).translate(0, 1)
            + figure.transFigure
        )
        for pen, outlines in scene.shapes.items():
            patch = _patch(pen, outlines)
            patch.set_transform(points)
            figure.add_artist(patch)
        fonts = fonts_for("".join(label.text for label in scene.labels))
        families = [*_own_families(), *map(_family_in, fonts)]
        for label in scene.labels:
            text = Text(
                label.x,
                label.y,
                label.text,
                color=label.colour,
                fontproperties=FontProperties(
                    family=families, size=label.size, weight=600 if label.bold else 400
                ),
                horizontalalignment=label.align,
                rotation=label.angle,
                rotation_mode="anchor",
                parse_math=False,
                transform=points,
                zorder=9,
            )
            if _is_shaped(label.text):
                text.set_path_effects([Normal()])  # This draws outlines.
            figure.add_artist(text)
        return _saved(figure, file_format)


@cache
def _own_families() -> list[str]:
    for bold in (False, True):
        fontManager.addfont(font_files()[TEXT, bold, False])
    # A fallback font has no semibold, and its bold does as well.
    logging.getLogger("matplotlib.font_manager").addFilter(lambda r: "font weight" not in r.msg)
    return [TEXT, "DejaVu Sans"]


@cache
def _family_in(path: str) -> str:
    fontManager.addfont(path)
    return FT2Font(path).family_name


def _is_shaped(text: str) -> bool:
    """Whether its letters join or change their order. WeasyPrint sets an SVG's one by one."""
    return any(unicodedata.bidirectional(c) in ("R", "AL") for c in text) or not all(
        map(is_wide, foreign(text))
    )


def _patch(pen: Pen, outlines: list[Outline]) -> PathPatch:
    vertices: list[Point] = []
    codes = []
    for outline in outlines:
        vertices += [*outline, outline[0]] if pen.fill else outline
        codes += [Path.MOVETO, *[Path.LINETO] * (len(outline) - 1)]
        codes += [Path.CLOSEPOLY] if pen.fill else []
    return PathPatch(
        Path([(round(x, 2), round(y, 2)) for x, y in vertices], codes),
        facecolor=pen.fill or "none",
        edgecolor=pen.stroke or "none",
        linewidth=pen.width,
        linestyle=(0, pen.dashes) if pen.dashes else "solid",
        zorder=pen.level,
        snap=False,
    )


def _saved(figure: Figure, file_format: Format) -> bytes:
    out = BytesIO()
    settings = matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "pilotlab"})
    with settings, warnings.catch_warnings():
        if file_format == "png":
            figure.savefig(out, format="png", dpi=PNG_DPI, facecolor="white")
            return out.getvalue()
        # The viewer chooses the fonts of an SVG, so a glyph that Matplotlib lacks is no loss.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(out, format="svg", facecolor="white")
    return _without_styles(out.getvalue())


def _without_styles(svg: bytes) -> bytes:
    """Turns styles into attributes, and drops the metadata and the wrapping groups."""
    parser = etree.XMLParser(resolve_entities=False, remove_blank_text=True, remove_comments=True)
    root = etree.fromstring(svg, parser)
    etree.strip_elements(root, f"{_SVG}metadata", f"{_SVG}defs")
    etree.strip_tags(root, f"{_SVG}g")
    for element in root.iter():
        for declaration in filter(None, element.attrib.pop("style", "").split(";")):
            name, value = (part.strip() for part in declaration.split(":", 1))
            if name != "font-family":
                element.set(name, value)
    root.set("font-family", _SVG_FAMILIES)
    return etree.tostring(root, encoding="utf-8")
