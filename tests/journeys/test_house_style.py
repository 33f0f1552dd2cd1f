"""A pilot arranges a report, gives it a house style, and keeps that. The data are synthetic."""

from io import BytesIO

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.journeys.steps import assert_accessible, download, fill, press, upload
from tests.journeys.test_release import Cast, link, text_of
from tests.reports.documents.examples import picture
from tests.servers import PATIENCE

pytestmark = pytest.mark.slow


def test_a_report_of_the_pilots_own(site, new_page):
    cast = Cast(site, new_page, "key")
    page = cast.page("pilot")

    press(page, "Outline", "link")
    press(page, "Add a section or an appendix", "link")
    fill(page, {"Title": "Plans <2027>"})
    assert_accessible(page)
    press(page, "Add")
    fill(page, {"Text": "We will meet again."})
    press(page, "Save")
    press(page, "Degrees of equivalence: after the method", "link")
    fill(page, {"Text": "The working group chose these limits."})
    expect(page.locator("#preview")).to_contain_text("The working group")
    press(page, "Save")
    press(page, "Outline", "link")
    press(page, "Move Conclusions up")
    press(page, "Hide Graphical summary")
    press(page, "Rename Introduction", "link")
    fill(page, {"Title": "Background"})
    press(page, "Save")
    expect(page.get_by_role("button", name="Hide Results")).to_have_count(0)
    expect(page.locator("#results")).to_contain_text("changed or withdrawn")
    assert_accessible(page)

    press(page, "House style", "link")
    fill(page, {"Institute": "Example Institute", "Footer": "Example Street", "Colour": "#ffe000"})
    page.get_by_label("Letter").check()
    press(page, "Save")
    expect(page.get_by_text("too pale to read")).to_be_visible()
    fill(page, {"Colour": "#7a1f2b"})
    upload(page.get_by_label("Logo", exact=True), "logo.jpg", picture().data)
    press(page, "Save")
    press(page, "Keep this style", "link")
    fill(page, {"Name of the style": "Ours"})
    press(page, "Keep the style")
    fill(page, {"Institute": "Another name"})
    press(page, "Save")
    press(page, "Use Ours")
    expect(page.get_by_label("Institute", exact=True)).to_have_value("Example Institute")
    expect(page.get_by_alt_text("The present logo")).to_be_visible()
    assert_accessible(page)

    phone = cast.page("coordinator", phone=True)
    for name in ("Outline", "House style"):
        press(phone, name, "link")
        assert_accessible(phone)
    expect(phone.get_by_text("You have saved no style yet")).to_be_visible()

    press(page, "Versions", "link")
    press(page, "Make a draft PDF")
    expect(link(page, "Download the draft PDF")).to_be_visible(timeout=1000 * PATIENCE)
    pdf = download(page, link(page, "Download the draft PDF"))
    text, pages = text_of(pdf), PdfReader(BytesIO(pdf)).pages
    assert round(pages[0].mediabox.height) == 792
    assert text.count("Example Street") == len(pages)
    assert "Graphical summary" not in text
    expected = ["1 Background", "chose these limits", "Conclusions", "Plans <2027>", "meet again"]
    assert sorted(expected, key=text.rindex) == expected
