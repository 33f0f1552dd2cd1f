"""Whether a visit's report can be released, and what it would say."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from uuid import UUID

from analysis.display.assessment import limits_at
from analysis.display.items import shown_item
from analysis.display.numbers import score
from analysis.display.series import views_of
from analysis.formats.assessment import SCORE_SYMBOLS
from analysis.formats.outcome import Outcome
from analysis.formats.snapshot import Snapshot
from analysis.models import Scenario
from analysis.one_lab import OneLab, gaps_in, obstacles_in
from analysis.screening.selectors import open_requests
from comparisons.models import Comparison
from comparisons.submissions.progress import owed_forms
from reports.continuous.progress import Audited, Standing
from reports.continuous.stored import snapshot_of
from reports.models import ReportVersion


class Readiness:
    """It reads the audit once, for any number of visits."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self._inputs: dict[Scenario | None, OneLab] = {}

    def inputs(self, scenario: Scenario | None = None) -> OneLab:
        if scenario not in self._inputs:
            self._inputs[scenario] = OneLab(self.comparison, scenario)
        return self._inputs[scenario]

    def snapshot(self, audited: Audited, scenario: Scenario | None = None) -> Snapshot:
        return self.inputs(scenario).of_visit(audited.visit)

    def holds(self, audited: Audited, version: ReportVersion) -> bool:
        """Whether the results and decisions are still those that `version` was made from."""
        now = self.inputs(version.scenario).of_visit(audited.visit, like=snapshot_of(version))
        return now.digest() == version.content_sha256

    @cached_property
    def _awaited(self) -> dict[UUID, list[str]]:
        found = defaultdict(list)
        for form in owed_forms([self.comparison.id]):
            found[form.visit.id].append(f"The form for {form.measurand} is missing.")
        for request in open_requests(self.comparison):
            text = f"The request to check {request.submission.measurand} is open."
            found[request.submission.visit_id].append(text)
        return found

    def obstacles(self, audited: Audited, snapshot: Snapshot) -> list[str]:
        """With one of these, no scores can be released."""
        if not snapshot.series:
            return ["The lab has no result at any point of the protocol."]
        return [*self._awaited.get(audited.visit.id, ()), *obstacles_in(snapshot, audited.lab)]

    def cautions(self, audited: Audited, snapshot: Snapshot) -> list[str]:
        """With one of these, only the staff release the report."""
        found = list(gaps_in(snapshot, audited.lab))
        found += [
            f"{check.artefact} failed its check on {check.checked_on}, before this measurement."
            for check in audited.earlier_failures
        ]
        if audited.standing == Standing.CHECK_FAILED:
            found += [
                f"{check.artefact} failed its check on {check.checked_on}, after this measurement."
                for check in audited.next_checks.values()
                if not check.is_passed
            ]
        return found


@dataclass(frozen=True)
class Line:
    """One point, with the digits that the report prints."""

    measurand: str
    point: str
    unit: str
    value: str
    U: str
    reference: str
    U_reference: str
    symbol: str
    score: str
    verdict: str


def present_lines(snapshot: Snapshot, lab: str) -> list[Line]:
    from analysis.evaluate.one_lab import outcome_for  # Starting Django loads no NumPy.

    return lines_of(snapshot, outcome_for(snapshot, lab))


def lines_of(snapshot: Snapshot, outcome: Outcome) -> list[Line]:
    lines = []
    for view in views_of(snapshot, outcome):
        for point, found, row in view.rows():
            shown = view.shown(point, row)
            reported, reference = shown.reported, view.summary(found).reference
            if item := shown_item(shown):
                reported, reference = (item.result, item.U), (item.value, "")
            lines.append(
                Line(
                    view.series.title,
                    point.label,
                    view.series.unit,
                    *reported,
                    *reference,
                    SCORE_SYMBOLS[found.verdict_by],
                    score(found.score_of(row), limits_at(found, view.series.method)),
                    row.verdict or "",
                )
            )
    return lines
