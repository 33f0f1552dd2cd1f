"""What was typed survives an ended session, a lost connection and a second tab."""

import json

import pytest
from playwright.sync_api import expect

from tests.journeys.steps import PASSWORD, assert_accessible, press, sign_in
from tests.journeys.test_report_forms import SET_UP

pytestmark = pytest.mark.slow


@pytest.fixture
def open_as(site, new_page):
    home = f"{site.url}/c/{json.loads(site.python(SET_UP).splitlines()[-1])}/"

    def open_page(name, path):
        page = new_page()
        with page.expect_navigation(url=f"{site.url}/"):
            sign_in(page, site, f"{name}@example.org")
        page.goto(home + path)
        return page

    return open_page


def sign_in_again(page, link, name):
    with page.context.expect_page() as opened:
        page.get_by_role("link", name=link).click()
    tab = opened.value
    tab.get_by_label("E-mail address").fill(f"{name}@example.org")
    tab.get_by_label("Password").fill(PASSWORD)
    press(tab, "Sign in")
    expect(tab.get_by_role("heading", name="You are signed in")).to_be_visible()
    tab.close()
    page.evaluate("dispatchEvent(new Event('focus'))")  # Without a screen, no tab loses the focus.


def test_a_form_waits_until_the_server_can_take_it(site, open_as):
    page = open_as("alpha", "results/")
    press(page, "Report results", "link")
    table = "point,value,u\n1,1.0047,0.002"
    field, notice = page.get_by_label("Table copied from a spreadsheet"), page.locator("#not-saved")
    field.fill(table)

    def send_in_vain(cause):
        page.get_by_role("button", name="Read the table").click()
        expect(notice).to_contain_text(f"Not saved. {cause}")
        expect(field).to_have_value(table)

    page.context.set_offline(True)
    send_in_vain("The server does not answer")
    page.context.set_offline(False)
    page.context.clear_cookies(name="sessionid")
    send_in_vain("You are no longer signed in")
    assert_accessible(page)
    other = page.context.new_page()
    with other.expect_navigation(url=f"{site.url}/"):
        sign_in(other, site, "pilot@example.org")
    send_in_vain("This browser is now signed in to another account")
    sign_in_again(page, "Sign in to your own account", "alpha")
    expect(notice).to_contain_text("Not saved yet. You can save now.")
    press(page, "Read the table")
    expect(page.get_by_role("cell", name="1.0047")).to_be_visible()


def test_sending_one_form_keeps_what_was_typed_into_the_others(open_as):
    page = open_as("alpha", "results/")
    press(page, "Report results", "link")
    page.get_by_label("Table copied from a spreadsheet").fill("point,value,u\n1,1.0047,0.002")
    press(page, "Read the table")
    temperature = page.get_by_label("Temperature before")
    temperature.fill("21.5")
    page.get_by_text("Change the meaning of the columns").click()
    press(page, "Read again with these columns")
    expect(temperature).to_have_value("21.5")


def test_the_editor_of_a_report_keeps_its_text(open_as):
    page = open_as("pilot", "reports/text/")
    page.locator("a[href*='introduction']").first.click()
    field = page.get_by_label("Text", exact=True)
    expect(field).to_be_visible()
    page.context.clear_cookies(name="sessionid")
    field.fill("An hour of writing.")
    expect(page.locator("#not-saved")).to_contain_text("Not saved.")
    expect(page.get_by_label("Password")).to_have_count(0)
    sign_in_again(page, "Sign in again", "pilot")
    editor = page.url
    press(page, "Save")
    page.goto(editor)
    expect(field).to_have_value("An hour of writing.")


def test_the_grid_loses_no_cell(open_as):
    page = open_as("alpha", "results/")
    press(page, "Report results", "link")
    press(page, "Type into a grid", "link")
    grid, status = page.url, page.locator("[data-saved]")
    cell = page.get_by_label("Result, row 2")

    page.context.clear_cookies(name="sessionid")
    cell.fill("1.0011")
    expect(status).to_have_text("Not saved.")
    expect(page.locator("#not-saved")).to_contain_text("You are no longer signed in")
    sign_in_again(page, "Sign in again", "alpha")
    expect(status).to_have_text("Draft saved.")
    expect(page.locator("#not-saved")).to_have_count(0)

    second = page.context.new_page()
    second.goto(grid)
    page.clock.install()
    page.clock.pause_at(4e9)  # So that the pause after typing never ends.
    cell.fill("1.0012")
    press(page, "Results", "link")
    page.clock.resume()

    def is_saved():
        return 'value="1.0012"' in page.request.get(grid).text()

    assert any(is_saved() for _ in range(100))
    second.get_by_label("Result, row 3").fill("2.0022")
    expect(second.get_by_role("alert")).to_contain_text("changed this draft in another tab")
    assert_accessible(second)
    assert is_saved()
    press(second, "Replace the other version")
    expect(second.get_by_label("Result, row 3")).to_have_value("2.0022")


def test_the_end_of_a_job_does_not_cancel_a_click(site, open_as):
    page, polls, ways = open_as("pilot", ""), [], []
    page.route("**/poll/", lambda route: polls.append(route))
    page.route(f"{site.url}/", lambda route: ways.append(route))
    with page.expect_request("**/poll/"):
        page.evaluate("void htmx.ajax('GET', '/poll/', {swap: 'none'})")
    with page.expect_request(f"{site.url}/"):
        page.evaluate("void setTimeout(() => document.querySelector('a[href=\"/\"]').click())")
    with page.expect_response("**/poll/"):
        polls[0].fulfill(headers={"HX-Refresh": "true"})
    page.wait_for_timeout(500)  # Time for a reload to begin.
    ways[0].continue_()
    expect(page).to_have_url(f"{site.url}/")
