"""A round of six analytes in two samples, in duplicate, from enrolment to the labs' own reports.

The data are synthetic. The labs' means lie symmetrically about each level, at 0, ±1, ±2 and ±3 %.
One lab lies 50 % above, and one 50 % below. Any robust mean is then the level itself, and with
σ_pt = 10 % those two have z = ±5.
"""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.journeys.examples.piloting import join, publish_and_invite
from tests.journeys.examples.releasing import evaluate, number, read_pdf, release, table
from tests.journeys.steps import assert_accessible, click, download, fill, make_account, open_tab
from tests.journeys.steps import upload as choose_file

pytestmark = pytest.mark.slow

ANALYTES = {
    "Cadmium": ("mg/kg", 0.6),
    "Lead": ("µg/kg", 80),
    "Zinc": ("mg/kg", 45),
    "Copper": ("mg/kg", 3),
    "Calcium": ("g/kg", 0.2),
    "Arsenic": ("µg/kg", 150),
}
SAMPLES = {"Flour A": 1, "Flour B": 2}
OTHERS = {f"Other{n}": 1 + (n % 7 - 3) / 100 for n in range(14)} | {"Low": 0.5}
HEADINGS = ["Sample", "Analyte", "Unit", "Result 1", "Result 2", "U", "k", "Method"]


def duplicates(level, factor):
    return [f"{level * (factor + step):.4f}" for step in (-0.005, 0.005)]


def rows(factor, method="ICP-MS"):
    return [
        [sample, name, unit, *duplicates(level * times, factor), "", "", method]
        for sample, times in SAMPLES.items()
        for name, (unit, level) in ANALYTES.items()
    ]


def pasted(lines):
    return "\n".join("\t".join(line) for line in lines)


def set_up(pilot):
    click(pilot, "New comparison", "link")
    pilot.get_by_label("Start from").select_option(label="Proficiency test of analytes in samples")
    expect(pilot.get_by_label("Set points")).to_be_hidden()
    labs = [f"{name}\t{name.lower()}@example.org" for name in ("Alpha", "Beta")]
    labs = "\n".join(["Acronym\tE-mail", *labs, *(f"{name}\t" for name in OTHERS)])
    fill(pilot, {"Identifier": "SYNTHETIC-METALS", "Labs": labs})
    click(pilot, "Create the comparison")
    lines = [[name, unit, "10%", "ICP-MS; AAS"] for name, (unit, _) in ANALYTES.items()]
    fill(pilot, {"Samples": "\n".join(SAMPLES), "Replicates": "2"})
    fill(pilot, {"Or paste more analytes": pasted(lines[1:])})
    fill(pilot, {"Analyte, row 1": "Cadmium", "Unit, row 1": "mg/kg", "σ_pt, row 1": "ten"})
    fill(pilot, {"Methods to choose from, row 1": "ICP-MS; AAS"})
    click(pilot, "Save")
    expect(pilot.get_by_role("alert")).to_contain_text("Cadmium: “ten” is not a rule for σ_pt")
    assert_accessible(pilot)
    fill(pilot, {"σ_pt, row 1": "10%"})
    click(pilot, "Save")
    for words in ("10 % of the assigned value", "z, or z′ where"):
        expect(pilot.get_by_role("main")).to_contain_text(words)
    assert_accessible(pilot)
    protocol = read_pdf(pilot, "PDF with blank forms")
    assert "Test items and measurands" in protocol
    assert "10 % of the assigned value" in protocol
    assert "transfer standard" not in protocol.lower()
    publish_and_invite(pilot)


def study_the_items(pilot):
    """The bottles differ by 0.1 % of the level, but those of zinc in Flour A by 5 %."""
    lines = [["Sample", "Analyte", "Item", "Result 1", "Result 2"]]
    for bottle in range(10):
        for sample, name, *_ in rows(1):
            step = 0.05 if (sample, name) == ("Flour A", "Zinc") else 0.001
            own = duplicates(ANALYTES[name][1] * SAMPLES[sample], 1 + step * (-1) ** bottle)
            lines.append([sample, name, str(bottle + 1), *own])
    open_tab(pilot, "Evaluation")
    click(pilot, "Test items", "link")
    fill(pilot, {"Paste the table": pasted(lines)})
    click(pilot, "Save the study")
    found = table(pilot, "Homogeneity and stability")
    assert [name for name, row in found.items() if row[3] != "Homogeneous"] == ["Flour A: Zinc"]
    assert_accessible(pilot)


def distribute(pilot):
    open_tab(pilot, "Schedule")
    click(pilot, "Enter the dates", "link")
    fill(pilot, {"Planned dispatch": "2025-01-06", "Closing date": "2099-03-31"})
    click(pilot, "Save")
    for sample in SAMPLES:
        click(pilot, "Add items" if sample == "Flour A" else "Items", "link")
        pilot.get_by_role("combobox").select_option(label=sample)
        fill(pilot, {"Numbers of the items": f"{sample[-1]}01 to {sample[-1]}20"})
        click(pilot, "Add the items")
    click(pilot, "Assign items", "link")
    click(pilot, "at random")
    click(pilot, "Record the dispatch", "link")
    click(pilot, "Record the dispatch")


