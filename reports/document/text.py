"""Running text. A plain `str` is never parsed, so whatever a user typed stays text."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Span:
    """Text with a style. `symbol` sets it in the face of the equations."""

    text: str
    italic: bool = False
    bold: bool = False
    script: Literal["", "sub", "sup"] = ""
    symbol: bool = False


@dataclass(frozen=True)
class Ref:
    """A cross-reference to the section, table, figure or equation with this key."""

    key: str


@dataclass(frozen=True)
class Math:
    """A formula in LaTeX within a line. `formula_svg` has accepted it."""

    text: str


Inline = str | Span | Ref | Math
Text = str | tuple[Inline, ...]

_TEMPLATE = re.compile(r"\$(.+?)\$|\{(\w+)\}")
_SCRIPT = re.compile(r"([_^])(?:\{(.*?)\}|(.))")
_SYMBOL = re.compile(r"'(.*?)'|([A-Za-zα-ω]+)|([^A-Za-zα-ω']+)")


def inlines(text: Text | Inline) -> tuple[Inline, ...]:
    return text if isinstance(text, tuple) else (text,)


def rich(template: str, **values: Text | Inline) -> tuple[Inline, ...]:
    """Our own wording, with symbols between dollar signs and `{name}` for values.

    In a symbol letters are italic unless quoted: `$E_{'n'}$`, `$χ^2$`. Only the template is
    parsed, so users' text belongs in `values`.
    """
    parts: list[Inline] = []
    end = 0
    for match in _TEMPLATE.finditer(template):
        parts.append(template[end : match.start()])
        parts.extend(_symbol(match[1]) if match[1] else inlines(values[match[2]]))
        end = match.end()
    parts.append(template[end:])
    return tuple(part for part in parts if part != "")


def _symbol(source: str) -> Iterable[Span]:
    end = 0
    for match in _SCRIPT.finditer(source):
        yield from _letters(source[end : match.start()], "")
        yield from _letters(match[2] or match[3], "sub" if match[1] == "_" else "sup")
        end = match.end()
    yield from _letters(source[end:], "")


def _letters(source: str, script: Literal["", "sub", "sup"]) -> Iterable[Span]:
    for quoted, letters, other in _SYMBOL.findall(source):
        yield Span(quoted or letters or other, italic=bool(letters), script=script, symbol=True)


def joined(texts: Iterable[Text | Inline], separator: str = " ") -> tuple[Inline, ...]:
    parts: list[Inline] = []
    for text in filter(None, texts):
        parts.extend((separator, *inlines(text)) if parts else inlines(text))
    return tuple(parts)


def plain(text: Text | Inline, labels: Mapping[str, str] | None = None) -> str:
    """The characters alone. `labels` gives the wording of cross-references."""
    return "".join(
        part
        if isinstance(part, str)
        else part.text
        if isinstance(part, Span | Math)
        else (labels or {}).get(part.key, "")
        for part in inlines(text)
    )
