"""What the check before a release says about the homogeneity and stability of the test items."""

from collections.abc import Iterator

from analysis.display.item_verdicts import item_verdicts
from reports.content.facts import Scenario


def doubts_about_items(scenario: Scenario, *, is_expected: bool) -> Iterator[str]:
    """With `is_expected`, scores that rest on one σ_pt for all items need a study."""
    for series, outcome in zip(scenario.snapshot.series, scenario.outcome.series, strict=True):
        for point, found in zip(series.points, outcome.points, strict=True):
            place = ", ".join(filter(None, (series.title, point.label)))
            check = found.assessment.items if found.assessment else None
            if not found.labs:
                continue
            if not point.item_study:
                if is_expected and series.method.needs_sigma_pt and not point.items:
                    yield f"{place}: there is no homogeneity study."
            elif not (check and check.sigma_pt):
                yield f"{place}: there is no σ_pt, so the items were not checked."
            elif point.item_study.allowance == "none":
                both = zip(("homogeneous", "stable"), item_verdicts(check), strict=True)
                for word in (word for word, (state, _) in both if state == "fail"):
                    yield f"{place}: the items are not {word}, and the scores do not allow for it."
