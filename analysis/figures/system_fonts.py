"""The system's fonts, for the scripts that our own typefaces lack. Fontconfig knows them."""

import subprocess
import unicodedata
from collections import defaultdict
from functools import cache

from fontTools.ttLib import TTFont
from fontTools.unicodedata import script, script_name

from analysis.figures.typefaces import font_files


@cache
def _bundled() -> set[int]:
    codes: set[int] = set()
    for (family, bold, italic), path in font_files().items():
        if not bold and not italic and "Sans" in family:
            with TTFont(path, lazy=True) as font:
                codes |= font.getBestCmap().keys()
    return codes


def foreign(text: str) -> list[str]:
    """The visible characters that need one of the system's fonts."""
    return sorted(
        letter
        for letter in set(text)
        if ord(letter) not in _bundled()
        and unicodedata.category(letter) not in ("Cc", "Cf", "Zs", "Zl", "Zp")
        and not unicodedata.name(letter, "").startswith("VARIATION SELECTOR")
    )


def _asked(program: str, *arguments: str) -> str:
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=True).stdout


def fonts_for(text: str) -> tuple[str, ...]:
    """The file of a system font for each script in the text that needs one."""
    samples = {script(letter): f"sans-serif:charset={ord(letter):x}" for letter in foreign(text)}
    return tuple(_asked("fc-match", "--format=%{file}", each) for each in samples.values())


def missing_fonts(text: str) -> list[str]:
    """A sentence for each script that no installed font can print."""
    if not (needed := foreign(text)):
        return []
    ranges = {
        range(int(ends[0], 16), int(ends[-1], 16) + 1)
        for each in _asked("fc-list", "--format=%{charset} ").split()
        if (ends := each.split("-"))
    }
    lacking = defaultdict(list)
    for letter in needed:
        if not any(ord(letter) in each for each in ranges):
            lacking[script_name(script(letter))].append(f"U+{ord(letter):04X}")
    return [
        f"No font on the server has the {name} character {codes[0]}"
        + f", and {len(codes) - 1} more" * (len(codes) > 1)
        + f". Install one, such as {_advice(name)}."
        for name, codes in sorted(lacking.items())
    ]


def _advice(name: str) -> str:
    if name in ("Han", "Hangul", "Hiragana", "Katakana"):
        return "Noto Sans CJK (on Debian: fonts-noto-cjk)"
    family = "Symbols" if name in ("Common", "Inherited", "Unknown") else name
    return f"Noto Sans {family} (on Debian: fonts-noto-core)"
