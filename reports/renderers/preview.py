"""One section's prose as it will read, for the page on which it is written."""

from dataclasses import replace

from analysis.figures.cache import FigureCache
from reports.content.arrangement import section_of
from reports.content.edition import Edition
from reports.content.report import Composition
from reports.document.numbering import number
from reports.renderers.html import HtmlWriter, data_url


def preview_html(edition: Edition, key: str, text: str, figures: FigureCache | None = None) -> str:
    """Safe to put into a page: all text is escaped. A broken placeholder stands in bold."""
    prose = replace(edition.prose, sections={**edition.prose.sections, key: text})
    composition = Composition(edition.with_prose(prose).showing(section_of(key)))
    numbering = number(composition.document)
    writer = HtmlWriter(numbering, figures or FigureCache(), data_url, for_print=False)
    return writer.blocks(composition.prose.get(key, []))
