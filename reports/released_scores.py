"""The scores that a comparison's newest final report gives, or the labs' reports in an audit."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache
from typing import Any
from uuid import UUID

from analysis.display.assessment import limits_at
from analysis.formats.assessment import SCORE_SYMBOLS, CensoredResult, Verdict
from analysis.formats.outcome import LabOutcome, PointOutcome
from analysis.formats.parts import joined
from analysis.formats.snapshot import Point, Series, Snapshot
from analysis.models import EvaluatedPoint, Evaluation
from comparisons.models import Comparison
from comparisons.policy import Access
from comparisons.sight import names_of
from reports.continuous.stored import knew_the_value, latest_reports, outcome_of, snapshot_of
from reports.models import ReportVersion
from reports.selectors import own_labs, releases_of

_Standing = ReportVersion.Standing


@dataclass(frozen=True)
class ReleasedScore:
    """One lab at one point. A censored result that was not scored has no `row`."""

    participation_id: UUID
    series: Series  # without its results
    point: Point
    outcome: PointOutcome  # without its labs
    row: LabOutcome | None
    censored: CensoredResult | None
    # Only in an audit:
    report: ReportVersion | None = None
    knew_the_value: bool = False  # From the lab's report on another visit.

    @property
    def is_preliminary(self) -> bool:
        return self.report is not None and self.report.standing == _Standing.PRELIMINARY

    @property
    def cautions(self) -> list[str]:
        """Why the score proves less than it seems to."""
        has_failed = self.report is not None and self.report.standing == _Standing.CHECK_FAILED
        return [
            *["The artefact failed its next check."] * has_failed,
            *["The lab knew the reference value."] * self.knew_the_value,
        ]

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


@dataclass
class Released:
    """Of one comparison: its final report, or in an audit the latest report of each visit."""

    reports: list[ReportVersion] = field(default_factory=list)
    scores: list[ReleasedScore] = field(default_factory=list)


def released_in(
    comparison_ids: Collection[UUID], participation_ids: Collection[UUID] | None = None
) -> dict[UUID, Released]:
    """Of all labs, or of those named, in a fixed number of queries. It checks no permission."""
    found: dict[UUID, Released] = defaultdict(Released)
    finals = ReportVersion.objects.filter(
        comparison__in=comparison_ids, stage=Comparison.Stage.FINAL, released_at__isnull=False
    )
    newest = {each.comparison_id: each for each in finals.order_by("released_at")}
    for comparison_id, version in newest.items():
        found[comparison_id].reports.append(version)
    whose = {UUID(v.evaluations[0]["id"]): found[c] for c, v in newest.items() if v.evaluations}
    stored = Evaluation.objects.filter(id__in=whose).defer("snapshot_json")
    outlines = {each.id: Snapshot.model_validate(each.outline) for each in stored}
    wanted = None if participation_ids is None else set(map(str, participation_ids))
    points = EvaluatedPoint.objects.filter(evaluation__in=whose)
    rows = points.values_list("evaluation", "series_key", "summary", "labs")
    for evaluation, key, summary, labs in rows.iterator(chunk_size=50):
        series = outlines[evaluation].series_by_key(key)
        whose[evaluation].scores += _at_point(series, joined(summary), labs, wanted)

    reports = latest_reports([each for each in comparison_ids if each not in newest])
    if participation_ids is not None:
        reports = reports.filter(visit__participation__in=participation_ids)
    reports = reports.order_by("visit__scored_on", "visit__position")
    for report in reports.annotate(knew=knew_the_value()):
        found[report.comparison_id].reports.append(report)
        found[report.comparison_id].scores += _of_visit(report, knew=report.knew)
    return found


def released_scores(
    comparison: Comparison, participation_ids: Collection[UUID] | None = None
) -> list[ReleasedScore]:
    """In the order of the points. Of a lab's several visits in an audit, the last one counts."""
    found = released_in([comparison.id], participation_ids)[comparison.id].scores
    return list({(e.participation_id, e.series.key, e.point.key): e for e in found}.values())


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


def _of_visit(report: ReportVersion, *, knew: bool) -> Iterator[ReleasedScore]:
    if report.standing == _Standing.WITHDRAWN:
        return
    snapshot = snapshot_of(report)
    for evaluated in outcome_of(report).series:
        series = snapshot.series_by_key(evaluated.key)
        points = tuple(point.but(results=(), censored=()) for point in series.points)
        for point in evaluated.points:
            stored = point.model_dump(mode="json", include={"labs", "censored"})
            bare = point.but(labs=(), censored=())
            for score in _at_point(series.but(points=points), bare, stored, None):
                yield replace(score, report=report, knew_the_value=knew)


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
