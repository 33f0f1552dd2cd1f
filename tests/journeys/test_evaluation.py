"""A pilot links APMP.M.FF-K3.2020 to its parent, and works on the evaluation."""

import re

import pytest
from playwright.sync_api import expect

from tests.journeys.steps import assert_accessible, click, open_tab

pytestmark = pytest.mark.slow

SET_UP = """
from pilotlab.demo import accounts, apmp, ccm
ccm.load()
apmp.measured()
print(accounts.demo_link())
"""
# Per cent, from the report, as is the reference value that is expected below.
U_TS = {"0.5": "0.45", "2": "0.25", "5": "0.12", "10": "0.04"}


def open_page(page, name):
    page.get_by_role("navigation", name="Evaluation").get_by_role("link", name=name).click()


def evaluate(page):
    page.get_by_role("button", name="Evaluate", exact=True).click()
    expect(page.get_by_text("Up to date")).to_be_visible()


def row_of(page, table, heading):
    found = page.get_by_role("table", name=table).get_by_role("row")
    return found.filter(has=page.get_by_role("rowheader", name=heading, exact=True))


def enter(page, link, role):
    page.goto(link)
    page.get_by_role("button", name=f"Continue as the {role}").click()
    page.get_by_role("link", name="APMP.M.FF-K3.2020").first.click()
    open_tab(page, "Evaluation")


def link_to_the_parent(page):
    page.get_by_role("link", name="Uncertainty of the transfer standard").click()
    page.get_by_label("Where it enters").select_option("reference")
    for point, u_ts in U_TS.items():
        page.get_by_label(f"Standard uncertainty at {point} m/s").fill(u_ts)
    assert_accessible(page)
    click(page, "Save")

    page.get_by_role("link", name="Link to a parent").click()
    parent = "CCM.FF-K3.2011 · Ultrasonic anemometer: Calibration factor"
    page.get_by_label("Parent comparison and artefact").select_option(label=parent)
    click(page, "Link")
    expect(page.get_by_text("CCM.FF-K3.2011 is not final")).to_be_visible()
    page.get_by_label("Link even if the parent is not final").check()
    click(page, "Link")
    evaluate(page)
    expect(row_of(page, "Reference values", "10 m/s")).to_contain_text("0.9989")
    assert_accessible(page)


def exclude_a_link_lab(page):
    row_of(page, "En,", "NMIJ").get_by_role("cell").nth(3).click()
    expect(page.get_by_role("heading", name="at 10 m/s")).to_be_visible()
    expect(row_of(page, "Link laboratories", "NIM")).to_be_visible()
    expect(page.get_by_role("table", name="between laboratories")).to_contain_text("±")
    expect(page.get_by_role("img", name="Results with")).not_to_have_js_property("naturalWidth", 0)
    assert_accessible(page)
    page.get_by_role("link", name="Exclude NIM", exact=True).click()
    page.get_by_label("Reason").fill("To see how much NIM matters to the link")
    click(page, "Save")
    expect(page.get_by_text("the exclusions changed for NIM")).to_be_visible()
    evaluate(page)
    expect(row_of(page, "En,", "NIM").get_by_role("cell").nth(3)).to_contain_text("[")


def compare_two_scenarios(page):
    open_page(page, "Scenarios")
    page.get_by_role("link", name="Add a scenario").click()
    page.get_by_label("Name").fill("Linked without CMS")
    page.get_by_label("Leave out of the reference value").select_option(label="CMS")
    page.get_by_label("Reason").fill("It disagrees with the other link laboratories at 20 m/s")
    page.get_by_role("button", name="Add and evaluate").click()
    expect(page.get_by_text("Up to date")).to_have_count(2)
    expect(page.get_by_role("table", name="on the scenario")).to_contain_text("Linked without CMS")
    assert_accessible(page)


def check_a_claim(page):
    open_page(page, "Capability claims")
    page.get_by_role("link", name="NMIJ").click()
    page.get_by_label("From, range 1").fill("1.3")
    page.get_by_label("To, range 1").fill("12")
    page.get_by_label("Expanded uncertainty, range 1").fill("0.297 + 0.27/(v^2 - 0.77*v)")
    page.get_by_label("Conclusion").fill("In accordance within its range.")
    click(page, "Save")
    page.get_by_role("button", name="Evaluate", exact=True).click()
    claim = row_of(page, "Claims", "NMIJ")
    # At 2, 5 and 10 m/s the claim is 0.407, 0.310 and 0.300 %, and NMIJ reported 0.458, 0.358
    # and 0.309 %. Only the last is within 5 % of its claim.
    expect(claim).to_contain_text("Supported at 1 of 7 points")
    expect(claim).to_contain_text("Supported only at the reported U at 2 m/s, 5 m/s")
    expect(claim).to_contain_text("Cannot be judged at 0.5 m/s, 15 m/s, 20 m/s, 30 m/s")
    assert_accessible(page)


def test_the_pilot_evaluates_and_the_analyst_sees_codes(site, new_page):
    link = site.python(SET_UP).split()[-1]
    page = new_page()
    enter(page, link, "pilot")
    link_to_the_parent(page)
    exclude_a_link_lab(page)
    compare_two_scenarios(page)
    check_a_claim(page)

    phone = new_page(phone=True)
    enter(phone, link, "analyst")
    expect(phone.get_by_role("table", name="En,").get_by_role("rowheader")).to_have_count(7)
    assert_accessible(phone)
    assert not re.search("NMIJ|NIM|CMS|KRISS", phone.locator("main").inner_text())
    open_page(phone, "Decisions")
    expect(phone.get_by_text("To see how much [name withheld] matters")).to_be_visible()
