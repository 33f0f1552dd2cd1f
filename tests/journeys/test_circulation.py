"""The circulation of APMP.M.FF-K3.2020, with mishaps that are synthetic."""

import csv
from collections import Counter
from datetime import date, timedelta

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.journeys.steps import PASSWORD, assert_accessible, open_tab, press, sign_in
from tests.servers import wait_for

pytestmark = pytest.mark.slow

SET_UP = """
from comparisons.protocol.services import create_comparison, save_artefact, save_measurand
from comparisons.roster.services import add_lab, add_member
from participants.services import create_account

def person(lab):
    email = lab.split()[0].lower() + "@example.org"
    return create_account(
        email=email, name=lab + " contact", password={password!r}, may_create_comparisons=True
    )

access = create_comparison(person("CMS"), identifier="APMP.M.FF-K3.2020", kind="key")
artefact = save_artefact(
    access, name="Ultrasonic anemometer", parts=["Probe", "Cable"], sensors=["Shock sensor"]
)
save_measurand(access, artefact_id=artefact.id, name="Calibration factor")
for acronym in {labs!r}:
    lab = add_lab(access, acronym=acronym, is_pilot=acronym == "CMS")
    lab.shipping_address = acronym + " goods entrance"
    lab.save()
    if acronym != "CMS":
        add_member(access, user=person(acronym), role="participant", participation_id=lab.id)
print(access.comparison.id)
"""


def follow(page, name):
    press(page, name, "link")


def apply(page):
    press(page, "Preview")
    expect(page.get_by_role("status")).to_contain_text("nothing has changed yet")
    press(page, "Apply this plan")


def choose(page, label, text):
    select = page.get_by_label(label, exact=True)
    select.select_option(select.locator("option", has_text=text).get_attribute("value"))


def table(page):
    return page.locator("tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim()))"
    )


def planned(page):
    return [(row[1].removesuffix(" Pilot"), row[2], row[3]) for row in table(page)]


def later(day, days):
    return str(date.fromisoformat(day) + timedelta(days=days))


def moved(visits, days):
    return [(lab, later(start, days), later(end, days)) for lab, start, end in visits]


def plan_the_visits(pilot, visits):
    follow(pilot, "Plan the circulation")
    pilot.get_by_label("Petals:").check()
    pilot.get_by_label("Labs in each petal").fill("3, 1")
    pilot.get_by_label("First day").fill(visits[0][1])
    assert_accessible(pilot)
    apply(pilot)
    assert [lab for lab, *_ in planned(pilot)] == [lab for lab, *_ in visits]

    follow(pilot, "Edit planned dates")
    for number, (_, start, end) in enumerate(visits, 1):
        pilot.get_by_label(f"Arrives: visit {number},").fill(start)
        pilot.get_by_label(f"Leaves: visit {number},").fill(end)
    apply(pilot)
    assert planned(pilot) == visits

    follow(pilot, "Enter actual dates")
    pilot.get_by_label("Received: visit 1,").fill(visits[0][1])
    pilot.get_by_label("Shipped: visit 1,").fill(visits[0][2])
    press(pilot, "Save")
    follow(pilot, "ATA carnet")
    pilot.get_by_label("Valid until").fill("2021-12-31")
    press(pilot, "Save")
    expect(pilot.get_by_text("carnet of Loop 1 expires")).to_have_count(0)


def receive_with_a_tripped_sensor(phone, link, photo):
    phone.goto(link)
    phone.get_by_label("E-mail address").fill("nim@example.org")
    phone.get_by_label("Password").fill(PASSWORD)
    press(phone, "Sign in")
    for line, answer in [
        ("Outside of the shipping case", "Intact"),
        ("ATA carnet", "Present"),
        ("Probe", "Present"),
        ("Cable", "Present"),
        ("Shock sensor", "Activated"),
    ]:
        phone.get_by_role("group", name=line).get_by_label(answer).check()
    phone.get_by_label("Received on").fill("2020-02-17")
    phone.get_by_label("Photos").set_input_files(photo)
    assert_accessible(phone)
    press(phone, "Confirm receipt")
    expect(phone.get_by_text("Do not measure until the pilot has answered")).to_be_visible()
    expect(phone.get_by_role("link", name="Confirm shipment")).to_have_count(0)
    expect(phone.get_by_alt_text("Photo 1")).to_have_js_property("naturalWidth", 400)


def ship(phone):
    phone.reload()
    follow(phone, "Confirm shipment")
    expect(phone.get_by_text("NMC A*STAR goods entrance")).to_be_visible()
    for line in phone.get_by_role("group").all():
        line.get_by_role("radio").first.check()
    phone.get_by_label("Carrier").fill("Courier")
    phone.get_by_label("Shipped on").fill("2020-02-16")
    press(phone, "Confirm shipment")
    expect(phone.get_by_text("before it was received by NIM on 2020-02-17")).to_be_visible()
    phone.get_by_label("Shipped on").fill("2020-03-06")
    press(phone, "Confirm shipment")
    expect(phone.get_by_text("Carrier: Courier")).to_be_visible()


