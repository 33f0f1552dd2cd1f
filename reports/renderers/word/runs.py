"""Paragraphs and runs as WordprocessingML. All text passes through `run`, which escapes it."""

from xml.sax.saxutils import escape

from comparisons.phrases import printable
from reports.document.text import Span

_SCRIPTS = {"sub": "subscript", "sup": "superscript"}
TAB = "<w:r><w:tab/></w:r>"


def run(text: str | Span) -> str:
    span = Span(text) if isinstance(text, str) else text
    style = '<w:rFonts w:ascii="Cambria" w:hAnsi="Cambria"/>' * span.symbol
    style += "<w:b/>" * span.bold + "<w:i/>" * span.italic
    style += f'<w:vertAlign w:val="{_SCRIPTS[span.script]}"/>' if span.script else ""
    lines = escape(printable(span.text)).split("\n")
    body = "<w:br/>".join(f'<w:t xml:space="preserve">{line}</w:t>' for line in lines)
    return f"<w:r>{f'<w:rPr>{style}</w:rPr>' if style else ''}{body}</w:r>"


def paragraph(runs: str, style: str = "", properties: str = "") -> str:
    properties = (f'<w:pStyle w:val="{style}"/>' if style else "") + properties
    return f"<w:p>{f'<w:pPr>{properties}</w:pPr>' if properties else ''}{runs}</w:p>"


def field_start(instruction: str) -> str:
    return (
        '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
        '<w:r><w:fldChar w:fldCharType="separate"/></w:r>'
    )


FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'


def field(instruction: str, shown: str) -> str:
    """Something that Word keeps up to date. The instruction is ours, never a user's."""
    return field_start(instruction) + run(shown) + FIELD_END


def twips(points: float) -> int:
    return round(20 * points)
