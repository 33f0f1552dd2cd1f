"""Each expected text is the pilot's, with the edit made by hand."""

import re
import uuid

import pytest

from comparisons.errors import Refused
from comparisons.names import Names
from reports.content import facts as f
from reports.content import formulas
from reports.content.edition import edition_of
from reports.content.names import names_in
from reports.content.report import broken_placeholders, printed_numbers
from reports.document.model import Document, Section
from reports.renderers.files import render_file
from reports.renderers.word import render_docx
from reports.returned import limits
from reports.returned.basis import basis_of
from reports.returned.comparing import review_of
from reports.returned.merging import Merge
from reports.returned.records import Basis, from_stored, stored_form
from reports.returned.word_file import origin_of
from tests.reports.documents.examples import codes_for, full_report, picture, synthetic_snapshot
from tests.reports.documents.reading import members
from tests.reports.returned.tools import in_writer, retyped, zipped

pytestmark = pytest.mark.slow

ORIGIN = uuid.UUID(int=19)
VALUE = "{{reference:vane-anemometer:2}}"
FIRST = (
    f"The value at the lowest speed is {VALUE} by the method of {{{{cite:Cox 2007}}}}, see "
    "{{section:results}} and {{table:schedule}}. Its spread \\(u_\\mathrm{c}^2\\) is small."
)
SECOND = "Nordlab was _late_, and\nWestflow used 3 m^{3} of air. Both agreed."
EQUATION = "$$K = \\frac{v_\\mathrm{ref}}{v} - \\sqrt{a}$$"
LIST = "- first point\n    - inner point\n- second point\n\n1. step one\n2. step two"
REST = (
    "| Speed | Drift |\n|---|---|\n| 2 | 0.125 |\n\n{{picture:tunnel}}\n\n# Outlook\n\n> A saying."
)
DISCUSSION = "\n\n".join([FIRST, SECOND, EQUATION, LIST, REST, "A last remark."])
TEXTS = {
    "discussion": DISCUSSION,
    "scoring-after": "Scores are rounded.",
    "conclusions": "In short: {{verdicts}} {{claims}} That is all.",
}


class Sent:
    def __init__(self, coded=False, **facts):
        snapshot = synthetic_snapshot(["Nordlab", "Westflow", "Ostwerk", "Altamira"], points=2)
        prose = f.Prose(TEXTS, {"tunnel": f.Illustration(picture("red"), "The tunnel.")})
        report = full_report(snapshot, prose=prose, **facts)
        codes = codes_for(snapshot) if coded else None
        self.edition = edition_of(report, codes)
        assert coded or not broken_placeholders(self.edition)
        self.docx = render_file(self.edition, "docx", origin=ORIGIN)
        basis = basis_of(self.edition, prose, names_in(report, codes) if coded else Names(()))
        self.basis = from_stored(Basis, stored_form(basis))
        numbers = printed_numbers(self.edition).items()
        self.value = next(text for name, text in numbers if name.endswith("s: reference value"))

    def review(self, content):
        return review_of(self.basis, self.docx, content)


@pytest.fixture(scope="module")
def named():
    return Sent(kind="key")


@pytest.fixture(scope="module")
def coded():
    return Sent(coded=True)


def every_formula():
    section = Section("all", "Formulas", [formulas.formula(name) for name in formulas._FORMULAS])
    return render_docx(Document("Synthetic", [section]))


def taken(review):
    return {each.key: Merge(each, each.source).text_of_file for each in review.texts}


def listed(review):
    return [(each.what, each.before, each.after) for each in review.differences]


@pytest.fixture(scope="module")
def saved(named, coded, tmp_path_factory):
    folder = tmp_path_factory.mktemp("writer")
    (folder / "new.jpg").write_bytes(picture("green").data)
    prose = [
        ["replace", "lowest speed", "slowest flow"],
        ["replace", "is small", "is *very* small"],
        ["style", "spread", "CharWeight", 150.0],
        ["paragraph", "second point", "third point"],
        ["remove_paragraph", "A last remark."],
        ["paragraph", "Scores are rounded.", "See Table\xa01, [JCGM 100]."],
        ["replace", "That is all.", "Nothing remains."],
    ]
    others = [
        ["replace", named.value, "1.2345", "The value at the lowest"],
        ["replace", "lowest", "least", "The value at the lowest"],
        ["replace", "0.125", "0.126"],
        ["replace", "0.00085", "0.00058"],
        ["replace", "Keep it dry.", "Keep it cool."],
        ["comment", "Both agreed", "A member", "Did they?"],
        ["comment", "Fringe spacing", "The chair", "Of which laser?"],
        ["footnote", "Both agreed", "By mail."],
        ["table", "A last remark.", ["New", "7.7"]],
        ["picture", "Scores are rounded.", str(folder / "new.jpg")],
    ]
    hidden = [
        ["replace", "of air", "of dry air"],
        ["split", "Both agreed"],
        ["paragraph", "A last remark.", "We thank [name withheld]."],
    ]
    return in_writer(
        folder,
        named=(named.docx, []),
        coded=(coded.docx, [["update_contents"]]),
        untracked=(named.docx, prose),
        tracked=(named.docx, [["track"], *prose]),
        others=(named.docx, others),
        others_tracked=(named.docx, [["track"], *others]),
        formulas=(every_formula(), []),
        hidden=(coded.docx, [["track"], *hidden]),
    )


