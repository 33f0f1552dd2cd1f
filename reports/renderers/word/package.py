"""The Word file around the body: styles, page, running heads and properties."""

import datetime
from functools import cache
from io import BytesIO
from typing import Any
from uuid import UUID
from xml.sax.saxutils import quoteattr
from zipfile import ZIP_DEFLATED, ZipFile

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.image.image import Image
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.shape import CT_Inline
from docx.parts.image import ImagePart
from docx.shared import Mm, Pt, RGBColor
from lxml import etree

from analysis.figures.cache import FigureCache
from comparisons.phrases import printable
from reports.document.columns import FONT_SIZE, PAGE_WIDTH
from reports.document.model import Document
from reports.document.numbering import number
from reports.document.style import PAPERS
from reports.renderers.word.body import WordWriter
from reports.renderers.word.runs import TAB, field, paragraph, run
from reports.renderers.word_marks import ORIGIN, bookmarked

_INK, _GREY = "1C2530", "59636E"
_ACCENT = ""  # The house style's colour.
_TALLEST = 215  # Millimetres, on A4.
# Size, bold, colour, and the space before and after, in points.
_STYLES = {
    "Normal": (10.5, False, _INK, 0, 6),
    "Title": (20, False, _INK, 0, 16),
    "Subtitle": (13, False, _GREY, 0, 8),
    "Identifier": (30, True, _ACCENT, 0, 6),
    "Institute": (13, True, _ACCENT, 0, 6),
    "Heading 1": (15, True, _ACCENT, 20, 7),
    "Heading 2": (12, True, _ACCENT, 14, 5),
    "Heading 3": (10.5, True, _INK, 10, 3),
    "Heading 4": (10.5, True, _INK, 10, 3),
    "TOC Heading": (15, True, _ACCENT, 0, 7),
    "TOC 1": (10.5, True, _INK, 3, 0),
    "TOC 2": (10, False, _INK, 0, 0),
    "Caption": (9, False, _INK, 4, 6),
    "Table Text": (FONT_SIZE, False, _INK, 1, 1),
    "Table Heading": (FONT_SIZE, True, _INK, 2, 2),
    "Term": (10, False, _INK, 2, 2),
    "Note": (8, False, _GREY, 2, 0),
    "Notice": (10.5, False, _ACCENT, 6, 6),
    "Equation": (10.5, False, _INK, 2, 8),
    "Running Head": (8, False, _GREY, 0, 0),
    "House Header": (8, True, _ACCENT, 0, 2),
}


def _set_styles(file: Any, accent: str) -> None:
    for name, (size, bold, colour, before, after) in _STYLES.items():
        if name not in file.styles:
            added = file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, name.startswith("TOC"))
            added.base_style = file.styles["Normal"]
        style = file.styles[name]
        # The template's theme fonts and ornaments would outrank ours.
        for old in style.element.xpath("w:rPr | w:pPr/w:pBdr"):
            old.getparent().remove(old)
        style.font.name, style.font.size, style.font.bold = "Calibri", Pt(size), bold
        style.font.color.rgb = RGBColor.from_string(colour or accent)
        layout = style.paragraph_format
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1.0
    for language in file.styles.element.xpath(".//w:lang"):
        language.set(qn("w:val"), "en-GB")
    file.styles["Table Heading"].paragraph_format.keep_with_next = True
    for name in ("Equation", "TOC 2"):
        file.styles[name].paragraph_format.left_indent = Pt(20)
    stops = file.styles["Running Head"].paragraph_format.tab_stops
    stops.add_tab_stop(Pt(PAGE_WIDTH), WD_TAB_ALIGNMENT.RIGHT)


def _parsed(xml: str) -> list[Any]:
    spaces = nsdecls("w", "m") + ' xmlns:v="urn:schemas-microsoft-com:vml"'
    return list(parse_xml(f"<w:body {spaces}>{xml}</w:body>"))


def _watermark(text: str) -> str:
    place = (
        "position:absolute;width:400pt;height:130pt;rotation:320;z-index:-1;"
        "mso-position-horizontal:center;mso-position-horizontal-relative:margin;"
        "mso-position-vertical:center;mso-position-vertical-relative:margin"
    )
    return (
        '<w:r><w:pict><v:shapetype id="_x0000_t136" coordsize="21600,21600" '
        'xmlns:o="urn:schemas-microsoft-com:office:office" o:spt="136" '
        'path="m0,0l21600,0m0,21600l21600,21600e"><v:path textpathok="t"/>'
        '<v:textpath on="t" fitshape="t"/></v:shapetype>'
        f'<v:shape id="PowerPlusWaterMarkObject1" type="#_x0000_t136" style="{place}" '
        'fillcolor="#eceef1" stroked="f"><v:textpath style="font-family:Calibri;font-size:1pt" '
        f"string={quoteattr(printable(text))}/></v:shape></w:pict></w:r>"
    )


