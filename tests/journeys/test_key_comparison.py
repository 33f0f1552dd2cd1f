"""The main job, from an empty installation to the final report. The data are synthetic.

By hand: U = 0.0060 at k = 2 and u_ts = 0.004 give every lab u = 0.005. Gamma is traceable to Alpha,
so y is the mean of Alpha and Beta, and U(y) = 2 · 0.005 / √2 = 0.0071, which is also every U(d).
At 5 m/s: y = 1.0050, χ² = 2, and En is −0.71, 0.71 and 1.41.
"""

import io

import openpyxl
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.journeys.examples.piloting import publish_and_invite
from tests.journeys.examples.releasing import read_pdf, release
from tests.journeys.steps import (
    assert_accessible,
    click,
    download,
    fill,
    make_account,
    open_tab,
    sign_in,
    upload,
)

pytestmark = pytest.mark.both_databases

LABS = "Acronym\tName\tE-mail\n" + "\n".join(
    f"{name}\tSynthetic Laboratory {name}\t{name.lower()}@example.org"
    for name in ("Alpha", "Beta", "Gamma")
)
HEADINGS = "point,reference,indicated,value,U,k\n"
BETA = HEADINGS + "5,5.050,5.000,1.0100,0.0060,2\n10,10.02,10.00,1.0020,0.0060,2\n"
GAMMA = HEADINGS + "5,5.075,5.000,1.0150,0.0060,2\n10,10.01,10.00,1.0010,0.0060,2\n"
STRAY = "32,32.00,32.00,1.0000,0.0060,2\n"
AGREED = "The labs agreed to go without."
FIGURES = ("Synthetic Laboratory Beta", "1.0100", "1.0050", "0.0071", "−0.71", "1.41")
FAULTY = HEADINGS + "5,5.050,5.000,high,0.0060,2\n10,10.02,10.00,1.0020,-0.0060,2\n"


@pytest.fixture
def migrated():
    """No database is copied in: this is a true first start."""


def start_and_reset_the_password(page, site, mail_server):
    owner_link = site.link("/owner/")
    make_account(page, owner_link, "Pilot", "pilot@example.org")
    click(page, "Sign out")
    assert page.request.get(owner_link).status == 404
    click(page, "Forgot your password?", "link")
    fill(page, {"E-mail address": "pilot@example.org"})
    click(page, "Send")
    page.goto(mail_server.link("pilot@example.org", "password"))
    fill(page, {"New password": "a second password", "New password again": "a second password"})
    page.get_by_role("main").get_by_role("button").click()
    expect(page.get_by_text("Your password is changed")).to_be_visible()
    sign_in(page, site, "pilot@example.org", "a second password")


def create_and_invite(pilot):
    """Returns the coordinator's link. The labs get theirs by mail."""
    click(pilot, "New comparison", "link")
    fill(pilot, {"Identifier": "SYNTHETIC-K1", "Title": "Synthetic comparison of air speed"})
    pilot.get_by_label("Kind").select_option("key")
    fill(pilot, {"Artefacts": "Anemometer", "Set points": "5\n10", "Labs": LABS})
    click(pilot, "Create the comparison")
    click(pilot, "Check the protocol and publish it", "link")
    publish_and_invite(pilot)
    codes = pilot.get_by_role("group", name="Labs").locator("tbody td:nth-of-type(3)")
    assert len(set(codes.all_inner_texts())) == 3
    click(pilot, "Invite a person", "link")
    fill(pilot, {"E-mail address": "coordinator@example.org"})
    pilot.get_by_role("radio", name="Coordinator:").check()
    pilot.get_by_label("Give me a link to pass on").check()
    click(pilot, "Invite")
    return pilot.get_by_label("Link for coordinator@example.org").input_value()


def join(page, mail_server, name):
    make_account(page, mail_server.link(f"{name}@example.org", "Invitation"), f"Contact of {name}")
    open_tab(page, "Results")
    click(page, "Report results", "link")
    return page


def filled_in(blank):
    book = openpyxl.load_workbook(io.BytesIO(blank))
    cells = [cell for row in book.worksheets[0].iter_rows() for cell in row]
    starts = ("Reference", "Indicated", "Result", "Expanded", "Coverage")
    top = next(cell.row for cell in cells if str(cell.value).startswith("Indicated"))
    columns = [
        next(cell.column for cell in cells if cell.row == top and str(cell.value).startswith(start))
        for start in starts
    ]
    for row, point in enumerate((5, 10), top + 1):
        for column, number in zip(columns, (point, point, 1, 0.006, 2), strict=True):
            book.worksheets[0].cell(row, column, number)
    book.save(out := io.BytesIO())
    return out.getvalue()


def read(page, name, content):
    upload(page.get_by_label("File with your results"), name, content)
    click(page, "Read the file")


