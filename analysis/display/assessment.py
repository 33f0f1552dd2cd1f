"""The figures of a proficiency test as text, for the terminal, pages and reports."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from analysis.display.numbers import Z_LIMITS, decimals, score, size, with_u
from analysis.formats.assessment import SCORE_SYMBOLS, Assessment, CensoredResult, Group
from analysis.formats.method import Method
from analysis.formats.outcome import LabOutcome, PointOutcome
from analysis.formats.sigma_pt import in_words, kind_of
from comparisons.rounding import significant

TEST_TITLES = {
    "cochran": "Cochran’s test",
    "grubbs_low": "Grubbs’s test of the lowest mean",
    "grubbs_high": "Grubbs’s test of the highest mean",
    "grubbs_two_low": "Grubbs’s test of the two lowest means",
    "grubbs_two_high": "Grubbs’s test of the two highest means",
    "h": "Mandel’s h",
    "k": "Mandel’s k",
}


def limits_at(outcome: PointOutcome, method: Method) -> tuple[float, ...]:
    """Of the score that decides."""
    return (outcome.assessment.limits or ()) if outcome.assessment else method.limits


def censored_status(result: CensoredResult) -> str:
    if result.value_used is None:
        return "censored, not scored" + "; limit far from y" * result.is_contradicted
    return f"reported as {result.text}" + "; limit far from y" * result.is_contradicted


@dataclass(frozen=True)
class ShownAssessment:
    outcome: PointOutcome
    found: Assessment

    @classmethod
    def of(cls, outcome: PointOutcome) -> "ShownAssessment | None":
        return cls(outcome, outcome.assessment) if outcome.assessment else None

    @property
    def symbol(self) -> str:
        return SCORE_SYMBOLS[self.found.verdict_by]

    def score(self, row: LabOutcome) -> str:
        return score(row.score, self.found.limits or ())

    def group_score(self, row: LabOutcome) -> str:
        return score(row.group_score, Z_LIMITS)

    def value(self, value: Decimal | float | None) -> str:
        return with_u(value, self.outcome.resolution)[0]

    @property
    def sigma_pt(self) -> str:
        """A stated number stands as it was typed."""
        sigma, rule = self.found.sigma_pt, self.found.sigma_rule
        if sigma and kind_of(rule) == "number" and float(rule) == sigma:
            return rule
        return significant(sigma, 3) if sigma else ""

    def group(self, group: Group) -> dict[str, str]:
        value, u = with_u(group.value, group.u)
        return {
            "Group": group.name,
            "Results": str(group.n),
            "Robust mean": value,
            "u": u,
            "Robust s": size(group.robust_sd),
            "σ_pt": size(group.sigma_pt),
            "Scored by": SCORE_SYMBOLS[group.scored_by] if group.scored_by else "",
        }

    def sentences(self) -> Iterator[str]:
        """Sizes are in the series' unit."""
        found = self.found
        if found.sigma_pt:
            is_plain = kind_of(found.sigma_rule) == "number" and self.sigma_pt == found.sigma_rule
            rule = f". By its rule it is {in_words(found.sigma_rule)}" * (not is_plain)
            yield f"σ_pt = {self.sigma_pt}{rule}."
        if found.pass_range and found.fail_range:
            ends = (self.value(end) for end in (*found.pass_range, *found.fail_range))
            text = "By {}, results from {} to {} pass, and those outside {} to {} fail."
            yield text.format(self.symbol, *ends)
        if summary := found.summary:
            figures = {
                "mean": self.value(summary.mean),
                "median": self.value(summary.median),
                "standard deviation": size(summary.sd),
                "lowest": self.value(summary.lowest),
                "highest": self.value(summary.highest),
            }
            listed = ", ".join(f"{name} {text}" for name, text in figures.items() if text)
            yield f"Results in the statistics: {summary.n}, with {listed}."
        if other := found.consensus:
            yield (
                "The participants’ robust mean is {}, with u = {}. The assigned value differs from "
                "it by {}, with U = {}."
            ).format(*with_u(other.value, other.u), *with_u(other.difference, other.U_difference))

    def precision(self, labels: Mapping[str, str]) -> Iterator[str]:
        if (found := self.outcome.precision) is None:
            return
        robust = f" By Algorithm S, s_r = {size(found.s_r_robust)}." * bool(found.s_r_robust)
        yield (
            f"Precision from {found.p} laboratories: m = {with_u(found.m, found.s_R)[0]}, "
            f"s_r = {size(found.s_r)}, s_L = {size(found.s_L)}, s_R = {size(found.s_R)}.{robust}"
        )
        tests = {
            "Cochran": decimals(found.cochran, 3),
            "Grubbs, lowest": decimals(found.grubbs_low),
            "Grubbs, highest": decimals(found.grubbs_high),
        }
        if listed := "; ".join(f"{name} {text}" for name, text in tests.items() if text):
            yield f"{listed}."
        flagged: dict[tuple[str, str], list[str]] = {}
        for flag in found.flags:
            flagged.setdefault((flag.test, flag.finding), []).extend(
                map(labels.__getitem__, flag.labs)
            )
        for (test, finding), labs in flagged.items():
            level = "1 % limit (outlier)" if finding == "outlier" else "5 % limit (straggler)"
            yield f"{TEST_TITLES[test]} is beyond its {level} for {', '.join(labs)}."
