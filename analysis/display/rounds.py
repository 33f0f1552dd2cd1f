"""A round of a proficiency test, arranged by measurand and sample."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from analysis.display.assessment import ShownAssessment, limits_at
from analysis.display.numbers import score
from analysis.display.series import SeriesView, capitalised
from analysis.formats.assessment import SCORE_SYMBOLS, Assessment, CensoredResult
from analysis.formats.outcome import LabOutcome, PointOutcome
from analysis.formats.snapshot import Point
from comparisons.phrases import listed
from comparisons.rounding import as_typed

_OF_A_SAMPLE = ("sample", "item", "test item", "level", "material")


@dataclass(frozen=True, eq=False)
class Sample:
    """One measurand in one sample, at one point: what has one assigned value."""

    view: SeriesView
    point: Point
    outcome: PointOutcome

    @property
    def measurand(self) -> str:
        return capitalised(self.view.series.measurand)

    @property
    def name(self) -> str:
        """What tells it from the other samples of its measurand."""
        return capitalised(", ".join(filter(None, (self.view.series.artefact, self.point.label))))

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.measurand, self.name)))

    @property
    def condition(self) -> tuple[str, ...]:
        """Its point, apart from a coordinate that only names the sample."""
        own = self.point.coordinates
        kept = tuple(each.value for each in own if each.name.casefold() not in _OF_A_SAMPLE)
        return kept if own else (self.point.label,)

    @cached_property
    def rows(self) -> dict[str, LabOutcome]:
        return {row.lab: row for row in self.outcome.labs}

    @cached_property
    def censored(self) -> dict[str, CensoredResult]:
        return {each.lab: each for each in self.outcome.censored}

    @cached_property
    def typed(self) -> dict[tuple[str, Decimal], str]:
        """Each reported number with its own digits, by its lab and its value."""
        return {(r.lab, Decimal(r.value)): as_typed(r.value) for r in self.point.results}

    @property
    def found(self) -> Assessment:
        return self.outcome.assessment or Assessment(verdict_by="en")

    @property
    def shown(self) -> ShownAssessment:
        return ShownAssessment(self.outcome, self.found)

    @property
    def symbol(self) -> str:
        return SCORE_SYMBOLS[self.outcome.verdict_by]

    @property
    def limits(self) -> tuple[float, ...]:
        return limits_at(self.outcome, self.view.series.method)

    def score(self, row: LabOutcome) -> str:
        return score(self.outcome.score_of(row), self.limits)


@dataclass(frozen=True)
class Measurand:
    """All its samples have one unit."""

    samples: Sequence[Sample]

    @property
    def name(self) -> str:
        return self.samples[0].measurand

    @property
    def view(self) -> SeriesView:
        return self.samples[0].view

    @property
    def labs(self) -> list[str]:
        return labs_in(self.samples)

    def sheets(self) -> Iterator[Sequence[Sample]]:
        """Its samples, two at a time. Those that differ in nothing else stay together."""
        alone: list[Sample] = []
        for condition in dict.fromkeys(sample.condition for sample in self.samples):
            alike = [sample for sample in self.samples if sample.condition == condition]
            while alike[1:]:
                yield alike[:2]
                alike = alike[2:]
            alone += alike
        yield from (alone[start : start + 2] for start in range(0, len(alone), 2))


def are_a_pair(samples: Sequence[Sample]) -> bool:
    """Whether they are one measurand in two samples, as a Youden plot needs."""
    return len(samples) == 2 and samples[0].condition == samples[1].condition


def labs_in(samples: Sequence[Sample]) -> list[str]:
    present = {lab for sample in samples for lab in sample.outcome.reporting}
    return [lab for lab in samples[0].view.labels if lab in present]


def measurands_in(views: Iterable[SeriesView]) -> list[Measurand]:
    """Of those views that are shown as a round."""
    found: dict[tuple[str, str], list[Sample]] = {}
    for view in views:
        if view.is_round:
            key = view.series.measurand.casefold(), view.series.unit
            found.setdefault(key, []).extend(Sample(view, *place) for place in view.places)
    return [Measurand(samples) for samples in found.values() if samples]


def samples_in(views: Iterable[SeriesView]) -> list[Sample]:
    return [sample for measurand in measurands_in(views) for sample in measurand.samples]


def where(samples: Sequence[Sample], among: Sequence[Sample]) -> str:
    """Some samples in words. A measurand stands for all its samples."""
    parts = []
    for name in dict.fromkeys(sample.measurand for sample in samples):
        own = [sample.name for sample in samples if sample.measurand == name]
        is_whole = len(own) == sum(sample.measurand == name for sample in among)
        parts.append(
            name if is_whole and name else f"{name} ({listed(own)})" if name else listed(own)
        )
    return listed([part for part in parts if part])
