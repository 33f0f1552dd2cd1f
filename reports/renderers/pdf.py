"""A document as a PDF, set by WeasyPrint. It claims to be PDF/A-3 only where it can be."""

import datetime
import gc
import hashlib
import logging
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import Any

import weasyprint
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from analysis.figures.cache import FigureCache
from analysis.figures.chart import Chart
from analysis.figures.system_fonts import missing_fonts
from analysis.figures.typefaces import font_files
from comparisons.errors import Refused
from reports.document.model import Document, Figure, Paragraph, Table, characters_in
from reports.document.numbering import number
from reports.document.style import PAPERS, Style
from reports.renderers.html import HtmlWriter

# Takes the share of the work that is done, from 0 to 1, and what is being done.
Progress = Callable[[float, str], None]
_NEVER = 10**9


class Resources(URLFetcher):
    """Serves what we put into it, and nothing else: no file, no network."""

    def __init__(self) -> None:
        super().__init__(allowed_protocols=(), fail_on_errors=True)
        self._held: dict[str, tuple[bytes, str]] = {}

    def add(self, data: bytes, media_type: str) -> str:
        url = f"resource:{hashlib.sha256(data).hexdigest()[:24]}"
        self._held[url] = (data, media_type)
        return url

    def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
        data, media_type = self._held[url]
        return URLFetcherResponse(url, data, {"Content-Type": media_type})


def _in_style(rules: str, style: Style) -> str:
    """The file has the usual colours and paper. None of the user's text goes into it."""
    usual = Style()
    colours = {
        usual.colour: style.colour,
        usual.tint: style.tint,
        usual.rule_colour: style.rule_colour,
    }
    width, height = PAPERS[style.paper]
    return re.sub("|".join(colours), lambda found: colours[found[0]], rules) + (
        f"@page {{ size: {width}mm {height}mm; margin: 24mm {style.side_margin:.2f}mm 22mm; }}"
        f"figure img {{ max-height: {225 - style.shorter_by:.1f}mm; }}"
        f".cover > :first-child {{ min-height: "
        f"{182 - style.shorter_by - 22 * bool(style.accreditation):.1f}mm; }}"
    )


def stylesheet(resources: Resources, fonts: FontConfiguration, style: Style) -> weasyprint.CSS:
    faces = "".join(
        f'@font-face {{ font-family: "{family}"; font-weight: {600 if bold else 400};'
        f" font-style: {'italic' if italic else 'normal'};"
        f' src: url("{resources.add(path.read_bytes(), "font/ttf")}"); }}'
        for (family, bold, italic), path in font_files().items()
    )
    rules = _in_style(Path(__file__).with_name("report.css").read_text(encoding="utf-8"), style)
    return weasyprint.CSS(string=faces + rules, font_config=fonts, url_fetcher=resources)


def render_pdf(
    document: Document, *, figures: FigureCache | None = None, progress: Progress | None = None
) -> bytes:
    tell = progress or (lambda share, step: None)
    figures = figures or FigureCache()
    sheets = [s for block in document.walk() if isinstance(block, Figure) for s in block.sheets]
    for index, sheet in enumerate(sheets):
        if isinstance(sheet, Chart):
            tell(0.15 * index / len(sheets), "Drawing the figures")
            figures.get(sheet)
    if missing := missing_fonts("".join(characters_in(document))):
        notice = " ".join(["Some characters print as boxes, so this file is not PDF/A.", *missing])
        document = replace(document, notices=[*document.notices, notice])
    resources, fonts = Resources(), FontConfiguration()
    html = HtmlWriter(number(document), figures, resources.add).page(document)
    made = datetime.datetime.combine(document.date or datetime.date.min, datetime.time())
    options = {
        "pdf_variant": None if missing or document.appended else "pdf/a-3b",
        "pdf_identifier": hashlib.sha256(html.encode()).hexdigest()[:32].encode(),
        "stylesheets": [stylesheet(resources, fonts, document.style)],
        "attachments": [
            weasyprint.Attachment(
                string=attachment.data,
                name=attachment.name,
                description=attachment.description,
                created=made if document.date else None,
                modified=made if document.date else None,
                relationship="Source",
            )
            for attachment in document.attachments
        ],
    }
    tell(0.15, "Setting the pages")
    with _young_garbage_only(), _page_progress(tell, _expected_pages(document)):
        pages = weasyprint.HTML(string=html, url_fetcher=resources).render(fonts, **options)
        tell(0.8, "Writing the PDF")
        gc.collect()  # so that writing reuses the memory of the boxes before layout
        pdf: bytes = pages.write_pdf(**options)
    pdf = _with_pages_of(document.appended, pdf) if document.appended else pdf
    tell(1.0, "Done")
    return pdf


def _with_pages_of(others: Sequence[bytes], pdf: bytes) -> bytes:
    """Only what their pages show is taken over: no links, scripts or attachments."""
    from pypdf import PdfReader, PdfWriter

    writer, out = PdfWriter(BytesIO(pdf)), BytesIO()
    try:
        for other in others:
            for page in PdfReader(BytesIO(other)).pages:
                writer.add_page(page, excluded_keys=("/Annots", "/AA", "/AF", "/B"))
        writer.write(out)
    except Exception as error:  # pypdf raises whatever a damaged file trips over
        raise Refused("A PDF that is to be appended is damaged, or has a password.") from error
    return out.getvalue()


def _expected_pages(document: Document) -> float:
    shares = (
        len(block.rows) / 45 + 0.1
        if isinstance(block, Table)
        else len(block.sheets) / 2
        if isinstance(block, Figure)
        else 0.06 * isinstance(block, Paragraph)
        for block in document.walk()
    )
    return 3 + sum(shares)


@contextmanager
def _young_garbage_only() -> Iterator[None]:
    """Layout makes millions of objects that stay alive, so each is looked at only once."""
    usual = gc.get_threshold()
    gc.set_threshold(50_000, _NEVER, _NEVER)
    try:
        yield
    finally:
        if usual[1] != _NEVER:  # else another thread is rendering, and will restore it
            gc.set_threshold(*usual)


@contextmanager
def _page_progress(tell: Progress, expected: float) -> Iterator[None]:
    """WeasyPrint reports its pages only to a logger."""
    thread = threading.get_ident()
    reached = 0

    def listen(record: logging.LogRecord) -> bool:
        nonlocal reached
        page = record.args[0] if isinstance(record.args, tuple) and record.args else None
        if record.thread != thread:
            return True
        if "Page" in record.msg and isinstance(page, int) and page > reached:
            reached = page
            tell(0.2 + 0.6 * min(page / expected, 1), f"Setting page {page}")
        return False

    logger = logging.getLogger("weasyprint.progress")
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addFilter(listen)
    try:
        yield
    finally:
        logger.removeFilter(listen)
        logger.setLevel(level)
