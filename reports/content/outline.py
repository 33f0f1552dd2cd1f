"""The report without its prose: all that follows from the facts and the evaluation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

from reports.content.arrangement import Part, arranged, part_of, titles_of
from reports.content.edition import Edition
from reports.content.prose import SECTIONS, section_titles
from reports.content.sections import appendices, claims, equivalence, organisation, scenarios
from reports.content.sections.difference import difference
from reports.content.sections.documents import documents
from reports.content.sections.link import link
from reports.content.sections.points import points
from reports.content.sections.reference import reference
from reports.content.sections.results import results
from reports.content.sections.stability import stability
from reports.document.model import Block, Equation, Paragraph, Section
from reports.document.text import Inline, Ref

Builder = Callable[[Edition], Sequence[Block]]
_BUILDERS: dict[str, Builder] = {
    "difference": difference,
    "participants": lambda e: organisation.participants(e) + organisation.confidentiality(e),
    "standards": organisation.standards,
    "instructions": organisation.instructions,
    "methods": organisation.methods,
    "stability": stability,
    "results": results,
    "reference": reference,
    "link": link,
    "equivalence": equivalence.equivalence,
    "scenarios": scenarios.scenarios,
    "claims": claims.claims,
    "summary": equivalence.summary,
    "points": points,
    "reported": appendices.reported,
    "calculation": appendices.calculation,
    "pairs": equivalence.pairs,
    "other-evaluations": scenarios.scenario_details,
    "claim-points": claims.claim_details,
    "budgets": appendices.budgets,
    "facilities": organisation.facilities,
    "documents": documents,
    "protocol": lambda edition: _annexed(edition.facts.protocol),
}
# These have a place for prose even where nothing is generated for them.
WRITTEN = {*SECTIONS, "acknowledgements"} - {"difference", "link", "scenarios", "claims"}
_KINDS: dict[Part, Literal["numbered", "front", "unnumbered", "appendix"]] = {
    "front": "front",
    "body": "numbered",
    "closing": "unnumbered",
    "appendix": "appendix",
}


def outline(edition: Edition) -> list[Section]:
    """Every section that is switched on, even if empty, in the pilot's order."""
    titles = titles_of(edition.facts.outline, section_titles(edition))
    sections = [
        Section(
            f"section:{each.key}",
            titles[each.key],
            _BUILDERS[each.key](edition) if each.key in _BUILDERS else [],
            _KINDS[part_of(each)],
        )
        for each in arranged(edition.facts.outline)
        if edition.shows(each.key)
    ]
    return without_repeats(sections)


def without_repeats(sections: Sequence[Section]) -> list[Section]:
    seen: set[str] = set()
    return [replace(section, blocks=_once(section.blocks, seen)) for section in sections]


def _annexed(sections: Sequence[Section]) -> list[Block]:
    """A protocol that comes as an appendix gives up its own heading."""
    return [
        block
        for section in sections
        for block in (section.blocks if section.kind == "appendix" else [section])
    ]


def _once(blocks: Sequence[Block], seen: set[str]) -> list[Block]:
    """A formula that was printed before becomes a reference to it."""
    kept: list[Block] = []
    for block in blocks:
        if isinstance(block, Section):
            block = replace(block, blocks=_once(block.blocks, seen))
        elif isinstance(block, Equation) and block.key in seen:
            lead = kept.pop()
            assert isinstance(lead, Paragraph)
            *words, last = lead.text if isinstance(lead.text, tuple) else (lead.text,)
            if isinstance(last, str) and last.endswith(":"):
                block = Paragraph((*words, last[:-1], "; see ", Ref(block.key), "."))
            else:
                block = Paragraph((*words, last, *_pointer(str(last), Ref(block.key))))
        elif isinstance(block, Equation):
            seen.add(block.key)
        kept.append(block)
    return kept


def _pointer(lead: str, formula: Ref) -> tuple[Inline, ...]:
    if lead.endswith((" is", " are")):
        return " given by ", formula, "."
    return " ", formula, " applies." if lead.endswith((",", "that", "Then")) else "."
