"""The studies of the test items with their findings, also before any lab has reported."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from analysis import selectors
from analysis.formats.assessment import ItemCheck, ItemStudy
from analysis.formats.parts import joined
from analysis.formats.snapshot import Point, Series
from analysis.models import Scenario
from analysis.reader import Reader
from comparisons.errors import Refused
from comparisons.policy import Action
from comparisons.protocol.models import Measurand


@dataclass(frozen=True)
class CheckedStudy:
    measurand: Measurand
    point: Point
    study: ItemStudy | None = None
    check: ItemCheck | None = None
    # Of its σ_pt: the main evaluation, or the rule at the mean of the study.
    source: Literal["", "evaluation", "rule"] = ""


def checked_studies(reader: Reader) -> Iterator[CheckedStudy]:
    """One for each point of each measurand, whether it has a study or not."""
    reader.access.require(Action.VIEW_EVALUATIONS)
    main = next((s for s in selectors.scenarios_of(reader.comparison) if s.is_main), None)
    planned = {each.key: each for each in reader.sources.planned(main or Scenario())}
    evaluated = _evaluated(reader, main) if main else {}
    for measurand in reader.measurands:
        series = planned[str(measurand.id)]
        for point in series.points:
            yield _checked(measurand, series, point, evaluated.get((series.key, point.key)))


def _evaluated(reader: Reader, main: Scenario) -> dict[tuple[str, str], float]:
    """σ_pt before any allowance, where nothing has changed since the evaluation."""
    evaluation, _ = selectors.newest_evaluations(main)
    if not evaluation or selectors.changes_since(evaluation, reader.labels, reader.sources):
        return {}
    found = {}
    for series_key, summary in evaluation.points.values_list("series_key", "summary"):
        outcome = joined(summary)
        if outcome.assessment and (items := outcome.assessment.items) and items.sigma_pt:
            found[series_key, outcome.key] = items.sigma_pt
    return found


def _checked(
    measurand: Measurand, series: Series, point: Point, sigma: float | None
) -> CheckedStudy:
    from analysis.evaluate.item_checks import check_items  # SciPy
    from analysis.evaluate.scales import sigma_at

    if not (study := point.item_study):
        return CheckedStudy(measurand, point)
    if sigma:
        return CheckedStudy(measurand, point, study, check_items(study, sigma), "evaluation")
    bare = check_items(study)
    with suppress(Refused):  # For example, the rule needs the labs' results.
        sigma = sigma_at(series, point, float(bare.mean), None).value
        return CheckedStudy(measurand, point, study, check_items(study, sigma), "rule")
    return CheckedStudy(measurand, point, study, bare)
