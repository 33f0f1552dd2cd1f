"""Puts the pilot's prose and the outline together as the report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

from comparisons.errors import Problem, Refused
from reports.content import quotes
from reports.content.arrangement import METHODS, is_own, section_of, text_places, titles_of
from reports.content.edition import Edition
from reports.content.formulas import nomenclature
from reports.content.outline import WRITTEN, outline
from reports.content.prose import SECTIONS, default_text, section_titles, worded
from reports.content.sections.documents import appended
from reports.content.sources import SOURCES, label_of, reference_list
from reports.content.title import titled
from reports.content.usual import is_bilateral
from reports.document.markup import PLACEHOLDER, marked_up, slips_in
from reports.document.model import (
    Block,
    Document,
    Equation,
    Figure,
    Paragraph,
    Section,
    Table,
    walk,
)
from reports.document.numbering import number
from reports.document.text import Inline, Math, Ref, Span, Text, joined, plain
from reports.document.typesetting import formula_svg

_NUMBERED = ("table", "tables", "figure", "figures", "section", "equation")
_MOST_CHOICES = 15


@dataclass(frozen=True)
class Placeholder:
    """Typed as `{{name}}`. `value` is what it reads now."""

    name: str
    description: str
    value: str


class Composition:
    """An edition's sections with their prose, and the placeholders that could not be filled."""

    def __init__(self, edition: Edition) -> None:
        self.edition = edition
        self.broken: list[Problem] = []
        self._outline = edition.once(outline)
        self._generated = {s.key.removeprefix("section:"): s.blocks for s in self._outline}
        self._phrases = edition.once(_phrases)
        self._targets = [
            block.key
            for block in walk(self._outline)
            if isinstance(block, Equation)
            or (isinstance(block, Section) and block.blocks)
            or (isinstance(block, Table | Figure) and block.caption)
        ]
        self._cited: set[str] = set()
        self._placed: set[str] = set()
        self._titles = titles_of(edition.facts.outline, section_titles(edition))
        self._places = text_places(self._titles)
        self.defaults = {key: self._default(key) for key in self._places if self._is_usual(key)}
        written = edition.prose.sections
        texts = {
            key: written[key] if key in written else self.defaults[key]
            for key in self._places
            if key in self.defaults or (key in written and key in self._generated)
        }
        self._targets += [f"section:{key}" for key in self._generated if texts.get(key, "").strip()]
        # A picture can be referred to before the paragraph that places it.
        for text in texts.values():
            marked_up(text, stands_alone=self._picture)
        self._targets += self._placed
        self._placed = set()
        self.prose = {key: self._prose(key, text) for key, text in texts.items()}

    def _is_usual(self, key: str) -> bool:
        """Whether this report has the place for a text before anybody writes there."""
        if (section := section_of(key)) != key:
            return f"section:{METHODS[section]}" in self._targets
        if key not in self._generated:
            return False
        return bool(self._generated[key]) or key in WRITTEN or is_own(key)

    def _default(self, key: str) -> str:
        if key not in SECTIONS:
            return ""
        text = default_text(key, self._says_something, bool(self._generated[key]))
        return worded(text, self.edition)

    @property
    def _numbers(self) -> dict[str, quotes.Quote]:
        return self.edition.once(_numbers)

    def _says_something(self, name: str) -> bool:
        return bool(self._lookup(name))

    def _lookup(self, name: str) -> Text | None:
        kind, _, rest = name.partition(":")
        if name in self._phrases:
            return self._phrases[name].text
        if name in self._targets:
            return (Ref(name),)
        if kind in ("tables", "figures"):
            family = [key for key in self._targets if key.startswith(f"{kind[:-1]}:{rest}:")]
            refs = [Ref(key) for key in family if "/" not in key]  # not of other evaluations
            return joined((joined(refs[:-1], ", "), *refs[-1:]), " and ") or None
        if kind == "cite" and (rest in SOURCES or rest in self.edition.prose.references):
            label = label_of(rest) if rest in self.edition.prose.references else rest
            self._cited.add(label)
            return f"[{label}]"
        if kind in ("table", "figure", "section", "equation", "cite", "picture"):
            return None
        return self._numbers[name].text if name in self._numbers else None

    def _picture(self, name: str) -> Block | None:
        name = name.strip()
        found = self.edition.prose.illustrations.get(name.removeprefix("picture:"))
        if not name.startswith("picture:") or found is None or name in self._placed:
            return None
        self._placed.add(name)
        return Figure(name, found.caption or "Picture.", [found.picture])

    def printed(self, name: str) -> Text | Inline:
        """What a placeholder becomes within a paragraph."""
        if (text := self._lookup(name)) is not None:
            return text
        # What was typed may hold a laboratory's name.
        return Span("[broken placeholder]" if self.edition.coded else f"{{{{{name}}}}}", bold=True)

    def _prose(self, key: str, source: str) -> list[Block]:
        def resolve(typed: str) -> Text | Inline:
            name = typed.strip()
            if self._lookup(name) is None:
                self.broken.append(Problem(self._why_broken(name), self._places[key], key))
            return self.printed(name)

        def formula(tex: str, inline: bool) -> Inline:
            try:
                if any(
                    self._lookup(name.strip()) or ":" in name for name in PLACEHOLDER.findall(tex)
                ):
                    raise Refused("It contains a placeholder. Put that outside the formula.")
                formula_svg(tex, inline=inline)
            except Refused as refusal:
                start = tex[:60] + "…" * (len(tex) > 60)
                message = f"The formula “{start}” cannot be printed. {refusal}"
                self.broken.append(Problem(message, self._places[key], key))
                return Span("[broken formula]", bold=True)
            return Math(tex)

        self.broken += [Problem(slip, self._places[key], key) for slip in slips_in(source)]
        blocks = marked_up(source, resolve, self._picture, formula, key)
        return [block for block in blocks if not isinstance(block, Paragraph) or block.text]

    def _why_broken(self, name: str) -> str:
        kind, _, rest = name.partition(":")
        text = f"The placeholder {{{{{name}}}}} "
        if kind == "picture" and rest in self.edition.prose.illustrations:
            return text + "is for a picture that is not placed. Put it in a paragraph of its own."
        if kind == "section" and rest in self._titles:
            why = "has nothing in it" if self.edition.shows(rest) else "is hidden"
            return text + f"refers to “{self._titles[rest]}”, which {why}."
        known = [*self._phrases, *self._targets]
        known += [f"cite:{key}" for key in (*SOURCES, *self.edition.prose.references)]
        hint = _hint(name, known, [*self._numbers])
        if kind in _NUMBERED and not all(self.edition.facts.switches.values()):
            hint = f"It may be in a section that is hidden. {hint}"
        return f"{text}has no value in this report. {hint}".strip()

    def _with_prose(self, section: Section) -> Section:
        key = section.key.removeprefix("section:")
        blocks, method = [*self.prose.get(key, ())], METHODS.get(key)
        for block in section.blocks:
            if isinstance(block, Section) and block.key == f"section:{method}":
                before, after = (self.prose.get(f"{method}-{s}", ()) for s in ("before", "after"))
                block = replace(block, blocks=[*before, *block.blocks, *after])
            blocks.append(block)
        return replace(section, blocks=blocks)

    @cached_property
    def document(self) -> Document:
        sections = [*map(self._with_prose, self._outline)]
        text = " ".join(plain(b.text) for b in walk(sections) if isinstance(b, Paragraph))
        text += "".join(f"[{key}]" for key in self._cited)
        lists = {
            "section:nomenclature": nomenclature(walk(sections), self.edition.words),
            "section:references": reference_list(self.edition, text, self.edition.prose.references),
        }
        sections = [replace(each, blocks=lists.get(each.key, each.blocks)) for each in sections]
        whole = titled(self.edition, [each for each in sections if each.blocks])
        brief = is_bilateral(self.edition.facts)
        return replace(whole, appended=appended(self.edition), title_page=not brief)

    def placeholders(self) -> Iterator[Placeholder]:
        """The numbers come last, and are set only if somebody reads that far."""
        labels = number(self.document).labels
        found = [Placeholder(q.name, q.description, plain(q.text)) for q in self._phrases.values()]
        families: dict[str, None] = {}
        for block in self.document.walk():
            if (
                isinstance(block, Section | Table | Figure | Equation)
                and block.key in self._targets
            ):
                found.append(Placeholder(block.key, _about(block, labels), labels[block.key]))
                if isinstance(block, Table | Figure) and block.key.count(":") > 1:
                    families["{}s:{}".format(*block.key.split(":"))] = None
        found += [
            Placeholder(name, "All of this kind", plain(self._lookup(name) or "", labels))
            for name in families
            if self._lookup(name)
        ]
        prose = self.edition.prose
        found += [
            Placeholder(
                f"picture:{name}", picture.caption, "the picture, in a paragraph of its own"
            )
            for name, picture in prose.illustrations.items()
            if f"picture:{name}" not in self._targets
        ]
        found += [
            Placeholder(
                f"cite:{key}", text, f"[{label_of(key) if key in prose.references else key}]"
            )
            for key, text in (SOURCES | dict(prose.references)).items()
        ]
        yield from found
        yield from self.edition.once(_number_placeholders)


