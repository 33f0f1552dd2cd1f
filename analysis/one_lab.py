"""Snapshots of one lab's visit, with no input from any other participant."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any
from uuid import UUID

from analysis.formats.snapshot import Exclusion, Lab, Point, Result, Series, Snapshot
from analysis.models import Scenario
from analysis.snapshots import Row, Sources
from comparisons.circulation.models import Visit
from comparisons.models import Comparison
from comparisons.protocol.continuous import METHODS_FOR_ONE_LAB

CHECK = "check"  # The key of the pilot's run that is scored as if it were a lab's.
Rows = Mapping[str, list[Row]]  # By the key of a point.


class OneLab:
    """It reads the comparison once, for any number of visits. No scenario means the main one."""

    def __init__(self, comparison: Comparison, scenario: Scenario | None = None) -> None:
        self.sources = Sources(comparison)
        scenario = scenario or comparison.scenarios.filter(is_main=True).first() or Scenario()
        self.whole = self.sources.snapshot(scenario)
        self.rows = defaultdict[tuple[str, str], dict[str, list[Row]]](dict)  # By series and lab.
        for series in self.whole.series:
            for point in series.points:
                for row in point.reported:
                    self.rows[series.key, row.lab].setdefault(point.key, []).append(row)
        self.artefact_of = {str(each.id): each.artefact_id for each in self.sources.measurands}

    def of_visit(self, visit: Visit, like: Snapshot | None = None) -> Snapshot:
        """With `like`, the runs that the pilot has made since that snapshot are left out."""
        lab, found = str(visit.participation_id), []
        earlier = {each.key: each for each in like.series} if like else {}
        for series in self.whole.series:
            visits = self.sources.visits.get((lab, self.artefact_of[series.key]), [])
            if visit.id not in visits:
                continue
            if not (own := self._runs(series, lab, {visits.index(visit.id) + 1})):
                continue
            rows = {lab: own}
            for other in _needed_labs(series) - {lab}:
                known = _runs_in(earlier[series.key], other) if series.key in earlier else None
                rows[other] = self._runs(series, other, known)
            found.append(_narrowed(series, rows))
        return self._snapshot(found)

    def of_check(self, artefact_id: UUID) -> Snapshot:
        """The pilot's last run as the result of `CHECK`, to compare it with the reference value."""
        found = []
        for series in self.whole.series:
            if self.artefact_of[series.key] != artefact_id or not series.pilot:
                continue
            runs = _runs_in(series, series.pilot)
            last = max(runs, default=0)
            rows = {
                lab: self._runs(series, lab, runs - {last} if lab == series.pilot else None)
                for lab in _needed_labs(series)
            }
            rows[CHECK] = {
                point: [row.but(lab=CHECK) for row in own]
                for point, own in self._runs(series, series.pilot, {last}).items()
            }
            same = (c.but(lab=CHECK) for c in series.corrections if c.lab == series.pilot)
            method = series.method.but(verdict_by="en", inconclusive="none", score="proficiency")
            series = series.but(
                corrections=(*series.corrections, *same),
                method=method.but(pass_limit=1.0, warning_limit=1.0),
            )
            if series.method.name in METHODS_FOR_ONE_LAB:
                found.append(_narrowed(series, rows))
        return self._snapshot(found)

    def _runs(self, series: Series, lab: str, runs: Collection[int] | None) -> Rows:
        every = self.rows.get((series.key, lab), {}).items()
        chosen = {key: [r for r in own if runs is None or r.run in runs] for key, own in every}
        return {key: own for key, own in chosen.items() if own}

    def _snapshot(self, found: list[Series]) -> Snapshot:
        keys = {row.lab for series in found for point in series.points for row in point.reported}
        keys |= {lab for series in found for lab in series.labs_named()}
        labs = tuple(Lab(key=key, label=key) for key in sorted(keys))
        return Snapshot(seed=self.whole.seed, labs=labs, series=tuple(found))


