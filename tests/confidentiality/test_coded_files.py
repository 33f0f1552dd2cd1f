"""The released files of a proficiency test whose every free text names a laboratory."""

import re
from io import BytesIO

import pytest
from PIL import Image
from pypdf import PdfReader
from pypdf.generic import StreamObject

from analysis.services import choose_method, invalidate_results, set_transfer_standard
from comparisons.errors import Refused
from comparisons.files.stored import read_file
from comparisons.models import Comparison
from comparisons.unblinding import unblind
from reports.services import prepare_release
from tests.confidentiality.case import CODE, LABS, PRIVATE, Case
from tests.reports.documents.reading import members

pytestmark = [pytest.mark.django_db, pytest.mark.one_database, pytest.mark.slow]

MARKERS = re.compile("|".join([*LABS.values(), PRIVATE]), re.IGNORECASE)


def naming(field):
    return f"{field} of {LABS['lab']}"


@pytest.fixture(scope="module")
def case(kept_database):
    case = Case("proficiency-test", say=naming)
    pilot, scope = case.access("pilot"), {"measurand_id": case.measurand.id}
    unblind(case.access("blind pilot"), reason=naming("unblinding"))
    choose_method(pilot, method={"name": "mean"}, reason=naming("method"))
    set_transfer_standard(pilot, source="range", reason=naming("stability"), **scope)
    lab_id = case.labs["other lab"].id
    invalidate_results(pilot, lab_id=lab_id, point="5", reason=f"Dr {LABS['other lab']}son's slip")
    case.evaluate()
    return case


@pytest.fixture(scope="module")
def issued(case):
    return [(each, read_file(each.file)) for each in case.release("final").files.all()]


def everything_in(content):
    """Text, metadata, names of members and embedded files, however they are packed."""
    if content.startswith(b"PK"):
        for name, member in members(content).items():
            yield name
            yield from everything_in(member)
    elif content.startswith(b"%PDF"):
        pdf = PdfReader(BytesIO(content))
        yield from (page.extract_text().replace("\n", " ") for page in pdf.pages)
        for number in range(1, pdf.trailer["/Size"]):
            part = pdf.get_object(number)
            yield repr(part)
            if isinstance(part, StreamObject):
                yield part.get_data().decode("latin-1")
    else:
        if content.startswith(b"\x89PNG"):
            yield repr(Image.open(BytesIO(content)).text)
        text = content.decode(errors="replace")
        yield text
        yield re.sub("<[^>]*>", "", text)  # Word may split a word over several runs.


def markers_in(file, content):
    text = "\n".join([file.file.name, file.title, *everything_in(content)])
    return {text[max(m.start() - 30, 0) : m.end() + 10] for m in MARKERS.finditer(text)}


def test_no_file_for_all_labs_holds_a_name(issued):
    common = [(file, content) for file, content in issued if not file.participation]
    kinds = ["pdf", "docx", "xlsx", "kcdb-csv", "kcdb-json", "figures"]
    assert [file.kind for file, _ in common] == kinds
    for file, content in common:
        assert any(CODE in text for text in everything_in(content)), file.kind
    found = {file.kind: markers_in(file, content) for file, content in common}
    assert {kind: places for kind, places in found.items() if places} == {}


def test_a_labs_own_files_name_it_alone_and_its_statement_has_no_code(issued):
    own = [(file, content) for file, content in issued if file.participation]
    assert len(own) == 8
    for file, content in own:
        lab, text = file.participation, "\n".join([file.file.name, *everything_in(content)])
        assert set(MARKERS.findall(text)) == {lab.laboratory.acronym}
        assert (lab.code in PdfReader(BytesIO(content)).pages[0].extract_text()) == (
            file.kind == "lab-report"
        )


def test_the_check_warns_of_the_names_and_of_what_cannot_be_withheld(case):
    Comparison.objects.filter(id=case.comparison.id).update(identifier=naming("PT"))
    (hold,) = (hold for hold in case.holds("final") if hold.key == "identities")
    places = {detail.partition(":")[0] for detail in hold.details if LABS["lab"] in detail}
    assert places >= {
        "Identifier",
        "Title page",
        "Introduction",
        "Events",
        "Transfer standards",
        "Reasons for exclusions",
        "Safeguards set aside",
        "References",
        "Captions of pictures",
    }


def test_a_reason_that_the_report_prints_cannot_name_a_lab(case, issued):
    overrides = {hold.key: "Agreed" for hold in case.holds("final")}
    with pytest.raises(Refused, match=f"This names {LABS['lab']}"):
        prepare_release(
            case.access("coordinator"), stage="final", reason=naming("slip"), overrides=overrides
        )