def confirm(page):
    assert_accessible(page)
    click(page, "Confirm")
    expect(page.get_by_role("heading", name="Receipt")).to_be_visible()


def report(alpha, beta, gamma):
    blank = download(alpha, alpha.get_by_role("link", name="Download the report form"))
    read(alpha, "form.xlsx", filled_in(blank))
    expect(alpha.get_by_role("row").filter(has_text="0.006")).to_have_count(2)
    confirm(alpha)

    read(beta, "results.csv", FAULTY.encode())
    expect(beta.get_by_role("main")).to_contain_text("Row 2, column value: “high”")
    expect(beta.get_by_role("main")).to_contain_text("Row 3, column U: “-0.0060”")
    click(beta, "Send a corrected table", "link")
    read(beta, "results.csv", BETA.encode())
    expect(beta.get_by_role("row").filter(has_text="1.0100")).to_contain_text("5.050")
    confirm(beta)

    read(gamma, "results.csv", (GAMMA + STRAY).encode())
    expect(gamma.get_by_role("main")).to_contain_text("not evaluated")
    confirm(gamma)


def evaluate(pilot):
    open_tab(pilot, "Evaluation")
    click(pilot, "Uncertainty of the transfer standard", "link")
    pilot.get_by_label("Stated in").select_option("False")
    fill(pilot, {f"Standard uncertainty at {point} m/s": "0.004" for point in (5, 10)})
    click(pilot, "Save")
    click(pilot, "Mark as traceable", "link")
    pilot.get_by_label("Laboratory").select_option(label="Gamma")
    pilot.get_by_label("Is traceable to").select_option(label="Alpha")
    click(pilot, "Save")
    pilot.get_by_role("button", name="Evaluate", exact=True).click()
    expect(pilot.get_by_text("Up to date")).to_be_visible()
    references = pilot.get_by_role("table", name="Reference values")
    at_five = references.get_by_role("row", name="5 m/s")
    for number in ("1.0050", "0.0071", "2.00"):
        expect(at_five).to_contain_text(number)
    scores = pilot.get_by_role("table", name="En,")
    for lab, score in {"Alpha": "−0.71", "Beta": "0.71", "Gamma": "[1.41]"}.items():
        expect(scores.get_by_role("row", name=lab)).to_contain_text(score)
    assert_accessible(pilot)
    click(at_five, "5 m/s", "link")
    expect(pilot.get_by_role("table", name="between laboratories")).to_contain_text("0.014")
    plot = pilot.get_by_role("img", name="Results with")
    expect(plot).not_to_have_js_property("naturalWidth", 0)


def release_and_approve(pilot, labs):
    """Each release takes seconds to render, so Draft B is left to the regional example."""
    open_tab(pilot, "Reports")
    click(pilot, "Check before release", "link")
    go_ahead(pilot, "Uncertainty budgets are missing")
    release(pilot, "Draft A")
    for name, lab in labs.items():
        open_tab(lab, "Overview")
        click(lab, "Read Draft A", "link")
        click(lab, f"Approve for {name}")
    open_tab(pilot, "Overview")
    click(pilot, "All labs have approved Draft A", "link")
    click(pilot.get_by_role("main"), "Final report", "link")
    go_ahead(pilot, "Uncertainty budgets are missing", "No Draft B was released")
    release(pilot, "Final report")


def go_ahead(pilot, *holds):
    for hold in holds:
        pilot.get_by_role("region", name=hold).get_by_role("textbox").fill(AGREED)


def test_a_key_comparison_from_first_start_to_the_final_report(site, mail_server, new_page):
    pilot, coordinator = new_page(), new_page()
    start_and_reset_the_password(pilot, site, mail_server)
    make_account(coordinator, create_and_invite(pilot), "Coordinator")
    alpha, beta, gamma = (join(new_page(), mail_server, n) for n in ("alpha", "beta", "gamma"))
    report(alpha, beta, gamma)
    evaluate(pilot)

    open_tab(coordinator, "Reports")
    click(coordinator, "Make a draft PDF")
    link = coordinator.get_by_role("link", name="Download the draft PDF")
    pdf = PdfReader(io.BytesIO(download(coordinator, link)))
    assert "SYNTHETIC-K1" in pdf.pages[0].extract_text()
    text = " ".join(" ".join(page.extract_text() for page in pdf.pages).split())
    for part in FIGURES:
        assert part in text

    for page in (beta.url, pilot.url, site.url + link.get_attribute("href")):
        assert alpha.request.get(page).status == 404
    open_tab(alpha, "Results")
    expect(alpha.get_by_role("main")).not_to_contain_text("Beta")

    release_and_approve(pilot, {"Alpha": alpha, "Beta": beta, "Gamma": gamma})
    alpha.goto(mail_server.link("alpha@example.org", "Final report is released"))
    final = read_pdf(alpha)
    for part in ("Final report", AGREED, *FIGURES):
        assert part in final
