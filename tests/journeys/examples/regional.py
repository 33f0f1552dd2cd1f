"""APMP.M.FF-K3.2020, linked to a parent that is typed in from its published tables.

The expected values are from J. Y. Chen et al., CIPM MRA Comparison reports 07003 (CC BY 4.0). The
parent's reference values are from the final report of CCM.FF-K3.2011.
"""

import csv
import re

import pytest
from playwright.sync_api import expect

from tests.journeys.examples.releasing import evaluate, number, read_pdf, release, table
from tests.journeys.steps import assert_accessible, click, fill, make_account, open_tab, upload
from tests.servers import ROOT

APMP = ROOT / "pilotlab/demo/data/apmp-m-ff-k3-2020"
CCM = ROOT / "pilotlab/demo/data/ccm-ff-k3-2011"
LABS = """CMS; Center for Measurement Standards; Chinese Taipei; cms@example.org
NIM; National Institute of Metrology; China; nim@example.org
NMC A*STAR; National Metrology Centre; Singapore; nmc@example.org
KRISS; Korea Research Institute of Standards and Science; Korea; kriss@example.org
NMIJ; National Metrology Institute of Japan; Japan; nmij@example.org
NIMT; National Institute of Metrology (Thailand); Thailand; nimt@example.org
VMI; Vietnam Metrology Institute; Viet Nam; vmi@example.org"""
POINTS = ["0.5", "2", "5", "10", "15", "20", "30"]
PARENT = """point;KCRV;U
0.5;1.0253;0.0103
1;1.0099;0.0056
2;1.0018;0.0046
5;0.9890;0.0024
10;0.9871;0.0022
15;0.9881;0.0022
20;0.9890;0.0022
30;0.9878;0.0023
40;0.9895;0.0025"""
OFFSETS = [-0.0218, -0.0224, -0.0175, -0.0118, -0.0124, -0.0118, -0.0139]
# Published without their signs.
SCORES = {
    "NMIJ": [0.14, 0.23, 0.05, 0.77, 0.57, 0.57, 0.14],
    "CMS": [0.27, 0.45, 0.55, 0.10, 0.21, 0.14, 0.27],
    "NIM": [0.06, 0.63, 0.83, 0.00, 0.20, 0.23, 0.53],
    "NMC A*STAR": [0.31, 0.72, 0.29, 0.76, 0.47, 0.24, 0.80],
    "KRISS": [None, 0.93, 0.83, 0.17, 0.04, None, None],
    "NIMT": [0.54, 0.45, 0.29, 0.74, 0.67, 0.65, 0.29],
    "VMI": [0.37, 0.25, 0.60, 0.28, 0.20, 0.19, 0.36],
}
NOT_PUBLISHED = "The published report does not give them."


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def pasted(path, labs, columns):
    """The labs' results on the ultrasonic anemometer, as copied from a spreadsheet."""
    found = [row for row in rows(path) if row["lab"] in labs and row["artefact"] == "ultrasonic"]
    return "\n".join(map("\t".join, [columns, *([row[c] for c in columns] for row in found)]))


def create_and_invite(pilot):
    click(pilot, "New comparison", "link")
    fill(pilot, {"Identifier": "APMP.M.FF-K3.2020", "Title": "APMP key comparison of air speed"})
    fill(pilot, {"Artefacts": "Ultrasonic anemometer", "Set points": "; ".join(POINTS)})
    fill(pilot, {"Labs": LABS, "Your own lab": "CMS"})
    click(pilot, "Create the comparison")
    click(pilot, "Check the protocol and publish it", "link")
    click(pilot, "Edit Evaluation", "link")
    fill(pilot, {"Linked to": "CCM.FF-K3.2011"})
    click(pilot, "Save")
    click(pilot, "Publish…", "link")
    click(pilot, "Publish version 1")
    click(pilot, "Invite 6 labs", "link")
    click(pilot, "Send the invitations")


def invite_a_reviewer(pilot):
    click(pilot, "Invite a person", "link")
    fill(pilot, {"E-mail address": "reviewer@example.org"})
    pilot.get_by_role("radio", name="Reviewer:").check()
    click(pilot, "Invite")


def register(lab):
    click(lab, "Read and accept version 1", "link")
    click(lab, "Accept version 1")
    click(lab, "Register NIM", "link")
    fill(lab, {"Shipping address": "Goods entrance"})
    lab.get_by_label("I accept this privacy statement").check()
    click(lab, "Register")


def circulate(pilot):
    open_tab(pilot, "Overview")
    click(pilot, "Plan the circulation", "link")
    pilot.get_by_label("Petals:").check()
    fill(pilot, {"Labs in each petal": "3, 1", "First day": "2020-01-06"})
    click(pilot, "Preview")
    click(pilot, "Apply this plan")
    click(pilot, "Enter actual dates", "link")
    for n, visit in enumerate(rows(APMP / "visits.csv"), 1):
        pilot.get_by_label(f"Received: visit {n}, {visit['lab']}").fill(visit["from"])
        pilot.get_by_label(f"Shipped: visit {n}, {visit['lab']}").fill(visit["to"])
    click(pilot, "Save")


