"""Two drifting kilograms in parallel petals, then a linked bilateral. The data are synthetic."""

from datetime import timedelta
from decimal import Decimal

import numpy as np
from playwright.sync_api import expect

from pilotlab.demo import bilateral
from pilotlab.demo import mass as case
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
from tests.journeys.steps import assert_accessible, click, fill, make_account, open_tab


def day_of(turn, start=case.START):
    return start + timedelta(weeks=case.WEEKS * turn, days=7)


def micrograms(lab, standard, day):
    """The excess over 1 kg, and its standard uncertainty."""
    mass, expanded = map(Decimal, case.result(lab, standard, day))
    return float((mass - 1) * 10**9), float(expanded * 10**9 / 2)


def expected_fit():
    """The normal equations for a line through each standard. Returns the lines and the results."""
    rows = [
        (standard, lab, day_of(turn))
        for standard, labs in case.PETALS.items()
        for turn, lab in enumerate(["Alpha", *labs, "Alpha"])
    ]
    x, u = np.array([micrograms(lab, standard, day) for standard, lab, day in rows]).T
    labs = np.array([lab for _, lab, _ in rows])
    V = np.outer(u, u) * np.where(labs[:, None] == labs, case.CORRELATION, 0)
    np.fill_diagonal(V, u**2)
    t = np.array([(day - case.START).days for *_, day in rows])
    on = np.array([[row[0] == standard for standard in case.PETALS] for row in rows])
    X = np.hstack([on, on * t[:, None]])
    C = np.linalg.inv(X.T @ np.linalg.solve(V, X))
    b = C @ X.T @ np.linalg.solve(V, x)
    lines = {}
    for i, standard in enumerate(case.PETALS):
        best = -C[i, i + 2] / C[i + 2, i + 2]  # The day on which the line is best known.
        lines[standard] = b[i] + best * b[i + 2], np.sqrt(C[i, i] + best * C[i, i + 2]), b[i + 2]
    d, U_d = x - X @ b, 2 * np.sqrt(np.diag(V - X @ C @ X.T))
    return lines, dict(zip(rows, zip(d, U_d, strict=True), strict=True))


def create(pilot, identifier, kind, standards, labs):
    click(pilot, "Comparisons", "link")
    click(pilot, "New comparison", "link")
    fill(pilot, {"Identifier": identifier, "Title": "Synthetic comparison of mass"})
    pilot.get_by_label("Kind").select_option(kind)
    pilot.get_by_label("Start from").select_option("any")
    pilot.get_by_label("Measurand").select_option("stated")
    fill(pilot, {"Its name": "Mass", "Unit of the readings": "kg", "Set quantity": ""})
    fill(pilot, {"Artefacts": "\n".join(standards), "Labs": lab_list(["Alpha", *labs])})
    fill(pilot, {"Your own lab": "Alpha"})
    click(pilot, "Create the comparison")
    open_tab(pilot, "Protocol")


def plan_the_petals(pilot):
    everyone = [lab for labs in case.PETALS.values() for lab in labs]
    open_tab(pilot, "Schedule")
    click(pilot, "Plan the circulation", "link")
    pilot.get_by_label("Kilogram B").uncheck()
    fill(pilot, {f"Turn of {lab}": "" for lab in everyone})
    fill(pilot, {f"Turn of {lab}": str(turn) for turn, lab in enumerate(everyone[:3], 1)})
    fill(pilot, {"Name": "Petal A", "First day": str(case.START), "Weeks per visit": "10"})
    apply_plan(pilot)
    click(pilot, "Plan a parallel loop", "link")
    fill(pilot, {f"Turn of {lab}": str(turn) for turn, lab in enumerate(everyone[3:], 1)})
    fill(pilot, {"Name": "Petal B", "First day": str(case.START), "Weeks per visit": "10"})
    apply_plan(pilot)


def type_the_mass(beta):
    mass, expanded = case.result("Beta", "Kilogram A", day_of(1))
    open_tab(beta, "Results")
    click(beta, "Report results", "link")
    click(beta, "Type into a grid", "link")
    beta.get_by_label("Result (kg)").fill(mass)
    beta.get_by_label("Uncertainty, row").fill(expanded)
    beta.get_by_label("Coverage factor").fill("2")
    assert beta.get_by_label("Result (kg)").evaluate("box => box.scrollWidth <= box.clientWidth")
    click(beta, "Check the numbers")
    expect(beta.get_by_role("row").nth(1)).to_contain_text(mass)
    fill(beta, {"First day of measurement": str(day_of(1))})
    click(beta, "Confirm")
    expect(beta.get_by_role("row").nth(1)).to_contain_text(mass)


def kilograms(excess, places):
    return f"{1 + Decimal(f'{excess:.{places}f}').scaleb(-9):f}"


