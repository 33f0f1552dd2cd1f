"""A continuous audit of three customers. The data are synthetic.

By hand: the pilot finds 100.000 g with U = 0.003 g, and each customer states U = 0.004 g. So
En = (x − 100.000 g) / 0.005 g: 0.46 for Beta, −1.40 for Gamma, and 0.80 for Delta.
"""

from io import BytesIO

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.journeys.examples.piloting import join, lab_list, publish_and_invite
from tests.journeys.steps import assert_accessible, click, download, fill, open_tab, upload


def set_up(pilot):
    click(pilot, "New comparison", "link")
    pilot.get_by_label("Start from").select_option("audit")
    pilot.get_by_label("Kind").select_option("proficiency-test")
    pilot.get_by_label("Measurand").select_option("stated")
    fill(pilot, {"Identifier": "SYNTHETIC-MA1", "Artefacts": "Weight", "Its name": "Mass"})
    fill(pilot, {"Unit of the readings": "g", "Set quantity": "", "Your own lab": "Alpha"})
    fill(pilot, {"Labs": lab_list(["Beta"])})
    click(pilot, "Create the comparison")
    open_tab(pilot, "Protocol")
    click(pilot, "Edit Evaluation", "link")
    pilot.get_by_label("Reports", exact=True).select_option("on-sealing")
    click(pilot, "Save")
    publish_and_invite(pilot)
    report(pilot, "100.000", "0.003")
    open_tab(pilot, "Reports")
    click(pilot, "Settings", "link")
    fill(pilot, {"Provider": "Synthetic Audit Provider", "Authorised by": "The pilot"})
    click(pilot, "Save")


def report(page, value, U="0.004"):
    open_tab(page, "Results")
    click(page, "Report results", "link")
    content = f"value,U,k\n{value},{U},2\n".encode()
    upload(page.get_by_label("File with your results"), "results.csv", content)
    click(page, "Read the file")
    click(page, "Confirm")


def add_customer(pilot, page, mail_server, name):
    open_tab(pilot, "Labs and people")
    click(pilot, "Add labs", "link")
    fill(pilot, {"Labs": lab_list([name])})
    click(pilot.get_by_role("main"), "Add")
    click(pilot, "Send the invitations")
    return join(page, mail_server, name)


def read_report(page, mail_server, name, title):
    page.goto(mail_server.link(f"{name.lower()}@example.org", title))
    assert_accessible(page)
    link = page.get_by_role("row", name=title).get_by_role("link", name="Confidential report")
    pages = PdfReader(BytesIO(download(page, link.first))).pages
    return " ".join(" ".join(each.extract_text() for each in pages).split())


def record_check(pilot, outcome, note=""):
    open_tab(pilot, "Overview")
    click(pilot, "Record the next check of Weight", "link")
    pilot.get_by_label(outcome).check()
    fill(pilot, {"Note": note})
    assert_accessible(pilot)
    click(pilot, "Record the check")


def run(pilot, new_page, mail_server):
    set_up(pilot)
    beta = join(new_page(), mail_server, "Beta")
    report(beta, "100.0023")
    text = read_report(beta, mail_server, "Beta", "Preliminary report")
    for part in ("This report is preliminary", "100.0023", "0.46", "Synthetic Audit Provider"):
        assert part in text
    record_check(pilot, "Passed")
    text = read_report(beta, mail_server, "Beta", "Confirmed report")
    assert "This report is confirmed" in text
    assert "0.46" in text

    later = {"Gamma": ("99.993", "−1.40"), "Delta": ("100.004", "0.80")}
    pages = {}
    for name, (value, score) in later.items():
        page = pages[name] = add_customer(pilot, new_page(name == "Delta"), mail_server, name)
        report(page, value)
        text = read_report(page, mail_server, name, "Preliminary report")
        assert score in text
        expect(page.get_by_role("table", name="Your scores")).to_contain_text(score)
        for trace in ("Beta", "100.0023"):
            assert trace not in text + page.content()
    gamma = pages["Gamma"]
    click(gamma, "Your scores", "link")
    expect(gamma.get_by_role("row", name="Mass")).to_contain_text("Preliminary.")
    open_tab(gamma, "Results")
    click(gamma.get_by_role("main"), "Gamma", "link")
    expect(gamma.get_by_role("main")).to_contain_text("can no longer change")

    record_check(pilot, "Failed", "It has a deep scratch.")
    expect(pilot.get_by_role("main")).to_contain_text("That affects 2 released reports")
    assert_accessible(pilot)
    for name, button in (("Gamma", "Withdraw the scores"), ("Delta", "Release an amended report")):
        open_tab(pilot, "Reports")
        click(pilot.get_by_role("row", name=name), "Amend the report", "link")
        fill(pilot, {"Reason": "The weight was scratched on its way."})
        assert_accessible(pilot)
        click(pilot, button)
    text = read_report(gamma, mail_server, "Gamma", "Withdrawal of the scores")
    assert "The weight was scratched" in text
    assert "−1.40" not in text
    text = read_report(pages["Delta"], mail_server, "Delta", "Report after a failed check")
    assert "The artefact failed its next check" in text
    assert "0.80" in text
