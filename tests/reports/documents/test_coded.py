from dataclasses import replace
from io import BytesIO

import pytest
from PIL import Image
from pypdf import PdfReader

from analysis.figures.cache import FigureCache
from comparisons.errors import Refused
from reports.content.edition import edition_of
from reports.content.facts import Illustration, Prose, Recipient
from reports.content.lab_documents import lab_report, participation
from reports.content.leaks import leak_warnings
from reports.content.report import report_document
from reports.renderers.embedded import attachment_of
from reports.renderers.files import FORMATS, participation_pdf, render_file
from tests.reports.documents.examples import (
    codes_for,
    full_report,
    picture,
    report_of,
    synthetic_snapshot,
)
from tests.reports.documents.reading import members, pdf_text, rows
from tests.reports.documents.variety import VARIETY, changed

NAMES = ["Nordlab", "Ostwerk", "Westflow", "Altamira"]


def telling_report():
    tags = Image.Exif()
    tags[0x013B] = "Westflow"  # the artist
    photo = Illustration(picture(exif=tags), "Taken at Ostwerk.")
    text = "Nordlab and OSTWERK did well, {{En:vane-anemometer:2:westflow}}.\n\n{{picture:p}}"
    excluded = [{"kind": "pilot", "reason": "Altamira had a leak.", "lab": "key-003"}]
    snapshot = synthetic_snapshot(NAMES, 1, exclusions=excluded)
    return full_report(snapshot, prose=Prose({"discussion": text}, {"p": photo}))


@pytest.mark.slow
def test_no_file_of_a_coded_edition_holds_a_name_a_key_or_a_labs_date():
    report = telling_report()
    snapshot = report.scenarios[0].snapshot
    edition, figures, found = edition_of(report, codes_for(snapshot)), FigureCache(), b""
    for name in FORMATS:
        data = render_file(edition, name, carry_data=True, figures=figures)
        if data.startswith(b"PK"):
            data = b"".join(key.encode() + value for key, value in members(data).items())
        elif name == "pdf":
            reader = PdfReader(BytesIO(data))
            data += pdf_text(data).encode() + repr((reader.metadata, reader.outline)).encode()
            data += b"".join(b"".join(each) for each in reader.attachments.values())
        found += data
    assert all(code.encode() in found for code in codes_for(snapshot).values())
    dates = [str(result.date) for result in snapshot.series[0].points[0].results[1:4]]
    for secret in (*NAMES, "key-00", "Ruritania", "nozzle", "Fringe", *dates):
        assert secret.lower().encode() not in found.lower(), secret


@pytest.mark.parametrize("name", ["decided", "drift", "link", "loops", "correlated", "median-mc"])
def test_a_coded_edition_does_not_depend_on_the_order_of_the_roster(name):
    report = full_report(VARIETY[name]())
    scenario, codes = report.scenarios[0], codes_for(report.scenarios[0].snapshot)
    turned = scenario.snapshot.but(labs=scenario.snapshot.labs[::-1])
    facts = replace(report.facts, participants=report.facts.participants[::-1])
    other = replace(report_of(turned), facts=facts)
    first, second = (edition_of(each, codes) for each in (report, other))
    assert report_document(first) == report_document(second)
    assert attachment_of(first).data == attachment_of(second).data


def test_the_coordinator_is_warned_of_what_could_identify_a_lab():
    report = telling_report()
    warnings = leak_warnings(report, codes_for(report.scenarios[0].snapshot))
    places = {each.place: each.message for each in warnings}
    assert "Nordlab" in places["Discussion"]
    assert "Altamira" in places["Reasons for exclusions"]
    assert {"Pictures", "Captions of pictures", "Events"} <= set(places)

    def skipping(point):
        return point.but(results=point.results[1:6]) if point.key == "p1" else point

    snapshot = changed(VARIETY["decided"](), skipping)
    text = " ".join(map(str, leak_warnings(report_of(snapshot), codes_for(snapshot))))
    assert "Altamira has no result at 2 m/s" in text
    assert "한국표준원 is marked as traceable" in text


def test_a_clean_report_has_no_warning():
    snapshot = synthetic_snapshot()
    assert leak_warnings(report_of(snapshot), codes_for(snapshot)) == []


def test_a_lab_gets_its_own_scores_and_a_statement_without_them():
    snapshot = synthetic_snapshot(NAMES, 2)
    codes = codes_for(snapshot)
    edition = edition_of(full_report(snapshot), codes)
    recipient = Recipient("Altamira", codes["key-003"])
    document = lab_report(edition, recipient)
    assert ("Your code", recipient.code) in document.details
    own = rows(document, "table:own:vane-anemometer")
    assert [row[1] for row in own] == [p.results[3].value for p in snapshot.series[0].points]
    assert own[1][-1] == "Fail"
    assert not any(name in repr(document) for name in NAMES[:3])
    text = pdf_text(participation_pdf(edition, recipient))
    assert "Altamira took part in this proficiency test" in text
    assert recipient.code not in text
    with pytest.raises(Refused, match="Absent has no result"):
        participation(edition, Recipient("Absent", "L1"))
