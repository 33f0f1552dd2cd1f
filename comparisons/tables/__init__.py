"""The one reader of tables: uploads, pastes, grids and `pilotlab evaluate`. No Django here.

bytes -> `Sheet`s of `Cell`s (`load`) -> rows of decimal text (`read_table`, `read_results`).
"""

from comparisons.tables.cells import Cell, Sheet, Stored
from comparisons.tables.files import Source, load
from comparisons.tables.headings import Column
from comparisons.tables.numbers import point_key, read_number
from comparisons.tables.questions import Question, Unsettled
from comparisons.tables.result_rows import Layout, ResultRow
from comparisons.tables.results import Reading, read_results
from comparisons.tables.rows import Row, Table
from comparisons.tables.table import read_table
from comparisons.tables.uncertainties import Uncertainty

__all__ = [
    "Cell",
    "Column",
    "Layout",
    "Question",
    "Reading",
    "ResultRow",
    "Row",
    "Sheet",
    "Source",
    "Stored",
    "Table",
    "Uncertainty",
    "Unsettled",
    "load",
    "point_key",
    "read_number",
    "read_results",
    "read_table",
]
