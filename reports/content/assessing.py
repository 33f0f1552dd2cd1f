"""Says how the results of a proficiency test were treated and scored."""

from collections.abc import Iterator

from analysis.display.series import SeriesView
from analysis.formats.assessment import SMALLEST_GROUP, Assessment
from analysis.formats.sigma_pt import in_words, kind_of
from reports.content.cells import listed
from reports.content.describing import say
from reports.content.formulas import formula
from reports.document.model import Block
from reports.document.text import Span

_SCORES = {
    "z": "The score $z$ gives the verdict.",
    "z-prime": "The score $z′$ gives the verdict.",
    "z-or-z-prime": "The score $z$ gives the verdict. Where $u(y)$ is above $0.3σ_{'pt'}$, $z′$ "
    "gives it instead.",
    "zeta": "The score $ζ$ gives the verdict. A result without an uncertainty has none.",
}
_TREATMENTS = {
    "leave-out": "are listed, but they are left out of the statistics and get no score",
    "limit": "are replaced by their limit. Those without a stated limit are left out",
    "half-limit": "are replaced by half their limit. Those without a stated limit, and those "
    "above a limit, are left out",
}


def results_method(view: SeriesView) -> Iterator[Block]:
    """What happens to the results before the assigned value is found."""
    if any(row.repeats for _, _, row in view.rows()):
        yield say("A laboratory’s result $x_i$ is the mean of its repeats.")
    if view.is_round and any(row.repeats and row.u_lab for _, _, row in view.rows()):
        yield say("The uncertainty of that mean is the largest that is stated for a repeat.")
    if any(outcome.censored for outcome in view.outcome.points):
        yield say(
            f"Censored results, such as “<0.5”, {_TREATMENTS[view.series.method.censored]}. "
            "If one repeat is censored, the laboratory’s result is censored."
        )


def verdict_method(view: SeriesView) -> Iterator[Block]:
    """For a score other than En."""
    method = view.series.method
    if method.verdict_by != "percent":
        yield say(
            _SCORES[method.verdict_by] + " A result passes if the size of its score is at most 2, "
            "fails if it is 3 or more, and gets a warning between these limits. This is decided "
            "with unrounded values."
        )
        yield from _zeta(view)
        return
    limit = f"{method.percent_limit or 0:g}"
    yield say(
        "The difference in per cent gives the verdict. "
        + (
            "A result passes if its size is at most {limit}\xa0%, and fails above that:"
            if method.percent_limit
            else "Its limits for a warning and a failure are $2σ_{'pt'}$ and $3σ_{'pt'}$:"
        ),
        limit=limit,
    )
    yield formula("percent")
    yield from _zeta(view)


def _zeta(view: SeriesView) -> Iterator[Block]:
    if view.series.method.verdict_by == "zeta":
        yield from (say("The score $ζ$ is"), formula("zeta"))
    elif any(row.scores and row.scores.zeta is not None for _, _, row in view.rows()):
        yield say(
            "Where a laboratory states an uncertainty, $ζ$ is given too. It gives no verdict:"
        )
        yield formula("zeta")


