"""LaTeX as a small and checked part of MathML, which the PDF and the Word file are both made from.

The converter accepts nearly anything, and drops what it does not know. A formula with a part
missing must never be printed, so whatever is not listed here is refused.
"""

import html
import re
from functools import lru_cache
from xml.etree.ElementTree import Element, SubElement

from comparisons.errors import Refused

LONGEST = 1000
TOKENS = ("mi", "mn", "mo", "mtext")
_PARTS = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "msubsup": 3}
_PARTS |= {"munder": 2, "mover": 2, "munderover": 3}
_OTHERS = ("math", "mrow", "mstyle", "msqrt", "mspace", "mtable", "mtr", "mtd")
_ATTRIBUTES = (
    *("display", "displaystyle", "mathvariant", "stretchy", "fence", "form", "accent"),
    *("linethickness", "columnalign", "width", "minsize", "maxsize", "movablelimits"),
)
_ENVIRONMENTS = ("aligned", "align*", "cases", "array", "matrix", "pmatrix", "bmatrix", "vmatrix")
# LaTeX's own definitions, and commands that the converter would pass over.
_UNSUPPORTED = re.compile(
    r"\\((?:re)?new(?:command|environment)|def|let|Declare\w+|color|textcolor|href|label|tag)\b"
)
_UNITS = re.compile(r"\\(SI|si|qty|unit|num)\b")
# What papers write, in the words that the converter knows. The report numbers equations itself.
_SAME = (
    (r"\\label\s*\{[^{}]*\}|\\no(?:number|tag)\b|\\(?:begin|end)\s*\{equation\*?\}", " "),
    (r"(\\(?:begin|end))\s*\{(?:align|aligned|split)\}", r"\1{align*}"),
    (r"\\upmu(?![A-Za-z])", r"{\\text{µ}}"),
    (r"\\mathrm\{", r"\\mathrm {"),  # Else it is ignored around a single letter.
)
_ACCENTS = {"^": "\N{MODIFIER LETTER CIRCUMFLEX ACCENT}", "~": "\N{SMALL TILDE}"}


@lru_cache(maxsize=512)
def mathml(tex: str, *, inline: bool = False) -> Element:
    """Raises `Refused` with the cause. The tree is shared, so do not change it."""
    from latex2mathml.converter import convert_to_element

    if len(tex) > LONGEST:
        raise Refused(f"It is longer than {LONGEST} characters.")
    for written, known in _SAME:
        tex = re.sub(written, known, tex).strip()
    _check(tex)
    try:
        tree = convert_to_element(tex, display="inline" if inline else "block")
    except Exception as error:  # The converter has no common class for its errors.
        cause = re.sub(r"\B([A-Z])", r" \1", type(error).__name__.removesuffix("Error")).lower()
        is_own = type(error).__module__.startswith("latex2mathml")
        raise Refused(f"It is not valid LaTeX{f' ({cause})' * is_own}.") from None
    root = Element("top")
    _copy(tree, root)
    if not "".join(root.itertext()).strip():
        raise Refused("It is empty.")
    return root[0]


def _check(tex: str) -> None:
    if not tex:
        raise Refused("It is empty.")
    bare, depth = re.sub(r"\\[\\{}%]", "", tex), 0
    for character in bare:
        depth += {"{": 1, "}": -1}.get(character, 0)
        if depth < 0:
            break
    if depth:
        raise Refused("Its braces { and } do not come in pairs.")
    if "%" in bare:
        raise Refused("In LaTeX, % hides the rest of the line. Write \\% for per cent.")
    if found := _UNSUPPORTED.search(tex):
        raise Refused(f"{found[0]} cannot be used here.")
    if found := _UNITS.search(tex):
        raise Refused(f"{found[0]} cannot be used here. Write a unit as in 20\\,\\mathrm{{nm}}.")
    begun, ended = (re.findall(rf"\\{word}\s*{{(.*?)}}", tex) for word in ("begin", "end"))
    if unknown := [name for name in begun if name not in _ENVIRONMENTS]:
        raise Refused(f"The environment {unknown[0]} is unknown. Use {', '.join(_ENVIRONMENTS)}.")
    if sorted(begun) != sorted(ended):
        raise Refused("Its \\begin and \\end do not come in pairs.")


def _copy(node: Element, parent: Element) -> None:
    text = html.unescape(node.text or "")
    if node.tag not in (*TOKENS, *_PARTS, *_OTHERS):
        raise Refused(f"It has a part that cannot be printed ({node.tag}).")
    if len(node) != _PARTS.get(node.tag, len(node)):
        raise Refused("A fraction, a root or an index lacks one of its parts.")
    if command := re.search(r"\\[A-Za-z]+", text):
        raise Refused(f"The command {command[0]} is unknown.")
    if node.text == "&" or "linebreak" in node.attrib:
        raise Refused("For several lines, put & and \\\\ inside \\begin{aligned} … \\end{aligned}.")
    if (width := node.get("width")) and not re.fullmatch(r"(-?\d(\.\d+)?em|[a-z]+space)", width):
        raise Refused("For a space, write \\, or \\quad.")
    copy = SubElement(parent, node.tag, {k: v for k, v in node.items() if k in _ATTRIBUTES})
    is_accent = parent.tag == "mover" and len(parent) == 2
    copy.text = (_ACCENTS.get(text, text) if is_accent else text) or None
    for child in node:
        _copy(child, copy)
