"""A formula as one of Word's own equations (Office Math), which the reader can edit."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape, quoteattr

from comparisons.phrases import printable
from reports.document.mathml import TOKENS, mathml

_LARGE = set("∑∏∫∬∭∮")
_RELATIONS = set("=<>≤≥≈≠∝")
_ENDS_A_TERM = _RELATIONS | set("+−-±,")
_BRACKETS = {"(": ")", "[": "]", "{": "}", "|": "|", "‖": "‖"}
_ACCENTS = {"ˆ": "\u0302", "˜": "\u0303", "¯": "\u0305", "˙": "\u0307", "¨": "\u0308"}
_ACCENTS |= {"→": "\u20d7", "―": "\u0305", "ˇ": "\u030c"}
_SCRIPTED = ("msub", "msup", "msubsup", "munder", "mover", "munderover")
_LAYOUTS = {
    "msub": ("sSub", "sub"),
    "msup": ("sSup", "sup"),
    "msubsup": ("sSubSup", "sub", "sup"),
    "munder": ("limLow", "lim"),
    "mover": ("limUpp", "lim"),
}


def equation(tex: str, *, inline: bool = False) -> str:
    math = _tag("oMath", _row(list(mathml(tex, inline=inline))))
    return math if inline else _tag("oMathPara", _settings("oMathPara", jc="left") + math)


def _tag(name: str, content: str) -> str:
    return f"<m:{name}>{content}</m:{name}>"


def _settings(of: str, **values: str) -> str:
    return _tag(f"{of}Pr", "".join(f"<m:{k} m:val={quoteattr(v)}/>" for k, v in values.items()))


def _run(text: str, style: str) -> str:
    font = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
    return _tag("r", f'{style}{font}<m:t xml:space="preserve">{escape(printable(text))}</m:t>')


def _text(text: str) -> str:
    return _run(text, _tag("rPr", "<m:nor/>"))


def _sign(node: Element) -> str:
    return (node[0] if node.tag in _SCRIPTED else node).text or ""


def _row(nodes: Sequence[Element]) -> str:
    """Word wants a term inside its sum, and an index on all that is inside brackets."""
    nodes = [node for node in nodes if node.text or node.tag not in TOKENS]
    if len(nodes) > 1 and all(n.tag == "mi" and n.get("mathvariant") == "normal" for n in nodes):
        return _text("".join(map(_sign, nodes)))
    if [node.tag for node in nodes] == ["mo"] and _sign(nodes[0]) not in _LARGE:
        return _text(_sign(nodes[0]))
    # LibreOffice cannot show a sign with nothing before it.
    out, at = _text("\u200b") if nodes and nodes[0].text in _RELATIONS else "", 0
    while at < len(nodes):
        node, end = nodes[at], at + 1
        if _sign(node) in _LARGE:
            end = _end_of_term(nodes, end)
            out += _large(node, _sign(node), _row(nodes[at + 1 : end]))
        elif node.text in _BRACKETS and (last := _closing(nodes, at)):
            end, inside = last + 1, _bracketed(node, nodes[at + 1 : last], nodes[last])
            out += _scripted(nodes[last], inside) if nodes[last].tag in _LAYOUTS else inside
        else:
            out += _node(node)
        at = end
    return out


def _closing(nodes: Sequence[Element], start: int) -> int | None:
    opening, depth = _sign(nodes[start]), 1
    for at in range(start + 1, len(nodes)):
        sign = _sign(nodes[at])
        depth += -1 if sign == _BRACKETS[opening] else sign == opening
        if not depth:
            return at
    return None


def _scripted(node: Element, base: str) -> str:
    name, *places = _LAYOUTS[node.tag]
    scripts = (_tag(place, _row([part])) for place, part in zip(places, node[1:], strict=True))
    return _tag(name, _tag("e", base) + "".join(scripts))


def _end_of_term(nodes: Sequence[Element], start: int) -> int:
    depth = 0
    for at in range(start, len(nodes)):
        text = _sign(nodes[at])
        depth += (text in ("(", "[")) - (text in (")", "]"))
        if depth < 0 or (depth == 0 and at > start and text in _ENDS_A_TERM):
            return at
    return len(nodes)


def _large(node: Element, sign: str, term: str) -> str:
    limits = list(node)[1:]
    low = "" if node.tag in ("msup", "mover") or not limits else _node(limits.pop(0))
    high = _node(limits[0]) if limits else ""
    place = "subSup" if node.tag.startswith("msu") else "undOvr"
    settings = _settings(
        "nary", chr=sign, limLoc=place, subHide=str(int(not low)), supHide=str(int(not high))
    )
    return _tag("nary", settings + _tag("sub", low) + _tag("sup", high) + _tag("e", term))


def _bracketed(first: Element, inside: Sequence[Element], last: Element | None) -> str:
    end = "" if last is None else _sign(last)
    settings = _settings("d", begChr=first.text or "", endChr=end)
    return _tag("d", settings + _tag("e", _row(inside)))


def _node(node: Element) -> str:
    parts, text = list(node), node.text or ""
    if node.tag in TOKENS:
        is_upright = len(text) > 1 or node.tag == "mo" or node.get("mathvariant") == "normal"
        is_text = node.tag == "mtext" or (is_upright and text.isalpha()) or text in _BRACKETS
        return _text(text) if is_text or text in _BRACKETS.values() else _run(text, "")
    if node.tag == "mover" and (accent := _ACCENTS.get(parts[1].text or "")):
        return _tag("acc", _settings("acc", chr=accent) + _tag("e", _row(parts[:1])))
    if node.tag in _LAYOUTS:
        return _scripted(node, _row(parts[:1]))
    match node.tag:
        case "munderover":
            under = _tag("limLow", _tag("e", _node(parts[0])) + _tag("lim", _node(parts[1])))
            return _tag("limUpp", _tag("e", under) + _tag("lim", _node(parts[2])))
        case "mfrac":
            kind = _settings("f", type="noBar" if node.get("linethickness") == "0" else "bar")
            return _tag("f", kind + _tag("num", _row(parts[:1])) + _tag("den", _row(parts[1:])))
        case "msqrt":
            hidden = _settings("rad", degHide="1") + _tag("deg", "")
            return _tag("rad", hidden + _tag("e", _row(parts)))
        case "mroot":
            return _tag("rad", _tag("deg", _row(parts[1:])) + _tag("e", _row(parts[:1])))
        case "mspace":
            width = node.get("width", "")
            size = float(width.removesuffix("em")) if width.endswith("em") else 0
            return _text("\N{EM SPACE}" * int(size) or "\N{THIN SPACE}") if size > 0 else ""
        case "mtable":
            return _table(parts)
    if parts and parts[0].get("fence") and parts[0].get("form") == "prefix":
        is_closed = parts[-1].get("form") == "postfix"
        return _bracketed(
            parts[0], parts[1 : len(parts) - is_closed], parts[-1] if is_closed else None
        )
    return _row(parts)


def _table(rows: Sequence[Element]) -> str:
    count = max(map(len, rows), default=0)
    if not count:
        return ""
    longest = max(rows, key=len)
    columns = "".join(
        _tag("mc", _settings("mc", count="1", mcJc=cell.get("columnalign", "center")))
        for cell in longest
    )
    lines = (
        "".join(_tag("e", _row(list(cell))) for cell in row) + _tag("e", "") * (count - len(row))
        for row in rows
    )
    settings = _tag("mPr", '<m:plcHide m:val="1"/>' + _tag("mcs", columns))
    return _tag("m", settings + "".join(_tag("mr", line) for line in lines))