def degree(d, U):
    """As a row of the report's table has it, in µg: U has two significant digits."""
    places = int(U < 9.95)
    return f"{signed(d, places)} {U:.{places}f} {signed(d / U, 2)}"


def fit_the_drift(pilot, lines):
    open_tab(pilot, "Evaluation")
    click(pilot, "Method", "link")
    pilot.get_by_label("Fit a linear drift").check()
    pilot.get_by_label("Join parallel loops").check()
    pilot.get_by_label("Correlation between").fill(str(case.CORRELATION))
    click(pilot, "Save")
    evaluate(pilot)
    for standard, (y, u, slope) in lines.items():
        table = pilot.get_by_role("table", name=f"Reference values, {standard}")
        for number in (kilograms(y, 1), f"{2 * u:.1f}", signed(slope, 3)):
            expect(table.get_by_role("cell", name=number, exact=True)).to_be_visible()
    assert_accessible(pilot)


def invite_a_reviewer(pilot):
    open_tab(pilot, "Labs and people")
    click(pilot, "Invite a person", "link")
    fill(pilot, {"E-mail address": "reviewer@example.org"})
    pilot.get_by_role("radio", name="Reviewer:").check()
    click(pilot, "Invite")


def key_comparison(site, mail_server, pilot, new_page):
    lines, degrees = expected_fit()
    create(pilot, case.IDENTIFIER, "key", case.PETALS, [*case.LABS][1:-1])
    click(pilot, "Edit Evaluation", "link")
    pilot.get_by_label("Reference value").select_option("gls")
    click(pilot, "Save")
    publish_and_invite(pilot)
    plan_the_petals(pilot)
    type_the_mass(join(new_page(phone=True), mail_server, "Beta"))
    inside(site, other_labs.finish_weighing, case.IDENTIFIER)
    fit_the_drift(pilot, lines)

    invite_a_reviewer(pilot)
    reviewer = join(new_page(), mail_server, "Reviewer")
    check_and_release(pilot, "Draft A")
    inside(site, other_labs.approve, case.IDENTIFIER)
    check_and_release(pilot, "Draft B")
    reviewer.goto(mail_server.link("reviewer@example.org", "Draft B is released"))
    click(reviewer, "Approve as a reviewer")
    inside(site, other_labs.approve, case.IDENTIFIER)
    check_and_release(pilot, "Final report")

    text = read_pdf(pilot)
    assert "least-squares fit to the results with a linear drift in time" in text
    for y, u, _ in lines.values():
        assert f"{kilograms(y, 1)} {u:.1f} {2 * u:.1f}" in text
    for (standard, lab, day), found in degrees.items():
        mass = case.result(lab, standard, day)[0]
        assert len(mass.replace(".", "")) == 12
        assert f"{day} {mass}" in text
        if day != day_of(4):  # The pilot's last run enters the fit, and is not scored.
            assert f"{lab} {degree(*found)}" in text


def follow_up(site, pilot):
    """Theta's degree of equivalence is Alpha's in the parent, plus Theta minus Alpha here."""
    create(pilot, bilateral.IDENTIFIER, "bilateral", [bilateral.STANDARD], ["Theta"])
    inside(site, other_labs.weigh_in_the_bilateral)
    open_tab(pilot, "Evaluation")
    click(pilot, "Link to a parent", "link")
    parent = f"{case.IDENTIFIER} · Kilogram A: Mass"
    pilot.get_by_label("Parent comparison and artefact").select_option(label=parent)
    click(pilot, "Link")
    evaluate(pilot)
    check_and_release(pilot, "Draft A")
    inside(site, other_labs.approve, bilateral.IDENTIFIER)
    check_and_release(pilot, "Final report")

    lines, degrees = expected_fit()
    (alpha, u_alpha), (theta, u_theta) = (
        micrograms(lab, bilateral.STANDARD, day_of(turn, bilateral.START))
        for turn, lab in enumerate(["Alpha", "Theta"])
    )
    y = alpha - degrees["Kilogram A", "Alpha", day_of(0)][0]
    U = 2 * np.sqrt(u_theta**2 + lines["Kilogram A"][1] ** 2 + u_alpha**2)
    text = read_pdf(pilot)
    assert f"transferred from {case.IDENTIFIER} by a link." in text
    assert "The parent’s transfer standard drifted." in text
    assert kilograms(y, 1) in text
    assert f"Theta {degree(theta - y, U)}" in text


def run(site, mail_server, new_page):
    pilot = new_page()
    make_account(pilot, site.link("/owner/"), "Pilot", other_labs.PILOT)
    key_comparison(site, mail_server, pilot, new_page)
    follow_up(site, pilot)
