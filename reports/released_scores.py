"""The scores that a comparison's newest final report gives, or the labs' reports in an audit."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from typing import Any
from uuid import UUID

from analysis.display.assessment import limits_at
from analysis.formats.assessment import SCORE_SYMBOLS, CensoredResult, Verdict
from analysis.formats.outcome import LabOutcome, PointOutcome
from analysis.formats.parts import joined
from analysis.formats.snapshot import Point, Series, Snapshot
from analysis.models import Evaluation
from comparisons.models import Comparison
from comparisons.policy import Access
from comparisons.sight import names_of
from reports.continuous.stored import outcome_of, snapshot_of, valid_reports
from reports.models import ReportVersion
from reports.selectors import own_labs, releases_of


@dataclass(frozen=True)
class ReleasedScore:
    """One lab at one point. A censored result that was not scored has no `row`."""

    participation_id: UUID
    series: Series  # without its results
    point: Point
    outcome: PointOutcome  # without its labs
    row: LabOutcome | None
    censored: CensoredResult | None
    is_preliminary: bool = False  # In an audit, until the artefact's next check.

    @property
    def measurand_id(self) -> UUID:
        return UUID(self.series.key)

    @property
    def score_name(self) -> str:
        return self.outcome.verdict_by

    @property
    def symbol(self) -> str:
        return SCORE_SYMBOLS[self.score_name]

    @property
    def score(self) -> float | None:
        return self.outcome.score_of(self.row) if self.row else None

    @property
    def verdict(self) -> Verdict | None:
        return self.row.verdict if self.row else None

    @property
    def limits(self) -> tuple[float, ...]:
        return limits_at(self.outcome, self.series.method)

    @property
    def assigned_value(self) -> Decimal | None:
        return self.outcome.reference.value if self.outcome.reference else None

    @property
    def sigma_pt(self) -> float | None:
        if found := self.outcome.assessment:
            return found.sigma_pt
        if not (self.row and self.row.scores and self.row.scores.z is not None):
            return None
        return float(self.point.sigma_pt) if self.point.sigma_pt else self.outcome.robust_sd


def released_final(comparison: Comparison) -> ReportVersion | None:
    """An amended report takes the place of the one before it."""
    return releases_of(comparison).filter(stage=Comparison.Stage.FINAL).first()


def released_scores(
    comparison: Comparison, participation_ids: Collection[UUID] | None = None
) -> list[ReleasedScore]:
    """Of all labs, or of those named, in the order of the points. It checks no permission."""
    version = released_final(comparison)
    if version is None or not version.evaluations:
        return list(_of_audit(comparison, participation_ids))
    evaluation = Evaluation.objects.defer("snapshot_json").get(id=version.evaluations[0]["id"])
    outline = Snapshot.model_validate(evaluation.outline)
    wanted = None if participation_ids is None else set(map(str, participation_ids))
    stored = evaluation.points.values_list("series_key", "summary", "labs")
    return [
        score
        for key, summary, labs in stored
        for score in _at_point(outline.series_by_key(key), joined(summary), labs, wanted)
    ]


def own_scores(access: Access) -> list[ReleasedScore]:
    """Of the labs that this person speaks for, measurand by measurand."""
    labs = own_labs(access)
    found = released_scores(access.comparison, labs) if labs else []
    names = list(dict.fromkeys(each.series.measurand for each in found))
    found.sort(key=lambda each: names.index(each.series.measurand))
    if not (found and access.comparison.is_coded):
        return found
    # As in a coded report: an artefact can be named after the lab that lent it.
    told = cache(names_of(access.comparison.participations.all()).hidden)
    return [
        replace(
            each,
            series=each.series.but(
                artefact=told(each.series.artefact), measurand=told(each.series.measurand)
            ),
            point=each.point.but(label=told(each.point.label)),
        )
        for each in found
    ]


def _of_audit(
    comparison: Comparison, participation_ids: Collection[UUID] | None
) -> Iterator[ReleasedScore]:
    """Where a lab has measured a point on several visits, the last one counts."""
    reports = valid_reports(comparison).order_by("visit__scored_on", "visit__position")
    if participation_ids is not None:
        reports = reports.filter(visit__participation__in=participation_ids)
    found = {}
    for report in reports:
        snapshot = snapshot_of(report)
        for evaluated in outcome_of(report).series:
            series = snapshot.series_by_key(evaluated.key)
            points = tuple(point.but(results=(), censored=()) for point in series.points)
            for point in evaluated.points:
                stored = point.model_dump(mode="json", include={"labs", "censored"})
                bare = point.but(labs=(), censored=())
                for score in _at_point(series.but(points=points), bare, stored, None):
                    found[score.participation_id, point.key] = replace(
                        score, is_preliminary=report.standing == ReportVersion.Standing.PRELIMINARY
                    )
    return iter(found.values())


def _at_point(
    series: Series, outcome: PointOutcome, stored: dict[str, Any], wanted: set[str] | None
) -> Iterator[ReleasedScore]:
    def own(part: str) -> Iterator[dict[str, Any]]:
        return (row for row in stored.get(part, ()) if wanted is None or row["lab"] in wanted)

    rows = {row["lab"]: LabOutcome.model_validate(row) for row in own("labs")}
    censored = {row["lab"]: CensoredResult.model_validate(row) for row in own("censored")}
    point = series.point(outcome.key)
    for lab in dict.fromkeys((*rows, *censored)):
        yield ReleasedScore(UUID(lab), series, point, outcome, rows.get(lab), censored.get(lab))
