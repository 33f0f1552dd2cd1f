"""The title page, and what runs along the head and foot of every page."""

from collections.abc import Sequence
from textwrap import shorten

from reports.content.edition import Edition
from reports.content.facts import KIND_TITLES, Author
from reports.document.model import Document, Section
from reports.document.text import Span, Text, joined

_TWO_LINES = 250


def _byline(authors: Sequence[Author]) -> list[Text]:
    places = list(dict.fromkeys(author.affiliation for author in authors if author.affiliation))
    if len(places) < 2:
        return [", ".join(author.name for author in authors), *places] if authors else []
    marks = {place: Span(str(index), script="sup") for index, place in enumerate(places, 1)}
    names = [
        (each.name, marks[each.affiliation]) if each.affiliation else each.name for each in authors
    ]
    return [joined(names, ", "), *((mark, " ", place) for place, mark in marks.items())]


def _footer(text: str) -> str:
    """What fits two lines, in whole sentences if that keeps most of it."""
    short = shorten(text, _TWO_LINES, placeholder=" …")
    whole = short.rpartition(". ")[0]
    return f"{whole}." if short.endswith(" …") and len(whole) > _TWO_LINES / 2 else short


def titled(edition: Edition, sections: Sequence[Section]) -> Document:
    facts = edition.facts
    details = [
        ("Report number", facts.style.report_number),
        ("Provider", facts.provider),
        ("Authorised by", facts.authorised_by),
        ("Distribution", facts.distribution),
    ]
    if facts.appeal_days:
        text = f"A participant may appeal against its evaluation within {facts.appeal_days} days."
        details.append(("Appeals", text))
    notices: list[Text] = [facts.provenance] if facts.provenance else []
    if amendment := facts.amendment:
        replaces = Span(f"This report replaces: {amendment.replaces}.", bold=True)
        notices.append((replaces, f" Reason: {amendment.reason}"))
    return Document(
        title=facts.title or "Evaluation of results",
        sections=sections,
        identifier=facts.identifier,
        kind=KIND_TITLES[facts.kind],
        status=facts.status,
        date=facts.date,
        authors=[author.name for author in facts.authors],
        byline=_byline(facts.authors),
        details=[(term, value) for term, value in details if value],
        notices=notices,
        logo=facts.logo,
        style=facts.style,
        watermark="DRAFT" if facts.draft else "",
        footer=_footer(facts.provenance or facts.distribution),
        end_mark="End of report",
    )
