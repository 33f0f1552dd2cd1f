"""What could still tell a reader of a coded report which laboratory has which code."""

from collections.abc import Iterator, Sequence

from analysis.display.series import SeriesView, views_of
from comparisons.errors import Problem
from comparisons.names import WITHHELD
from reports.content.arrangement import section_of, text_places, titles_of
from reports.content.cells import listed
from reports.content.edition import Edition, edition_of
from reports.content.facts import Codes, Report
from reports.content.names import names_in, words_of
from reports.document.model import Figure, walk


def leak_warnings(report: Report, codes: Codes) -> list[Problem]:
    """For the coordinator: the warnings give laboratories' names."""
    edition = edition_of(report, codes)
    found = [*_names(report, codes, edition), *_pictures(report)]
    if edition.facts.events and edition.facts.revisions:
        text = (
            "An event and a changed result may describe the same incident. "
            "Check that both together do not identify a lab."
        )
        found.append(Problem(text, "Events"))
    for scenario in report.scenarios:
        views = views_of(scenario.snapshot, scenario.outcome)
        found += [Problem(text, "Results") for text in _skipped_measurands(views)]
        for view in views:
            found += [Problem(text, view.title or "Results") for text in _patterns(view)]
    return list(dict.fromkeys(found))


def _names(report: Report, codes: Codes, edition: Edition) -> Iterator[Problem]:
    names, with_countries = names_in(report, codes), names_in(report, codes, with_countries=True)
    facts, prose = report.facts, report.prose
    series = [each for scenario in report.scenarios for each in scenario.snapshot.series]
    titles = titles_of(facts.outline)
    places = text_places(titles)
    printed = {key for key in titles | places if edition.shows(section_of(key))}
    texts: list[tuple[str, str, object]] = [
        *(
            (places[key], key, words_of(text))
            for key, text in prose.sections.items()
            if key in printed
        ),
        ("Titles of sections", "", [each.title for each in facts.outline if each.key in printed]),
        ("Captions of pictures", "", [each.caption for each in prose.illustrations.values()]),
        ("References", "", [*prose.references, *prose.references.values()]),
        ("Title page", "", [facts.title, facts.distribution, facts.provenance, facts.amendment]),
        ("Purpose", "", facts.purpose),
        ("Events", "", [event.text for event in facts.events]),
        ("Transfer standards", "", [facts.artefacts, [(s.artefact, s.measurand) for s in series]]),
        ("Measurement instructions", "", facts.instructions),
        ("Protocol", "", facts.protocol),
        ("Reasons for changed results", "", [each.reason for each in facts.revisions]),
        ("Safeguards set aside", "", facts.overrides),
        ("Reasons for exclusions", "", [each.reason for s in series for each in s.exclusions]),
        ("Reasons for not scoring", "", [r.reason for s in series for r in s.unscored_reasons]),
        ("Reasons for corrections", "", [each.reason for s in series for each in s.corrections]),
        ("Parent comparison", "", [s.link.parent for s in series if s.link]),
        ("Reason for the method", "", [s.method_reason for s in series]),
        ("Evaluations", "", [(s.snapshot.scenario, s.description) for s in report.scenarios]),
    ]
    for place, field, node in texts:
        if countries := sorted(set(with_countries.found_in(node)) - set(names.found_in(node))):
            text = f"This mentions {listed(countries)}, which may show which laboratory is meant."
            yield Problem(text, place, field)
        if found := sorted(set(names.found_in(node))):
            text = (
                f"This names {listed(found)}. The coded report prints “{WITHHELD}” instead, but "
                "the words around it may still show who is meant."
            )
            yield Problem(text, place, field)
    if found := sorted(set(names.found_in(facts.identifier))):
        yield Problem(f"This names {listed(found)}, and is printed as it is.", "Identifier")
    # The title page names the provider anyway.
    if found := sorted(set(names.found_in(facts.style)) - set(names.found_in(facts.provider))):
        yield Problem(f"This names {listed(found)}, and is printed as it is.", "House style")


def _pictures(report: Report) -> Iterator[Problem]:
    annexed = any(isinstance(block, Figure) for block in walk(report.facts.protocol))
    photographed = any(each.illustrations for each in report.facts.artefacts)
    if report.prose.illustrations or photographed or annexed:
        text = "Pictures are not searched for names. Check that none shows a name or a facility."
        yield Problem(text, "Pictures")


def _skipped_measurands(views: Sequence[SeriesView]) -> Iterator[str]:
    present = [(view.title, set(view.reporting)) for view in views]
    for lab in dict.fromkeys(lab for view in views for lab in view.reporting):
        if skipped := [title for title, labs in present if lab not in labs]:
            yield (
                f"{views[0].labels[lab]} has no result for {listed(skipped)}. Whoever knows what "
                "it measures can find its code."
            )


def _patterns(view: SeriesView) -> Iterator[str]:
    series, labels = view.series, view.labels
    if len(view.labs) <= 3:
        yield (
            f"With only {len(view.labs)} laboratories, the codes give little protection. "
            "Each lab knows its own code, and few others remain."
        )
    present = [(point.label, outcome.reporting) for point, outcome in view.places]
    for lab in view.reporting:
        skipped = [label for label, labs in present if lab not in labs]
        if skipped:
            yield (
                f"{labels[lab]} has no result at {listed(skipped)}. Whoever knows its range can "
                "find its code."
            )
    for each in series.traceability:
        if each.lab in view.labs:
            yield (
                f"{labels[each.lab]} is marked as traceable to another participant. Whoever knows "
                "that can find its code."
            )
    if series.method.name == "reference-lab" and (
        name := labels.get(series.method.reference_lab or "")
    ):
        yield (
            f"The result of {name} is the reference value, so its "
            "code is known to whoever knows the reference laboratory."
        )
    if series.link:
        yield (
            "The parent comparison is public. With the offset, its results may show the codes of "
            "the link laboratories."
        )
    if series.method.pilot_run == "mean" and view.repeated:
        yield "The pilot’s result is a mean of runs, and its digits may show which result it is."
    if any(rule.after for rule in series.exclusions):
        yield "Results are excluded by date. The schedule may show whose they are."
    unusual = list({labels[r.lab] for _, _, r in view.rows() if r.k and round(r.k, 2) != 2})
    if len(unusual) == 1 and len(view.labs) > 3:
        yield (
            f"Only {unusual[0]} states a coverage factor other than 2. "
            "Others may know which lab does that."
        )
