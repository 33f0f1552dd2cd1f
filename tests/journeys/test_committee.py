"""A committee edits the Word file, and two people sign the PDF that is released."""

import pytest
from playwright.sync_api import expect
from pyhanko.pdf_utils import generic

from pilotlab.cli import main
from tests.journeys.steps import assert_accessible, click, download, upload
from tests.journeys.test_release import Cast, link, prepare, press, text_of
from tests.reports.returned.tools import in_writer, signed, updated
from tests.servers import PATIENCE

pytestmark = pytest.mark.slow

TEXT = (
    "The mean is {{reference:anemometer:1}} as {{cite:Cox 2007}} says.\n\nIt was windy.\n\n"
    "All is well."
)


def blacken(writer, page):
    page["/Contents"] = writer.add_object(generic.StreamObject(stream_data=b"0 0 99 99 re f"))


def write(page, text):
    link(page, "Text").click()
    link(page, "Discussion").click()
    page.get_by_label("Text", exact=True).fill(text)
    click(page, "Save")


def test_the_word_file_comes_back_and_the_signed_pdf_is_released(site, new_page, tmp_path, capsys):
    cast = Cast(site, new_page, "supplementary")
    pilot = cast.page("pilot")
    write(pilot, TEXT)
    link(pilot, "Versions").click()
    press(pilot, "Make all formats")
    expect(link(pilot, "Report (Word)")).to_be_visible(timeout=1000 * PATIENCE)
    sent = download(pilot, link(pilot, "Report (Word)"))
    steps = [
        ["replace", "It was windy", "It was <b>calm</b>"],
        ["track"],
        ["replace", "1.0030", "1.0031", "The mean is"],
        ["replace", "says", "describes", "The mean is"],
        ["replace", "All is well", "Nothing is well"],
        ["replace", "1.0060", "1.0016"],
        ["comment", "The mean", "The chair", "Say that it is weighted."],
    ]
    edited = in_writer(tmp_path, edited=(sent, steps))["edited"]
    write(pilot, TEXT.replace("All is well", "All is very well"))

    link(pilot, "Changes from Word").click()
    upload(pilot.get_by_label("Word file"), "cut.docx", edited[:9000])
    click(pilot, "Show the changes")
    expect(pilot.get_by_text("This Word file is damaged")).to_be_visible()
    upload(pilot.get_by_label("Word file"), "same.docx", sent)
    click(pilot, "Show the changes")
    expect(pilot.get_by_text("This file has no changes and no comments.")).to_be_visible()
    link(pilot, "Text").click()
    link(pilot, "Changes from Word").click()
    assert_accessible(pilot)
    upload(pilot.get_by_label("Word file"), "committee.docx", edited)
    click(pilot, "Show the changes")
    discussion = pilot.get_by_role("region", name="Discussion")
    for words in ("has also changed in Pilotlab", "it replaces: All is very well.", "<b>calm</b>"):
        expect(discussion).to_contain_text(words)
    not_taken = pilot.get_by_role("region", name="Changes that are not taken").get_by_role("row")
    expect(not_taken).to_contain_text(["Place", "1.0016", "1.0031"])
    expect(pilot.get_by_role("region", name="Comments")).to_contain_text("Say that it is weighted.")
    assert_accessible(pilot)
    for number in (1, 2):
        pilot.get_by_label(f"Take change {number} of Discussion").check()
    click(pilot, "Take the chosen changes")
    expect(pilot.get_by_text("2 changes are now in the text.")).to_be_visible()
    link(pilot, "Edit Discussion").click()
    expect(pilot.get_by_label("Text", exact=True)).to_have_value(
        TEXT.replace("says", "describes")
        .replace("windy", "<b>calm</b>")
        .replace("is well", "is very well")
    )

    link(pilot, "Release").click()
    prepare(pilot, "Draft A")
    pdf = download(pilot, link(pilot, "Report (PDF)"))

    def send(content):
        if not pilot.get_by_label("Signed PDF").is_visible():
            pilot.get_by_text("Sign the PDF").click()
        upload(pilot.get_by_label("Signed PDF"), "signed.pdf", content)
        click(pilot, "Upload the signed PDF")

    send(signed(updated(pdf, blacken), "Head of the institute"))
    expect(pilot.get_by_text("page 1 was changed")).to_be_visible()
    send(signed(pdf, "Head of the institute", (300, 80, 520, 140)))
    both = signed(download(pilot, link(pilot, "Report (PDF)")), "The pilot")
    send(both)
    assert_accessible(pilot)
    click(pilot, "Release Draft A")

    lab = cast.page("Beta", phone=True)
    link(lab, "Draft A").click()
    for words in ("Signed by Head of the institute", "Signed by The pilot", "has not checked who"):
        expect(lab.get_by_text(words)).to_be_visible()
    assert_accessible(lab)
    assert download(lab, link(lab, "Report (PDF)")) == both
    assert "The mean is 1.0030 as [Cox 2007] describes." in text_of(both)
    (tmp_path / "report.pdf").write_bytes(both)
    assert main(["verify", str(tmp_path / "report.pdf")]) == 0
    assert "all numbers agree" in capsys.readouterr().out
