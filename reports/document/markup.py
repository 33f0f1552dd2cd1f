"""Prose in a small part of Markdown: paragraphs, headings, lists, tables and emphasis.

HTML, links and a single dollar sign stay text. `_{...}` lowers and `^{...}` raises; `{{...}}` is a
placeholder. A formula is LaTeX between `\\(` and `\\)`, or on its own line as `FORMULA` lists.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.tree import SyntaxTreeNode

from comparisons.phrases import is_wide
from reports.document.model import Block, Column, Equation, Items, Paragraph, Table
from reports.document.prose_limits import excess_in_source, excess_in_tokens
from reports.document.text import Inline, Math, Span, Text, inlines, joined, plain

# Takes the name inside a placeholder.
Resolve = Callable[[str], Text | Inline]
PLACEHOLDER = re.compile(r"\{\{([^{}\n]*)\}\}")
FORMULA = re.compile(
    r"\$\$(?P<dollars>.*?)\$\$"
    r"|(?<!\\)\\\((?P<inline>.*?)\\\)"
    # Without a sign of LaTeX inside, these are Markdown's way to write [1].
    r"|(?<!\\)\\\[(?![^=<>+^_\\]*\\\])(?P<brackets>.*?)\\\]"
    r"|(?P<environment>\\begin\{(?P<name>[a-zA-Z]+\*?)\}.*?\\end\{(?P=name)\})",
    re.DOTALL,
)
_IN_SINGLE_DOLLARS = re.compile(r"(?<![\\\w])\$(?=[^$\n]*[\\_^=])[^\s$][^$\n]*(?<![\s\\])\$(?!\d)")
_KEPT = "\ue000"  # Marks the place of a formula, whose signs Markdown must not read.
_BRACED = re.compile(rf"{PLACEHOLDER.pattern}|([_^])\{{([^{{}}\n]+)\}}")


def _braced(state: StateInline, silent: bool) -> bool:
    match = _BRACED.match(state.src, state.pos, state.posMax)
    if match and not silent:
        token = state.push({None: "placeholder", "_": "sub", "^": "sup"}[match[2]], "", 0)
        token.content = match[3] or match[1]
    if match:
        state.pos = match.end()
    return bool(match)


_PARSER = MarkdownIt("zero").enable(
    ["list", "heading", "blockquote", "table", "emphasis", "escape", "newline"]
)
_PARSER.inline.ruler.before("emphasis", "braced", _braced)


def _multiplies(emphasis: SyntaxTreeNode) -> bool:
    """In 2*u*k both asterisks stand between operands, so they are signs and not emphasis."""

    def is_operand(node: SyntaxTreeNode | None, end: int, brackets: str) -> bool:
        if node is None or node.type != "text":
            return node is not None and node.type in ("sub", "sup", "placeholder") and end == -1
        letter = node.content[end] if node.content else " "
        return letter in brackets or (letter.isalnum() and not is_wide(letter))

    return is_operand(emphasis.previous_sibling, -1, ")]%") and is_operand(
        emphasis.next_sibling, 0, "([√"
    )


def excess_in(source: str) -> str:
    """Why this text is past a limit, if it is. It cannot be saved then."""
    return excess_in_source(source) or excess_in_tokens(_PARSER.parse(FORMULA.sub("x", source)))


def slips_in(source: str) -> Iterator[str]:
    """What was meant as a formula or a placeholder, but would be printed as it was typed."""
    if excess := excess_in(source):
        yield f"{excess} The text is printed as it was typed."
        return
    outside = FORMULA.sub("", source).replace("\\\\", "")
    for opening, closing in (("$$", "$$"), ("\\(", "\\)"), ("\\[", "\\]"), ("\\begin", "\\end")):
        if opening in outside and closing not in outside.partition(opening)[2]:
            yield f"A formula is opened with {opening} and not closed with {closing}."
    if "\\begin{" in outside and "\\end{" in outside.partition("\\begin{")[2]:
        yield "A formula has different names after \\begin and \\end."
    for typed in dict.fromkeys(_IN_SINGLE_DOLLARS.findall(outside)):
        yield f"{typed} is printed as it is. For a formula, write \\({typed[1:-1]}\\)."
    if "{{" in PLACEHOLDER.sub("", outside):
        yield "A placeholder is opened with {{ and not closed with }}."


def _as_typed(name: str) -> str:
    return f"{{{{{name}}}}}"


def marked_up(
    source: str,
    resolve: Resolve = _as_typed,
    stands_alone: Callable[[str], Block | None] = lambda name: None,
    formula: Callable[[str, bool], Inline] = lambda tex, inline: Math(tex),
    key: str = "",
) -> list[Block]:
    """`stands_alone` may turn a placeholder that is a whole paragraph into a block.

    `formula` may give a text in place of a bad formula. `key` sets this text's equations apart.
    """
    if excess_in(source):  # It was stored before there were limits.
        return [Paragraph(source)]
    formulas: dict[str, Inline] = {}
    displayed: dict[int, str] = {}  # The keys of equations, by the identity of their `Math`.

    def keep(match: re.Match[str]) -> str:
        name, inline = f"{_KEPT}{len(formulas)}", match.lastgroup == "inline"
        formulas[name] = formula(" ".join(match[match.lastgroup or 0].split()), inline)
        if not inline and isinstance(formulas[name], Math):
            displayed[id(formulas[name])] = f"formula:{key}:{len(formulas)}"
        return _as_typed(name)

    source = FORMULA.sub(keep, source.replace(_KEPT, ""))

    def paragraphs(parts: Iterator[Inline], quoted: bool) -> Iterator[Block]:
        for equation, run in groupby(parts, lambda part: displayed.get(id(part))):
            own = tuple(run)
            if isinstance(own[0], str):
                own = (own[0].lstrip(" "), *own[1:])
            if equation:
                yield Equation(equation, plain(own))
            elif not displayed or any(not isinstance(p, str) or p.strip() for p in own):
                yield Paragraph(own, "quote" if quoted else "body")

    def text(node: SyntaxTreeNode, style: Span = Span("")) -> Iterator[Inline]:  # noqa: B008
        for child in node.children:
            parts: tuple[Inline, ...]
            if child.type in ("em", "strong") and _multiplies(child):
                parts = (child.markup, *text(child, style), child.markup)
            elif child.type in ("em", "strong"):
                italic, bold = child.type == "em", child.type == "strong"
                inner = replace(style, italic=style.italic or italic, bold=style.bold or bold)
                parts = tuple(text(child, inner))
            elif child.type in ("sub", "sup"):
                script = "sub" if child.type == "sub" else "sup"
                parts = (Span(child.content, style.italic, style.bold, script),)  # type: ignore[arg-type]
            elif child.type == "placeholder":
                parts = inlines(formulas.get(child.content) or resolve(child.content))
            elif child.children:
                parts = tuple(text(child, style))
            else:
                parts = ({"softbreak": " ", "hardbreak": "\n"}.get(child.type, child.content),)
            styled = style.italic or style.bold
            for part in filter(None, parts):
                yield replace(style, text=part) if styled and isinstance(part, str) else part

    def items(node: SyntaxTreeNode) -> Items:
        found: list[Text | Items] = []
        for item in node.children:
            nested = [child for child in item.children if child.type.endswith("_list")]
            found.append(joined((tuple(text(c)) for c in item.children if c not in nested), "\n"))
            found += map(items, nested)
        return Items(found, node.type == "ordered_list", int(node.attrs.get("start", 1)))

    def table(node: SyntaxTreeNode) -> Table:
        head, *rows = [
            [_simplest(tuple(text(cell))) for cell in row.children]
            for part in node.children
            for row in part.children
        ]
        return Table("", "", columns_for(head, rows), rows)

    def blocks(node: SyntaxTreeNode, quoted: bool = False) -> Iterator[Block]:
        for child in node.children:
            if child.type == "blockquote":
                yield from blocks(child, quoted=True)
            elif child.type.endswith("_list"):
                yield items(child)
            elif child.type == "table":
                yield table(child)
            elif child.type == "heading":
                yield Paragraph(tuple(text(child)), "heading")
            else:
                whole = PLACEHOLDER.fullmatch(child.children[0].content)
                block = stands_alone(whole[1]) if whole else None
                yield from [block] if block else paragraphs(text(child), quoted)

    return list(blocks(SyntaxTreeNode(_PARSER.parse(source))))


def _simplest(text: tuple[Inline, ...]) -> Text:
    return plain(text) if all(isinstance(part, str) for part in text) else text


def columns_for(headings: list[Text], rows: list[list[Text]]) -> list[Column]:
    """Columns that align on the decimal point wherever most of their cells are numbers."""
    number = re.compile(r"[−+-]?\d+([.,]\d+)?([eE][−+-]?\d+)?|∞")

    def numeric(index: int) -> bool:
        filled = [plain(row[index]) for row in rows if row[index]]
        return 2 * sum(bool(number.fullmatch(cell)) for cell in filled) > len(filled)

    return [Column(text, "number" if numeric(i) else "text") for i, text in enumerate(headings)]
