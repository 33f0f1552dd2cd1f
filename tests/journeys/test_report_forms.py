"""Three labs report in three ways; one slips, is screened, and corrects. The data are synthetic."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.journeys.steps import PASSWORD, assert_accessible, download, open_tab, press, sign_in

pytestmark = pytest.mark.slow

DCC = Path(__file__).parents[1] / "comparisons/certificates/synthetic_dcc.xml"
SET_UP = f"""
import json
from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.services import create_comparison, save_artefact, save_measurand
from comparisons.roster.services import add_lab, add_member
from participants.services import create_account

def account(name, **flags):
    email = name.lower() + "@example.org"
    return create_account(email=email, name=name + " account", password={PASSWORD!r}, **flags)

pilot = account("Pilot", may_create_comparisons=True)
access = create_comparison(pilot, identifier="FORMS-1", kind="key")
save_measurand(
    access,
    artefact_id=save_artefact(access, name="Anemometer").id,
    axes=[dict(name="Air speed", unit="m/s")],
    points=["1", "2", "5"],
    **preset_measurand("ratio", reading_unit="m/s"),
)
for name in ("Alpha", "Beta", "Gamma"):
    lab = add_lab(access, acronym=name)
    add_member(access, user=account(name), role="participant", participation_id=lab.id)
print(json.dumps(str(access.comparison.id)))
"""
SEMICOLONS = """Prüfbericht 17\r
Set point;Reference;Indicated;Result;U;k\r
m/s;m/s;m/s;;;\r
1,0;1,003;1,000;1,0030;0,0090;2\r
2,0;2,008;2,000;1,0040;0,0070;2\r
5,0;4,995;5,000;0,9990;0,0060;2\r
""".encode("cp1252")
SLIPPED = "point\tvalue\tU\n1\t1.0010\t0.0080\n2\t1.0450\t1.0060\n5\t0.9985\t0.0060"


def numbers(page):
    rows = page.locator("main tbody").first.locator("tr").all()
    return [row.locator("td").all_text_contents() for row in rows]


def confirm(page):
    assert_accessible(page)
    press(page, "Confirm")
    expect(page.get_by_role("heading", name="Receipt")).to_be_visible()


def test_report_forms(site, mail_server, new_page):
    home = f"{site.url}/c/{json.loads(site.python(SET_UP).splitlines()[-1])}/"

    def enter(name, phone=False):
        page = new_page(phone)
        sign_in(page, site, f"{name}@example.org")
        expect(page.get_by_role("button", name="Sign out")).to_be_visible()
        page.goto(home)
        open_tab(page, "Results")
        if name != "pilot":
            page.get_by_role("link", name="Report results").click()
        return page

    alpha = enter("alpha")
    assert_accessible(alpha)
    assert download(alpha, alpha.get_by_role("link", name="Download the report form"))[:2] == b"PK"
    file = {"name": "Ergebnis.csv", "mimeType": "text/csv", "buffer": SEMICOLONS}
    alpha.get_by_label("File with your results").set_input_files(file)
    press(alpha, "Read the file")
    alpha.get_by_label("Temperature before").fill("21,4")
    confirm(alpha)
    assert numbers(alpha)[0] == ["1.0", "1.003", "1.000", "1.0030", "0.0090", "2"]
    expect(alpha.get_by_text("21.4")).to_be_visible()
    assert download(alpha, alpha.get_by_role("link", name="Ergebnis.csv")) == SEMICOLONS

    beta = enter("beta", phone=True)
    beta.get_by_label("File with your results").set_input_files(DCC)
    press(beta, "Read the file")
    beta.get_by_label("Calibration factor").check()
    press(beta, "Continue")
    confirm(beta)
    assert [row[3] for row in numbers(beta)] == ["1.0020", "1.0050", "0.9980"]
    assert beta.request.get(alpha.url).status == 404

    # The checks on entry catch the slip in U. Only screening can catch the one in the result.
    gamma = enter("gamma")
    for table in (SLIPPED, SLIPPED.replace("1.0060", "0.0060")):
        gamma.get_by_label("Table copied from a spreadsheet").fill(table)
        press(gamma, "Read the table")
        gamma.get_by_label("What is the coverage factor").fill("2")
        press(gamma, "Continue")
        slip = gamma.get_by_text("At 2 m/s: The uncertainty 1.0060 is far larger")
        expect(slip).to_have_count(int(table == SLIPPED))
        if table == SLIPPED:
            gamma.get_by_role("link", name="Send a corrected table").click()
    confirm(gamma)

    pilot = enter("pilot")
    expect(pilot.get_by_text("3 of 3 reported")).to_be_visible()
    assert_accessible(pilot)
    open_tab(pilot, "Screening")
    pilot.get_by_role("link", name="Ask Gamma to check").click()
    press(pilot, "Send the request")

    gamma.goto(mail_server.link("gamma@example.org", "Please check your results"))
    gamma.get_by_role("link", name="Correct the results").click()
    gamma.get_by_role("link", name="Edit the numbers in a grid").click()
    gamma.get_by_label("Result, row 3").fill("1.0045")
    expect(gamma.get_by_text("Draft saved.")).to_be_visible()
    gamma.reload()
    expect(gamma.get_by_label("Result, row 3")).to_have_value("1.0045")
    assert_accessible(gamma)
    press(gamma, "Check the numbers")
    expect(gamma.get_by_text("It changes 1 result, at point 2.")).to_be_visible()
    gamma.get_by_label("Reason for the change").fill("Two digits were swapped")
    confirm(gamma)

    open_tab(pilot, "Screening")
    expect(pilot.get_by_text("Corrected").first).to_be_visible()
    pilot.get_by_role("link", name="2 revisions").click()
    expect(pilot.get_by_text("Two digits were swapped")).to_be_visible()
    expect(pilot.locator("mark")).to_have_text(["1.0045"])
    expect(pilot.locator("td", has_text="1.0450")).to_be_visible()
    assert_accessible(pilot)