def _phrases(edition: Edition) -> dict[str, quotes.Quote]:
    return {quote.name: quote for quote in quotes.phrases(edition)}


def _numbers(edition: Edition) -> dict[str, quotes.Quote]:
    return {quote.name: quote for quote in quotes.numbers(edition)}


def _number_placeholders(edition: Edition) -> list[Placeholder]:
    numbers = edition.once(_numbers).values()
    return [Placeholder(each.name, each.description, plain(each.text)) for each in numbers]


def _hint(name: str, others: Sequence[str], numbers: Sequence[str]) -> str:
    """A near name could be the number of another lab, point or artefact, so none is guessed."""
    parts = name.split(":")
    fitting = [each.split(":") for each in numbers]
    if not parts[1:] or not any(each[0] == parts[0] for each in fitting):
        same_place = [":".join(each) for each in fitting if each[1:] == parts[1:]]
        same_kind = [each for each in others if each.startswith(f"{parts[0]}:")]
        if same_place and not same_kind:
            kinds = ", ".join(each.partition(":")[0] for each in same_place)
            return f"In place of “{parts[0]}”, you can write: {kinds}."
        near = get_close_matches(name, same_kind or others[:500], 1, 0.75)
        return f"Did you mean {{{{{near[0]}}}}}?" if near else ""
    for index, part in enumerate(parts):
        choices = list(dict.fromkeys(each[index] for each in fitting if each[index:]))
        if part not in choices:
            listed = ", ".join(choices[:_MOST_CHOICES]) + ", …" * (len(choices) > _MOST_CHOICES)
            return f"In place of “{part}”, you can write: {listed}." if choices else ""
        fitting = [each for each in fitting if each[index : index + 1] == [part]]
    return "It is incomplete. Choose it from the list of placeholders."


def _about(block: Section | Table | Figure | Equation, labels: dict[str, str]) -> str:
    if isinstance(block, Equation):
        return "Formula"
    return block.title if isinstance(block, Section) else plain(block.caption, labels)


def report_document(edition: Edition) -> Document:
    return Composition(edition).document


def default_texts(edition: Edition) -> dict[str, str]:
    """By key, for the sections that this report can have. An empty section is not printed."""
    return Composition(edition).defaults


def placeholders(edition: Edition) -> Sequence[Placeholder]:
    return list(Composition(edition).placeholders())


def broken_placeholders(edition: Edition) -> list[Problem]:
    return list(dict.fromkeys(Composition(edition).broken))


def printed_numbers(edition: Edition) -> dict[str, str]:
    """Each result, reference value and score as the report prints it, by its description."""
    return {quote.description: plain(quote.text) for quote in quotes.numbers(edition)}
