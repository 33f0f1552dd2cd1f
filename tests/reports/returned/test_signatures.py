import pytest
from pyhanko.pdf_utils import generic
from pyhanko.sign import fields

from comparisons.errors import Refused
from reports.document.model import Attachment, Document, Paragraph, Section
from reports.renderers.pdf import render_pdf
from reports.returned.limits import within_limits
from reports.returned.signatures import signatures_in
from tests.reports.returned.tools import signed, updated

BOX = (300, 40, 500, 100)
NAME = generic.NameObject


@pytest.fixture(scope="module")
def pdf():
    section = Section("one", "Results", [Paragraph("The value is 1.0030.")])
    data = Attachment("data.json", "Data", b"{}")
    return render_pdf(Document("Synthetic", [section], attachments=[data]))


def test_two_people_sign_one_after_the_other(pdf):
    both = signed(signed(pdf, "Head"), "Pilot", BOX)
    found = within_limits(signatures_in, pdf, both)
    assert [(each["name"], each["page"]) for each in found] == [("Head", None), ("Pilot", 1)]
    assert {(each["organisation"], each["is_self_signed"]) for each in found} == {
        ("Synthetic institute", True)
    }


def test_a_certificate_that_names_only_an_organisation_shows_it_once(pdf):
    (found,) = signatures_in(pdf, signed(pdf, ""))
    assert (found["name"], found["organisation"]) == ("Synthetic institute", "")


def test_a_certifying_signature_is_accepted_and_its_ban_on_changes_is_kept(pdf):
    options = {"certify": True, "subfilter": fields.SigSeedSubFilter.PADES}
    assert signatures_in(pdf, signed(pdf, "Head", BOX, **options))[0]["name"] == "Head"
    closed = signed(pdf, "Head", docmdp_permissions=fields.MDPPerm.NO_CHANGES, **options)
    with pytest.raises(Refused, match="after Head signed"):
        signatures_in(
            pdf,
            updated(
                closed,
                lambda w, p: fields.append_signature_field(w, fields.SigFieldSpec("B", box=BOX)),
            ),
        )


def other_content(writer, page):
    page["/Contents"] = writer.add_object(generic.StreamObject(stream_data=b"0 0 99 99 re f"))


def same_object_with_other_content(writer, page):
    reference = page.raw_get("/Contents").reference
    writer.objects[0, reference.idnum] = generic.StreamObject(stream_data=b"0 0 99 99 re f")


def note(writer, page):
    box = generic.ArrayObject(map(generic.NumberObject, BOX))
    text = generic.DictionaryObject({NAME("/Subtype"): NAME("/FreeText"), NAME("/Rect"): box})
    page[NAME("/Annots")] = generic.ArrayObject([writer.add_object(text)])


def without_data(writer, page):
    del writer.root["/Names"]
    writer.update_root()


def script(writer, page):
    writer.root[NAME("/OpenAction")] = generic.DictionaryObject({NAME("/S"): NAME("/JavaScript")})
    writer.update_root()


def empty_field(writer, page):
    fields.append_signature_field(writer, fields.SigFieldSpec("Nobody", box=(9, 9, 99, 99)))


@pytest.mark.parametrize("is_before", [True, False])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (other_content, "page 1 was changed"),
        (same_object_with_other_content, "page 1 was changed"),
        (note, "a comment, a drawing or a link on page 1"),
        (without_data, "attached data"),
        (script, "settings"),
        (empty_field, "not signed|after Head signed"),
    ],
)
def test_any_other_change_is_refused_before_or_after_the_signature(pdf, change, words, is_before):
    made = (
        signed(updated(pdf, change), "Head") if is_before else updated(signed(pdf, "Head"), change)
    )
    assert made.startswith(pdf)
    with pytest.raises(Refused, match=words):
        signatures_in(pdf, made)


def test_a_signature_cannot_cover_the_page(pdf):
    with pytest.raises(Refused, match="a fifth of page 1"):
        signatures_in(pdf, signed(pdf, "Head", (0, 0, 590, 400)))


def test_a_broken_or_missing_signature_is_refused(pdf):
    good = signed(pdf, "Head", reason="Approved")
    with pytest.raises(Refused, match="signature of Head does not match"):
        signatures_in(pdf, good.replace(b"(Approved)", b"(Rejected)"))
    with pytest.raises(Refused, match="no digital signature"):
        signatures_in(pdf, pdf)
    with pytest.raises(Refused, match=r"damaged|no digital signature"):
        signatures_in(pdf, good[:-200])
    with pytest.raises(Refused, match="follow"):
        signatures_in(pdf, good + b"1 0 obj (More) endobj\n" + good[good.rindex(b"startxref") :])
