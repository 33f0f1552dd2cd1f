import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from analysis.screening import services, tasks
from analysis.screening.anomalies import findings, screened_forms
from analysis.screening.models import CheckRequest
from analysis.screening.selectors import open_requests, screening_history
from analysis.screening.tasks import remind_of_overdue_requests
from comparisons.circulation.services.events import log_event
from comparisons.errors import Hidden, Refused
from comparisons.models import Mail
from comparisons.pages.agenda import agenda_of
from comparisons.roster.models import Role
from comparisons.submissions.services import withdraw_form


def report(world, **values):
    return {lab: world.seal(lab, {"1": (value, "0.002")}) for lab, value in values.items()}


def scores(world):
    access = world.access("pilot")
    forms = screened_forms(access)
    found = findings(access, forms)
    return [found[form.id][0] for form in forms]


def ask(world, form):
    return services.request_check(world.access("pilot"), submission_id=form.id)


@pytest.fixture
def asked(world):
    return ask(world, report(world, Alpha="1.000", Beta="1.001", Gamma="1.100")["Gamma"])


@pytest.mark.parametrize("origin", ["1", "429228004229873"])
def test_one_gross_slip_does_not_make_the_others_look_anomalous(world, origin):
    report(world, Alpha=f"{origin}.000", Beta=f"{origin}.001", Gamma=f"{origin}.100")
    found = scores(world)
    assert [each.is_anomalous for each in found] == [False, False, True]
    # Outside a mean of two: u²(d) = u² + u²/2.
    assert found[2].En == pytest.approx(0.0995 / (0.002 * 1.5**0.5))


def test_what_was_measured_after_a_failure_is_not_screened(world):
    report(world, Alpha="1.000", Beta="1.001", Gamma="1.100")
    today = world.visits["Gamma"].received_on = timezone.localdate()
    world.visits["Gamma"].save()
    assert scores(world)[2].is_anomalous
    failure = {"started_on": today, "description": "Bent", "artefact_id": world.artefact.id}
    log_event(world.access("pilot"), kind="failure", **failure)
    assert [each.En is None for each in scores(world)] == [False, False, True]
    page = world.client("pilot").get(world.url("screening:index")).text
    assert "Measured after the artefact failed" in page
    assert "Ask Gamma" not in page


def test_of_two_labs_that_disagree_neither_is_picked(world):
    report(world, Alpha="1.000", Beta="1.100")
    assert [each.is_anomalous for each in scores(world)] == [True, True]


def test_a_slip_in_an_uncertainty_or_a_later_run_stands_out(world):
    report(world, Alpha="1.000", Beta="1.001")
    world.seal("Gamma", {"1": ("1.000", "1.002")})
    world.seal("Alpha", {"1": ("1.100", "0.002")}, visit=world.add_visit("Alpha"))
    found = scores(world)
    assert [each.is_far for each in found] == [False, False, False, True]
    assert found[2].has_odd_uncertainty


def test_a_lone_lab_is_not_scored(world):
    report(world, Alpha="1.000")
    assert scores(world)[0].En is None
    assert "Nothing to compare" in world.client("pilot").get(world.url("screening:index")).text


def test_what_a_lab_sees_does_not_depend_on_other_labs(world, asked):
    def seen():
        urls = [world.url("screening:request", asked.id), world.url("budgets:index"), "/"]
        pages = [client.get(url) for url in urls]
        assert {page.status_code for page in pages} == {200}
        return [re.sub(r'csrfmiddlewaretoken" value="\w+', "", page.text) for page in pages]

    client = world.client("Gamma")
    before = seen()
    report(world, Alpha="1.900", Beta="1.901")
    assert seen() == before
    (mail,) = Mail.objects.all()
    assert mail.to == world.people["Gamma"].email
    assert services.WORDING in mail.body
    assert not re.search(r"\d\.\d", mail.body.split("http")[0])
    assert "Gamma" not in world.comparison.audit_events.get().summary


@pytest.mark.parametrize("who", ["Alpha", "analyst", "reviewer", "outsider"])
def test_others_learn_nothing_of_a_request(world, asked, who):
    client = world.client(who)
    assert client.get(world.url("screening:request", asked.id)).status_code == 404
    assert "heck" not in client.get("/").text
    with pytest.raises(Hidden):
        services.confirm_results(world.access(who), request_id=asked.id, statement="x")


def test_scores_are_hidden_from_the_lab_and_from_staff_who_have_not_reported(world, asked):
    world.add_lab("Delta")
    world.add_person("blind", Role.PILOT, "Delta")
    urls = [world.url("screening:index"), world.url("screening:form", asked.submission_id)]
    for who, status in [("Gamma", 404), ("blind", 403), ("pilot", 200)]:
        assert {world.client(who).get(url).status_code for url in urls} == {status}
    with pytest.raises(Hidden):
        services.close_request(world.access("Gamma"), request_id=asked.id, reason="x")


def test_a_confirmation_ends_the_hold_once(world, asked):
    items = agenda_of([world.access("Gamma")])[world.comparison.id]
    assert any(item.text.startswith("Check your results") for item in items)
    assert list(open_requests(world.comparison)) == [asked]
    with pytest.raises(Refused, match="how and when"):
        services.confirm_results(world.access("pilot"), request_id=asked.id)
    world.client("Gamma").post(world.url("screening:request", asked.id), {"statement": "Sums"})
    assert not open_requests(world.comparison)
    assert [case.state for case in screening_history(world.comparison)] == ["confirmed"]
    with pytest.raises(Refused, match="no longer open"):
        services.confirm_results(world.access("Gamma"), request_id=asked.id)


