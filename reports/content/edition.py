"""A report as one audience may see it. Every renderer takes an edition, never a `Report`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from analysis.display.coded import coded_outcome, coded_series, withheld_inputs
from analysis.display.series import SeriesView, slug, views_of
from analysis.display.words import WORDS, Words
from analysis.formats.codes import label_order, relabelled
from comparisons.errors import Refused
from comparisons.names import Names
from reports.content.facts import (
    Codes,
    Facts,
    Prose,
    Report,
    Revision,
    Scenario,
    days_of_measurement,
)
from reports.content.names import names_in, without_names
from reports.content.usual import is_usual

T = TypeVar("T")

# Whatever the switches say, each with the reason that the pilot is given.
ALWAYS_SHOWN = {
    "participants": "It tells the reader about any rule that was set aside.",
    "results": "It tells the reader about any result that was changed or withdrawn.",
    "reference": "It gives the method, and tells the reader about any result that was excluded.",
    "link": "It says how the results were linked to the parent comparison.",
    "equivalence": "It gives the outcome, and tells the reader about any lab that was not scored.",
    "references": "The citations in the text refer to it.",
}


@dataclass(frozen=True)
class Edition:
    """`withheld` says, by scenario and series key, which inputs a coded edition lacks."""

    facts: Facts
    scenarios: Sequence[Scenario]
    prose: Prose
    lab_count: int  # with a code for each measurand there are more codes than labs
    coded: bool = False
    withheld: Sequence[Mapping[str, frozenset[str]]] = field(default_factory=tuple)
    _made: dict[object, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def once(self, make: Callable[["Edition"], T]) -> T:
        """For slow work that does not read the prose. It is kept when only the prose changes."""
        if make not in self._made:
            self._made[make] = make(self)
        made: T = self._made[make]
        return made

    def with_prose(self, prose: Prose) -> "Edition":
        edition = replace(self, prose=prose)
        object.__setattr__(edition, "_made", self._made)
        return edition

    @property
    def scenario_views(self) -> list[list[SeriesView]]:
        return self.once(Edition._views)

    def _views(self) -> list[list[SeriesView]]:
        return [
            views_of(
                scenario.snapshot,
                scenario.outcome,
                withheld=self.withheld[index] if self.coded else None,
                prefix=f"{self.scenario_slug(index)}/" if index else "",
                words=self.words,
                plots_per_page=self.facts.plots_per_page,
            )
            for index, scenario in enumerate(self.scenarios)
        ]

    @property
    def views(self) -> list[SeriesView]:
        """The series of the main scenario."""
        return self.scenario_views[0]

    @property
    def is_round(self) -> bool:
        """Whether all of it is shown as a round of a proficiency test."""
        return all(view.is_round for view in self.views)

    @property
    def words(self) -> Words:
        return WORDS[self.facts.kind]

    def shows(self, key: str) -> bool:
        """Whether the section or appendix is switched on. It may still have nothing to print."""
        chosen = key in ALWAYS_SHOWN or self.facts.switches.get(key)
        return is_usual(key, self.facts, self.views) if chosen is None else chosen

    def detailed_in(self, key: str) -> list[SeriesView]:
        """The series in an appendix. Those drawn as curves are there only if the pilot asks."""
        views = self.views
        if self.coded and key == "reported":  # What these labs reported is withheld.
            views = [view for view in views if not view.has_items]
        return [view for view in views if not view.is_dense or self.facts.switches.get(key)]

    def showing(self, *keys: str) -> "Edition":
        if all(map(self.shows, keys)):
            return self
        switches = {**self.facts.switches, **dict.fromkeys(keys, True)}
        return replace(self, facts=replace(self.facts, switches=switches))

    @cached_property
    def labels(self) -> dict[str, str]:
        listed = {participant.lab: participant.label for participant in self.facts.participants}
        return listed | self.scenarios[0].snapshot.labels

    def scenario_name(self, index: int) -> str:
        return self.scenarios[index].snapshot.scenario or f"Evaluation {index + 1}"

    def scenario_slug(self, index: int) -> str:
        slugs = [slug(self.scenario_name(other)) for other in range(index + 1)]
        return slugs[-1] if slugs[-1] not in slugs[:-1] else f"{slugs[-1]}-{index + 1}"


def edition_of(report: Report, codes: Codes | None = None) -> Edition:
    """Under names, or under `codes` with all that would give a name away taken out."""
    if not report.scenarios:
        raise Refused("A report needs an evaluation.")
    outcomes = (point for series in report.scenarios[0].outcome.series for point in series.points)
    count = len({lab for point in outcomes for lab in point.reporting})
    if not count:
        raise Refused("The evaluation has no result to report.")
    if codes is None:
        return Edition(report.facts, report.scenarios, report.prose, count)
    for snapshot in (scenario.snapshot for scenario in report.scenarios):
        if any(p.items and not each.items_at(p) for each in snapshot.series for p in each.points):
            raise Refused(
                f"The evaluation “{snapshot.scenario}” does not use the items’ reference values. "
                "A coded report would then print the results, and a result can show which item "
                "its laboratory had. Choose the method “Assigned value” for that evaluation."
            )
    beside_codes = names_in(report, codes, with_countries=True)
    return Edition(
        _coded_facts(report, codes, names_in(report, codes)),
        [_coded_scenario(scenario, codes, beside_codes.hidden) for scenario in report.scenarios],
        prose_of(report, codes),
        count,
        coded=True,
        withheld=[withheld_inputs(scenario.snapshot) for scenario in report.scenarios],
    )


def prose_of(report: Report, codes: Codes | None) -> Prose:
    """As the edition prints it."""
    if codes is None:
        return report.prose
    names, prose = names_in(report, codes), report.prose
    return Prose(
        {key: without_names(text, names) for key, text in prose.sections.items()},
        {names.hidden(key): names.hidden_in(each) for key, each in prose.illustrations.items()},
        {names.hidden(key): names.hidden(text) for key, text in prose.references.items()},
    )


def _coded_scenario(scenario: Scenario, codes: Codes, hide: Callable[[str], str]) -> Scenario:
    snapshot, outcome = relabelled(scenario.snapshot, scenario.outcome, codes)
    inputs, answers = [], []
    for series, evaluated in zip(snapshot.series, outcome.series, strict=True):
        points = tuple(coded_outcome(point, series, hide) for point in evaluated.points)
        answers.append(evaluated.but(points=points))
        inputs.append(coded_series(series, points, hide))
    return Scenario(
        snapshot.but(series=tuple(inputs), scenario=hide(snapshot.scenario)),
        outcome.but(series=tuple(answers)),
        hide(scenario.description),
    )


def _coded_facts(report: Report, codes: Codes, names: Names) -> Facts:
    """Copies what may stay, so that a field added later is left out until it is listed here."""
    facts, hidden = report.facts, names.hidden_in
    revisions = sorted(
        (
            _coded_revision(revision, report, codes)
            for revision in _without_withdrawn(facts.revisions)
        ),
        key=lambda revision: (label_order(revision.lab), revision.artefact),
    )
    days = days_of_measurement(facts, report.scenarios[0].snapshot)
    return Facts(
        identifier=facts.identifier,
        title=hidden(facts.title),
        kind=facts.kind,
        status=facts.status,
        draft=facts.draft,
        date=facts.date,
        distribution=hidden(facts.distribution),
        provenance=hidden(facts.provenance),
        amendment=hidden(facts.amendment),
        authors=facts.authors,
        logo=facts.logo,
        style=facts.style,
        provider=facts.provider,
        authorised_by=facts.authorised_by,
        appeal_days=facts.appeal_days,
        purpose=hidden(facts.purpose),
        listed_participants=sorted(facts.listed_participants, key=lambda row: row[0].casefold()),
        months=[end(days).replace(day=1) for end in (min, max) if days],
        # With the schedule, an event's date would give back the name that is withheld.
        events=hidden([replace(event, lab=None, date=None) for event in facts.events]),
        artefacts=hidden([each for each in facts.artefacts if not each.is_own]),
        instructions=hidden(facts.instructions),
        revisions=hidden(revisions),
        overrides=hidden(facts.overrides),
        protocol=hidden(facts.protocol),
        has_items=facts.has_items,
        switches=facts.switches,
        outline=[replace(each, title=hidden(each.title)) for each in facts.outline],
        plots_per_page=facts.plots_per_page,
        parent_citation=hidden(facts.parent_citation),
    )


def _without_withdrawn(revisions: Sequence[Revision]) -> Iterator[Revision]:
    """A withdrawal stays on record without its lab, and no number that was withdrawn is printed.

    Other labs may notice who has left, and would then know whose numbers they are.
    """
    forms, points, kept = set(), set(), []
    for revision in reversed(revisions):
        form = revision.lab, revision.artefact
        if revision.withdrawn:
            forms.add(form)
            kept.append(replace(revision, lab="", changes=()))
        elif form not in forms:
            changes = revision.changes
            points |= {(form, c.point) for c in changes if c.quantity == "Result" and not c.after}
            shown = [c for c in changes if (form, c.point) not in points]
            kept.append(replace(revision, changes=shown))
    return reversed(kept)


def _coded_revision(revision: Revision, report: Report, codes: Codes) -> Revision:
    """Without its date, which the schedule would turn into a name."""
    if not revision.lab:
        code = "Not shown"
    elif callable(codes):
        series = report.scenarios[0].snapshot.series
        keys = [each.key for each in series if revision.artefact in (each.artefact, each.title)]
        code = codes(keys[0], revision.lab) if len(keys) == 1 else ""
    else:
        code = codes.get(revision.lab, "")
    if any(point.items for each in report.scenarios[0].snapshot.series for point in each.points):
        revision = replace(revision, changes=())  # A result less its d is its item's value.
    if any(a.is_own and revision.artefact.startswith(a.name) for a in report.facts.artefacts):
        revision = replace(revision, artefact="")
    return replace(revision, lab=code, date=None, consents=("",) * len(revision.consents))