def _set_page(file: Any, document: Document) -> None:
    page, style = file.sections[0], document.style
    page.page_width, page.page_height = map(Mm, PAPERS[style.paper])
    page.left_margin = page.right_margin = Mm(style.side_margin)
    page.top_margin, page.bottom_margin = Mm(24), Mm(22)
    page.header_distance = page.footer_distance = Mm(10)
    head = run(document.running_name) + TAB + run(document.status)
    head += _watermark(document.watermark) if document.watermark else ""
    foot = run(document.footer) + TAB + run("Page ") + field("PAGE", "1")
    foot += run(" of ") + field("NUMPAGES", "1")
    head, foot = paragraph(head, "RunningHead"), paragraph(foot, "RunningHead")
    head = paragraph(run(style.header), "HouseHeader") * bool(style.header) + head
    foot += paragraph(run(style.footer), "RunningHead") * bool(style.footer)
    for margin, xml in ((page.header, head), (page.footer, foot)):
        margin.paragraphs[0]._p.getparent()[:] = _parsed(xml)


def _set_properties(file: Any, document: Document) -> None:
    properties = file.core_properties
    title = ": ".join(filter(None, (document.identifier, document.title)))
    properties.title = printable(title)[:255]
    properties.author = printable(", ".join(document.authors))[:255]
    properties.last_modified_by, properties.comments = "Pilotlab", ""
    day = document.date or datetime.datetime.now(datetime.UTC).date()
    properties.created = properties.modified = datetime.datetime.combine(day, datetime.time())
    package = file.part.package
    for key in [key for key, rel in package.rels.items() if rel.reltype.endswith("thumbnail")]:
        del package.rels[key]
    # The template has a second copy of its styles, for Word 2010, which ours would contradict.
    for key in [key for key, rel in file.part.rels.items() if rel.reltype.endswith("Effects")]:
        del file.part.rels[key]
    for zoom in file.settings.element.xpath("w:zoom"):
        zoom.set(qn("w:percent"), "100")  # The schema requires it, and the template lacks it.
    # Without this, Word opens the file in its mode for old documents.
    for setting in file.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")


def render_docx(
    document: Document, *, figures: FigureCache | None = None, origin: UUID | None = None
) -> bytes:
    file: Any = docx.Document()
    _set_styles(file, document.style.colour[1:].upper())
    tallest = Mm(_TALLEST - document.style.shorter_by)
    _set_page(file, document)
    _set_properties(file, document)
    pictures = 0

    @cache
    def add_picture(data: bytes) -> tuple[str, Image]:
        """python-docx would compute the checksum of all earlier pictures for each new one."""
        image = Image.from_blob(data)
        part = ImagePart.from_image(image, PackURI(f"/word/media/image{pictures}.{image.ext}"))
        file.part.rels.add_relationship(RELATIONSHIP_TYPE.IMAGE, part, key := f"picture{pictures}")
        return key, image

    def insert(data: bytes, width: float | None, description: str) -> str:
        nonlocal pictures
        pictures += 1
        key, image = add_picture(data)
        wide, high = image.scaled_dimensions(Pt(width) if width else None, None)
        scale = min(1, tallest / high, Pt(PAGE_WIDTH) / wide)
        size: Any = (int(wide * scale), int(high * scale))
        inline = CT_Inline.new_pic_inline(pictures, key, f"picture{pictures}.{image.ext}", *size)
        for side in "TBLR":
            inline.set(f"dist{side}", "0")
        inline.docPr.set("descr", printable(description))
        return f"<w:r><w:drawing>{etree.tostring(inline, encoding='unicode')}</w:drawing></w:r>"

    writer = WordWriter(number(document), figures or FigureCache(), insert, document.style)
    body = writer.body(document)
    if origin:  # Twice, since Word can be told to remove a file's properties.
        file.core_properties.identifier = mark = ORIGIN + origin.hex
        body = body.replace("</w:p>", bookmarked("", mark, 0) + "</w:p>", 1)
    return _saved(file, body)


def _saved(file: Any, body: str) -> bytes:
    """The body goes in as text. To move a table into lxml's tree takes the square of its size."""
    empty, out = BytesIO(), BytesIO()
    file.save(empty)
    with ZipFile(empty) as parts, ZipFile(out, "w", ZIP_DEFLATED) as whole:
        for name in parts.namelist():
            content = parts.read(name)
            if name == "word/document.xml":
                content = content.replace(b"<w:body>", b"<w:body>" + body.encode(), 1)
            whole.writestr(name, content)
    return out.getvalue()