def change_the_plan(pilot):
    open_tab(pilot, "Schedule")
    follow(pilot, "Enter a delay")
    choose(pilot, "Visit", "NMC")
    pilot.get_by_label("Days of delay").fill("300")
    pilot.get_by_label("Customs", exact=True).check()
    press(pilot, "Preview")
    expect(pilot.get_by_text("carnet of Loop 1 expires on 2021-12-31")).to_be_visible()
    assert_accessible(pilot)
    press(pilot, "Apply this plan")

    open_tab(pilot, "Labs and people")
    follow(pilot, "Add labs")
    pilot.get_by_role("textbox").fill("Late")
    with pilot.expect_navigation():
        pilot.get_by_role("main").get_by_role("button").click()
    open_tab(pilot, "Schedule")
    follow(pilot, "Place Late in Loop 1")
    choose(pilot, "Place", "VMI")
    apply(pilot)

    follow(pilot, "Insert a pilot check")
    choose(pilot, "Place", "NMC")
    pilot.get_by_label("Weeks per visit").fill("2")
    apply(pilot)


def test_a_circulation_that_goes_wrong(shared, site, mail_server, new_page, tmp_path):
    with (shared / "published/apmp-m-ff-k3-2020/visits.csv").open() as file:
        visits = [(row["lab"], row["from"], row["to"]) for row in csv.DictReader(file)]
    assert len(visits) == 11
    labs = list(dict.fromkeys(lab for lab, *_ in visits))
    comparison = site.python(SET_UP.format(password=PASSWORD, labs=labs)).split()[-1]
    pilot, phone = new_page(), new_page(phone=True)
    sign_in(pilot, site, "cms@example.org")
    pilot.goto(f"{site.url}/c/{comparison}/schedule/")
    plan_the_visits(pilot, visits)

    follow(pilot, "Label for the shipping case")
    Image.new("RGB", (400, 300), "red").save(tmp_path / "sensor.jpg")
    receive_with_a_tripped_sensor(
        phone, pilot.locator("code").inner_text(), tmp_path / "sensor.jpg"
    )
    pilot.goto(mail_server.link("cms@example.org", "Incident at NIM"))
    follow(pilot, "Answer the incident")
    pilot.get_by_label("Continue the measurement").check()
    pilot.get_by_label("Instructions for the lab").fill("Check the zero first.")
    press(pilot, "Save the answer")
    ship(phone)
    change_the_plan(pilot)

    # 300 days in customs, 14 for the pilot check, 28 for the late joiner. Transport most often
    # takes 24 days, so legs of 38, 33 and 34 days make up for 14, 9 and 10.
    check, late = later(visits[3][1], 300), later(visits[10][1], 281)
    assert planned(pilot) == [
        *visits[:2],
        *moved(visits[2:3], 300),
        ("CMS", check, later(check, 7)),
        *moved(visits[3:4], 314),
        *moved(visits[4:8], 300),
        *moved(visits[8:9], 291),
        *moved(visits[9:10], 281),
        ("Late", late, later(late, 21)),
        *moved(visits[10:], 309),
    ]
    assert table(pilot)[1][4:] == ["2020-02-17", "2020-03-06", "Shipped"]
    expect(pilot.locator(".gantt .time rect.planned")).to_have_count(13)
    expect(pilot.locator(".gantt .time rect.actual")).to_have_count(2)
    assert_accessible(pilot)

    follow(pilot, "Event log")
    log = table(pilot)
    assert [row[:2] for row in log[:2]] == [
        ["2020-02-17", "Incident"],
        ["2020-03-30 to 2021-01-24", "Delay in customs"],
    ]
    assert [row[2] for row in log] == [
        "On receipt at NIM: Shock sensor: activated.",
        "Ultrasonic anemometer delayed 300 days in customs on the way to NMC A*STAR.",
        "Visit to Late added after VMI.",
        "Pilot check at CMS added after NMC A*STAR.",
    ]
    follow(pilot, "History")
    follow(pilot, "Plan 2")
    assert [tuple(row[1:4]) for row in table(pilot)] == visits

    def told(subject):
        found = [mail["To"] for mail in mail_server.messages if subject in mail["Subject"]]
        return Counter(to.partition("@")[0] for to in found)

    downstream = ["nmc", "kriss", "nmij", "nimt", "vmi"]
    wait_for(lambda: told("Pilot check").total() >= len(downstream), "the last mails")
    assert told("planned as petals") == Counter(["nim", *downstream])
    assert told("in customs") == told("Pilot check") == Counter(downstream)
    assert told("Visit to Late") == Counter(["vmi"])
    assert told("your answer is needed") == Counter(["cms"])
    assert told("continue the measurement") == Counter(["nim"])
    assert told("on its way") == Counter(["nmc"])
    last = mail_server.wait_for("kriss@example.org", "Pilot check").get_content()
    assert f"{later(visits[3][1], 314)} to {later(visits[3][2], 314)}" in last
