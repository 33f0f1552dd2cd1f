"""One row of a budget: from what the lab wrote to a standard uncertainty. No Django here."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import TypedDict

from comparisons.budgets.columns import DISTRIBUTION_OF
from comparisons.errors import Problem, Refused
from comparisons.rounding import significant
from comparisons.tables import Row, read_number, units
from comparisons.tables.headings import squeezed
from comparisons.tables.questions import Inquiry, quoted

_ROOT = re.compile(r"([\d.,]*?) ?[*·×]? ?(?:√|sqrt|root) ?\(?([\d.,]+)\)?", re.IGNORECASE)
_HALF_WIDTH_DIVISORS = {"rectangular": "√3", "triangular": "√6", "U-shaped": "√2"}


class Line(TypedDict):
    """Text is as the lab wrote it, or empty. `u` is the standard uncertainty that follows."""

    source: str
    symbol: str
    estimate: str
    estimate_unit: str
    type: str
    distribution: str
    uncertainty: str
    unit: str
    divisor: str
    sensitivity: str
    dof: str
    u: float


@dataclass(frozen=True)
class LineReader:
    """`unit` is that of the contributions: "%" for a relative budget, "1" for a ratio."""

    inquiry: Inquiry
    unit: str
    has_model: bool

    def read(self, row: Row, key: str = "") -> Line:
        """`key` names the column of figures, where each point has its own."""
        if not row["source"] and not row["symbol"]:
            raise _fault(row, "", "Name the source of this uncertainty.")
        distribution = _distribution(row)
        by_point = bool(key)
        key = key or self._figure_column(row)
        figure = row.cells[key]
        if figure.bracket or figure.spread:
            raise _fault(row, key, "Give the uncertainty alone.")
        if key != "contribution" and not by_point and Decimal(figure.text) < 0:
            raise _fault(row, key, "An uncertainty cannot be negative.")
        is_contribution = key == "contribution" or (by_point and self._are_contributions(row, key))
        divisor = "1" if is_contribution or key == "u" else self._divisor(row, key, distribution)
        u = abs(float(figure.text)) / _value_of_divisor(row, divisor)
        sensitivity = "" if is_contribution else row["sensitivity"]
        if "sensitivity" in row.cells and units.is_ratio(row.unit("sensitivity")):
            raise _fault(row, "sensitivity", "Give the sensitivity as a plain number.")
        if not self.has_model and not is_contribution:
            if not sensitivity and "sensitivity" in row.headings:
                raise _fault(row, "sensitivity", "The cell is empty. Type 1 if that is meant.")
            self._check_sums(row, key, u, float(sensitivity or 1))
        unit = row.unit(key) or ("" if is_contribution else row["unit"])
        if self.has_model:
            if sensitivity:
                self.inquiry.note("The sensitivities come from the model, not from the table.")
            u *= self._to_unit_of_estimate(row, key, unit, is_contribution)
        else:
            u *= self._to_unit_of_budget(row, key, unit, sensitivity)
        kind = squeezed(row["type"]).removeprefix("type").upper()
        if kind not in ("", "A", "B"):
            raise _fault(row, "type", f"{quoted(row['type'])} is neither A nor B.")
        if row["dof"] and float(row["dof"]) < 1:
            raise _fault(row, "dof", "Degrees of freedom are at least 1.")
        if kind == "A" and not row["dof"]:
            self.inquiry.note("A type A row has no degrees of freedom. They count as infinite.")
        return Line(
            source=row["source"] or row["symbol"],
            symbol=row["symbol"] or (row["source"] if self.has_model else ""),
            estimate=row["estimate"],
            estimate_unit=(row.unit("estimate") or (row["unit"] if row.unit(key) else "")),
            type=kind,
            distribution=distribution,
            uncertainty=figure.text,
            unit=unit,
            divisor=divisor,
            sensitivity=sensitivity,
            dof="" if row["dof"] == "inf" else row["dof"],
            u=u,
        )

    def _figure_column(self, row: Row) -> str:
        """The earliest step of the lab's own arithmetic that is enough to go on."""
        scalable = self.has_model or row["sensitivity"] or not row["contribution"]
        if scalable and row["U"] and (row["divisor"] or not (row["u"] or row["contribution"])):
            return "U"
        if scalable and row["u"]:
            return "u"
        if row["contribution"]:
            return "contribution"
        if row["U"]:
            return "U"
        raise _fault(row, "", "The row has no uncertainty. Type 0 if it is negligible.")

    def _are_contributions(self, row: Row, key: str) -> bool:
        if self.has_model or not {"divisor", "sensitivity"} & set(row.headings):
            return False
        options = {
            "contributions": "Standard contributions: divisor and sensitivity are already applied",
            "inputs": "Uncertainties to which divisor and sensitivity are still to be applied",
        }
        question = "What are the figures under each point?"
        return self.inquiry.ask("by-point", question, options, row.place(key)) != "inputs"

    def _divisor(self, row: Row, key: str, distribution: str) -> str:
        if row["divisor"]:
            return row["divisor"]
        bounded, title = _HALF_WIDTH_DIVISORS.get(distribution), row.headings[key]
        if bounded and squeezed(title.name) in ("halfwidth", "semirange", "limit", "limits"):
            return bounded
        if title.k:
            return title.k
        if "divisor" in row.headings:
            example = f"{bounded} for a half-width" if bounded else "2 for U at k = 2"
            raise _fault(row, "divisor", f"Give the divisor: {example}, 1 for a standard one.")
        answer = self.inquiry.ask(
            "divisor",
            "The table has no divisors. What are its uncertainties?",
            {
                "standard": "Standard uncertainties",
                "k2": "Expanded uncertainties, all at k = 2",
                "limits": "Half-widths, and U at k = 2 where the distribution is normal",
            },
            row.place(key),
        )
        return {"k2": "2", "limits": bounded or "2"}.get(answer or "", "1")

    def _check_sums(self, row: Row, key: str, u: float, sensitivity: float) -> None:
        """Compare the lab's own intermediate figures with what its row gives."""
        # Some layouts head the contribution "standard uncertainty".
        expected = {"u": (u, abs(u * sensitivity)), "contribution": (abs(u * sensitivity),)}
        for other, candidates in expected.items():
            if other == key or not row[other]:
                continue
            if not any(agrees(row[other].lstrip("-"), each) for each in candidates):
                self.inquiry.note(
                    f"Check {row.place(other)}: it says {row[other]}, but the row's other figures "
                    f"give {significant(candidates[0], 3)}, which was used."
                )

    def _to_unit_of_budget(self, row: Row, key: str, unit: str, sensitivity: str) -> float:
        """A sensitivity carries the row's unit into the budget's; without one they must match."""
        comparable = units.is_ratio(unit) or units.shift(unit, self.unit) is not None
        converts = sensitivity and not (abs(float(sensitivity)) == 1 and comparable)
        if not unit or converts or units.spelled(unit) == "1":
            return 1
        places = units.shift(unit, self.unit)
        # Per cent of a ratio is not a hundredth of 1, unless the ratio happens to be 1.
        if places is None or units.is_ratio(unit) != units.is_ratio(self.unit):
            budget = "is absolute, with no unit" if self.unit == "1" else f"is in {self.unit}"
            raise _fault(
                row,
                key,
                f"The figure is in {unit}, but the budget {budget}. "
                "Give a sensitivity that converts it, or change what the budget is in.",
            )
        if places:
            self.inquiry.note(f"Figures in {unit} were converted to {self.unit}.")
        return 10.0**places

    def _to_unit_of_estimate(self, row: Row, key: str, unit: str, is_contribution: bool) -> float:
        if is_contribution:
            raise _fault(row, key, "A model needs each quantity's own uncertainty.")
        if not row["estimate"]:
            raise _fault(row, "estimate", "A model needs each quantity's estimate.")
        own = row.unit("estimate") or (row["unit"] if row.unit(key) else "")
        if units.is_ratio(unit) and units.spelled(unit) != units.spelled(own):
            answer = own or self.inquiry.ask(
                f"relative:{row.number}",
                f"What does {row[key]} {unit} mean for {quoted(row['source'] or row['symbol'])}?",
                {"relative": f"{unit} of its estimate", "own": f"The quantity itself is in {unit}"},
                row.place(key),
            )
            if own or answer != "own":
                return abs(float(row["estimate"])) * 10.0 ** (units.shift(unit, "1") or 0)
        places = units.shift(unit, own) if unit and own else 0
        if places is None:
            raise _fault(row, key, f"The figure is in {unit}, but its estimate is in {own}.")
        return 10.0**places


