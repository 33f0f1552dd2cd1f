"""A document as a Word file, with real tables, styles, captions and cross-references."""

from reports.renderers.word.package import render_docx

__all__ = ["render_docx"]
