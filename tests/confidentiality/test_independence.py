"""Change what somebody must not know, and see that nothing they can get changes with it."""

import re
from datetime import date

import pytest
from django.urls import resolve

from analysis.screening.services import confirm_results, request_check
from analysis.services import exclude_results
from comparisons.budgets.services import enter_budgets
from comparisons.circulation.services.dates import add_visit
from comparisons.roster.services import add_lab, change_lab
from comparisons.submissions.services import submit_form, withdraw_form
from comparisons.submissions.withdrawal import withdraw_lab
from pilotlab.correspondence.services import file_mail, send_circular, send_message
from tests.confidentiality.browsing import Browser, all_that_is_open, undone
from tests.confidentiality.case import LABS, form

pytestmark = [pytest.mark.django_db, pytest.mark.one_database, pytest.mark.slow]


def differing(before, after):
    changed = (url for url in before.keys() & after.keys() if before[url] != after[url])
    return {url if url == "mail" else resolve(url.split("?")[0]).view_name for url in changed}


def go_far_off(case):
    """The other lab sends wild numbers, and the pilot does what pilots then do."""
    pilot, other, lab_id = case.access("pilot"), case.access("other lab"), case.labs["other lab"].id
    revised = case.submit("other lab", "1.90000", "A wrong factor")
    enter_budgets(
        other,
        participation_id=lab_id,
        measurand_id=case.measurand.id,
        point_ids=[case.measurand.points.first().id],
        table="Source,u\nReference,0.3",
        is_relative=False,
    )
    confirm_results(other, request_id=request_check(pilot, submission_id=revised.id).id)
    send_message(case.access("coordinator"), lab_id=lab_id, text="Is 1.9 what you meant?")
    exclude_results(pilot, lab_id=lab_id, reason="Far off")
    case.evaluate()


@pytest.mark.parametrize("kind", ["key", "proficiency-test"])
def test_before_release_a_lab_gets_the_same_whatever_another_reports(cases, kind):
    case = cases[kind]
    browser = Browser(case)
    before = all_that_is_open(case, browser, "lab")
    go_far_off(case)
    case.prepare("draft-a")
    after = all_that_is_open(case, browser, "lab")
    assert len(before) > 80
    assert after.keys() == before.keys()
    assert differing(before, after) == set()


def test_under_codes_a_lab_gets_the_same_when_another_joins_corrects_and_withdraws(cases):
    """The other lab is not its neighbour. Each step is compared, since two could cancel."""
    case = cases["proficiency-test"]
    browser, staff = Browser(case), case.access("coordinator")
    # Every lab sees where the shipping case is, so its next stop stays the same throughout.
    closing = {"planned_start": date(2024, 8, 5), "planned_end": date(2024, 8, 23)}
    add_visit(staff, participation_id=case.labs["pilot"].id, **closing)

    before = all_that_is_open(case, browser, "lab")

    def unnoticed():
        after = all_that_is_open(case, browser, "lab")
        assert after.keys() == before.keys()
        assert differing(before, after) == set()

    lab = add_lab(staff, acronym="Ombrelix")
    days = {"planned_start": date(2024, 9, 2), "planned_end": date(2024, 9, 20)}
    visit = add_visit(staff, participation_id=lab.id, **days)
    ids = {"visit_id": visit.id, "measurand_id": case.measurand.id}
    for value in ("1.20000", "1.00200"):
        submit_form(staff, **ids, name="form.csv", content=form(value), reason="A wrong factor")
    unnoticed()
    withdraw_form(staff, **ids, reason="The reference failed")
    withdraw_lab(staff, participation_id=lab.id, reason="No staff")
    unnoticed()


def test_staff_who_have_not_reported_get_the_same_too(cases):
    case = cases["key"]
    browser = Browser(case)
    before = all_that_is_open(case, browser, "blind pilot")
    go_far_off(case)
    after = all_that_is_open(case, browser, "blind pilot")
    assert len(before) > 80
    assert differing(before, after) == set()


@pytest.mark.parametrize("kind", ["key", "proficiency-test"])
def test_nobody_outside_a_thread_notices_its_messages(cases, kind):
    case = cases[kind]
    browser, staff = Browser(case), case.access("coordinator")
    people = ("lab", "analyst", "other lab")
    before = {who: all_that_is_open(case, browser, who) for who in people}
    lab_id, words = case.labs["other lab"].id, {"text": "We found 1.9", "files": [("a.txt", b"a")]}
    send_message(case.access("other lab"), lab_id=lab_id, **words)
    send_message(staff, lab_id=lab_id, **words)
    send_circular(staff, lab_ids=[lab_id], **words)
    file_mail(staff, lab_id=lab_id, is_from_lab=True, mailed_on=date(2024, 6, 3), **words)
    after = {who: all_that_is_open(case, browser, who) for who in people}
    for who in ("lab", "analyst"):
        assert after[who].keys() == before[who].keys()
        assert differing(before[who], after[who]) == set()
    assert {"mail", "correspondence:index"} <= differing(before["other lab"], after["other lab"])


def test_an_analyst_gets_the_same_whichever_lab_has_which_name(cases):
    """So no order, colour or wording follows the names."""
    case, views = cases["proficiency-test"], []
    browser, (first, second) = Browser(case), ("other lab", "analysing lab")
    for names in (("Aaa", "Zzz"), ("Zzz", "Aaa")):
        with undone():
            for who, acronym in zip((first, second), names, strict=True):
                change_lab(
                    case.access("pilot"),
                    participation_id=case.labs[who].id,
                    acronym=acronym + LABS[first],
                )
            case.evaluate()
            views.append(_without_chance(case, all_that_is_open(case, browser, "analyst")))
    assert views[0].keys() == views[1].keys()
    assert any("C2Z" in str(text) for text in views[0].values())
    assert [url for url in views[0] if views[0][url] != views[1][url]] == []


def _without_chance(case, got):
    """The two evaluations have other ids, times and hashes."""
    chance = re.compile(r"[0-9a-f]{8}-[0-9a-f-]{27}|\b[0-9a-f]{12,64}\b|\d\d:\d\d(:[\d.]+)?")
    pages = {}
    for url, answer in got.items():
        pages.setdefault(chance.sub("", url), []).append(chance.sub("", str(answer)))
    return pages
