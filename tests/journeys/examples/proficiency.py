"""An anonymous proficiency test, on the synthetic data of the demo."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from pilotlab.demo import proficiency as data
from pilotlab.demo.proficiency import LABS, PITOT, POINTS, VANE
from tests.journeys.examples.proficiency_by_hand import expected
from tests.journeys.examples.releasing import evaluate, number, read_pdf, release, table
from tests.journeys.steps import assert_accessible, click, fill, make_account, open_tab

# The case has made its round. Three forms of the vane anemometer are left for the browser.
CIRCULATE = """
from comparisons.circulation.selectors import visits_of
from comparisons.circulation.services.dates import record_dates
from comparisons.policy import access_to
from comparisons.roster.models import Membership
from pilotlab.demo.proficiency import PITOT, VANE, report

member = Membership.objects.get(role="pilot")
pilot = access_to(member.comparison_id, member.user)
planned = visits_of(pilot.comparison)
record_dates(pilot, dates={each.id: (each.planned_start, each.planned_end) for each in planned})
visits = list(visits_of(pilot.comparison))
report(pilot, visits, PITOT)
report(pilot, [visits[0], *visits[2:5]], VANE)
"""


def address(lab):
    return f"{lab.lower()}@example.org"


def create_and_invite(pilot):
    click(pilot, "New comparison", "link")
    pilot.get_by_label("Kind").select_option("proficiency-test")
    pilot.get_by_label("Measurand").select_option("relative-error")
    labs = "\n".join(f"{lab}; Synthetic Laboratory {lab}; {address(lab)}" for lab in LABS)
    fill(pilot, {"Identifier": data.IDENTIFIER, "Title": data.TITLE, "Labs": labs})
    fill(pilot, {"Artefacts": f"{PITOT}\n{VANE}", "Set points": "; ".join(POINTS)})
    click(pilot, "Create the comparison")
    click(pilot, "Check the protocol and publish it", "link")
    expect(pilot.get_by_text("Sequential")).to_be_visible()
    click(pilot, "Publish…", "link")
    click(pilot, "Publish version 1")
    for lab, skipped in (("Delta", VANE), ("Epsilon", PITOT)):
        open_tab(pilot, "Labs and people")
        click(pilot.get_by_role("rowheader", name=lab), lab, "link")
        click(pilot, "Edit", "link")
        pilot.get_by_label(skipped).uncheck()
        click(pilot, "Save")
    open_tab(pilot, "Labs and people")
    for role, lab in (("Coordinator", data.COORDINATING), ("Analyst", data.OUTSIDE)):
        click(pilot, "Invite a person", "link")
        fill(pilot, {"E-mail address": address(lab)})
        pilot.get_by_role("radio", name=f"{role}:").check()
        pilot.get_by_label("Lab", exact=True).select_option(label=lab)
        click(pilot, "Invite")


def invite_and_plan(coordinator):
    """Returns the labs' codes. The last two visits are recent, so their forms are on time."""
    click(coordinator, "Invite 4 labs", "link")
    click(coordinator, "Send the invitations")
    rows = coordinator.get_by_role("group", name="Labs").get_by_role("row")
    codes = {lab: rows.filter(has_text=lab).get_by_role("cell").nth(2).inner_text() for lab in LABS}
    open_tab(coordinator, "Overview")
    click(coordinator, "Plan the circulation", "link")
    coordinator.get_by_label("Lab that the shipping case returns to").select_option(
        label=data.OUTSIDE
    )
    start = datetime.now(UTC).date() - timedelta(weeks=14)
    fill(coordinator, {"First day": str(start), "Weeks per visit": "2"})
    click(coordinator, "Preview")
    click(coordinator, "Apply this plan")
    return codes


def report(page, lab, run=1):
    open_tab(page, "Overview")
    click(page, f"Report your results for {VANE}", "link")
    fill(page, {"Table copied from a spreadsheet": data.form(lab, run, VANE)})
    click(page, "Read the table")
    click(page, "Confirm")
    expect(page.get_by_text("Late", exact=True)).to_have_count(int(lab == data.LATE))


def set_up_the_evaluation(analyst, outside):
    open_tab(analyst, "Evaluation")
    for artefact in (PITOT, VANE):
        click(
            analyst.get_by_role("region", name=artefact),
            "Uncertainty of the test item",
            "link",
        )
        analyst.get_by_label("Its uncertainty").select_option("range")
        analyst.get_by_label("Whose runs").select_option(label=outside)
        click(analyst, "Save")
    click(analyst.get_by_role("region", name=VANE), "Exclude", "link")
    analyst.get_by_label("Laboratory").select_option(label=outside)
    fill(analyst, {"Reason": data.NOT_ON_THE_VANE})
    click(analyst, "Save")
    click(analyst, "Decisions", "link")
    click(analyst, "Give no degree of equivalence", "link")
    analyst.get_by_label("Laboratory").select_option(label=outside)
    fill(analyst, {"Reason": data.NOT_SCORED})
    click(analyst, "Save")
    open_tab(analyst, "Evaluation")


