"""The field's words, which depend on the kind of comparison."""

import re
from dataclasses import dataclass

# The parent may be of another kind, so its reference value keeps the plain name.
_REFERENCE = re.compile(r"(?<![Pp]arent’s )\b(?:([Aa]) )?([Rr])eference value")


def naming_items(text: str, is_test: bool) -> str:
    """Our own wording, with test items in place of transfer standards in a proficiency test."""
    return re.sub("([Tt])ransfer standard", r"\1est item", text) if is_test else text


@dataclass(frozen=True)
class Words:
    reference: str = "reference value"
    in_full: str = ""  # where `reference` is an abbreviation
    under_mra: bool = False
    is_test: bool = False  # a proficiency test, which has test items

    @property
    def introduced(self) -> str:
        """For the first use in a section."""
        return f"{self.in_full} ({self.reference})" if self.in_full else self.reference

    def __call__(self, template: str) -> str:
        """Our own wording, which says "reference value", in these words. Never a user's text."""

        def term(found: re.Match[str]) -> str:
            article, initial = found.groups()
            if article:
                return f"{article}{'n' * (self.reference[0] in 'aeiou')} {self.reference}"
            return (
                self.reference[0].upper() + self.reference[1:] if initial == "R" else self.reference
            )

        return _REFERENCE.sub(term, naming_items(template, self.is_test))


PLAIN = Words()
WORDS = {
    "key": Words("KCRV", "key comparison reference value", under_mra=True),
    "supplementary": Words(under_mra=True),
    "bilateral": PLAIN,
    "proficiency": Words("assigned value", is_test=True),
    "other": PLAIN,
}
