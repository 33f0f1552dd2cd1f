"""One row of a budget: from what the lab wrote to a standard uncertainty. No Django here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NotRequired, TypedDict

from comparisons.budgets.conversion import Conversion
from comparisons.budgets.divisors import distribution_of, divisor_of, fault_at, value_of_divisor
from comparisons.rounding import significant
from comparisons.tables import Row, units
from comparisons.tables.headings import squeezed
from comparisons.tables.leeway import is_rounded_uncertainty
from comparisons.tables.questions import Inquiry, quoted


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
    # Only where the sensitivity has a unit: the power of ten that its contribution still needs.
    sensitivity_unit: NotRequired[str]
    shift: NotRequired[int]


@dataclass(frozen=True)
class LineReader:
    """`unit` is that of the contributions: "%" for a relative budget, "1" for a ratio."""

    inquiry: Inquiry
    unit: str
    has_model: bool
    conversion: Conversion | None = None
    # By column. A small figure may be rounded to the decimals that suit the largest.
    largest: Mapping[str, float] = field(default_factory=dict)

    def read(self, row: Row, key: str = "") -> Line:
        """`key` names the column of figures, where each point has its own."""
        if not row["source"] and not row["symbol"]:
            raise fault_at(row, "", "Name the source of this uncertainty.")
        distribution = distribution_of(row, self.inquiry)
        by_point = bool(key)
        key = key or self._figure_column(row)
        figure = row.cells[key]
        if figure.bracket or figure.spread:
            raise fault_at(row, key, "Give only the uncertainty in this cell.")
        if key != "contribution" and not by_point and Decimal(figure.text) < 0:
            raise fault_at(row, key, "An uncertainty cannot be negative.")
        is_contribution = key == "contribution" or (by_point and self._are_contributions(row, key))
        if is_contribution or key == "u":
            divisor = row.headings[key].k or "1"
            if key == "u" and not row["U"] and {row["divisor"], distribution.divisor} - {"", "1"}:
                title = quoted(row.headings[key].text)
                self.inquiry.note(f"The rows' own divisors were not applied to {title}.")
        else:
            divisor = divisor_of(row, key, distribution, self.inquiry)
        u = abs(float(figure.text)) / value_of_divisor(row, divisor)
        sensitivity = "" if is_contribution else row["sensitivity"]
        if "sensitivity" in row.cells and units.is_ratio(row.unit("sensitivity")):
            raise fault_at(row, "sensitivity", "Give the sensitivity as a plain number.")
        # Beside other figures, the column of units is theirs.
        has_own_unit = not is_contribution or not {"U", "u", "estimate", "sensitivity"} & {
            *row.headings
        }
        unit, shift = row.unit(key) or (row["unit"] if has_own_unit else ""), None
        if self.has_model:
            if sensitivity:
                self.inquiry.note("The sensitivities come from the model, not from the table.")
            u *= self._to_unit_of_estimate(row, key, unit, is_contribution)
        else:
            if not (sensitivity or is_contribution) and "sensitivity" in row.headings:
                raise fault_at(row, "sensitivity", "The cell is empty. If you mean 1, type 1.")
            conversion, places = self.conversion or Conversion(self.unit), 0
            if sensitivity:
                shift = conversion.of_sensitivity(row, unit, self.inquiry)
            if shift is None:
                places = conversion.of_figure(row, key, unit, u, sensitivity, self.inquiry)
            if not is_contribution:
                self._check_sums(row, key, u, places + (shift or 0), conversion)
            u = float(Decimal(str(u)).scaleb(places))
        kind = squeezed(row["type"]).removeprefix("type").upper()
        if kind not in ("", "A", "B"):
            raise fault_at(row, "type", f"{quoted(row['type'])} is neither A nor B.")
        if row["dof"] and float(row["dof"]) < 1:
            raise fault_at(row, "dof", "Degrees of freedom must be at least 1.")
        if kind == "A" and not row["dof"]:
            self.inquiry.note("A type A row has no degrees of freedom. They are taken as infinite.")
        line = Line(
            source=row["source"] or row["symbol"],
            symbol=row["symbol"] or (row["source"] if self.has_model else ""),
            estimate=row["estimate"],
            estimate_unit=(row.unit("estimate") or (row["unit"] if row.unit(key) else "")),
            type=kind,
            distribution=distribution.name,
            uncertainty=figure.text,
            unit=unit,
            divisor=divisor,
            sensitivity=sensitivity,
            dof="" if row["dof"] == "inf" else row["dof"],
            u=u,
        )
        if shift is not None:
            line["sensitivity_unit"], line["shift"] = row.unit("sensitivity"), shift
        return line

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
        raise fault_at(row, "", "The row has no uncertainty. Type 0 if it is negligible.")

    def _are_contributions(self, row: Row, key: str) -> bool:
        if self.has_model or not {"divisor", "sensitivity"} & set(row.headings):
            return False
        options = {
            "contributions": "Standard contributions: divisor and sensitivity are already applied",
            "inputs": "Uncertainties to which divisor and sensitivity are still to be applied",
        }
        question = "What are the figures under each point?"
        return self.inquiry.ask("by-point", question, options, row.place(key)) != "inputs"

    def _check_sums(
        self, row: Row, key: str, u: float, places: int, conversion: Conversion
    ) -> None:
        """Compare the lab's own intermediate figures with what its row gives."""
        product = abs(u * float(row["sensitivity"] or 1))
        to_budget = conversion.stated_contribution(row)[1] or 0
        between = units.shift(row.unit(key) or row["unit"], row.unit("u"), difference=True)
        expected = {
            # Some layouts head the contribution "standard uncertainty".
            "u": [u * 10.0 ** (between or 0), product, product * 10.0**places],
            "contribution": [product * 10.0 ** (places - to_budget)],
        }
        if not (row.unit("contribution") or row.unit("sensitivity")):
            expected["contribution"].append(product)  # in the row's own unit
        for other, candidates in expected.items():
            if other == key or not row[other]:
                continue
            candidates = [each * float(row.headings[other].k or 1) for each in candidates]
            largest = self.largest.get(other, 0)
            if not any(agrees(row[other].lstrip("-"), each, largest) for each in candidates):
                self.inquiry.note(
                    f"Check {row.place(other)}: it says {row[other]}, but the row's other figures "
                    f"give {significant(candidates[0], 3)}, which was used."
                )

    def _to_unit_of_estimate(self, row: Row, key: str, unit: str, is_contribution: bool) -> float:
        if is_contribution:
            raise fault_at(row, key, "A model needs each quantity's own uncertainty.")
        if not row["estimate"]:
            raise fault_at(row, "estimate", "A model needs each quantity's estimate.")
        own = row.unit("estimate") or (row["unit"] if row.unit(key) else "")
        is_share = units.is_ratio(unit) or units.is_share_of(unit, own)
        if is_share and units.shift(unit, own) != 0:
            answer = own or self.inquiry.ask(
                f"relative:{row.number}",
                f"What does {row[key]} {unit} mean for {quoted(row['source'] or row['symbol'])}?",
                {"relative": f"{unit} of its estimate", "own": f"The quantity itself is in {unit}"},
                row.place(key),
            )
            if own or answer != "own":
                return abs(float(row["estimate"])) * 10.0 ** (units.shift(unit, "1") or 0)
        places = units.shift(unit, own, difference=True) if unit and own else 0
        if places is None:
            raise fault_at(row, key, f"The figure is in {unit}, but its estimate is in {own}.")
        return 10.0**places


agrees = is_rounded_uncertainty
