"""From Draft A to an amended final report, and a coded report with an appeal."""

import hashlib
import io
import json

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.journeys.steps import assert_accessible, download, open_tab, press, sign_in
from tests.servers import PATIENCE, ROOT

pytestmark = pytest.mark.slow

SET_UP = """
import json, sys
sys.path.insert(0, {root!r})
from tests.reports.web.steps import evaluated_world
from tests.world import PASSWORD

world = evaluated_world({kind!r})
people = {{who: [user.email, PASSWORD] for who, user in world.people.items()}}
codes = {{acronym: lab.code for acronym, lab in world.labs.items()}}
print(json.dumps({{"id": str(world.comparison.id), "people": people, "codes": codes}}))
"""

# Beta corrects a digit. After Draft A that is sealed only once every lab has consented.
CORRECT = """
from comparisons.policy import access_to
from comparisons.protocol.models import Measurand
from comparisons.roster.models import Membership
from comparisons.submissions.consent import answer_change
from comparisons.submissions.services import submit_form

members = Membership.objects.filter(comparison={id!r})
labs = {{str(each.participation): each for each in members.filter(role="participant")}}
beta = labs.pop("Beta")
request = submit_form(
    access_to({id!r}, beta.user),
    visit_id=beta.participation.visits.get().id,
    measurand_id=Measurand.objects.get(artefact__comparison={id!r}).id,
    name="form.csv",
    content=b"point,value,U,k\\n1,1.0060,0.0100,2\\n5,1.0000,0.0080,2\\n",
    reason="A digit was mistyped.",
)
for each in labs.values():
    access, lab = access_to({id!r}, each.user), each.participation
    answer_change(access, request_id=request.id, participation_id=lab.id, agrees=True)
"""


class Cast:
    """A comparison with evaluated results, and a signed-in browser for each of its people."""

    def __init__(self, site, new_page, kind):
        self.site, self.new_page = site, new_page
        made = json.loads(site.python(SET_UP.format(root=str(ROOT), kind=kind)).splitlines()[-1])
        self.id, self.people, self.codes = made["id"], made["people"], made["codes"]

    def page(self, who, phone=False):
        page = self.new_page(phone=phone)
        sign_in(page, self.site, *self.people[who])
        page.goto(f"{self.site.url}/c/{self.id}/reports/")
        return page

    def email(self, who):
        return self.people[who][0]


def link(page, name):
    return page.get_by_role("main").get_by_role("link", name=name, exact=True)


def text_of(pdf):
    return " ".join(
        " ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split()
    )


def prepare(page, name):
    press(page, f"Prepare {name}")
    expect(page.get_by_role("heading", name="Look at it")).to_be_visible(timeout=1000 * PATIENCE)


def prepare_and_release(page, name):
    prepare(page, name)
    press(page, f"Release {name}")
    expect(page.get_by_text(f"{name} is released.")).to_be_visible()


