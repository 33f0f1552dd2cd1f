"""A series with its outcome, side by side, as tables and charts need it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from analysis.display.numbers import ShownPoint, ShownResult
from analysis.display.submultiples import Submultiple, submultiple
from analysis.display.words import PLAIN, Words
from analysis.formats.method import MOST_LABS_WITH_PAIRS, MOST_LABS_WITH_STORED_PAIRS
from analysis.formats.outcome import LabOutcome, Outcome, PointOutcome, SeriesOutcome
from analysis.formats.snapshot import Point, Series, Snapshot
from comparisons.rounding import as_typed

Place = tuple[Point, PointOutcome]
PlotsPerPage = Literal["one", "two", "several"]
MOST_LABS_IN_PAIRS = 15
MOST_POINTS_IN_TABLES = 24
MOST_LABS_WITH_STYLES = 30  # In a test with more, no plot gives each lab a marker of its own.
_EPONYMS = ("Pitot", "Prandtl", "Coriolis", "Venturi", "Doppler", "Josephson", "Zener", "Reynolds")


def slug(text: str) -> str:
    """For keys, placeholders and file names."""
    words = re.findall(r"(?:(?<!\w)-(?=\d))?[^\W_]+(?:\.\d+)*", text.casefold().replace("−", "-"))
    return "-".join(words)[:60]


def distinct(slugs: Sequence[str]) -> list[str]:
    taken: list[str] = []
    for name in slugs:
        candidates = (name, *(f"{name}-{n}" for n in range(2, len(slugs) + 2)))
        taken.append(next(candidate for candidate in candidates if candidate not in taken))
    return taken


def capitalised(text: str) -> str:
    """Leaves alone what may be a symbol or an abbreviation: "pH", "k factor"."""
    first = text.split(" ", 1)[0].rstrip(",")
    return text[0].upper() + text[1:] if len(first) > 3 and first.islower() else text


def in_sentence(text: str) -> str:
    """Lowers a capital that is there only because the text began a heading."""
    first, *others = text.replace(",", "").split(" ")
    named = first in _EPONYMS or any(w != w.lower() and w not in _EPONYMS for w in others)
    return text[0].lower() + text[1:] if len(first) > 2 and first.istitle() and not named else text


def per_unit(unit: str) -> str:
    """What follows a quantity in a heading, so that the numbers under it are pure."""
    if unit in ("", "1"):
        return ""
    return f"\xa0/\xa0({unit})" if re.search(r"[/ ·]", unit) else f"\xa0/\xa0{unit}"


@dataclass(frozen=True)
class SeriesView:
    """`withheld` is None under names; under codes it lists the inputs that were taken out."""

    series: Series
    outcome: SeriesOutcome
    labels: Mapping[str, str]
    slug: str
    title: str
    seed: int
    withheld: frozenset[str] | None = None
    words: Words = PLAIN
    plots_per_page: PlotsPerPage | None = None  # None on a screen

    @cached_property
    def places(self) -> list[Place]:
        """The points that have a result."""
        both = zip(self.series.points, self.outcome.points, strict=True)
        return [(point, outcome) for point, outcome in both if outcome.labs or outcome.censored]

    @cached_property
    def labs(self) -> list[str]:
        present = {row.lab for _, _, row in self.rows()}
        return [lab for lab in self.labels if lab in present]

    @cached_property
    def reporting(self) -> list[str]:
        """`labs`, and those whose results are all censored."""
        present = {lab for _, outcome in self.places for lab in outcome.reporting}
        return [lab for lab in self.labels if lab in present]

    def rows(self) -> Iterator[tuple[Point, PointOutcome, LabOutcome]]:
        return ((point, outcome, row) for point, outcome in self.places for row in outcome.labs)

    def shown(self, point: Point, row: LabOutcome) -> ShownResult:
        return ShownResult(point, row, self.series.method, self._resolutions[point.key])

    @cached_property
    def _resolutions(self) -> dict[str, float]:
        return {outcome.key: outcome.resolution for outcome in self.outcome.points}

    @property
    def is_assessed(self) -> bool:
        """Whether it uses anything of a proficiency test."""
        return any(outcome.assessment for outcome in self.outcome.points)

    @cached_property
    def is_round(self) -> bool:
        """Whether it is shown as a round of a proficiency test: see `analysis.display.rounds`."""
        found = (o.assessment for _, o in self.places if o.assessment)
        return (
            self.series.method.verdict_by != "en"
            or any(each.groups or each.items for each in found)
            or any(outcome.censored or outcome.precision for _, outcome in self.places)
            or (
                self.words.is_test
                and len(self.labs) > MOST_LABS_WITH_STYLES
                and len(self.places) <= MOST_POINTS_IN_TABLES
            )
        )

    def summary(self, outcome: PointOutcome) -> ShownPoint:
        return ShownPoint(outcome, self.series.method)

    @property
    def coded(self) -> bool:
        return self.withheld is not None

    @property
    def correlated(self) -> bool:
        return bool(self.series.covariances) or "covariances" in (self.withheld or ())

    @cached_property
    def u_ts_in(self) -> str:
        """Where the transfer standard's uncertainty enters; empty where there is none."""
        used = any(outcome.u_ts for _, outcome in self.places)
        return self.series.transfer_standard.placement if used else ""

    @property
    def has_own_reference(self) -> bool:
        """Whether the series' method, and not a link, gives any reference value."""
        own = (outcome.reference and not outcome.link for _, outcome in self.places)
        return not self.series.link or any(own)

    @property
    def repeated(self) -> bool:
        pilot = None if self.series.combination else self.series.pilot
        return any(r.lab == pilot and r.run > 1 for p in self.series.points for r in p.results)

    @cached_property
    def scored(self) -> bool:
        return any(row.d is not None for _, _, row in self.rows())

    @cached_property
    def has_z(self) -> bool:
        return any(row.scores and row.scores.z is not None for _, _, row in self.rows())

    @cached_property
    def paired_labs(self) -> list[str]:
        """With those of other loops."""
        pairs = (p for _, o in self.places for p in (*o.pairs, *o.pairs_across_loops))
        present = {lab for pair in pairs for lab in pair.labs}
        return [lab for lab in self.labels if lab in present]

    @property
    def has_pairs(self) -> bool:
        """Pairs that are too many to print need not have been loaded, or computed yet."""
        # A coded edition lacks inputs, so it has only those that were stored.
        most = MOST_LABS_WITH_STORED_PAIRS if self.coded else MOST_LABS_WITH_PAIRS
        are_many = MOST_LABS_IN_PAIRS < len(self.labs) <= most
        return bool(self.paired_labs) or (are_many and self.series.method.has_pairs)

    @property
    def lab_heading(self) -> str:
        return "Code" if self.coded else "Laboratory"

    @property
    def per_reading_unit(self) -> str:
        """A reference reading is the set point as it was realised, so it has that unit."""
        return per_unit(self._coordinate[1]) if self._coordinate else ""

    @property
    def per_unit(self) -> str:
        return per_unit(self.series.unit)

    @cached_property
    def small(self) -> Submultiple:
        """The unit of differences and uncertainties."""
        if self.is_round:  # Its tables have several measurands.
            return Submultiple(self.series.unit)
        return submultiple(self.series.unit, (row.U_lab for _, _, row in self.rows()))

    @property
    def per_small_unit(self) -> str:
        return per_unit(self.small.unit)

    @property
    def has_points(self) -> bool:
        """False for a measurand with a single value, such as a mass."""
        return any(point.label for point, _ in self.places)

    @cached_property
    def is_dense(self) -> bool:
        """Whether it has so many points along one quantity that it is shown as curves."""
        numeric = all(point.nominal is not None for point, _ in self.places)
        many = len(self.places) > MOST_POINTS_IN_TABLES and not self.is_round
        return many and numeric and bool(self._coordinate)

    @property
    def is_corrected(self) -> bool:
        return any(each.correction or each.u_correction for each in self.series.formulas)

    @property
    def has_items(self) -> bool:
        """Whether each result is compared with the reference value of its own item."""
        return self.series.has_items

    @cached_property
    def artefacts(self) -> list[str]:
        """Those that are combined."""
        results = (result for point in self.series.points for result in point.results)
        return list(dict.fromkeys(result.artefact for result in results if result.artefact))

    @property
    def measurand(self) -> str:
        if combination := self.series.combination:
            return "Relative difference" if combination.kind == "relative" else "Difference"
        if self.has_items:
            return "Result minus the item’s value"
        return capitalised(self.series.measurand) or "Result"

    @cached_property
    def _coordinate(self) -> tuple[str, str] | None:
        """The name and unit, where all points differ in just one coordinate."""
        kinds = {tuple((c.name, c.unit) for c in point.coordinates) for point, _ in self.places}
        only = kinds.pop() if len(kinds) == 1 else ()
        return only[0] if len(only) == 1 else None

    @property
    def point_heading(self) -> str:
        name, unit = self._coordinate or ("", "")
        return (capitalised(name) or "Point") + per_unit(unit)

    def point_tick(self, point: Point) -> str:
        """A point under `point_heading`."""
        return as_typed(point.coordinates[0].value) if self._coordinate else point.label

    @cached_property
    def point_slugs(self) -> dict[str, str]:
        slugs = distinct([slug(self.point_tick(point)) for point, _ in self.places])
        return {point.key: name for (point, _), name in zip(self.places, slugs, strict=True)}


def titles_of(snapshot: Snapshot) -> list[str]:
    """For each series, the shortest title that tells it apart."""
    artefacts = [series.artefact for series in snapshot.series]
    return [
        series.artefact
        if series.artefact and artefacts.count(series.artefact) == 1
        else series.title
        for series in snapshot.series
    ]


def views_of(
    snapshot: Snapshot,
    outcome: Outcome,
    withheld: Mapping[str, frozenset[str]] | None = None,
    prefix: str = "",
    words: Words = PLAIN,
    plots_per_page: PlotsPerPage | None = None,
) -> list[SeriesView]:
    """The series that have a result."""
    titles = titles_of(snapshot)
    slugs = distinct([prefix + (slug(title) or "results") for title in titles])
    views = [
        SeriesView(
            series,
            outcome.series_by_key(series.key),
            snapshot.labels,
            name,
            capitalised(title),
            snapshot.seed,
            None if withheld is None else withheld[series.key],
            words,
            plots_per_page,
        )
        for series, name, title in zip(snapshot.series, slugs, titles, strict=True)
    ]
    return [view for view in views if view.places]
