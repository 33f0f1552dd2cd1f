"""What every page of the workbench starts from: who looks, and at which evaluation."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from analysis import selectors
from analysis.formats.codes import label_order
from analysis.formats.outcome import Note, PointOutcome
from analysis.formats.parts import joined
from analysis.formats.snapshot import Lab, Series, Snapshot
from analysis.models import Evaluation, Scenario
from analysis.snapshots import Sources
from comparisons.errors import Hidden
from comparisons.policy import Access, Action


class Bench:
    """Labs reach a page only through `labels`, `in_order` and `said`: an analyst sees codes."""

    def __init__(self, request: HttpRequest, access: Access) -> None:
        self.request, self.access, self.comparison = request, access, access.comparison
        self.named = access.can(Action.VIEW_RESULTS)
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

    @cached_property
    def sources(self) -> Sources:
        return Sources(self.comparison)

    @cached_property
    def labels(self) -> dict[str, str]:
        labels = selectors.labels_for(self.access)
        return dict(sorted(labels.items(), key=lambda item: label_order(item[1])))

    @cached_property
    def _places(self) -> dict[str, int]:
        return {key: place for place, key in enumerate(self.labels)}

    def in_order(self, labs: Iterable[str]) -> list[str]:
        return sorted(labs, key=self._places.__getitem__)

    def listed(self, labs: Iterable[str]) -> str:
        return ", ".join(self.labels[lab] for lab in self.in_order(labs))

    @cached_property
    def said(self) -> Callable[[str], str]:
        """Somebody's own words, without the labs' names where this person may not know them."""
        if self.named:
            return str
        from reports.content.facts import Facts, Report
        from reports.content.names import Names
        from reports.gathering.organisation import participants_of

        labs = participants_of(self.comparison, list(self.sources.labs.values()))
        return Names(Report(Facts(participants=labs), []), {}, with_countries=True).hidden

    @property
    def scenario_name(self) -> str:
        return self.said(self.scenario.name) if self.scenario else ""

    def worded(self, note: Note) -> str:
        ordered = note.but(text=self.said(note.text), labs=tuple(self.in_order(note.labs)))
        return ordered.worded(self.labels)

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
        return selectors.changes_since(self.evaluation, self.labels, self.sources)

    @cached_property
    def outline(self) -> Snapshot:
        """The evaluation's inputs without their results, under this person's labels."""
        if self.evaluation is None:
            raise Hidden
        outline = Snapshot.model_validate(self.evaluation.outline)
        labs = self.in_order(outline.labels.keys() & self.labels.keys())
        return outline.but(labs=tuple(Lab(key=key, label=self.labels[key]) for key in labs))

    def series(self, measurand_id: UUID) -> Series:
        for series in self.outline.series:
            if series.key == str(measurand_id):
                return series
        raise Hidden

    def points(self, series: Series, *parts: str, only: str = "") -> list[PointOutcome]:
        """A series' outcomes: their summaries, and the `parts` "labs" and "pairs" if asked for."""
        assert self.evaluation
        stored = self.evaluation.points.filter(series_key=series.key)
        stored = stored.filter(point_key=only) if only else stored
        points = [joined(*row) for row in stored.values_list("summary", *parts)]
        return [
            point.but(labs=tuple(sorted(point.labs, key=lambda row: self._places[row.lab])))
            for point in points
        ]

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
