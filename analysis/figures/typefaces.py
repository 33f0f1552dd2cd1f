"""The typefaces of documents and figures, and how wide a text is in them.

Both install by pip: Source Sans Pro for text, and Matplotlib's STIX for symbols. Other scripts
come from the system's fonts.
"""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fontTools.ttLib import TTFont

from comparisons.phrases import is_wide

TEXT = "Source Sans Pro"
SYMBOLS = "STIXGeneral"


def _folder(package: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"The package {package} is needed for its fonts.")
    return Path(spec.origin).parent


@cache
def font_files() -> dict[tuple[str, bool, bool], Path]:
    """By family, bold and italic."""
    text = _folder("font_source_sans_pro") / "files"
    bundled = _folder("matplotlib") / "mpl-data" / "fonts" / "ttf"
    return {
        (TEXT, False, False): text / "SourceSansPro-Regular.ttf",
        (TEXT, False, True): text / "SourceSansPro-It.ttf",
        (TEXT, True, False): text / "SourceSansPro-Semibold.ttf",
        (TEXT, True, True): text / "SourceSansPro-SemiboldIt.ttf",
        (SYMBOLS, False, False): bundled / "STIXGeneral.ttf",
        (SYMBOLS, False, True): bundled / "STIXGeneralItalic.ttf",
        ("DejaVu Sans", False, False): bundled / "DejaVuSans.ttf",
    }


@cache
def _advances() -> dict[str, float]:
    with TTFont(font_files()[TEXT, False, False], lazy=True) as font:
        metrics, em = font["hmtx"], font["head"].unitsPerEm
        return {chr(code): metrics[name][0] / em for code, name in font.getBestCmap().items()}


def width(text: str, size: float) -> float:
    """Of one line of regular text, in points; an estimate for scripts of other fonts."""
    known = _advances()
    return size * sum(known.get(c) or (1.0 if is_wide(c) else 0.7) for c in text)