def agrees(stated: str, computed: float) -> bool:
    """Whether `stated` can be `computed` rounded or rounded up, given 2 % for rounded inputs."""
    last_digit = 10.0 ** int(Decimal(stated).as_tuple().exponent)
    slack = 0.02 * computed
    return -last_digit / 2 - slack <= float(stated) - computed < last_digit + slack


def _distribution(row: Row) -> str:
    word = squeezed(row["distribution"]).removesuffix("distribution") or "normal"
    if word not in DISTRIBUTION_OF:
        message = (
            f"{quoted(row['distribution'])} is not normal, rectangular, triangular or U-shaped."
        )
        raise _fault(row, "distribution", message)
    return DISTRIBUTION_OF[word]


def _value_of_divisor(row: Row, text: str) -> float:
    """A number, "√3", "sqrt(12)", "2√3" or "k = 2"."""
    root = _ROOT.fullmatch(text)
    parts = (root[1] or "1", root[2]) if root else (re.sub(r"^k ?= ?", "", text), "1")
    try:
        # No divisor runs into thousands, so the comma of "1,732" is decimal.
        factor, square = (float(read_number(part.replace(",", "."))) for part in parts)
    except Refused:
        factor = square = 0
    if factor <= 0 or square <= 0:
        raise _fault(row, "divisor", f"{quoted(text)} is not a divisor such as 2, 1.732 or √3.")
    return factor * math.sqrt(square)


def _fault(row: Row, key: str, message: str) -> Refused:
    return Refused(Problem(message, row.place(key)))