def report(page, lab):
    open_tab(page, "Overview")
    click(page, "Report your results", "link")
    own = pasted(APMP / "results.csv", [lab], ["point", "value", "U", "k"])
    fill(page, {"Table copied from a spreadsheet": own})
    click(page, "Read the table")
    click(page, "Confirm")


def attach_a_budget(lab):
    click(lab, "Uncertainty budget", "link")
    click(lab, "Attach a document", "link")
    upload(lab.get_by_label("File", exact=True), "budget.txt", b"See the published report.")
    click(lab, "Attach")


def import_the_others(pilot):
    open_tab(pilot, "Results")
    click(pilot, "Import a table of results", "link")
    pilot.get_by_label("File with the table").set_input_files(APMP / "results.csv")
    click(pilot, "Read the file")
    pilot.get_by_label("Ultrasonic anemometer").check()
    click(pilot, "Continue")
    expect(pilot.get_by_text("The protocol asks for “Reference value”")).to_have_count(1)
    click(pilot, "Import the results")


def link_to_the_parent(pilot):
    open_tab(pilot, "Evaluation")
    expect(pilot.get_by_text("Not linked yet")).to_be_visible()
    click(pilot, "Uncertainty of the transfer standard", "link")
    pilot.get_by_label("Where it enters").select_option("reference")
    for row in rows(APMP / "transfer_standard.csv"):
        fill(pilot, {f"Standard uncertainty at {row['point']} m/s": row["u_ts_percent"]})
    click(pilot, "Save")
    click(pilot, "Link to a parent", "link")
    links = pasted(CCM / "results.csv", ["NMIJ", "NIM", "CMS"], ["lab", "point", "value", "U"])
    expect(pilot.get_by_label("Parent comparison")).to_have_value("CCM.FF-K3.2011")
    fill(pilot, {"Its reference values": PARENT, "The link laboratories’ results in it": links})
    assert_accessible(pilot)
    click(pilot, "Link")


def compare_with_the_publication(pilot):
    """The parent's rounding moves En by up to 0.03. At 2 m/s the published offset is 0.0004 off."""
    scores, references = table(pilot, "En,"), table(pilot, "Reference values")
    assert scores.keys() == SCORES.keys()
    for n, point in enumerate(POINTS):
        slack, offset_slack = (0.05, 0.00045) if point == "2" else (0.03, 0.00015)
        offset = number(references[f"{point} m/s"][3])
        assert offset == pytest.approx(OFFSETS[n], abs=offset_slack), point
        for lab, published in SCORES.items():
            found = abs(number(scores[lab][n])) if scores[lab][n] else None
            assert found == pytest.approx(published[n], abs=slack), (lab, point)


def approve(pilot, lab, name):
    """Two labs approve here, and the others by mail."""
    open_tab(lab, "Overview")
    click(lab, f"Read {name}", "link")
    click(lab, "Approve for NIM")
    click(pilot, "Approve for CMS")
    for _ in range(5):
        click(pilot, "Record an approval", "link")
        pilot.get_by_role("textbox").fill("By mail")
        click(pilot.get_by_role("main"), "")
    open_tab(pilot, "Overview")
    click(pilot, f"All labs have approved {name}", "link")


def run(site, mail_server, new_page):
    pilot, lab, reviewer = new_page(), new_page(phone=True), new_page()
    make_account(pilot, site.link("/owner/"), "Pilot at CMS", "cms@example.org")
    create_and_invite(pilot)
    invite_a_reviewer(pilot)
    make_account(lab, mail_server.link("nim@example.org", "Invitation"), "Contact at NIM")
    register(lab)
    circulate(pilot)
    report(pilot, "CMS")
    report(lab, "NIM")
    attach_a_budget(lab)
    import_the_others(pilot)
    link_to_the_parent(pilot)
    evaluate(pilot)
    compare_with_the_publication(pilot)

    click(pilot, "Go to the report", "link")
    click(pilot, "Check before release", "link")
    for hold in ("Results are missing", "Uncertainty budgets are missing"):
        pilot.get_by_role("region", name=hold).get_by_role("textbox").fill(NOT_PUBLISHED)
    release(pilot, "Draft A")
    draft_a = pilot.url
    approve(pilot, lab, "Draft A")
    release(pilot, "Draft B")
    make_account(reviewer, mail_server.link("reviewer@example.org", "Invitation"), "Reviewer")
    assert reviewer.request.get(draft_a).status == 404
    click(reviewer, "Read Draft B", "link")
    click(reviewer, "Approve as a reviewer")
    approve(pilot, lab, "Draft B")
    release(pilot, "Final report")

    lab.goto(mail_server.link("nim@example.org", "Final report is released"))
    final = read_pdf(lab)
    for words in (
        "Final report",
        "(KCRV) is transferred from CCM.FF-K3.2011 by a link.",
        "The link laboratories disagree at 20 m/s.",
        "is at most 1 for all 46 results",
        "1.0008 0.0014 0.0027",  # y, u(y) and U(y) at 20 m/s
        "2020-03-30 to 2020-06-26",
        "Country or economy",
        NOT_PUBLISHED,
    ):
        assert words in final
    open_tab(pilot, "Overview")
    expect(pilot.get_by_role("main").get_by_role("listitem")).to_have_text(
        [re.compile("Final report is released")]
    )
