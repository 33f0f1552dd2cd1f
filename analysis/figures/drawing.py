"""Charts as SVG and PNG."""

import logging
import threading
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from io import BytesIO
from itertools import groupby
from typing import Literal

import numpy as np
from lxml import etree
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from analysis.figures.chart import Chart
from analysis.figures.layout import lay_out
from analysis.figures.scene import Label, Outline, Pen, Point
from analysis.figures.system_fonts import fonts_for, foreign
from analysis.figures.typefaces import TEXT, font_files
from comparisons.phrases import is_wide

Format = Literal["svg", "png"]
PNG_DPI = 250

# Matplotlib's fonts are shared by all threads of a web server.
_LOCK = threading.Lock()
_SVG = "{http://www.w3.org/2000/svg}"
_SVG_FAMILIES = f"{TEXT}, 'Source Sans 3', Carlito, Calibri, Helvetica, Arial, sans-serif"
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
_SHARE_BEFORE = {"left": 0, "center": 0.5, "right": 1}


def draw_chart(chart: Chart, file_format: Format = "svg") -> bytes:
    """The SVG has real text, and no style or script, so any content security policy allows it."""
    scene = lay_out(chart)
    outlined, as_text = defaultdict(list), []
    with _LOCK:
        fonts = fonts_for("".join(label.text for label in scene.labels))
        families = (*_own_families(), *map(_family_in, fonts))
        for label in (label for label in scene.labels if label.text):
            if file_format == "png" or _is_shaped(label.text):
                outlined[label.colour].append(_placed(label, families))
            else:
                as_text.append(label)
        patches = [_patch(pen, outlines) for pen, outlines in scene.shapes.items()]
        patches += [
            PathPatch(Path.make_compound_path(*paths), fc=colour, lw=0, zorder=9, snap=False)
            for colour, paths in outlined.items()
        ]
        figure = Figure((scene.width / 72, scene.height / 72))
        points = (
            Affine2D().scale(1 / scene.width, -1 / scene.height).translate(0, 1)
            + figure.transFigure
        )
        for patch in patches:
            patch.set_transform(points)
            figure.add_artist(patch)
        out = BytesIO()
        figure.savefig(out, format=file_format, dpi=PNG_DPI, facecolor="white")
    if file_format == "png":
        return out.getvalue()
    root = _without_styles(out.getvalue())
    _add_text(root, as_text)
    return etree.tostring(root, encoding="utf-8")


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
        Path(np.round(vertices, 2), codes),
        facecolor=pen.fill or "none",
        edgecolor=pen.stroke or "none",
        linewidth=pen.width,
        linestyle=(0, pen.dashes) if pen.dashes else "solid",
        zorder=pen.level,
        snap=False,
    )


@lru_cache(maxsize=2048)
def _letters(text: str, bold: bool, families: tuple[str, ...]) -> tuple[Path, float]:
    """Their outlines and their width, at a size of 1. Each panel repeats the labs' names."""
    size = text_to_path.FONT_SCALE
    font = FontProperties(family=families, size=size, weight=600 if bold else 400)
    vertices, codes = text_to_path.get_text_path(font, text)
    width, _, _ = text_to_path.get_text_width_height_descent(text, font, ismath=False)
    return Path(np.reshape(vertices, (-1, 2)) / size, codes), width / size


def _placed(label: Label, families: tuple[str, ...]) -> Path:
    letters, width = _letters(label.text, label.bold, families)
    along = Affine2D().translate(-width * _SHARE_BEFORE[label.align], 0).rotate_deg(label.angle)
    return along.scale(label.size, -label.size).translate(label.x, label.y).transform_path(letters)


def _add_text(root: etree._Element, labels: list[Label]) -> None:
    """Labels of one angle share their rotation, since WeasyPrint is slow to read each."""
    for angle, alike in groupby(labels, lambda label: label.angle):
        parent, back = root, Affine2D().rotate_deg(angle)
        if angle:
            parent = etree.SubElement(root, f"{_SVG}g", transform=f"rotate({-angle:g})")
        for label in alike:
            x, y = back.transform((label.x, label.y))
            look = {"font-weight": "600"} if label.bold else {}
            look |= {"font-size": f"{label.size:g}", "text-anchor": _ANCHORS[label.align]}
            place = {"x": f"{x:.3f}", "y": f"{y:.3f}"}
            text = etree.SubElement(parent, f"{_SVG}text", place | look, fill=label.colour)
            text.text = label.text


def _without_styles(svg: bytes) -> etree._Element:
    """Turns styles into attributes, and drops the metadata and the wrapping groups."""
    parser = etree.XMLParser(resolve_entities=False, remove_blank_text=True, remove_comments=True)
    root = etree.fromstring(svg, parser)
    etree.strip_elements(root, f"{_SVG}metadata", f"{_SVG}defs")
    etree.strip_tags(root, f"{_SVG}g")
    for element in root.iter():
        for declaration in filter(None, element.attrib.pop("style", "").split(";")):
            name, value = (part.strip() for part in declaration.split(":", 1))
            element.set(name, value)
    root.set("font-family", _SVG_FAMILIES)
    return root
