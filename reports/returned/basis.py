"""What a Word file was made from. It stays on the server, so the file hides no name or source."""

from collections.abc import Iterator
from dataclasses import replace

from comparisons.names import WITHHELD, Names
from reports.content.arrangement import METHODS, section_of, text_places, titles_of
from reports.content.edition import Edition
from reports.content.facts import Prose
from reports.content.prose import section_titles
from reports.content.report import Composition
from reports.document.model import Section, walk
from reports.document.numbering import number
from reports.document.text import plain
from reports.renderers.word_marks import bookmarks_of
from reports.returned.lines import Line, Piece, lines_of
from reports.returned.records import Basis, Written


def basis_of(edition: Edition, prose: Prose, names: Names) -> Basis:
    """`prose` is the pilot's, with the `names` that the edition withholds."""
    composition = Composition(edition)
    numbering = number(composition.document)
    bookmarks = bookmarks_of(numbering)
    sections = {b.key: b for b in composition.document.walk() if isinstance(b, Section)}

    def shown(piece: Piece) -> Iterator[Piece]:
        if piece.source.startswith("{{"):
            name = names.hidden(piece.source)[2:-2]
            yield piece._replace(text=plain(composition.printed(name), numbering.labels))
        elif piece.source:
            yield piece
        else:
            words = names.hidden(piece.text).split(WITHHELD)
            found = [*names.found_in(piece.text)]
            if len(words) != len(found) + 1:  # The pilot has typed the words themselves.
                words, found = [piece.text], []
            for text, name in zip(words, [*found, ""], strict=True):
                yield from [Piece(text, piece.style)] * bool(text)
                yield from [Piece(WITHHELD, piece.style, name)] * bool(name)

    def printed(line: Line) -> Line:
        return replace(line, pieces=tuple(each for piece in line.pieces for each in shown(piece)))

    texts = []
    for key, title in text_places(
        titles_of(edition.facts.outline, section_titles(edition))
    ).items():
        within = section_of(key)
        section = sections.get(f"section:{key if within == key else METHODS[within]}")
        if section is None:
            continue
        at_end = within != key and key.endswith("-after")
        if at_end:
            *_, section = (each for each in walk([section]) if isinstance(each, Section))
        source = prose.sections.get(key, composition.defaults.get(key, ""))
        lines = [*map(printed, lines_of(source))]
        texts.append(Written(key, title, bookmarks[section.key], at_end, source, lines))
    known = {
        each.value: f"{{{{{each.name}}}}}"
        for each in composition.placeholders()
        if WITHHELD not in each.name + each.value
        and (each.name.startswith("cite:") or numbering.numbers.get(each.name))
    }
    return Basis(texts, known)
