"""A comparison that goes wrong, from an empty installation to its final report. It is synthetic."""

import re
from datetime import timedelta

import numpy as np
from playwright.sync_api import expect

from pilotlab.demo import mishaps as case
from pilotlab.demo.mishaps import BIASED, PITOT, THERMAL
from tests.journeys.examples import other_labs
from tests.journeys.examples.other_labs import inside
from tests.journeys.examples.piloting import (
    apply_plan,
    check_and_release,
    join,
    lab_list,
    publish_and_invite,
    signed,
)
from tests.journeys.examples.releasing import evaluate, read_pdf
from tests.journeys.steps import assert_accessible, click, fill, make_account, open_tab, upload

BEFORE_THE_FAILURE = case.FAILED_ON - timedelta(days=1)


def numbers(lab, artefact, point, run=1):
    """The result, U and k, as the form has them."""
    rows = case.rows(lab, run, artefact, BEFORE_THE_FAILURE)
    return next(row for row in rows if row[0] == point)[-3:]


def reported(lab, artefact, point):
    return numbers(lab, artefact, point)[0].replace("-", "−")


def expected(artefact, point, without=()):
    """The weighted mean, its U and every lab's En, straight from the numbers on the forms."""

    def result(lab, run=1):
        value, expanded, k = map(float, numbers(lab, artefact, point, run))
        return value, expanded / k * (value / 100 if artefact == PITOT else 1)

    # The anemometer failed before Kappa and the pilot's third run.
    labs = [lab for lab in case.LABS if artefact == PITOT or lab != "Kappa"]
    runs = [result("Alpha", run)[0] for run in (1, 2, 3)[: 3 if artefact == PITOT else 2]]
    x, u = np.array([result(lab) for lab in labs]).T
    variance = u**2 + np.ptp(runs) ** 2 / 12
    counts = ~np.isin(labs, without)
    variance_y = 1 / (counts / variance).sum()
    y = variance_y * (counts * x / variance).sum()
    En = (x - y) / (2 * np.sqrt(variance + np.where(counts, -variance_y, variance_y)))
    return y, 2 * np.sqrt(variance_y), dict(zip(labs, En, strict=True))


def create(pilot):
    click(pilot, "New comparison", "link")
    fill(pilot, {"Identifier": case.IDENTIFIER, "Title": case.TITLE})
    pilot.get_by_label("Kind").select_option("supplementary")
    pilot.get_by_label("Measurand").select_option("pitot")
    early = [lab for lab in case.LABS if lab not in case.LATE_JOINERS]
    points = "; ".join(case.POINTS).replace(".", ",")
    fill(pilot, {"Artefacts": f"{PITOT}\n{THERMAL}", "Set points": points, "Tolerance in %": "10"})
    fill(pilot, {"Labs": lab_list(early), "Your own lab": "Alpha"})
    click(pilot, "Create the comparison")
    open_tab(pilot, "Protocol")
    click(pilot, f"Edit Pitot coefficient of {THERMAL}", "link")
    click(pilot, "Error", "link")
    click(pilot, "Save")
    publish_and_invite(pilot)


def set_off(pilot):
    open_tab(pilot, "Schedule")
    click(pilot, "Plan the circulation", "link")
    pilot.get_by_label("Petals:").check()
    fill(pilot, {"Labs in each petal": "4, 3", "First day": str(case.START)})
    for turn, lab in enumerate(list(case.LABS)[1:8], 1):
        fill(pilot, {f"Turn of {lab}": str(turn)})
    apply_plan(pilot)
    click(pilot, "Enter actual dates", "link")
    for number in (1, 2, 3):
        arrival = case.START + timedelta(weeks=4 * (number - 1))
        pilot.get_by_label(f"Received: visit {number},").fill(str(arrival))
        pilot.get_by_label(f"Shipped: visit {number},").fill(str(arrival + timedelta(weeks=3)))
    click(pilot, "Save")


def send_form(page, lab, artefact):
    open_tab(page, "Results")
    table = page.get_by_role("table").nth([PITOT, THERMAL].index(artefact))
    click(table, "Report results", "link")
    content = case.form(lab, 1, artefact, BEFORE_THE_FAILURE)
    upload(page.get_by_label("File with your results"), "results.csv", content)
    click(page, "Read the file")


def report_with_an_extra_point(gamma):
    send_form(gamma, "Gamma", PITOT)
    expect(gamma.get_by_role("main")).to_contain_text("At 5 m/s: This point is not in the protocol")
    for number in case.rows("Gamma", 1, PITOT, BEFORE_THE_FAILURE)[0]:
        expect(gamma.get_by_role("row").nth(1)).to_contain_text(number)
    click(gamma, "Confirm")


