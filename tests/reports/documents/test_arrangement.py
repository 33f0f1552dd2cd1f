from dataclasses import replace

import pytest

from reports.content.arrangement import USUAL_TITLES, arranged
from reports.content.edition import ALWAYS_SHOWN, edition_of
from reports.content.facts import Heading
from reports.content.report import Composition
from reports.document.model import Equation, Paragraph
from reports.document.numbering import number
from reports.document.text import Ref, inlines
from tests.reports.documents.examples import full_report
from tests.reports.documents.reading import prose
from tests.reports.documents.variety import VARIETY


@pytest.fixture(scope="module")
def edition():
    report = full_report(VARIETY["decided"](), VARIETY["median-mc"](), kind="key")
    return edition_of(report).showing(*USUAL_TITLES)


def composed(edition, **facts):
    composition = Composition(replace(edition, facts=replace(edition.facts, **facts)))
    assert not composition.broken
    return composition.document


def test_no_text_refers_to_a_hidden_section(edition):
    for key in USUAL_TITLES.keys() - ALWAYS_SHOWN.keys():
        document = composed(edition, switches={**edition.facts.switches, key: False})
        assert f"section:{key}" not in number(document).labels
        assert prose(document)  # It fails on a reference that has no target.


def test_changes_exclusions_and_overrides_are_printed_whatever_the_switches_say(edition):
    document = composed(edition, switches=dict.fromkeys(USUAL_TITLES, False))
    keys = number(document).labels
    assert {"table:revisions", "table:changes", "table:overrides"} <= keys.keys()
    assert any(key.startswith("table:excluded:") for key in keys)
    assert "Appendix" not in prose(document)


def test_in_any_order_a_formula_is_printed_before_it_is_referred_to(edition):
    document = composed(edition, outline=[Heading(key) for key in reversed(USUAL_TITLES)])
    seen, references = set(), 0
    for block in document.walk():
        if isinstance(block, Equation):
            seen.add(block.key)
        for part in inlines(block.text) if isinstance(block, Paragraph) else ():
            if isinstance(part, Ref) and part.key.startswith("equation:"):
                assert part.key in seen
                references += 1
    assert references


def test_a_section_that_a_stored_outline_lacks_takes_its_usual_place():
    stored = [Heading(key) for key in USUAL_TITLES if key != "discussion"]
    keys = [each.key for each in arranged([Heading("own-1", "First"), *stored, Heading("gone")])]
    assert keys == ["abstract", "summary", "own-1", *list(USUAL_TITLES)[2:]]
