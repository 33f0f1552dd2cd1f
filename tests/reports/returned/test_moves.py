"""Paragraphs that change places, and tables among changes. Each expected text is made by hand."""

import re

import pytest

from reports.returned.lines import Line, Piece, source_of
from reports.returned.merging import Merge
from reports.returned.moves import restore
from reports.returned.records import Written
from reports.returned.text_changes import TextChanges
from reports.returned.word_blocks import WordBlock

SCORE = "The score of the first lab is <0.83={{En:a}}> at the lowest speed."
TABLE = "| Lab | Note |\n| --- | --- |\n| North | large |"


def line(text):
    """`<shown=source>` is a quotation or a withheld name."""
    if text.startswith("|"):
        return Line("table", (Piece("", "", text),))
    parts = (part.partition("=") for part in re.split("[<>]", text) if part)
    return Line("text", tuple(Piece(shown, "", source) for shown, _, source in parts))


def block(text):
    if text.startswith("|"):
        rows = [row.strip("| ").split(" | ") for row in text.splitlines() if "---" not in row]
        return WordBlock("table", rows=rows)
    return WordBlock(pieces=[Piece(piece.text) for piece in line(text).pieces])


def returned(*texts, references=None):
    """Each text is its paragraphs before and after. Gives the texts and what is only listed."""
    changes, found = [], []
    for old, new in texts:
        lines = [*map(line, old)]
        written = Written("key", "Title", "", False, source_of(lines), lines)
        blocks = [*map(block, old)], [*map(block, new)]
        changes.append(TextChanges(written, dict(enumerate(lines)), *blocks, "Place"))
    restore([each.passage for each in changes], references or {})
    edited = [each.edited(found) for each in changes]
    listed = [(each.what, each.before, each.after) for each in found]
    return [Merge(each, each.source).text_of_file for each in edited], listed


@pytest.mark.parametrize("number", ["0.83", "0.38"])
def test_a_short_number_follows_its_paragraph_to_another_section(number):
    moved = f"The score of the first lab is {number} at the lowest speed."
    texts, listed = returned((["One.", SCORE], ["One."]), (["Two."], ["Two.", moved]))
    assert texts == ["One.", "Two.\n\nThe score of the first lab is {{En:a}} at the lowest speed."]
    change = ("A quotation from Pilotlab’s data was changed.", "0.83", "0.38")
    assert listed == [change] * (number == "0.38")


def test_two_moved_quotations_that_read_the_same_keep_their_own_sources():
    old = "It is <1.0065={{y:a}}> for one probe and <1.0065={{y:b}}> for the other."
    texts, _ = returned(([old], []), ([], ["It is 1.0065 for one probe and 1.0065 for the other."]))
    assert texts == ["", "It is {{y:a}} for one probe and {{y:b}} for the other."]


def test_a_removed_number_that_is_typed_among_other_words_elsewhere_is_not_taken():
    texts, listed = returned(([SCORE], []), (["Two."], ["Two.", "We found 0.83.", "It took 3 h."]))
    assert texts[1] == "Two.\n\nIt took 3 h."
    assert [each[1:] for each in listed] == [("0.83", "0.83")]


def test_a_withheld_name_follows_only_a_paragraph_that_is_clearly_its_own():
    north, south = (f"<[name withheld]={lab}> sent the probe late." for lab in ("North", "South"))
    late, early = (f"[name withheld] sent the probe {when}." for when in ("late", "early"))
    assert returned(([north], []), ([], [late]))[0] == ["", "North sent the probe late."]
    assert returned(([north], []), ([], [early]))[0] == ["", ""]
    assert returned(([north, south], []), ([], [late]))[0] == ["", ""]


def test_an_edited_table_stays_when_the_paragraphs_around_it_change():
    old = ["Step two.", TABLE, "This goes away. It has some words.", "End."]
    new = ["Step two.", "Step three.", TABLE.replace("large", "small"), "End."]
    texts, listed = returned((old, new))
    assert texts == [f"Step two.\n\nStep three.\n\n{TABLE}\n\nEnd."]
    assert listed == [("A cell was changed: row 2 (North), column 2.", "large", "small")]


def test_a_short_form_of_a_cross_reference_becomes_a_placeholder():
    known = {"Equation\xa0(2)": "{{equation:score}}", "Figure\xa03": "{{figure:schedule}}"}
    texts, _ = returned(([], ["See Eq. (2), Fig. 3 and Fig. 4."]), references=known)
    assert texts == ["See {{equation:score}}, {{figure:schedule}} and Fig. 4."]


def test_paragraphs_that_change_places_do_not_exchange_what_reads_the_same():
    north = "<[name withheld]=North> has a score of <0.83={{En:a}}> in its tunnel."
    south = "<[name withheld]=South> has a score of <0.83={{En:b}}> with a laser."
    first, second = (block(text).text for text in (north, south))
    assert returned(([north], [second]), ([south], [first])) == (
        [
            "South has a score of {{En:b}} with a laser.",
            "North has a score of {{En:a}} in its tunnel.",
        ],
        [],
    )
