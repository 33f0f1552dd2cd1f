"""From an empty installation to a lab that has registered and accepted a revised protocol."""

import io

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.journeys.steps import assert_accessible, click, download, fill, make_account, open_tab
from tests.journeys.test_lost_work import sign_in_again

pytestmark = pytest.mark.slow

LABS = """Acronym\tName\tCountry\tE-mail
LAB-A\tSynthetic Laboratory A\tGermany\ta@example.org
LAB-B\tSynthetic Laboratory B, Flow Section\tJapan\tb@example.org
LAB-C"""


def create(pilot):
    click(pilot, "New comparison", "link")
    fill(pilot, {"Identifier": "SYNTHETIC-PT", "Title": "Synthetic air speed test"})
    pilot.get_by_label("Kind").select_option("proficiency-test")
    pilot.get_by_label("Measurand").select_option("relative-error")
    fill(pilot, {"Artefacts": "Pitot tube\nVane anemometer", "Set points": "0,5; 3; five; 10"})
    fill(pilot, {"Labs": LABS, "Your own lab": "PILOT"})
    click(pilot, "Create the comparison")
    expect(pilot.get_by_text("Point 3: “five” is not a number.")).to_be_visible()
    expect(pilot.get_by_label("Labs", exact=True)).to_have_value(LABS)
    assert_accessible(pilot)
    fill(pilot, {"Set points": "0,5; 3; 5; 10"})
    click(pilot, "Create the comparison")
    assert_accessible(pilot)


def complete_and_publish(pilot):
    click(pilot, "Check the protocol and publish it", "link")
    click(pilot, "Edit Pitot tube", "link")
    fill(pilot, {"Serial number": "0001", "Packing list": "Tube\nHoses", "Shock sensors": "Lid"})
    click(pilot, "Save")
    click(pilot, "Add a photo or manual", "link")
    photo = io.BytesIO()
    Image.linear_gradient("L").resize((800, 500)).save(photo, "PNG")
    upload = {"name": "tube.png", "mimeType": "image/png", "buffer": photo.getvalue()}
    pilot.get_by_label("File").set_input_files(upload)
    click(pilot, "Add")
    assert_accessible(pilot)
    click(pilot, "Publish…", "link")
    click(pilot, "Publish version 1")


def register(lab):
    click(lab, "Register LAB-A", "link")
    fill(lab, {"Shipping address": "1 Example Road\nExample Town", "Range to": "40"})
    fill(lab, {"First blocked day, row 1": "2031-08-01", "Last blocked day, row 1": "2031-08-21"})
    fill(lab, {"From, row 1": "0,5", "To, row 1": "40", "Expanded uncertainty, row 1": "0.4/v"})
    lab.get_by_label("In, row 1").select_option("percent")
    lab.get_by_role("button", name="Add a row").first.click()
    fill(lab, {"First blocked day, row 3": "2031-12-24"})
    lab.get_by_label("I accept this privacy statement").check()
    assert_accessible(lab)
    click(lab, "Register")


def test_protocol_from_creation_to_acceptance(site, mail_server, new_page):
    pilot, lab = new_page(), new_page(phone=True)
    make_account(pilot, site.link("/owner/"), "Pilot", "pilot@example.org")
    create(pilot)
    complete_and_publish(pilot)
    click(pilot, "Invite LAB-A, LAB-B, LAB-C", "link")
    click(pilot, "Send the invitations")

    make_account(lab, mail_server.link("a@example.org", "Invitation"), "Contact of LAB-A")
    register(lab)
    click(lab, "Read and accept version 1", "link")
    click(lab, "Accept version 1")

    open_tab(pilot, "Protocol")
    click(pilot, "Edit Relative error of Pitot tube", "link")
    fill(pilot, {"Set points": "0.5; 3; 5; 10; 20", "Repeats": "5"})
    assert_accessible(pilot)
    pilot.context.clear_cookies(name="sessionid")
    pilot.get_by_role("button", name="Save", exact=True).click()
    expect(pilot.locator("#not-saved")).to_contain_text("You are no longer signed in")
    sign_in_again(pilot, "Sign in", "pilot")
    expect(pilot.get_by_label("Repeats")).to_have_value("5")
    click(pilot, "Save")
    click(pilot, "Publish…", "link")
    fill(pilot, {"Note to the labs": "One more point."})
    click(pilot, "Publish version 2")

    lab.goto(mail_server.link("a@example.org", "version 2"))
    expect(lab.locator("td ins").first).to_have_text("; 20")
    assert_accessible(lab)
    assert download(lab, lab.get_by_role("link", name="PDF with blank forms")).startswith(b"%PDF")
    click(lab, "Accept version 2")

    open_tab(pilot, "Labs and people")
    expect(pilot.get_by_role("row", name="LAB-A")).to_contain_text("Registered Accepted")
    assert_accessible(pilot)
    click(pilot, "LAB-A", "link")
    expect(pilot.get_by_text("2031-08-01 to 2031-08-21")).to_be_visible()
    expect(pilot.get_by_text("2031-12-24 to 2031-12-24")).to_be_visible()
    assert_accessible(pilot)
