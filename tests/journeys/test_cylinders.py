"""Each lab gets its own cylinder, from the protocol to the final report. The data are synthetic.

By hand: U = 0.24 at k = 2, with 0.04 for the item and 0.03 for all items, gives
U(d) = 2 · √(0.12² + 0.04² + 0.03²) = 0.26. Alpha measures 100.13 for 100.00, so En = 0.50.
Beta gets the spare, and measures 101.61 for 102.00, so En = −1.50.
"""

import pytest
from playwright.sync_api import expect

from tests.journeys.examples.piloting import publish_and_invite
from tests.journeys.examples.releasing import read_pdf
from tests.journeys.steps import assert_accessible, click, fill, make_account, open_tab
from tests.journeys.test_key_comparison import confirm, read, release_and_approve

pytestmark = pytest.mark.slow

LABS = "Acronym\tE-mail\nAlpha\talpha@example.org\nBeta\tbeta@example.org"
VALUES = "item\tvalue\tu\tu_common\n" + "".join(
    f"C0{n}\t{value}\t0.04\t0.03\n" for n, value in enumerate(("100.00", "101.00", "102.00"), 1)
)


def create(pilot):
    click(pilot, "New comparison", "link")
    pilot.get_by_label("Start from").select_option(label="Each lab gets its own item")
    pilot.get_by_label("Measurand").select_option("stated")
    fill(pilot, {"Identifier": "SYNTHETIC-QM", "Artefacts": "Cylinder", "Labs": LABS})
    fill(pilot, {"Its name": "Amount fraction", "Unit of the readings": "µmol/mol"})
    click(pilot, "Create the comparison")
    pilot.goto(f"{pilot.url}protocol/terms/")
    pilot.get_by_label("Reference value").select_option("assigned")
    click(pilot, "Save")
    open_tab(pilot, "Overview")
    click(pilot, "Check the protocol and publish it", "link")
    publish_and_invite(pilot)


def distribute(pilot):
    open_tab(pilot, "Overview")
    click(pilot, "Send items to 2 labs", "link")
    click(pilot, "Enter the dates", "link")
    fill(pilot, {"Planned dispatch": "2025-01-06", "Closing date": "2099-03-31"})
    click(pilot, "Save")
    click(pilot, "Add items", "link")
    fill(pilot, {"Numbers of the items": "C01 to C03"})
    click(pilot, "Add the items")
    click(pilot, "Assign items", "link")
    fill(pilot, {"Paste the table": "lab\titem\nAlpha\tC01\nBeta\tC09"})
    click(pilot, "Assign these items")
    expect(pilot.get_by_role("main")).to_contain_text("There is no item “C09”")
    assert_accessible(pilot)
    fill(pilot, {"Paste the table": "lab\titem\nAlpha\tC01\nBeta\tC02"})
    click(pilot, "Assign these items")
    assert_accessible(pilot)
    for paper in ("Packing list", "Labels"):
        click(pilot, paper, "link")
        expect(pilot.get_by_role("main")).to_contain_text("C02")
        click(pilot, "Back to the schedule", "link")
    click(pilot, "Record the dispatch", "link")
    click(pilot, "Record the dispatch")
    click(pilot, "Reference values", "link")
    fill(pilot, {"Paste the table": VALUES})
    click(pilot, "Save the reference values")
    expect(pilot.get_by_role("row", name="C02")).to_contain_text("101.00")
    assert_accessible(pilot)


def receive(lab, item, state="Present"):
    open_tab(lab, "Schedule")
    expect(lab.get_by_role("main")).to_contain_text(item)
    click(lab, "Confirm receipt", "link")
    for answer in ("Intact", "The same"):
        lab.get_by_label(answer).check()
    lab.get_by_role("group", name="Cylinder").get_by_label(state).check()
    click(lab, "Confirm receipt")


def replace(pilot):
    open_tab(pilot, "Overview")
    click(pilot, "Answer the incident at Beta", "link")
    click(pilot, "Send a replacement", "link")
    fill(pilot, {"Reason": "The valve is broken."})
    click(pilot, "Replace the item")
    click(pilot, "Record the dispatch", "link")
    click(pilot, "Record the dispatch")


def test_cylinders_from_the_protocol_to_the_final_report(site, mail_server, new_page):
    pilot, labs = new_page(), {"Alpha": new_page(), "Beta": new_page(phone=True)}
    make_account(pilot, site.link("/owner/"), "Pilot", "pilot@example.org")
    create(pilot)
    distribute(pilot)
    values_page = pilot.url
    for name, lab in labs.items():
        make_account(lab, mail_server.link(f"{name.lower()}@example.org", "Invitation"), name)
        assert lab.request.get(values_page).status == 404
    receive(labs["Alpha"], "C01")
    receive(labs["Beta"], "C02", "Damaged")
    replace(pilot)
    receive(labs["Beta"], "C03")
    assert_accessible(labs["Beta"])
    for lab, value in zip(labs.values(), ("100.13", "101.61"), strict=True):
        open_tab(lab, "Results")
        click(lab, "Report results", "link")
        read(lab, "result.csv", f"value,U,k\n{value},0.24,2\n".encode())
        confirm(lab)

    open_tab(pilot, "Evaluation")
    pilot.get_by_role("button", name="Evaluate", exact=True).click()
    expect(pilot.get_by_text("Up to date")).to_be_visible()
    click(pilot.get_by_role("table", name="En,"), "", "link")
    row = pilot.get_by_role("table", name="Degrees of equivalence", exact=True).get_by_role("row")
    for number in ("C03", "101.61", "102.00", "−0.39", "0.26", "−1.50"):
        expect(row.filter(has_text="Beta")).to_contain_text(number)

    release_and_approve(pilot, labs)
    labs["Alpha"].goto(mail_server.link("alpha@example.org", "Final report is released"))
    final = read_pdf(labs["Alpha"])
    for part in ("Beta C03 101.61 0.24 2 102.00 0.04", "Alpha 0.13 0.26 0.50", "was replaced"):
        assert part in final
