"""A proficiency test becomes a scheme, with two rounds, a new member and a lab's history.

And a continuous audit, which `examples/audit.py` goes through.
"""

from io import BytesIO

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.journeys.examples import audit
from tests.journeys.steps import (
    assert_accessible,
    click,
    download,
    fill,
    make_account,
    open_tab,
    press,
    sign_in,
)
from tests.pilotlab.schemes import story

pytestmark = pytest.mark.slow


def signed_in(new_page, site, name):
    page = new_page()
    with page.expect_navigation(url=f"{site.url}/"):
        sign_in(page, site, f"{name}@example.org")
    return page


def open_scheme_tab(page, name):
    click(page.get_by_role("navigation", name="Scheme"), name, "link")
    assert_accessible(page)


def test_two_rounds_and_a_history(site, mail_server, new_page):
    first = site.call("comparison", module=story.__name__)
    site.call("finish", "PT-2025", story.FIRST, module=story.__name__)
    provider = signed_in(new_page, site, "provider")
    provider.goto(f"{site.url}/c/{first}/")
    press(provider, "Start a scheme", "link")
    fill(provider, {"Name of the scheme": "Metals in food"})
    press(provider, "Start the scheme")
    home = provider.url

    open_scheme_tab(provider, "Enrolment")
    provider.get_by_label("Labs can ask to take part").check()
    provider.get_by_label("Your own questions").fill("Which method do you use?")
    press(provider, "Save")
    newcomer = new_page(phone=True)
    newcomer.goto(provider.get_by_label("Link for enrolment").input_value())
    request = {
        "Name of your lab": "Wexdorn Laboratory",
        "Its short name": "Wexdorn",
        "Your name": "Wexdornson",
        "E-mail address": "wexdorn@example.org",
        "Which method do you use?": "ICP-MS",
    }
    fill(newcomer, request)
    assert_accessible(newcomer)
    press(newcomer, "Ask to take part")
    newcomer.goto(mail_server.link("wexdorn@example.org", "Confirm your request"))
    press(newcomer, "Confirm this request")
    provider.goto(mail_server.link("provider@example.org", "A lab asks to take part"))
    press(provider, "Wexdorn Laboratory", "link")
    expect(provider.get_by_text("ICP-MS")).to_be_visible()
    provider.get_by_label("Accept").check()
    assert_accessible(provider)
    press(provider, "Decide")

    open_scheme_tab(provider, "Members")
    press(provider, "Yulfrax", "link")
    assert_accessible(provider)
    press(provider, "Record that it has left")
    open_scheme_tab(provider, "Settings")
    open_scheme_tab(provider, "Rounds")
    press(provider, "Next round", "link")
    fill(provider, {"Identifier": "PT-2026"})
    expect(provider.get_by_role("checkbox", checked=True)).to_have_count(4)
    assert_accessible(provider)
    press(provider, "Create the round")
    expect(provider.get_by_text("A mail goes to Brelmix, Quorvat and Xantrel")).to_be_visible()
    open_tab(provider, "Labs and people")
    press(provider, "Send the invitations")
    make_account(newcomer, mail_server.link("wexdorn@example.org", "Invitation"), "Wexdornson")
    site.call("finish", "PT-2026", story.SECOND | {"Wexdorn": "10.4"}, module=story.__name__)
    click(newcomer, "Your lab's history in Metals in food", "link")
    expect(newcomer.get_by_role("row", name="PT-2026 Flour z 0.80 Pass")).to_be_visible()
    assert_accessible(newcomer)

    lab = signed_in(new_page, site, "quorvat")
    press(lab, "Metals in food", "link")
    expect(lab.get_by_role("row", name="PT-2025 Flour z 2.40 Warning")).to_be_visible()
    expect(lab.get_by_role("row", name="PT-2026 Flour z 3.20 Fail")).to_be_visible()
    expect(lab.get_by_text("“Lead”: There was a warning or a failure in each")).to_be_visible()
    lab.wait_for_function("() => document.querySelector('.plot img').naturalWidth > 0")
    press(lab, "Record a follow-up", "link")
    fill(lab, {"Cause": "The standard had expired.", "What the lab did": "We replaced it."})
    press(lab, "Record it")

    provider.goto(home)
    expect(provider.get_by_role("row", name="Quorvat Lead There was a warning")).to_be_visible()
    assert_accessible(provider)
    press(provider, "Answer the follow-up of Quorvat", "link")
    fill(provider, {"Answer": "That explains the bias."})
    press(provider, "Answer")
    lab.goto(mail_server.link("quorvat@example.org", "An answer to your follow-up"))
    assert_accessible(lab)
    pdf = download(lab, lab.get_by_role("link", name="Download the PDF"))
    printed = " ".join(page.extract_text() for page in PdfReader(BytesIO(pdf)).pages)
    for words in ("2.40", "3.20", "The standard had expired.", "That explains the bias."):
        assert words in printed
    assert "Xantrel" not in printed


def test_an_audit_of_three_customers(site, mail_server, new_page):
    pilot = new_page()
    make_account(pilot, site.link("/owner/"), "Pilot", "pilot@example.org")
    audit.run(pilot, new_page, mail_server)
