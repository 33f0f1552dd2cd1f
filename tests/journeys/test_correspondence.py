"""A question with its answer, a circular, and mail that waits for a broken setting."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.journeys.steps import (
    assert_accessible,
    click,
    download,
    make_account,
    open_tab,
    press,
    sign_in,
    upload,
)
from tests.journeys.test_report_forms import SET_UP
from tests.servers import MailServer, Site

pytestmark = pytest.mark.slow


def signed_in(new_page, site, name):
    page = new_page()
    with page.expect_navigation(url=f"{site.url}/"):
        sign_in(page, site, f"{name}@example.org")
    return page


def test_a_question_its_answer_and_a_circular(site, mail_server, new_page):
    home = f"{site.url}/c/{json.loads(site.python(SET_UP).splitlines()[-1])}/"
    alpha, pilot = (signed_in(new_page, site, name) for name in ("alpha", "pilot"))
    alpha.goto(home)
    open_tab(alpha, "Messages")
    alpha.get_by_label("Message", exact=True).fill("Which side of the probe is up?")
    alpha.get_by_label("It is about").select_option(label="The visit to Alpha")
    upload(alpha.get_by_label("Files"), "sketch.txt", b"A sketch")
    press(alpha, "Send")
    expect(alpha.get_by_text("A mail goes to the pilot")).to_be_visible()

    mail = mail_server.wait_for("pilot@example.org", "Message from Alpha")
    assert "probe" not in mail.get_content()
    pilot.reload()
    click(pilot, "Read 1 new message from Alpha", "link")
    assert download(pilot, pilot.get_by_role("link", name="sketch.txt")) == b"A sketch"
    expect(pilot.get_by_text("such a hint spoils the comparison")).to_be_visible()
    pilot.get_by_label("Message", exact=True).fill("The side with the red mark.")
    press(pilot, "Send")
    assert_accessible(pilot)
    alpha.goto(mail_server.link("alpha@example.org", "Message for Alpha"))
    expect(alpha.get_by_role("article").first).to_contain_text("The side with the red mark.")

    open_tab(pilot, "Messages")
    press(pilot, "Write a circular", "link")
    pilot.get_by_role("button", name="No lab").click()
    pilot.get_by_role("button", name="Labs that still have to report").click()
    pilot.get_by_label("Gamma").uncheck()
    pilot.get_by_label("Message", exact=True).fill("The workshop is in May.")
    assert_accessible(pilot)
    press(pilot, "Send")
    expect(pilot.get_by_text("A mail goes to Alpha and Beta")).to_be_visible()
    beta = signed_in(new_page, site, "beta")
    click(beta, "Read 1 new message", "link")
    expect(beta.get_by_role("article")).to_contain_text("The workshop is in May.")
    expect(beta.get_by_role("main")).not_to_contain_text(re.compile("Alpha|probe"))
    assert not [each for each in mail_server.messages if each["To"] == "gamma@example.org"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_mail_waits_for_a_wrong_password_and_then_arrives(tmp_path, migrated, new_page):
    with MailServer("right/one") as server:
        wrong, right = (server.url.replace("//", f"//me:{p}@") for p in ("wrong", "right/one"))
        with Site(tmp_path, migrated=migrated, EMAIL_URL=wrong) as site:
            owner = new_page()
            make_account(owner, site.link("/owner/"), "Owner", "owner@example.org")
            press(owner, "Installation", "link")
            press(owner, "Send me a test mail")
            expect(owner.locator("#test")).to_contain_text("refused the login in EMAIL_URL")
            assert_accessible(owner)
            site.stop()
            # One connection, on which the library tries both ways of logging in.
            assert (server.logins <= 2, server.messages) == (True, [])

            site.environment["EMAIL_URL"] = right
            site.start()
            server.wait_for("owner@example.org", "Test mail")
            owner.reload()
            expect(owner.locator("#test")).to_contain_text("Accepted")
            expect(owner.get_by_text("Running", exact=True).first).to_be_visible()
