"""Which sections a report can have, in which order, and where the pilot can write in them."""

from collections.abc import Mapping, Sequence
from typing import Literal

from reports.content.facts import Heading
from reports.content.prose import SECTIONS

Part = Literal["front", "body", "closing", "appendix"]
PARTS: dict[Part, str] = {
    "front": "Before the contents",
    "body": "Numbered sections",
    "closing": "After the numbered sections",
    "appendix": "Appendices",
}
_USUAL: dict[Part, dict[str, str]] = {
    "front": {"abstract": SECTIONS["abstract"], "summary": "Graphical summary"},
    "body": {key: title for key, title in SECTIONS.items() if key != "abstract"},
    "closing": {
        "acknowledgements": "Acknowledgements",
        "nomenclature": "Nomenclature",
        "references": "References",
    },
    "appendix": {
        "points": "Numbers at each point",
        "reported": "Reported results",
        "calculation": "Details of the calculation",
        "pairs": "Degrees of equivalence between laboratories",
        "other-evaluations": "Other evaluations in detail",
        "claim-points": "CMCs at each point",
        "budgets": "Uncertainty budgets",
        "facilities": "Facilities",
        "documents": "Documents of the laboratories",
        "protocol": "Protocol",
    },
}
USUAL_TITLES = {key: title for titles in _USUAL.values() for key, title in titles.items()}
# They are made from all the other sections, and take no text.
LISTS = ("nomenclature", "references")
# By section, the subsection with its generated method.
METHODS = {"reference": "reference-method", "equivalence": "scoring"}
_SIDES = ("before", "after")
_OWN = "own-"


def own_key(number: int) -> str:
    return f"{_OWN}{number}"


def is_own(key: str) -> bool:
    """Whether the pilot added the section."""
    return key.startswith(_OWN)


def part_of(heading: Heading) -> Part:
    usual = (part for part, titles in _USUAL.items() if heading.key in titles)
    return next(usual, "appendix" if heading.is_appendix else "body")


def arranged(chosen: Sequence[Heading]) -> list[Heading]:
    """Every section. A usual one that `chosen` lacks follows the one that it usually follows."""
    headings = [each for each in chosen if is_own(each.key) or each.key in USUAL_TITLES]
    for titles in _USUAL.values():
        place = 0
        for key in titles:
            keys = [each.key for each in headings]
            if key in keys:
                place = keys.index(key)
            else:
                headings.insert(place, Heading(key))
            place += 1
    return sorted(headings, key=lambda each: list(PARTS).index(part_of(each)))


def titles_of(chosen: Sequence[Heading], usual: Mapping[str, str] = SECTIONS) -> dict[str, str]:
    """By key, in the report's order. `usual` has titles in the words of the comparison's kind."""
    titles = USUAL_TITLES | dict(usual)
    return {each.key: each.title or titles[each.key] for each in arranged(chosen)}


def section_of(text_key: str) -> str:
    """The section in which a text is printed."""
    around = (key for key, name in METHODS.items() for s in _SIDES if text_key == f"{name}-{s}")
    return next(around, text_key)


def text_places(titles: Mapping[str, str]) -> dict[str, str]:
    """What each text that the pilot can write is called, by its key."""
    places = {}
    for key, title in titles.items():
        if key not in LISTS:
            places[key] = title
        if key in METHODS:
            places |= {f"{METHODS[key]}-{side}": f"{title}: {side} the method" for side in _SIDES}
    return places
