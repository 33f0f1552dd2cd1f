"""A star of own artefacts, from the first page to the final report. The data are synthetic.

By hand, with u = 0.1 % for every lab: Beta differs from the pilot by 0.002 on B1, and B2 is
dropped. Gamma differs by −0.005. So y = −0.001, and d is 0.001, 0.003 and −0.004, with
U(d) = 2 · 0.001 · √(2/3) = 0.0016.
"""

import re

import pytest
from playwright.sync_api import expect

from tests.journeys.examples.piloting import join, publish_and_invite
from tests.journeys.examples.releasing import evaluate, read_pdf, release, table
from tests.journeys.steps import assert_accessible, click, fill, make_account, open_tab, upload
from tests.journeys.test_key_comparison import LABS, go_ahead

pytestmark = pytest.mark.slow

# By lab and artefact, the result of each round.
RESULTS = {
    "Beta": {"B1": ["100.1", "100.3"], "B2": ["200.0", "197.0"]},
    "Gamma": {"G1": ["49.75", "49.75"]},
    "Alpha": {"B1": ["100.0"], "B2": ["200.0"], "G1": ["50.0"]},
}
REASON = "Its filament sagged."


def set_up(pilot):
    click(pilot, "New comparison", "link")
    pilot.get_by_label("Start from").select_option("own-artefacts")
    pilot.get_by_label("Kind").select_option("key")
    pilot.get_by_label("Measurand").select_option("stated")
    fill(pilot, {"Identifier": "SYNTHETIC-K3", "Artefacts": "Lamp", "Labs": LABS})
    fill(pilot, {"Its name": "Luminous intensity", "Unit of the readings": "cd"})
    fill(pilot, {"Set quantity": "", "Your own lab": "Alpha"})
    click(pilot, "Create the comparison")
    open_tab(pilot, "Protocol")
    click(pilot, "Name each lab's own artefacts", "link")
    fill(pilot, {"The labs start to measure on": "2025-02-03"})
    fill(pilot, {"Artefacts of Beta": "B1\nB2", "Artefacts of Gamma": "B1"})
    assert_accessible(pilot)
    click(pilot, "Add and plan")
    expect(pilot.get_by_role("main")).to_contain_text("already an artefact called B1")
    fill(pilot, {"Artefacts of Gamma": "G1"})
    click(pilot, "Add and plan")
    publish_and_invite(pilot)


def report(page, lab):
    for artefact, rounds in RESULTS[lab].items():
        for value in rounds:
            open_tab(page, "Results")
            heading = page.locator(".heading", has_text=f"{artefact}:")
            click(heading.locator("+ .table"), "Report results", "link")
            content = f"value,U (%),k\n{value},0.2,2\n".encode()
            upload(page.get_by_label("File with your results"), "results.csv", content)
            click(page, "Read the file")
            click(page, "Confirm")


def test_a_star_from_the_protocol_to_the_final_report(site, mail_server, new_page):
    pilot = new_page()
    make_account(pilot, site.link("/owner/"), "Pilot", "pilot@example.org")
    set_up(pilot)
    labs = {name: join(new_page(), mail_server, name) for name in ("Beta", "Gamma")}
    for name, page in (labs | {"Alpha": pilot}).items():
        report(page, name)
    open_tab(labs["Gamma"], "Protocol")
    expect(labs["Gamma"].get_by_role("heading", level=2, name="G1")).to_be_visible()
    expect(labs["Gamma"].get_by_role("main")).not_to_contain_text("B1")

    open_tab(pilot, "Evaluation")
    click(pilot, "Drop an artefact", "link")
    pilot.get_by_label("Artefact").select_option(label="B2")
    fill(pilot, {"Reason": REASON})
    click(pilot, "Save")
    evaluate(pilot)
    click(pilot.get_by_role("table", name="Reference values"), "Result", "link")
    rows = table(pilot, re.compile("^Degrees of equivalence$"))
    for lab, d in {"Alpha": "0.0010", "Beta": "0.0030", "Gamma": "−0.0040"}.items():
        assert rows[lab][5:7] == [d, "0.0016"]
    assert_accessible(pilot)
    click(pilot, "Stability", "link")
    expect(pilot.get_by_role("row", name="B2")).to_contain_text("−0.0150")
    assert_accessible(pilot)

    open_tab(pilot, "Reports")
    click(pilot, "Check before release", "link")
    go_ahead(pilot, "Uncertainty budgets are missing")
    release(pilot, "Draft A")
    for name, lab in (labs | {"Alpha": pilot}).items():
        open_tab(lab, "Overview")
        click(lab, "Read Draft A", "link")
        click(lab, f"Approve for {name}")
    open_tab(pilot, "Overview")
    click(pilot, "All labs have approved Draft A", "link")
    click(pilot.get_by_role("main"), "Final report", "link")
    go_ahead(pilot, "Uncertainty budgets are missing", "No Draft B was released")
    release(pilot, "Final report")
    labs["Gamma"].goto(mail_server.link("gamma@example.org", "Final report is released"))
    final = read_pdf(labs["Gamma"])
    for part in ("Final report", REASON, "−0.0040", "0.0016"):
        assert part in final
