"""What is done to reported results before a method sees them: corrections and combination."""

from typing import Literal

from analysis.formats.frozen import DecimalText, Frozen

CombinationKind = Literal["relative", "absolute"]


class Quantity(Frozen):
    """A reading or a constant, under its name in a formula."""

    name: str
    value: DecimalText
    artefact: str = ""  # of a constant in a combined series


class Formulas(Frozen):
    """Their names are `value`, `point`, a row's readings and its point's constants."""

    correction: str = ""  # added to each result
    u_correction: str = ""  # standard, and added in quadrature
    sensitivity: str = ""  # the unit of the result for each `uncertainty_unit`
    uncertainty_unit: str = ""  # of what the labs report, where it is not that of the result
    artefact: str = ""  # in a combined series
    applied: bool = False  # A coded report carries its results already corrected.


class Combination(Frozen):
    """Each lab's differences from the pilot are averaged over its rounds and artefacts."""

    kind: CombinationKind
    unit: str = ""  # of the reported results; the series has that of the differences
    applied: bool = False  # A coded report carries its results already combined.