def receive(lab):
    open_tab(lab, "Schedule")
    click(lab, "Confirm receipt", "link")
    for answer in ("Intact", "The same", "Present"):
        for choice in lab.get_by_label(answer).all():
            choice.check()
    click(lab, "Confirm receipt")
    open_tab(lab, "Overview")
    click(lab, "Report your results for all analytes", "link")


def confirm(lab):
    assert_accessible(lab)
    click(lab, "Confirm")
    expect(lab.get_by_role("heading", name="Sealed results")).to_be_visible()
    assert_accessible(lab)


def type_in_the_grid(lab):
    """Alpha lies 50 % above every level."""
    click(lab, "Type into a grid", "link")
    for row, cells in enumerate(rows(1.5), 2):
        fill(lab, {f"Result 1, row {row}": cells[3], f"Result 2, row {row}": cells[4]})
        fill(lab, {f"Method, row {row}": "icp-ms"})
    expect(lab.get_by_text("Draft saved.")).to_be_visible()
    assert_accessible(lab)
    click(lab, "Check the numbers")
    confirm(lab)


def send_the_workbook(lab):
    """Beta is right, but does not determine arsenic, and does not find the lead."""
    blank = download(lab, lab.get_by_role("link", name="Download the report form"))
    book = openpyxl.load_workbook(io.BytesIO(blank))
    top = next(row[0].row for row in book.active.rows if row[0].value == "Sample")
    for row, cells in enumerate(rows(1, "AAS"), top + 1):
        cells[3:5] = ["<20", "not detected"] if cells[1] == "Lead" else cells[3:5]
        for column, text in enumerate(cells[3:] if cells[1] != "Arsenic" else (), 4):
            book.active.cell(row, column).value = text or None
    book.save(filled := io.BytesIO())
    choose_file(lab.get_by_label("File with your results"), "form.xlsx", filled.getvalue())
    click(lab, "Read the file")
    expect(lab.get_by_text("2 of the 12 rows have no result")).to_be_visible()
    expect(lab.get_by_role("row").filter(has_text="not detected")).to_have_count(2)
    confirm(lab)


def import_the_others(pilot):
    lines = [[lab, *row] for lab, factor in OTHERS.items() for row in rows(factor)]
    open_tab(pilot, "Results")
    click(pilot, "Import a table of results", "link")
    content = pasted([["Lab", *HEADINGS], *lines]).encode()
    choose_file(pilot.locator("input[type=file]"), "others.tsv", content)
    click(pilot, "Read the")
    click(pilot, "Import")
    expect(pilot.get_by_text("17 of 17 reported")).to_be_visible()
    assert_accessible(pilot)


def release_the_reports(pilot):
    open_tab(pilot, "Reports")
    click(pilot, "Settings", "link")
    fill(pilot, {"Provider": "Synthetic Provider", "Authorised by": "The manager"})
    click(pilot, "Save")
    check = pilot.get_by_role("navigation", name="Reports")
    click(check, "Release", "link")
    hold = pilot.get_by_role("region", name="The test items were not shown")
    expect(hold).to_contain_text("Flour A, Zinc: the items are not homogeneous")
    click(hold, "Go to the test items", "link")
    pilot.get_by_text("Allow for the items in the scores").click()
    pilot.get_by_label("Allow for the items of").select_option(label="Flour A: Zinc")
    pilot.get_by_label("Allowance").select_option("sigma-pt")
    click(pilot, "Save the allowance")
    click(pilot, "Verdicts", "link")
    evaluate(pilot)
    for name in ("Draft report", "Final report"):
        open_tab(pilot, "Reports")
        click(check, "Release", "link")
        expect(hold).to_have_count(0)
        for region in ("A lab could be identified", "Not every laboratory has approved"):
            for reason in pilot.get_by_role("region", name=region).get_by_role("textbox").all():
                reason.fill("The scheme allows this.")
        release(pilot, name)


def test_a_round_from_enrolment_to_the_labs_own_reports(site, mail_server, new_page):
    pilot = new_page()
    make_account(pilot, site.link("/owner/"), "Provider", "provider@example.org")
    set_up(pilot)
    study_the_items(pilot)
    distribute(pilot)
    alpha = join(new_page(), mail_server, "Alpha")
    beta = join(new_page(phone=True), mail_server, "Beta")
    for lab, report in ((alpha, type_in_the_grid), (beta, send_the_workbook)):
        receive(lab)
        report(lab)
    assert beta.request.get(alpha.url).status == 404
    import_the_others(pilot)

    open_tab(pilot, "Evaluation")
    evaluate(pilot)
    scores = table(pilot, "Scores of the round")
    assert [list(map(number, scores[lab])) for lab in ("Alpha", "Low")] == [[5] * 12, [-5] * 12]
    release_the_reports(pilot)
    for name, lab, words in (("alpha", alpha, "5.00"), ("beta", beta, "<20")):
        lab.goto(mail_server.link(f"{name}@example.org", "Final report is released"))
        own = read_pdf(lab, "Confidential report")
        assert words in own.replace(" ", ""), own
        assert "Other1" not in own
