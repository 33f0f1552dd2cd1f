"""In a continuous audit, a customer learns nothing of another customer's report."""

import pytest
from django.utils import timezone

from analysis.screening.services import confirm_results
from comparisons.protocol.services import save_terms
from comparisons.roster.services import add_lab
from comparisons.submissions.services import submit_form
from reports.continuous.artefact_checks import record_check
from reports.continuous.releasing import release_report
from tests.confidentiality import expected
from tests.confidentiality.browsing import Browser, all_that_is_open
from tests.confidentiality.case import PRIVATE, VALUES, Case, form
from tests.confidentiality.routes import AUDIT_ROUTES, requests_on
from tests.confidentiality.test_independence import differing
from tests.confidentiality.test_routes import BY_STAGE, access_faults, leaks, serving_faults

pytestmark = [pytest.mark.django_db, pytest.mark.one_database, pytest.mark.slow]


class Audit(Case):
    def _write_protocol(self, pilot):
        save_terms(pilot, method="reference-lab", exclusion="none", lab_reports="by-staff")
        super()._write_protocol(pilot)

    def release_to(self, who, **how):
        release_report(self.access("coordinator"), visit_id=self.visits[who].id, **how)
        self._work()


@pytest.fixture(scope="module")
def audit(kept_database, quick_files):
    audit = Audit("proficiency-test")
    confirm_results(audit.access("lab"), request_id=audit.check_request.id)
    audit.release_to("lab", reason=PRIVATE)
    check = {"artefact_id": audit.artefact.id, "checked_on": timezone.localdate()}
    record_check(audit.access("coordinator"), **check, is_passed=True, note=PRIVATE)
    audit._work()
    return audit


def test_a_report_is_for_its_lab_and_the_staff_alone(audit):
    browser, faults, served = Browser(audit), [], set()
    names = {*BY_STAGE, *AUDIT_ROUTES, "api:list-lab-reports", "api:get-report", "comparisons:job"}
    for request in requests_on(audit):
        for who in sorted(expected.EVERYBODY) if request.route.name in names else ():
            answer = browser.ask(who, request)
            found = [
                *access_faults(request, who, answer, "measurement"),
                *serving_faults(answer),
                *leaks(audit, request, who, answer),
            ]
            if VALUES["lab"] in answer.shown:
                served.add(who)
            faults += [f"{request} as {who}: {fault}" for fault in found]
    assert not faults, "\n".join(faults)
    assert served == expected.LAB_AND_SIGHTED


def test_a_customer_gets_the_same_whatever_happens_to_another(audit):
    browser, staff = Browser(audit), audit.access("coordinator")
    before = all_that_is_open(audit, browser, "lab")
    add_lab(staff, acronym="Ombrelix")
    audit.release_to("other lab")
    wild = {"name": "a.csv", "content": form("1.90000"), "reason": "A wrong factor"}
    submit_form(staff, **audit.form_of("other lab"), **wild)
    audit.release_to("other lab", reason="The result was corrected.")
    audit.release_to("other lab", reason="The artefact was wet.", withdraw=True)
    after = all_that_is_open(audit, browser, "lab")
    assert len(before) > 80
    assert after.keys() == before.keys()
    assert differing(before, after) == set()
