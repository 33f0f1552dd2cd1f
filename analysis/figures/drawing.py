"""Charts and formulas as SVG and PNG."""

import logging
import threading
import warnings
from functools import cache
from io import BytesIO
from typing import Literal

import matplotlib
from lxml import etree
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from analysis.figures.chart import Chart
from analysis.figures.layout import lay_out
from analysis.figures.scene import INK, Outline, Pen, Point
from analysis.figures.typefaces import CJK, TEXT, font_files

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
        for label in scene.labels:
            text = Text(
                label.x,
                label.y,
                label.text,
                color=label.colour,
                fontproperties=_font(label.size, label.bold),
                horizontalalignment=label.align,
                rotation=label.angle,
                rotation_mode="anchor",
                parse_math=False,
                transform=points,
                zorder=9,
            )
            figure.add_artist(text)
        return _saved(figure, file_format, "white")


def draw_formula(tex: str, file_format: Format = "svg") -> bytes:
    """In outlines, so that it needs no font."""
    with _LOCK:
        face = FontProperties(family="STIXGeneral", math_fontfamily="stix")
        path = TextPath((0, 0), f"${tex}$", size=11, prop=face)
        corners = path.vertices[path.codes != Path.CLOSEPOLY]
        low, size = corners.min(axis=0) - 1, corners.max(axis=0) - corners.min(axis=0) + 2
        figure = Figure((size[0] / 72, size[1] / 72))
        points = Affine2D().translate(*-low).scale(*1 / size) + figure.transFigure
        figure.add_artist(PathPatch(path, facecolor=INK, linewidth=0, transform=points, snap=False))
        return _saved(figure, file_format, "none")


@cache
def _families() -> list[str]:
    for bold in (False, True):
        fontManager.addfont(font_files()[TEXT, bold, False])
    # A fallback font has no semibold, and its bold does as well.
    logging.getLogger("matplotlib.font_manager").addFilter(lambda r: "font weight" not in r.msg)
    installed = {font.name for font in fontManager.ttflist}
    return [TEXT, "DejaVu Sans", *[name for name in CJK if name in installed][:2]]


def _font(size: float, bold: bool) -> FontProperties:
    return FontProperties(family=_families(), size=size, weight=600 if bold else 400)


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


def _saved(figure: Figure, file_format: Format, background: str) -> bytes:
    out = BytesIO()
    settings = matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "pilotlab"})
    with settings, warnings.catch_warnings():
        if file_format == "png":
            figure.savefig(out, format="png", dpi=PNG_DPI, facecolor=background)
            return out.getvalue()
        # The viewer chooses the fonts of an SVG, so a glyph that Matplotlib lacks is no loss.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(out, format="svg", facecolor=background)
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
