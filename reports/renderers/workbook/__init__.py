"""An edition as a workbook in which a reader can follow, and vary, the calculation."""

from reports.renderers.workbook.book import render_workbook

__all__ = ["render_workbook"]
