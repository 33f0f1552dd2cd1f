"""One figure of ours beside somebody else's, for the tests and for docs/validation.md."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Known:
    """Why a figure lies outside its tolerance, and the most that this cause can account for."""

    why: str
    most: float


@dataclass(frozen=True)
class Figure:
    topic: str
    source: str
    case: str
    quantity: str
    expected: float
    found: float
    tolerance: float
    unit: float = 1.0
    """What the tolerance is a multiple of."""
    unit_name: str = ""
    known: Known | None = None

    @property
    def difference(self):
        return abs(self.found - self.expected) / self.unit

    @property
    def agrees(self):
        return self.difference <= self.tolerance


def surprises(figures):
    """The figures that differ by more than their tolerance, or their known cause, allows."""
    return [f for f in figures if not (f.agrees or (f.known and f.difference <= f.known.most))]
