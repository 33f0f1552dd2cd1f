"""A formula as SVG outlines, so that it needs no font."""

import threading
from copy import deepcopy
from functools import lru_cache
from xml.etree.ElementTree import tostring

from analysis.figures.scene import INK
from comparisons.errors import Refused
from reports.document.mathml import mathml

_SIZE = 10.6
_MIDDLE = -2.43  # Half the height of the letter x in running text, above the baseline.
_WIDEST = 600  # A wider formula would be made too small to read, so as to fit the page.
_LOCK = threading.Lock()  # The library's fonts are shared by all threads.


@lru_cache(maxsize=512)
def formula_svg(tex: str, *, inline: bool = False) -> bytes:
    """Raises `Refused`. An inline formula is on the baseline if its middle is that of the text."""
    import ziamath

    tree = mathml(tex, inline=inline)
    with _LOCK:
        ziamath.config.svg2, ziamath.config.precision = False, 2
        try:
            drawn = ziamath.Math(deepcopy(tree), size=_SIZE, margin=0.5)
            svg = drawn.svgxml()
        except Exception as error:  # It raises whatever an odd formula trips over.
            raise Refused("It cannot be drawn. Write it in a simpler way.") from error
        text = "".join("".join(tree.itertext()).split())
        if lacking := [letter for letter in text if not drawn.font.glyphindex(letter)]:
            raise Refused(f"The font of formulas has no “{lacking[0]}”. Put it in the text.")
    left, top, width, height = map(float, svg.attrib["viewBox"].split())
    if width > _WIDEST:
        raise Refused("It is too wide for the page. Break it into lines with \\begin{aligned}.")
    if inline:
        half = max(_MIDDLE - top, top + height - _MIDDLE)
        top, height = _MIDDLE - half, 2 * half
    svg.attrib |= {"width": f"{width:.2f}pt", "height": f"{height:.2f}pt", "fill": INK}
    svg.set("viewBox", f"{left:.2f} {top:.2f} {width:.2f} {height:.2f}")
    svg_bytes: bytes = tostring(svg, encoding="utf-8")
    return svg_bytes