def test_from_draft_a_to_an_amended_final_report(site, mail_server, new_page):
    cast = Cast(site, new_page, "supplementary")
    pilot = cast.page("pilot")

    link(pilot, "Text").click()
    link(pilot, "Introduction").click()
    pilot.get_by_label("Text", exact=True).fill("Wind <b>tunnels</b> agree. {{no-such-number}}")
    expect(pilot.locator("#preview")).to_contain_text("Wind <b>tunnels</b> agree.")
    assert_accessible(pilot)
    press(pilot, "Save")
    link(pilot, "Release").click()
    expect(pilot.get_by_role("region", name="Some placeholders have no value")).to_contain_text(
        "no-such"
    )
    assert_accessible(pilot)
    link(pilot, "Go to the text").click()
    link(pilot, "Introduction").click()
    pilot.get_by_label("Text", exact=True).fill("Wind <b>tunnels</b> agree.")
    press(pilot, "Save")
    link(pilot, "Release").click()
    prepare_and_release(pilot, "Draft A")

    alpha = cast.page("Alpha", phone=True)
    alpha.goto(mail_server.link(cast.email("Alpha"), "Draft A is released"))
    draft = download(alpha, link(alpha, "Report (PDF)"))
    assert hashlib.sha256(draft).hexdigest() in alpha.content()
    for words in ("Draft A", "Wind <b>tunnels</b> agree.", "Beta", "1.0030"):
        assert words in text_of(draft)
    alpha.get_by_label("Place in the report").fill("Table 1")
    alpha.get_by_label("Comment").fill("Please name our tunnel.")
    press(alpha, "Send the comment")
    press(alpha, "Approve for Alpha")
    expect(alpha.get_by_role("row", name="Alpha")).to_contain_text("Approved")
    assert_accessible(alpha)

    open_tab(pilot, "Overview")
    link(pilot, "Answer 1 comment on Draft A").click()
    link(pilot, "Answer").click()
    pilot.get_by_label("Answer").fill("The final report will.")
    press(pilot, "Send the answer")
    alpha.goto(mail_server.link(cast.email("Alpha"), "has an answer"))
    expect(alpha.get_by_text("The final report will.")).to_be_visible()

    link(pilot, "Release").click()
    link(pilot, "Final report").click()
    expect(pilot.get_by_text("Beta has not approved.")).to_be_visible()
    pilot.get_by_label("Reason to continue").fill("No objection came in time.")
    prepare_and_release(pilot, "Final report")
    final_page, final = pilot.url, download(pilot, link(pilot, "Report (PDF)"))
    assert "No objection came in time." in text_of(final)

    site.python(CORRECT.format(id=cast.id))
    link(pilot, "Release").click()
    expect(pilot.get_by_text("This blocks the release.")).to_be_visible()
    link(pilot, "Go to the evaluation").click()
    pilot.get_by_role("button", name="Evaluate").first.click()
    expect(pilot.get_by_text("1.0040").first).to_be_attached()
    open_tab(pilot, "Reports")
    link(pilot, "Amend the final report").click()
    pilot.get_by_label("Why it replaces").fill("One result was corrected.")
    prepare_and_release(pilot, "Final report, revision 2")
    link(pilot, "Numbers that changed since the version before").click()
    changed = pilot.get_by_role("row", name="reference value").get_by_role("cell")
    expect(changed).to_contain_text(["1.0030", "1.0040"])
    assert_accessible(pilot)
    pilot.goto(final_page)
    assert download(pilot, link(pilot, "Report (PDF)")) == final

    open_tab(pilot, "Reports")
    press(pilot, "Open a public page")
    visitor = new_page()
    visitor.goto(pilot.get_by_label("Address of the public page").input_value())
    assert_accessible(visitor)
    amended = download(visitor, link(visitor, "Report (PDF)").first)
    for words in ("One result was corrected.", "A digit was mistyped.", "1.0020", "1.0040"):
        assert words in text_of(amended)
    (site.folder / "amended.pdf").write_bytes(amended)
    site.run("verify", "amended.pdf")


def test_a_coded_report_with_an_appeal(site, mail_server, new_page):
    cast = Cast(site, new_page, "proficiency-test")
    coordinator = cast.page("coordinator")
    link(coordinator, "Settings").click()
    coordinator.get_by_label("Provider").fill("A synthetic provider")
    coordinator.get_by_label("Authorised by").fill("The head of the scheme")
    press(coordinator, "Save")
    link(coordinator, "Release").click()
    link(coordinator, "Final report").click()
    coordinator.get_by_label("Reason to continue").fill("The scheme issues no drafts.")
    prepare(coordinator, "Final report")
    coordinator.get_by_label("Lab", exact=True).select_option(label="Delta")
    press(coordinator, "Preview as a participant")
    previewed = download(coordinator, link(coordinator, "Confidential report"))
    link(coordinator, "Back to the release").click()
    assert_accessible(coordinator)
    press(coordinator, "Release Final report")

    delta = cast.page("Delta", phone=True)
    delta.goto(mail_server.link(cast.email("Delta"), "Final report is released"))
    report = text_of(download(delta, link(delta, "Report (PDF)")))
    for acronym, code in cast.codes.items():
        assert code in report
        assert acronym not in report
    assert download(delta, link(delta, "Confidential report")) == previewed
    assert "Delta Laboratory" in text_of(previewed)
    assert "Alpha" not in text_of(previewed) + delta.content()
    statement = text_of(download(delta, link(delta, "Statement of participation")))
    assert "Delta Laboratory" in statement
    link(delta, "Make an appeal").click()
    delta.get_by_label("What you appeal against").fill("Our uncertainty was read wrongly.")
    press(delta, "Send the appeal")
    assert_accessible(delta)

    coordinator.goto(mail_server.link(cast.email("coordinator"), "An appeal waits"))
    link(coordinator, "Answer the appeal").click()
    coordinator.get_by_label("Rejected").check()
    coordinator.get_by_label("Answer").fill("It is the one on your receipt.")
    press(coordinator, "Send the answer")
    delta.goto(mail_server.link(cast.email("Delta"), "Your appeal has an answer"))
    expect(delta.get_by_role("article")).to_contain_text("It is the one on your receipt.")
    alpha = cast.page("Alpha")
    link(alpha, "Appeals").click()
    expect(alpha.get_by_role("button", name="Send the appeal")).to_be_visible()
    assert "Delta" not in alpha.content()
