"""What every page of the workbench starts from: who looks, and at which evaluation."""

from functools import cached_property
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from analysis import selectors
from analysis.formats.outcome import PointOutcome
from analysis.formats.parts import joined
from analysis.formats.snapshot import Lab, Series, Snapshot
from analysis.models import Evaluation, Scenario
from analysis.reader import Reader
from comparisons.errors import Hidden
from comparisons.policy import Access


class Bench(Reader):
    def __init__(self, request: HttpRequest, access: Access) -> None:
        super().__init__(access)
        self.request = request
        self.scenarios = selectors.scenarios_of(self.comparison)
        self.earlier: Evaluation | None = None
        self.scenario: Scenario | None = next(iter(self.scenarios), None)
        self.params = ""
        if given := request.GET.get("evaluation"):
            self.earlier = selectors.evaluation_of(access, _id(given))
            self.scenario, self.params = self.earlier.scenario, f"evaluation={self.earlier.id}"
        elif given := request.GET.get("scenario"):
            self.scenario = selectors.scenario_of(self.comparison, _id(given))
            self.params = f"scenario={self.scenario.id}"

    @property
    def scenario_name(self) -> str:
        return self.said(self.scenario.name) if self.scenario else ""

    @cached_property
    def _newest(self) -> tuple[Evaluation | None, Evaluation | None]:
        return selectors.newest_evaluations(self.scenario) if self.scenario else (None, None)

    @property
    def evaluation(self) -> Evaluation | None:
        if self.earlier:
            return self.earlier if self.earlier.is_done else None
        return self._newest[0]

    @property
    def unfinished(self) -> Evaluation | None:
        return self._newest[1]

    @cached_property
    def changes(self) -> list[str]:
        if self.evaluation is None:
            return []
        found = selectors.changes_since(self.evaluation, self.labels, self.sources)
        return list(map(self.said, found))

    @cached_property
    def outline(self) -> Snapshot:
        """The evaluation's inputs without their results, under this person's labels."""
        if self.evaluation is None:
            raise Hidden
        outline = self.titled(Snapshot.model_validate(self.evaluation.outline))
        labs = self.in_order(outline.labels.keys() & self.labels.keys())
        return outline.but(labs=tuple(Lab(key=key, label=self.labels[key]) for key in labs))

    def series(self, measurand_id: UUID) -> Series:
        for series in self.outline.series:
            if series.key == str(measurand_id):
                return series
        raise Hidden

    def with_results(self, series: Series) -> Series:
        """With the rows as the labs typed them. A page shows only their digits."""
        assert self.evaluation
        return self.evaluation.snapshot.series_by_key(series.key)

    def points(self, series: Series, *parts: str, only: str = "") -> list[PointOutcome]:
        """A series' outcomes: their summaries, and the part "labs" if asked for."""
        assert self.evaluation
        stored = self.evaluation.points.filter(series_key=series.key)
        stored = stored.filter(point_key=only) if only else stored
        return [self.shown(joined(*row), series) for row in stored.values_list("summary", *parts)]

    def point(self, series: Series, key: str) -> PointOutcome:
        """With its pairs, where the method has them."""
        assert self.evaluation
        stored = self.evaluation.points.filter(series_key=series.key, point_key=key).first()
        if stored is None:
            raise Hidden
        if series.method.has_pairs:
            return self.shown(selectors.paired_point(self.evaluation, stored), series)
        return self.shown(joined(stored.summary, stored.labs), series)

    @property
    def query(self) -> str:
        return f"?{self.params}" if self.params else ""

    def url(self, name: str, *args: object) -> str:
        return reverse(f"workbench:{name}", args=[self.comparison.id, *args]) + self.query

    def go(self, name: str) -> HttpResponse:
        """Leave an earlier evaluation behind: after a change the newest one matters."""
        self.params = f"scenario={self.scenario.id}" if self.params and self.scenario else ""
        return redirect(self.url(name))

    def render(self, template: str, **context: Any) -> HttpResponse:
        choices = [(each, self.said(each.name)) for each in self.scenarios]
        context = {"bench": self, "scenario_names": choices, "page": template, **context}
        return render(self.request, f"workbench/{template}.html", context)


def _id(text: str) -> UUID:
    try:
        return UUID(text)
    except ValueError:
        raise Hidden from None
