"""From the unit of a budget's row to that of the budget. No Django here."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from comparisons.budgets.divisors import fault_at
from comparisons.errors import Refused
from comparisons.tables import Row, units
from comparisons.tables.questions import Inquiry, quoted


@dataclass(frozen=True)
class Conversion:
    """`unit` is the budget's, and `measurand_unit` the result's, if that is known."""

    unit: str
    measurand_unit: str = ""
    # The largest contribution that is surely in the budget's unit, though it names no unit.
    yardstick: float = 0
    first_rows: dict[tuple[str, str], int] = field(default_factory=dict)

    @classmethod
    def of(cls, rows: Sequence[Row], unit: str, measurand_unit: str) -> "Conversion":
        sizes = [0.0]
        for row in rows:
            key = "U" if row["U"] else "u"
            if not (row[key] and row["contribution"]):
                continue
            own, stated = row.unit(key) or row["unit"], abs(float(row["contribution"]))
            places = units.shift(own, unit, difference=True) if own else 0
            if places == 0:
                sizes.append(stated)
            elif (
                places
                and _is_one(row["sensitivity"])
                and 0 < stated <= float(row[key]) < 4 * stated
            ):
                return cls(unit, measurand_unit)  # Each contribution is in its row's own unit.
        return cls(unit, measurand_unit, max(sizes))

    def of_sensitivity(self, row: Row, unit: str, inquiry: Inquiry) -> int | None:
        """The power of ten left over by the row's unit times the sensitivity's, if it has one."""
        per = row.unit("sensitivity")
        if not (unit and per) or units.spelled(per) == "1":
            return None
        places = units.shift_of_product(unit, per, self.unit)
        if places is None:
            inquiry.note(
                f"Check {row.place('sensitivity')}: {unit} times {per} does not give {self._name}. "
                "The sensitivity's unit was not used."
            )
        elif places:
            inquiry.note(f"Products of {unit} and {per} were converted to {self._name}.")
        return places

    def of_figure(
        self, row: Row, key: str, unit: str, u: float, sensitivity: str, inquiry: Inquiry
    ) -> int:
        """A sensitivity may carry the row's unit into the budget's; without one they must match."""
        if not unit or units.spelled(unit) == "1":
            return 0
        places = units.shift(unit, self.unit, difference=True)
        is_ratio = units.is_ratio(unit)
        source, product = quoted(row["source"] or row["symbol"]), abs(u * float(sensitivity or 1))
        if _is_one(sensitivity):
            if sensitivity and places is None and not is_ratio:
                return 0
            if places is None or (places and not self._are_alike(unit)):
                raise self._mismatch(row, key, unit)
        elif not (places and product) or (is_ratio and units.is_quotient(self.unit)):
            return 0
        elif self._is_carried(row, unit, product, places, inquiry):
            inquiry.note(
                f"The sensitivity of {source} includes the step from {unit} to {self._name}."
            )
            return 0
        if places:
            inquiry.note(f"{source} was converted from {unit} to {self._name}.")
        return places

    def stated_contribution(self, row: Row) -> tuple[str, int | None]:
        """The lab's own, and the power of ten that takes it to the budget's unit."""
        own = row.unit("contribution")
        places = units.shift(own, self.unit, difference=True) if own else 0
        return row["contribution"].lstrip("-"), places

    @property
    def _name(self) -> str:
        return "a plain number" if self.unit == "1" else self.unit

    def _are_alike(self, unit: str) -> bool:
        """Per cent of a ratio is not a hundredth of 1, unless the ratio happens to be 1."""
        if units.is_quotient(unit) and units.is_ratio(self.unit):
            # Relative, as µV/V is for a voltage, unless the result itself can be in this unit.
            return units.shift(unit, self.measurand_unit) is None
        return units.is_ratio(unit) == units.is_ratio(self.unit)

    def _mismatch(self, row: Row, key: str, unit: str) -> Refused:
        budget = "is absolute, with no unit" if self.unit == "1" else f"is in {self.unit}"
        return fault_at(
            row,
            key,
            f"The figure is in {unit}, but the budget {budget}. "
            "Give a sensitivity that converts it, or change your choice of absolute or per cent.",
        )

    def _is_carried(
        self, row: Row, unit: str, product: float, places: int, inquiry: Inquiry
    ) -> bool:
        """Whether the sensitivity already holds the conversion, as one in µm per mm does."""
        if row.unit("sensitivity") and units.spelled(row.unit("sensitivity")) == "1":
            return False
        text, to_budget = self.stated_contribution(row)
        if text and to_budget is not None:
            stated = float(text) * 10.0**to_budget
            if _is_near(stated, product * 10.0**places):
                return False
            # With no unit of its own, the contribution might still be in that of its row.
            is_sure = row.unit("contribution") or 0.01 < self.yardstick / (stated or 1) < 100
            if is_sure and _is_near(stated, product):
                return True
        source, sensitivity = row["source"] or row["symbol"], row["sensitivity"]
        answer = inquiry.ask(
            f"conversion:{self.first_rows.setdefault((source, unit), row.number)}",
            f"{quoted(source)} is in {unit}, and the budget is "
            f"{'a plain number' if self.unit == '1' else f'in {self.unit}'}. "
            f"Does its sensitivity, {sensitivity}, include that conversion?",
            {
                "convert": f"No: convert the figure to {self._name}, then apply the sensitivity",
                "included": f"Yes: the sensitivity is {sensitivity}"
                f"{'' if self.unit == '1' else f' {self.unit}'} per {unit}",
            },
            row.place("sensitivity"),
        )
        return answer == "included"


def _is_one(sensitivity: str) -> bool:
    return abs(float(sensitivity or 1)) == 1


def _is_near(stated: float, computed: float) -> bool:
    """Wide enough for one rounded digit, since the other reading is ten times off or more."""
    return computed / 2 < stated < computed * 2
