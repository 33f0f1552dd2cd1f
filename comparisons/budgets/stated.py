"""What a lab stated at a point, beside what its budget gives. Only its own numbers enter."""

from dataclasses import dataclass
from decimal import Decimal

from comparisons.budgets.models import Budget
from comparisons.protocol.models import Measurand
from comparisons.rounding import fixed, significant
from comparisons.submissions.models import Result
from comparisons.tables.leeway import is_rounded_uncertainty


@dataclass(frozen=True)
class Difference:
    """`recomputed` is in the form of the stated uncertainty: its k, and per cent if that is."""

    result: Result
    recomputed: float | None  # None if per cent cannot be converted: the base is missing or zero.
    k_is_low: bool  # Student's t for the budget's degrees of freedom is over 5 % larger.

    @property
    def differs(self) -> bool:
        if self.recomputed is None:
            return False
        return not is_rounded_uncertainty(self.result.uncertainty, self.recomputed)

    @property
    def recomputed_text(self) -> str:
        return "" if self.recomputed is None else significant(self.recomputed, 3)

    @property
    def percent_text(self) -> str:
        """By how much the stated uncertainty exceeds the budget's."""
        if not self.recomputed:
            return ""
        percent = fixed(100 * (float(self.result.uncertainty) / self.recomputed - 1), 1)
        return f"+{percent}" if percent[0].isdigit() and percent != "0.0" else percent


def one_percent(result: Result, measurand: Measurand) -> float | None:
    """In the unit of the result. None if its base is missing or zero, or in another unit."""
    if measurand.uncertainty_unit:
        return None
    of_result = measurand.relative_base == Measurand.RelativeBase.RESULT
    base = result.value if of_result else result.readings.get("reference")
    return (abs(float(Decimal(base))) / 100 or None) if base else None


def coverage_factor(result: Result) -> float:
    return float(result.k) if result.uncertainty_kind == Result.UncertaintyKind.EXPANDED else 1.0


def difference(budget: Budget, result: Result) -> Difference:
    k = coverage_factor(result)
    recomputed: float | None = k * budget.gum["u"]
    if recomputed and budget.is_relative != result.is_relative:
        percent = one_percent(result, budget.measurand)
        recomputed = percent and recomputed * (percent if budget.is_relative else 1 / percent)
    return Difference(result, recomputed, k_is_low=k > 1.9 and budget.gum["k"] > 1.05 * k)
