"""Where each lab measures an item with a reference value of its own.

The evaluation is then of each result minus its item's value. The reference value of these
deviations is zero, with the uncertainty that all items share.
"""

from decimal import Decimal

from analysis.formats.frozen import DecimalText, Frozen


class ItemValue(Frozen):
    lab: str
    number: str = ""
    value: DecimalText
    u: DecimalText  # its own uncertainty, which is expanded if there is a `k`
    k: DecimalText | None = None

    @property
    def standard(self) -> float:
        return float(self.u) / float(self.k or 1)


class OwnItems(Frozen):
    """The input at one point."""

    values: tuple[ItemValue, ...] = ()
    u_common: DecimalText = "0"
    # In a coded edition: the results are deviations already, and contain the items' own u.
    applied: bool = False


class OwnItem(Frozen):
    """The two sides of one lab's deviation."""

    number: str = ""
    result: Decimal
    value: Decimal
    u: float  # standard, without the common part