def lose_ten_months_and_gain_two_labs(pilot):
    open_tab(pilot, "Schedule")
    click(pilot, "Enter a delay", "link")
    fill(pilot, {"Days of delay": str(case.CUSTOMS[1])})
    pilot.get_by_label("Customs", exact=True).check()
    apply_plan(pilot)
    open_tab(pilot, "Labs and people")
    click(pilot, "Add labs", "link")
    fill(pilot, {"Labs": lab_list(case.LATE_JOINERS)})
    click(pilot, "Add the labs")
    click(pilot, "Iota", "link")
    click(pilot, "Edit", "link")
    fill(pilot, {"Joined late on": str(case.LATE_JOINERS["Iota"])})
    click(pilot, "Save")
    open_tab(pilot, "Schedule")
    click(pilot, "Place Iota", "link")
    apply_plan(pilot)


def log_the_failure(pilot):
    open_tab(pilot, "Schedule")
    click(pilot, "Event log", "link")
    click(pilot, "Log an event", "link")
    pilot.get_by_label("Kind").select_option("failure")
    pilot.get_by_label("Artefact").select_option(label=THERMAL)
    fill(pilot, {"Date": str(case.FAILED_ON), "What happened?": case.FAILURE})
    assert_accessible(pilot)
    click(pilot, "Save")


def screen(pilot, zeta, mail_server):
    open_tab(pilot, "Screening")
    expect(pilot.get_by_role("row").filter(has_text="Anomalous")).to_contain_text([BIASED] * 2)
    click(pilot, f"Ask {BIASED} to check", "link")
    click(pilot, "Send the request")
    zeta.goto(mail_server.link("zeta@example.org", "check your results"))
    click(zeta, "Confirm the results")


def evaluate_with_and_without(pilot):
    pilot.route("**/*.svg?evaluation=*", lambda plot: plot.abort())  # Slow, and checked elsewhere.
    open_tab(pilot, "Evaluation")
    for artefact in (PITOT, THERMAL):
        click(
            pilot.get_by_role("region", name=artefact),
            "Uncertainty of the transfer standard",
            "link",
        )
        pilot.get_by_label("Its uncertainty").select_option("range")
        click(pilot, "Save")
    click(pilot, "Scenarios", "link")
    click(pilot, "Add a scenario", "link")
    fill(pilot, {"Name": case.EVERY_LAB})
    click(pilot, "Add and evaluate")
    expect(pilot.get_by_text("Up to date").last).to_be_visible()
    open_tab(pilot, "Evaluation")
    click(pilot, "Exclude", "link")
    pilot.get_by_label("Laboratory").select_option(label=BIASED)
    pilot.get_by_label("Artefact").select_option(label="All artefacts")
    pilot.get_by_label("Applies to").select_option(label="“Main evaluation” only")
    fill(pilot, {"Reason": case.BIAS})
    click(pilot, "Save")
    evaluate(pilot)
    open_tab(pilot, "Reports")
    click(pilot, "Settings", "link")
    pilot.get_by_label(case.EVERY_LAB).check()
    click(pilot, "Save")


def check_the_report(text):
    for words in (
        "The results of Kappa (thermal anemometer) are invalid: The artefact failed on 2023-08-14",
        "One drift in 13 tests can be due to chance.",
        "The pilot left the results of Zeta out of the reference value.",
        "for 221 of 247",  # 13 points, ten labs on one artefact and nine on the other.
        "delayed 304 days in customs on the way to Delta",
        "Joined on 5 September 2022",
        "its result is its first run",
        f"Gamma {PITOT}, Pitot coefficient 5 m/s",
        case.FAILURE,
        case.BIAS,
    ):
        assert words in text
    for artefact in (PITOT, THERMAL):
        for point in case.POINTS:
            for name, without in {"Main evaluation": [BIASED], case.EVERY_LAB: []}.items():
                y, U, scores = expected(artefact, point, without)
                places = 1 - int(f"{U:.1e}".partition("e")[2])
                consistent = "yes" if without else "no"
                assert f"{name} {signed(y, places)} {U:.{places}f} {consistent}" in text
                # Each row of the calculation has the lab, its result, and its En last.
                for lab, En in scores.items():
                    start = re.escape(f"{lab} {reported(lab, artefact, point)}")
                    row = rf"{start}[^A-Z]* {signed(En, 2)}(?!\d)"
                    assert re.search(row, text), (artefact, point, name, lab)


def run(site, mail_server, new_page):
    pilot = new_page()
    make_account(pilot, site.link("/owner/"), "Pilot", other_labs.PILOT)
    create(pilot)
    set_off(pilot)
    for artefact in (PITOT, THERMAL):
        send_form(pilot, "Alpha", artefact)
        click(pilot, "Confirm")
    report_with_an_extra_point(join(new_page(phone=True), mail_server, "Gamma"))
    lose_ten_months_and_gain_two_labs(pilot)
    inside(site, other_labs.finish_the_mishaps)
    log_the_failure(pilot)
    zeta = join(new_page(phone=True), mail_server, BIASED)
    screen(pilot, zeta, mail_server)
    evaluate_with_and_without(pilot)
    inside(site, other_labs.print_the_calculation, case.IDENTIFIER)
    check_and_release(pilot, "Draft A")
    inside(site, other_labs.approve, case.IDENTIFIER)
    check_and_release(pilot, "Final report")
    zeta.goto(mail_server.link("zeta@example.org", "Final report is released"))
    check_the_report(read_pdf(zeta))