def test_a_new_revision_answers_the_request(world, asked):
    correction = report(world, Gamma="1.001")["Gamma"]
    (case,) = screening_history(world.comparison)
    assert (case.state, case.correction) == ("corrected", correction)
    assert not open_requests(world.comparison)
    assert not any(each.is_anomalous for each in scores(world))


def test_the_lab_is_not_shown_why_the_pilot_closed_a_request(world, asked):
    url = world.url("screening:request", asked.id)
    world.client("pilot").post(url, {"close": "", "reason": "Ten per cent high"})
    assert not open_requests(world.comparison)
    assert "Ten per cent high" in world.client("pilot").get(url).text
    assert "Ten per cent high" not in world.client("Gamma").get(url).text


def test_a_withdrawn_lab_holds_nothing_back(world, asked):
    world.labs["Gamma"].withdrawn_on = timezone.localdate()
    world.labs["Gamma"].save()
    assert not open_requests(world.comparison)
    assert screening_history(world.comparison)[0].state == "lapsed"


def test_requests_that_make_no_sense_are_refused(world, asked):
    with pytest.raises(Refused, match="already been asked"):
        ask(world, asked.submission)
    latest = report(world, Gamma="1.2")["Gamma"]
    with pytest.raises(Refused, match="has revised"):
        ask(world, asked.submission)
    world.comparison.stage = "draft-a"
    world.comparison.save()
    with pytest.raises(Refused, match="Screening ended"):
        ask(world, latest)


def test_an_overdue_lab_is_reminded_once(world, asked):
    reminders = Mail.objects.filter(subject__contains="Reminder")
    remind_of_overdue_requests()
    assert not reminders.exists()
    CheckRequest.objects.update(due_on=timezone.localdate() - timedelta(days=1))
    remind_of_overdue_requests()
    remind_of_overdue_requests()
    assert [mail.to for mail in reminders.all()] == [world.people["Gamma"].email]


def test_queries_do_not_grow_with_the_labs(world):
    client, counts = world.client("pilot"), set()
    for lab in world.labs:
        ask(world, report(world, **{lab: "1.0"})[lab])
        with CaptureQueriesContext(connection) as queries:
            assert client.get(world.url("screening:index")).status_code == 200
        counts.add(len(queries))
    assert len(counts) == 1


def test_a_withdrawal_is_not_called_a_correction(world, asked):
    withdraw_form(
        world.access("Gamma"),
        visit_id=world.visits["Gamma"].id,
        measurand_id=world.measurand.id,
        reason="The reference failed.",
    )
    assert screening_history(world.comparison)[0].state == "withdrawn"
    assert not open_requests(world.comparison)
    assert len(scores(world)) == 2


def test_a_large_comparison_is_screened_before_the_pilot_asks(world, monkeypatch):
    monkeypatch.setattr(tasks, "MANY_RESULTS", 3)
    report(world, Alpha="1.000", Beta="1.001", Gamma="1.100")
    tasks.screen_new_forms()
    with CaptureQueriesContext(connection) as queries:
        assert [each.is_anomalous for each in scores(world)] == [False, False, True]
    assert not any("submissions_result" in query["sql"] for query in queries)
    report(world, Gamma="1.000")
    assert not any(each.is_anomalous for each in scores(world))


def test_kept_findings_that_a_crash_cut_short_are_worked_out_again(world, settings):
    report(world, Alpha="1.000", Beta="1.001", Gamma="1.100")
    before = scores(world)
    kept = list(settings.CACHES["default"]["LOCATION"].iterdir())
    assert kept
    for path in kept:
        path.write_bytes(path.read_bytes()[:20])
    assert scores(world) == before


@pytest.mark.parametrize(("value", "is_far"), [("1.10", False), ("1.1001", True)])
def test_a_score_exactly_at_the_limit_is_not_anomalous(world, value, is_far):
    world.seal("Alpha", {"1": ("1.00", "0.06")})
    world.seal("Beta", {"1": (value, "0.08")})  # En = 0.10 / √(0.06² + 0.08²)
    assert [each.is_far for each in scores(world)] == [is_far] * 2


def test_the_page_says_what_it_could_not_compare(world):
    world.seal("Alpha", {"1": ("179.9", "0.6"), "5": ("1.0", "0.6")})
    world.seal("Beta", {"1": ("-179.9", "0.6"), "5": ("1.1", "0.6")})
    world.measurand.unit = "°"
    world.measurand.save()
    page = world.client("pilot").get(world.url("screening:index")).content.decode()
    assert "Nothing stands out at the 1 of 2 points that could be compared" in page
    assert "badge fail" not in page


@pytest.mark.parametrize("address", ["", "desk@example.org"])
def test_a_request_to_a_lab_with_no_account_is_the_pilots_to_follow_up(world, address):
    form = report(world, Alpha="1.000", Beta="1.001", Gamma="1.100")["Gamma"]
    lab, client = world.labs["Gamma"], world.client("pilot")
    lab.memberships.all().delete()
    lab.contact_email = address
    lab.save()
    url = world.url("screening:form", form.id)
    before = client.get(url).text
    after = client.post(url, {"due_on": timezone.localdate()}, follow=True).text
    assert "the lab cannot answer here" in before
    for page in (before, after):
        assert ("A mail goes to Gamma" if address else "No mail goes to Gamma") in page
    assert Mail.objects.get().to == address
    assert "Gamma has no account. Record its answer" in client.get("/").text