@pytest.mark.parametrize("kind", ["named", "coded"])
def test_a_file_that_was_only_saved_shows_no_change(kind, saved, request):
    sent = request.getfixturevalue(kind)
    assert saved[kind] != sent.docx
    for content in (sent.docx, saved[kind]):
        review = sent.review(content)
        assert (review.texts, review.differences, review.comments) == ([], [], [])
        assert origin_of(content) == ORIGIN


@pytest.mark.parametrize("how", ["untracked", "tracked"])
def test_edits_come_back_with_placeholders_and_formulas(named, saved, how):
    assert (b"<w:del " in members(saved[how])["word/document.xml"]) == (how == "tracked")
    review = named.review(saved[how])
    assert taken(review) == {
        "discussion": DISCUSSION.replace("lowest speed", "slowest flow")
        .replace("is small", "is \\*very\\* small")
        .replace("spread", "**spread**")
        .replace("second point", "second point\n- third point")
        .removesuffix("\n\nA last remark."),
        "scoring-after": "Scores are rounded.\n\nSee {{table:participants}}, {{cite:JCGM 100}}.",
        "conclusions": "In short: {{verdicts}} {{claims}} Nothing remains.",
    }
    assert not review.differences
    assert bool(review.texts[0].changes[0].authors) == (how == "tracked")


@pytest.mark.parametrize("how", ["others", "others_tracked"])
def test_numbers_and_all_that_cannot_be_taken_are_listed(named, saved, how):
    review = named.review(saved[how])
    assert taken(review) == {"discussion": DISCUSSION.replace("lowest", "least")}
    assert sorted(listed(review)) == [
        ("A cell was changed: row 2 (2), column 2.", "0.125", "0.126"),
        (
            "A cell was changed: row 3 (Repeatability), column 3 (Contribution).",
            "0.00085",
            "0.00058",
        ),
        ("A footnote was added.", "", "By mail."),
        ("A picture was added.", "", ""),
        ("A quotation from Pilotlab’s data was changed.", named.value, "1.2345"),
        ("A table was added.", "", "New | 7.7"),
        ("Text that Pilotlab writes was changed.", "Keep it dry.", "Keep it cool."),
    ]
    first, second = review.comments
    assert first.place.endswith("Discussion")
    assert (first.author, first.about, first.text) == ("A member", "Both agreed", "Did they?")
    assert ", Table " in second.place
    assert second.about == "Fringe spacing"


def test_a_coded_file_has_no_name_and_the_names_come_back(coded, saved):
    whole = b"".join(members(coded.docx).values())
    assert b"[name withheld]" in whole
    assert not any(name in whole for name in (b"Nordlab", b"Westflow", b"{{cite"))
    review = coded.review(saved["hidden"])
    split = "Nordlab was *late*, and Westflow used 3 m^{3} of dry air.\n\nBoth agreed."
    expected = DISCUSSION.replace(SECOND, split)
    merge = Merge(review.texts[0], DISCUSSION)
    assert merge.text({offer.id for offer in merge.offers if offer.can_be_taken}) == expected
    assert "does not say who is meant" in merge.offers[-1].change.obstacle


def test_a_name_that_is_replaced_by_words_goes(coded):
    review = coded.review(retyped(coded.docx, ("[name withheld] was ", "One lab was ")))
    assert "One lab was *late*, and Westflow used" in taken(review)["discussion"]


@pytest.mark.parametrize("typed", ["-{}", "{}1", "1,0031", "1.00", "2"])
def test_no_changed_number_is_taken(named, typed):
    typed, before = (
        typed.format(named.value),
        'speed is </w:t></w:r><w:r><w:t xml:space="preserve">',
    )
    review = named.review(retyped(named.docx, (before + named.value, before + typed)))
    assert not review.texts
    assert listed(review) == [("A quotation from Pilotlab’s data was changed.", named.value, typed)]