def _runs_in(series: Series, lab: str) -> set[int]:
    return {row.run for point in series.points for row in point.reported if row.lab == lab}


def _needed_labs(series: Series) -> set[str]:
    """Those whose results give the reference value, or the uncertainty of the artefact."""
    labs = {series.method.reference_lab} if series.method.name == "reference-lab" else set()
    if series.transfer_standard.source in ("range", "sd"):
        labs.add(series.repeating_lab)
    return {lab for lab in labs if lab}


def _narrowed(series: Series, rows: Mapping[str, Rows]) -> Series:
    def kept(lab: str | None) -> str | None:
        return lab if lab in rows else None

    def of_these(records: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(each for each in records if each.lab in rows)

    def narrowed(point: Point) -> Point:
        own = [row for lab in sorted(rows) for row in rows[lab].get(point.key, ())]
        return point.but(
            results=tuple(row for row in own if isinstance(row, Result)),
            censored=tuple(row for row in own if not isinstance(row, Result)),
            items=point.items and point.items.but(values=of_these(point.items.values)),
        )

    points = tuple(map(narrowed, series.points))
    method, announced = series.method, series.announced
    return series.but(
        points=points,
        method=method.but(
            groups="none", precision=False, pairs=False, reference_lab=kept(method.reference_lab)
        ),
        announced=announced and announced.but(reference_lab=None),
        pilot=kept(series.pilot),
        stability_lab=kept(series.stability_lab),
        traceability=tuple(each for each in of_these(series.traceability) if kept(each.source)),
        covariances=tuple(each for each in series.covariances if all(map(kept, each.labs))),
        exclusions=tuple(rule for rule in series.exclusions if _bears_on(rule, points)),
        unscored=tuple(filter(kept, series.unscored)),
        unscored_reasons=of_these(series.unscored_reasons),
        corrections=of_these(series.corrections),
        claims=(),
    )


def _bears_on(rule: Exclusion, points: tuple[Point, ...]) -> bool:
    return any(
        rule.lab in (None, row.lab)
        and rule.run in (None, row.run)
        and not (rule.after and row.date and row.date <= rule.after)
        for point in points
        for row in point.reported
    )


def obstacles_in(snapshot: Snapshot, lab: str) -> Iterator[str]:
    """Why the lab cannot be scored by itself."""
    for series in snapshot.series:
        method, points = series.method, _measured(series, lab)
        rules = {point.sigma_pt or method.sigma_pt for point in points}
        if method.name not in METHODS_FOR_ONE_LAB or series.link or series.combination:
            yield f"{series.title}: the method uses the results of other labs."
        elif method.name == "reference-lab" and method.reference_lab == lab:
            yield f"{series.title}: this lab is the reference laboratory."
        elif "robust" in rules:
            yield f"{series.title}: σ_pt comes from the results of all labs. State it instead."
        elif method.needs_sigma_pt and None in rules:
            yield f"{series.title}: the score needs σ_pt, and it is not stated at every point."
        elif not any(_has_reference(series, point) for point in points):
            yield f"{series.title}: there is no reference value yet."
        elif not any(row.lab == lab for point in points for row in point.results):
            yield f"{series.title}: all results are limits, so there is nothing to score."


def gaps_in(snapshot: Snapshot, lab: str) -> Iterator[str]:
    for series in snapshot.series:
        points = _measured(series, lab)
        lacking = [point.label for point in points if not _has_reference(series, point)]
        if 0 < len(lacking) < len(points):
            yield f"{series.title}: there is no reference value at {', '.join(lacking)}."


def _measured(series: Series, lab: str) -> list[Point]:
    return [point for point in series.points if any(row.lab == lab for row in point.reported)]


def _has_reference(series: Series, point: Point) -> bool:
    if series.method.name == "reference-lab":
        return any(row.lab == series.method.reference_lab for row in point.results)
    return bool(point.items.values if point.items else point.assigned)
