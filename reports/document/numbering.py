"""Numbers of sections, tables, figures and equations, the same in every output format."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from reports.document.model import Block, Document, Equation, Figure, Section, Table


@dataclass
class Numbering:
    """By key: the bare number ("B.2"), and the wording of a reference to it ("Table B.2")."""

    numbers: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    contents: list[tuple[int, Section]] = field(default_factory=list)

    def _add(self, key: str, number: str, label: str) -> None:
        if key in self.labels:
            raise ValueError(f"Two parts of the document have the key {key!r}.")
        self.numbers[key], self.labels[key] = number, label

    def _section(
        self, section: Section, number: str, level: int, prefix: str, counts: Counter[str]
    ) -> None:
        word = "Appendix" if prefix else "Section"
        self._add(section.key, number, f"{word}\xa0{number}" if number else section.title)
        if level == 1 or (level == 2 and number):
            self.contents.append((level, section))
        self._blocks(section.blocks, number, level, prefix, counts)

    def _blocks(
        self, blocks: Sequence[Block], parent: str, level: int, prefix: str, counts: Counter[str]
    ) -> None:
        subsections = 0
        for block in blocks:
            if isinstance(block, Section):
                counted = bool(parent) and block.kind == "numbered"
                subsections += counted
                number = f"{parent}.{subsections}" if counted else ""
                self._section(block, number, level + 1, prefix, counts)
            elif isinstance(block, Equation) or (
                isinstance(block, Table | Figure) and block.caption
            ):
                word = type(block).__name__
                counts[word] += 1
                number = f"{prefix}{counts[word]}"
                shown = f"({number})" if isinstance(block, Equation) else number
                self._add(block.key, number, f"{word}\xa0{shown}")


def number(document: Document) -> Numbering:
    numbering = Numbering()
    body: Counter[str] = Counter()
    seen: Counter[str] = Counter()
    for section in document.sections:
        seen[section.kind] += 1
        if section.kind == "appendix":
            letter = chr(ord("A") + seen["appendix"] - 1)
            numbering._section(section, letter, 1, f"{letter}.", Counter())
        else:
            shown = str(seen["numbered"]) if section.kind == "numbered" else ""
            numbering._section(section, shown, 1, "", body)
    return numbering
