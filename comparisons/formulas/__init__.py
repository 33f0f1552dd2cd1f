"""Plain arithmetic typed by users: measurands, capability claims and budget models. No Django.

The text is parsed into a tree of known operations and never run as code. A formula has no loops
and a bounded length, so it cannot run for long.
"""

from comparisons.formulas.commas import with_decimal_points
from comparisons.formulas.formula import Formula, parse
from comparisons.formulas.functions import FUNCTIONS
from comparisons.formulas.of_point import at_point, typed_formula
from comparisons.formulas.syntax import FormulaError, is_name

__all__ = [
    "FUNCTIONS",
    "Formula",
    "FormulaError",
    "at_point",
    "is_name",
    "parse",
    "typed_formula",
    "with_decimal_points",
]
