"""The numbers and sentences that prose can quote by a placeholder."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from analysis.display.items import shown_item
from analysis.display.numbers import size
from analysis.display.rounds import Sample
from analysis.display.series import SeriesView
from reports.content import cells, findings
from reports.content.edition import Edition
from reports.content.facts import KIND_TITLES
from reports.content.rounds import scores
from reports.content.sections.difference import in_words
from reports.document.model import long_date
from reports.document.text import Text


@dataclass(frozen=True)
class Quote:
    name: str
    description: str
    text: Text


def phrases(edition: Edition) -> Iterator[Quote]:
    facts = edition.facts
    name = " ".join(
        filter(None, ("the" if facts.identifier else "a", _kind(edition), facts.identifier))
    )
    measured = {lab for view in edition.views for lab in view.reporting}
    labs = [label for lab, label in edition.labels.items() if lab in measured]
    yield Quote("identifier", "The comparison’s identifier", facts.identifier)
    yield Quote("title", "Its title", facts.title)
    yield Quote("comparison", "Its kind and identifier", re.sub("^a i", "an i", name))
    yield Quote("purpose", "Its purpose, from the protocol", facts.purpose)
    yield Quote("date", "The date of this report", long_date(facts.date) if facts.date else "")
    yield Quote("laboratories", "The laboratories with a result", cells.listed(labs))
    yield Quote("laboratory-count", "Their number", str(edition.lab_count))
    yield Quote("scope", "Sentence: what was measured", findings.scope(edition))
    yield Quote("period", "Sentence: when it was measured", findings.period(edition))
    yield Quote("pilots", "Sentence: the pilot or provider", findings.pilots(edition))
    yield Quote("mra", "Sentence: the CIPM MRA", findings.arrangement(edition))
    yield Quote("difference", "Sentences: the difference of two labs", in_words(edition))
    yield Quote("method", "Sentence: the reference value", findings.method(edition))
    yield Quote("stability", "Sentence: what the repeated runs show", findings.stability(edition))
    yield Quote("consistency", "Sentence: the chi-squared test", findings.consistency(edition))
    yield Quote(
        "verdicts", "Sentences: how many scores are within the limits", findings.verdicts(edition)
    )
    yield Quote("score", "Sentences: the score that decides", scores.deciding_score(edition.views))
    yield Quote("censored", "Sentence: censored results", scores.censored_count(edition.views))
    yield Quote("items", "Sentences: the test items’ checks", scores.state_of_items(edition.views))
    yield Quote("exceptions", "Sentences: whose scores are not", findings.exceptions(edition))
    yield Quote("claims", "Sentences: support for the CMCs", findings.claims(edition))


def _kind(edition: Edition) -> str:
    return KIND_TITLES[edition.facts.kind].lower()


def numbers(edition: Edition) -> Iterator[Quote]:
    """Set by the same functions as the tables, so that the two cannot differ."""
    for index, views in enumerate(edition.scenario_views):
        for view in views:
            yield from _numbers(view, edition.scenario_name(index) if index else "")


def whereabouts(*parts: str) -> str:
    """How a number's description begins: with its scenario, series, point and lab."""
    return ", ".join(filter(None, parts))


def _numbers(view: SeriesView, scenario: str) -> Iterator[Quote]:
    def with_unit(name: str, number: str) -> str:
        if name in ("chi2", "p", "En", "verdict", "z", "score"):
            return number
        if name in ("reference", "result", "item-value"):
            return number + f"\xa0{view.series.unit}" * bool(view.per_unit)
        return cells.difference_in_text(view, number)

    def quotes(
        at: list[str], place: list[str], found: list[tuple[str, str, str]]
    ) -> Iterator[Quote]:
        for name, description, text in found:
            if text:
                yield Quote(
                    ":".join(filter(None, (name, *at))),
                    f"{whereabouts(scenario, view.title, *place)}: {description}",
                    with_unit(name, text),
                )

    for point, outcome in view.places:
        at = [view.slug, view.point_slugs[point.key]]
        summary = view.summary(outcome)
        (value, expanded), offset, test = summary.reference, summary.offset, summary.test
        sample, by_en = Sample(view, point, outcome), outcome.verdict_by == "en"
        value = "" if view.has_items else value
        chi2, p = (test.chi2, test.p) if test else ("", "")
        yield from quotes(
            at,
            [point.label],
            [
                ("reference", "reference value", value),
                ("U-reference", "U of the reference value", expanded),
                ("sigma-pt", "σ_pt", sample.shown.sigma_pt),
                ("chi2", "chi-squared", chi2),
                ("p", "p of the chi-squared test", p),
                ("tau", "dark uncertainty", size(outcome.tau)),
                ("u-ts", "u of the transfer standard", size(outcome.u_ts)),
                ("D", "offset from the parent comparison", offset[0]),
                ("u-D", "u of the offset", offset[1]),
            ],
        )
        for row in outcome.labs:
            label = view.labels[row.lab]
            shown = view.shown(point, row)
            (result, stated), (d, U_d) = shown.reported, shown.equivalence
            if item := shown_item(shown):
                result = item.result
            yield from quotes(
                [*at, " ".join(re.sub(r"[{}|]", " ", label).split())],
                [point.label, label],
                [
                    ("result", "result", result),
                    ("item-value", "reference value of its item", item.value if item else ""),
                    ("U", "U of the result", stated),
                    ("d", "degree of equivalence", d),
                    ("U-d", "U of the degree of equivalence", U_d * by_en),
                    ("En", "En", shown.En * by_en),
                    ("score", f"{sample.symbol} (verdict)", "" if by_en else sample.score(row)),
                    ("verdict", "verdict", row.verdict or ""),
                    ("z", "z score", shown.further_scores[0]),
                ],
            )
