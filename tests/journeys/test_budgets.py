"""A lab gives its budgets and answers a request to check; anybody uses the calculator."""

import json

import pytest
from playwright.sync_api import expect

from tests.journeys.steps import assert_accessible, open_tab, press, sign_in
from tests.servers import ROOT

pytestmark = pytest.mark.slow

SET_UP = f"""
import json, sys
sys.path.insert(0, {str(ROOT)!r})
from tests.world import PASSWORD, World
world = World()
for lab, value in [("Alpha", "1.0821"), ("Beta", "1.0012"), ("Gamma", "0.9991")]:
    world.seal(lab, {{"1": (value, "0.010"), "5": ("1.0004", "0.0040"), "10": ("1.001", "0.0030")}})
people = {{who: user.email for who, user in world.people.items()}}
print(json.dumps([people, PASSWORD, world.url("budgets:index")]))
"""
BY_POINT = (
    "Source\tType\tDistribution\t1\t5 to 10\n"
    "Reference anemometer\tB\tnormal\t0,0030\t0,0012\n"
    "Position in the test section\tB\trectangular\t0,0040\t0,0016\n"
    "Combined standard uncertainty\t\t\t0,0050\t0,0020\n"
)


def test_budgets_and_a_confirmed_result(site, new_page):
    people, password, budgets = json.loads(site.python(SET_UP))
    lab, pilot = new_page(), new_page(phone=True)
    for page, who in [(lab, "Alpha"), (pilot, "pilot")]:
        sign_in(page, site, people[who], password)

    lab.get_by_role("link", name="Add your uncertainty budget").click()
    lab.get_by_role("link", name="Enter a budget").click()
    lab.get_by_label("Absolute").check()
    lab.get_by_label("Paste from a spreadsheet").fill(BY_POINT)
    press(lab, "Recompute")
    lab.get_by_label("Standard uncertainties").check()
    press(lab, "Continue")
    expect(lab.get_by_role("row", name="Differs")).to_contain_text("0.00400")
    assert_accessible(lab)
    press(lab, "Submit the budgets")
    expect(lab.get_by_text("2 budgets are submitted")).to_be_visible()

    lab.get_by_role("link", name="Enter a budget").click()
    lab.get_by_label("10", exact=True).check()
    lab.get_by_label("Absolute").check()
    columns = ("Symbol", "Estimate", "Uncertainty", "Divisor")
    for row, cells in [(2, ("v", "10.01", "0.024", "2")), (3, ("i", "10.00", "0.0156", "√3"))]:
        for column, text in zip(columns, cells, strict=True):
            lab.get_by_label(f"{column}, row {row}").fill(text)
    lab.get_by_label("Measurement model").fill("v / i")
    press(lab, "Recompute")
    lab.get_by_label("Reason for the change").fill("The range did not hold at 10 m/s.")
    press(lab, "Submit the budget")
    expect(lab.get_by_text("Monte Carlo confirms the GUM interval")).to_be_visible()
    expect(lab.get_by_text("Agrees")).to_be_visible()
    assert_accessible(lab)

    pilot.goto(site.url + budgets)
    expect(pilot.get_by_role("row", name="Alpha")).to_contain_text("Agrees")
    expect(pilot.get_by_role("row", name="Beta")).to_contain_text("Missing")
    open_tab(pilot, "Screening")
    assert_accessible(pilot)
    pilot.get_by_role("link", name="Ask Alpha to check").click()
    assert_accessible(pilot)
    press(pilot, "Send the request")
    lab.goto(site.url)
    lab.get_by_role("link", name="Check your results").click()
    assert_accessible(lab)
    press(lab, "Confirm the results")
    pilot.reload()
    expect(pilot.get_by_text("Confirmed").first).to_be_visible()

    lab.get_by_role("link", name="Calculator").click()
    press(lab, "Calculate")
    expect(lab.get_by_text("Monte Carlo confirms")).to_be_visible()
    assert_accessible(lab)
    lab.get_by_role("link", name="Calibration curve").click()
    press(lab, "Fit")
    expect(lab.get_by_role("heading", name="Coefficients")).to_be_visible()
    assert_accessible(lab)