def sigma_method(view: SeriesView) -> Iterator[Block]:
    series, method = view.series, view.series.method
    rules: dict[str, list[str]] = {}
    kinds = set()
    for point, outcome in view.places:
        if not (found := outcome.assessment):
            text = in_words(point.sigma_pt or "robust", series.unit)
        elif found.sigma_pt:
            text = in_words(found.sigma_rule, series.unit)
            kinds.add(kind_of(found.sigma_rule))
        else:
            continue
        for words, size in (
            ("at least", point.sigma_floor or method.sigma_floor),
            ("at most", point.sigma_ceiling or method.sigma_ceiling),
        ):
            text += f", and {words} {in_words(size, series.unit)}" if size else ""
        rules.setdefault(text, []).append(point.label)
    said = "; ".join(text + f" ({listed(at)})" * (len(rules) > 1) for text, at in rules.items())
    name = "The standard deviation for proficiency assessment $σ_{'pt'}$ [ISO 13528]"
    if view.is_round:  # Each of its measurands can have its own rule.
        yield say(f"{name} is the scatter that is expected of the participants.")
    yield say(("$σ_{'pt'}$" if view.is_round else name) + " is {rule}.", rule=Span(said))
    if "robust" in kinds and not method.declared.is_robust:
        how = "MADe" if method.name == "median" else "Algorithm A"
        yield say(f"The robust standard deviation is found by {how}.")
    if "horwitz" in kinds:
        yield say(
            "With $y$ and $σ_{'pt'}$ as mass fractions, the Horwitz–Thompson function [Thompson "
            "2000] is $0.22y$ below 120\xa0µg/kg, and 0.01 times the square root of $y$ above "
            "13.8\xa0%. Between these it is"
        )
        yield formula("horwitz")
    if "precision" in kinds:
        yield say("From the precision of the method, for $m$ repeats:")
        yield formula("sigma-from-precision")
    if not view.is_round:
        yield say("The scores are")
        yield formula("z" if any(row.u_lab for _, _, row in view.rows()) else "z-alone")
    elif method.verdict_by == "z-or-z-prime":
        yield from (say("The scores are"), formula("z-alone"))
    elif method.verdict_by == "z-prime":
        yield from (say("The score $z′$ is"), formula("z-prime"))
    elif method.verdict_by != "percent":
        yield from (say("The score $z$ is"), formula("z-only"))


def _assessments(view: SeriesView) -> list[Assessment]:
    return [outcome.assessment for _, outcome in view.places if outcome.assessment]


def consensus_method(view: SeriesView) -> Iterator[Block]:
    if any(each.consensus for each in _assessments(view)):
        yield say(
            "The reference value is compared with the participants’ robust mean by Algorithm A. "
            "They agree if they differ by at most twice the standard uncertainty of the difference."
        )


def groups_method(view: SeriesView) -> Iterator[Block]:
    method = view.series.method
    if any(each.groups for each in _assessments(view)):
        yield say(
            "Each measurement method with {least} results or more has its own robust mean and "
            "standard deviation."
            + " With {size} or more, its laboratories are also scored against that mean. This "
            "score does not change their verdicts." * (method.groups == "scores"),
            least=str(SMALLEST_GROUP),
            size=str(method.group_size),
        )


def study_method(view: SeriesView) -> Iterator[Block]:
    found = _assessments(view)
    if any(each.items for each in found):
        yield say(
            "The test items count as homogeneous if the standard deviation between them, "
            "$s_{'s'}$, is at most $0.3σ_{'pt'}$ [ISO 13528]. It follows from the standard "
            "deviation $s_x$ of their means and $s_{'w'}$ of the $m$ repeats of one item:"
        )
        yield formula("homogeneity")
    if any(each.items and each.items.stability for each in found):
        yield say("They count as stable if their mean changes by at most $0.3σ_{'pt'}$.")
    yield from allowance_method(view)


def allowance_method(view: SeriesView) -> Iterator[Block]:
    allowances = {point.item_study.allowance for point, _ in view.places if point.item_study}
    for allowance, where in (("sigma-pt", "$σ_{'pt'}$"), ("assigned", "$u(y)$")):
        if allowance in allowances:
            yield say(
                f"The standard deviation between the test items is added to {where} in "
                "quadrature. So is any measured change of the items, divided by √3."
            )


def precision_method(view: SeriesView) -> Iterator[Block]:
    if any(outcome.precision for _, outcome in view.places):
        yield say(
            "Repeatability and reproducibility come from a one-way analysis of variance of the "
            "repeats [ISO 5725-2]. The tests of Cochran and Grubbs, and Mandel’s $h$ and $k$, mark "
            "a straggler at 5\xa0% and an outlier at 1\xa0%. They remove no result."
        )
        yield formula("precision")