def compare_with_the_derivation(analyst, codes):
    for artefact in (PITOT, VANE):
        scores = table(analyst, f"En, {artefact}")
        references = table(analyst, f"Reference values, {artefact}")
        for n, point in enumerate(POINTS):
            by_hand = expected(artefact, n)
            shown = [number(cell) for cell in references[f"{point} m/s"][:2]]
            assert shown == pytest.approx([by_hand.value, by_hand.U], abs=0.005)
            for lab, score in by_hand.scores.items():
                cell = scores[codes[lab]][n]
                assert number(cell) == pytest.approx(score, abs=0.005)
                assert ("[" in cell) == (lab in by_hand.excluded)
    assert not any(lab in analyst.get_by_role("main").inner_text() for lab in LABS)


def release_the_reports(coordinator, late):
    open_tab(coordinator, "Overview")
    click(coordinator, "Write the report", "link")
    click(coordinator, "Settings", "link")
    fill(coordinator, {"Provider": data.PROVIDER, "Authorised by": data.AUTHORISED_BY})
    click(coordinator, "Save")
    click(coordinator.get_by_role("navigation", name="Reports"), "Release", "link")
    hold = coordinator.get_by_role("region", name="A lab could be identified")
    expect(hold).to_contain_text(f"Delta has no result for {VANE}")
    hold.get_by_role("textbox").fill("No lab was told who measures what.")
    release(coordinator, "Draft report")
    open_tab(late, "Overview")
    expect(late.get_by_text("Draft A")).to_have_count(0)
    click(late, "Read Draft report", "link")
    fill(late, {"Comment": "We question our result at 30 m/s."})
    click(late, "Send the comment")

    open_tab(coordinator, "Overview")
    click(coordinator, "Answer 1 comment", "link")
    click(coordinator, "Answer", "link")
    fill(coordinator, {"Answer": "It is the one on your receipt."})
    click(coordinator, "Send the answer")
    click(coordinator.get_by_role("navigation", name="Reports"), "Release", "link")
    hold = coordinator.get_by_role("region", name="Not every laboratory has approved")
    hold.get_by_role("textbox").fill("The scheme asks for no approvals.")
    release(coordinator, "Final report")


def check_the_final_report(late, codes):
    final, own = read_pdf(late), read_pdf(late, "Confidential report")
    assert not any(lab in final for lab in LABS)
    assert all(code in final for code in codes.values())
    assert [lab for lab in LABS if lab in own] == [data.LATE]
    at_thirty = expected(VANE, POINTS.index("30"))
    for number_ in (at_thirty.value, at_thirty.scores[data.LATE]):
        assert f"{number_:.2f}" in final
        assert f"{number_:.2f}" in own
    unscored = f"{codes[data.OUTSIDE]} is given no degree of equivalence. {data.NOT_SCORED}"
    for words in (data.PROVIDER, data.NOT_ON_THE_VANE, unscored, "The measurements were made from"):
        assert words in final
    for words in ("pilot’s runs", "has approved"):
        assert words not in final


def appeal(late, coordinator, mail_server):
    click(late, "Make an appeal", "link")
    late.get_by_label("What you appeal against").fill("The vane was misaligned on arrival.")
    click(late, "Send the appeal")
    open_tab(coordinator, "Overview")
    click(coordinator, "Answer 1 appeal", "link")
    click(coordinator, "Answer the appeal", "link")
    coordinator.get_by_label("Rejected").check()
    fill(coordinator, {"Answer": "The runs before and after agree."})
    click(coordinator, "Send the answer")
    late.goto(mail_server.link(address(data.LATE), "Your appeal has an answer"))
    expect(late.get_by_role("article")).to_contain_text("The runs before and after agree.")


def run(site, mail_server, new_page):
    pilot, coordinator, analyst, late = new_page(), new_page(), new_page(), new_page(phone=True)
    make_account(pilot, site.link("/owner/"), "Provider", "provider@example.org")
    create_and_invite(pilot)
    make_account(coordinator, mail_server.link(address(data.COORDINATING)), "Coordinator")
    make_account(analyst, mail_server.link(address(data.OUTSIDE)), "Analyst")
    codes = invite_and_plan(coordinator)
    make_account(late, mail_server.link(address(data.LATE), "Invitation"), "Contact person")
    site.python(CIRCULATE)

    open_tab(coordinator, "Overview")
    expect(coordinator.get_by_role("listitem").filter(has_text="overdue")).to_contain_text(
        data.LATE
    )
    open_tab(coordinator, "Evaluation")
    expect(coordinator.get_by_role("heading", name="Your own lab reports first")).to_be_visible()
    assert_accessible(coordinator)
    report(coordinator, data.COORDINATING)
    report(analyst, data.OUTSIDE, run=2)
    report(late, data.LATE)

    set_up_the_evaluation(analyst, codes[data.OUTSIDE])
    evaluate(analyst)
    compare_with_the_derivation(analyst, codes)
    release_the_reports(coordinator, late)
    late.goto(mail_server.link(address(data.LATE), "Final report is released"))
    check_the_final_report(late, codes)
    appeal(late, coordinator, mail_server)