def test_formulas_that_a_program_has_dropped_stay_in_the_text(named):
    parts = members(retyped(named.docx, ("lowest", "least")))
    body = re.sub(rb"<m:oMath>.*?</m:oMath>", b"", parts["word/document.xml"])
    review = named.review(zipped(parts | {"word/document.xml": body}))
    assert taken(review) == {"discussion": DISCUSSION.replace("lowest", "least")}
    assert [each.place for each in review.differences] == ["The whole file"]


def test_no_formula_of_a_method_is_changed_by_saving(saved):
    assert listed(review_of(Basis([], {}), every_formula(), saved["formulas"])) == []


def test_a_generated_sentence_stays_whole_and_the_words_around_it_are_taken(named):
    sentence = next(t for t in named.basis.texts if t.key == "conclusions").lines[0].pieces[1].text
    count = re.search(r"\d+", sentence)[0]
    body = members(named.docx)["word/document.xml"].decode()
    old = body[body.index("In short: ") : body.index("That is all.")]
    new = re.sub(rf"(>[^<\d]*){count}", r"\g<1>77", old.replace("In short", "In brief"), count=1)
    review = named.review(retyped(named.docx, (old, new)))
    assert taken(review) == {"conclusions": TEXTS["conclusions"].replace("short", "brief")}
    assert ["77" in each.after for each in review.differences] == [True]


def test_headings_captions_and_the_header_are_listed(named):
    parts = members(retyped(named.docx, (">The tunnel.<", ">The duct.<")))
    start, _, end = parts["word/document.xml"].rpartition(b"Discussion<")
    parts["word/document.xml"] = start + b"Debate<" + end
    parts["word/header1.xml"] = parts["word/header1.xml"].replace(b"Final report", b"Last report")
    review = named.review(zipped(parts))
    assert not review.texts
    assert {each.what for each in review.differences} == {
        "The text was changed.",
        "The heading was changed.",
        "The caption was changed.",
    }


def test_a_changed_formula_is_listed(named):
    formula = members(named.docx)["word/document.xml"].decode().split("Both agreed")[1]
    formula = formula[: formula.index("</m:oMath>")]
    review = named.review(retyped(named.docx, (formula, formula.replace(">−<", ">+<"))))
    assert not review.texts
    assert [each.what for each in review.differences] == ["An equation was changed."]


def test_a_quotation_that_is_moved_to_another_section_still_follows_the_evaluation(named):
    before = 'speed is </w:t></w:r><w:r><w:t xml:space="preserve">'
    edits = (before + named.value, before + "found"), ("That is all.", f"It is {named.value} here.")
    texts = taken(named.review(retyped(named.docx, *edits)))
    assert texts["conclusions"].endswith(f"It is {VALUE} here.")
    assert texts["discussion"] == DISCUSSION.replace(VALUE, "found")


def test_changes_are_merged_with_those_made_in_pilotlab(named):
    edits = ("lowest", "least"), ("A last remark.", "A final remark.")
    (edited,) = named.review(retyped(named.docx, *edits)).texts
    present = "A new start.\n\n" + DISCUSSION.replace("A last remark.", "A last word.")
    merge = Merge(edited, present)
    assert merge.has_changed
    assert [(o.is_conflict, o.present) for o in merge.offers] == [
        (False, FIRST),
        (True, "A last word."),
    ]
    after = merge.text({"discussion.1"})
    assert after == present.replace("lowest", "least")
    assert [offer.is_in_text for offer in Merge(edited, after).offers] == [True, False]
    assert not Merge(edited, DISCUSSION.replace("lowest", "least")).has_changed


def test_bad_files_are_refused_with_their_cause(named, monkeypatch):
    parts = members(named.docx)
    body = parts["word/document.xml"]
    entities = b'<!DOCTYPE d [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><w:document'
    deep = b"<w:body><w:p>" + b"<w:smartTag>" * 9000 + b"</w:smartTag>" * 9000 + b"</w:p>"
    for content, words in [
        (b"%PDF-1.7", "not a Word file"),
        (zipped({"content.xml": "<a/>"}), "not a Word file"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "password or an old format"),
        (retyped(named.docx, ("A last remark.", "x" * 100_001)), "changes in “Discussion”"),
        (named.docx[:5000], "damaged"),
        (zipped(parts | {"word/document.xml": body[:-40]}), "damaged"),
        (zipped(parts | {"word/document.xml": body.replace(b"<w:body>", deep)}), "damaged"),
        (zipped(parts | {"word/document.xml": body.replace(b"<w:document", entities)}), "entities"),
        (zipped(parts | {"word/styles.xml": bytes(limits.XML_BYTES)}), "200 MB of text"),
    ]:
        with pytest.raises(Refused, match=words):
            limits.within_limits(review_of, named.basis, named.docx, content)
    with pytest.raises(Refused, match="1000 MB of memory"):
        limits.within_limits(bytearray, limits.MEMORY)
