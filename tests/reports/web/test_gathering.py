import datetime

from analysis.screening.services import request_check
from comparisons.budgets.services import enter_budgets
from comparisons.circulation.models import Event
from comparisons.roster.models import Role
from comparisons.submissions.consent import answer_change
from comparisons.submissions.services import submit_form
from comparisons.unblinding import unblind
from reports.content.edition import edition_of
from reports.content.facts import Change, ExtraPoint
from reports.content.report import report_document
from reports.gathering import gather
from reports.models import ReportVersion
from tests.reports.documents.reading import rows
from tests.reports.web.steps import LABS, evaluate, holds, release

MARCH = [datetime.date(2025, 3, day) for day in range(1, 32)]


def facts_of(world):
    return gather(ReportVersion(comparison=world.access("pilot").comparison)).facts


def correct(world, lab, value, reason):
    return submit_form(
        world.access(lab),
        visit_id=world.visits[lab].id,
        measurand_id=world.measurand.id,
        name="form.csv",
        content=f"point,value,U,k\n1,{value},0.0100,2\n5,1.0000,0.0080,2\n".encode(),
        reason=reason,
    )


def test_a_point_outside_the_protocol_is_on_record_in_a_named_report_only(key):
    key.seal("Beta", {"1": ("1.0020", "0.0100"), "7.5": ("-0.250", "0.0120")})
    evaluate(key)
    gathered = gather(ReportVersion(comparison=key.access("pilot").comparison))
    lab, title = str(key.labs["Beta"].id), "Anemometer, Calibration factor"
    extra = ExtraPoint(lab, title, "7.5\xa0m/s", "−0.250", "0.0120 (k\xa0=\xa02)")
    assert gathered.facts.extra_points == [extra]
    assert rows(report_document(gathered.edition), "table:extra-points")[0][0] == "Beta"
    codes = {str(lab.id): lab.code for lab in key.labs.values()}
    assert not edition_of(gathered.report, codes).facts.extra_points


def test_corrections_come_with_both_numbers_and_the_consents(key):
    request_check(key.access("pilot"), submission_id=key.visits["Alpha"].submissions.get().id)
    correct(key, "Alpha", "1.00150", "A wrong density")
    evaluate(key)
    release(key, "draft-a")
    request = correct(key, "Beta", "1.0060", "A mistyped digit")
    assert holds(key, "draft-a") == {"consent": ["Beta, Anemometer: Calibration factor."]}
    assert len(facts_of(key).revisions) == 1
    for lab in ("Alpha", "Gamma", "Delta"):
        answer_change(
            key.access(lab), request_id=request.id, participation_id=key.labs[lab].id, agrees=True
        )
    early, late = facts_of(key).revisions
    assert early.reason == "After a request to check the numbers: A wrong density"
    assert early.changes == [Change("1\xa0m/s", "Result", "1.0010", "1.00150")]
    assert (early.after_draft_a, late.after_draft_a) == (False, True)
    assert late.changes == [Change("1\xa0m/s", "Result", "1.0020", "1.0060")]
    assert set(late.consents) == {str(key.labs[lab].id) for lab in LABS}


def test_the_organisation_is_gathered(key):
    visit, lab = key.visits["Beta"], key.labs["Beta"]
    visit.received_on, visit.shipped_on = MARCH[2], MARCH[9]
    visit.save()
    lab.range_min, lab.range_max, lab.range_unit = "0.50", "40", "m/s"
    lab.joined_late_on = MARCH[0]
    lab.save()
    key.protocol.temperature_min, key.protocol.temperature_max = "-5", "25"
    key.protocol.save()
    for retracted in (False, True):
        Event.objects.create(
            comparison=key.comparison,
            kind="customs",
            started_on=MARCH[10],
            ended_on=MARCH[20],
            description="Papers were missing.",
            retracted=retracted,
        )
    facts = facts_of(key)
    beta = next(each for each in facts.participants if each.label == "Beta")
    assert (beta.range, beta.remark) == ("0.50\xa0m/s to 40\xa0m/s", "joined on 1 March 2025")
    assert [(each.lab, each.start, each.end) for each in facts.visits] == [
        (beta.lab, MARCH[2], MARCH[9])
    ]
    assert [each.text for each in facts.events] == [
        "Delay in customs, until 21 March 2025: Papers were missing."
    ]
    assert dict(facts.instructions) == {
        "Set points": "1\xa0m/s, 5\xa0m/s",
        "Nearness to a set point": "within 5\xa0%",
        "Ambient temperature": "−5\xa0°C to 25\xa0°C",
    }


def test_a_budget_table_is_printed_and_a_document_is_not(key):
    enter_budgets(
        key.access("Alpha"),
        participation_id=key.labs["Alpha"].id,
        measurand_id=key.measurand.id,
        table="Source,Standard uncertainty\nReference,0.003\nRepeatability,0.004\n",
        is_relative=False,
        point_ids=[key.points["1"].id],
        reason="Now as a table",
    )
    (budget,) = facts_of(key).budgets
    assert budget.title == "Anemometer, Calibration factor, 1\xa0m/s"
    assert dict(budget.summary)["Combined standard uncertainty"] == "0.0050"


def test_overrides_of_blindness_and_of_earlier_holds_stay_in_the_report(key):
    key.add_lab("Epsilon")
    key.add_person("second pilot", Role.PILOT, "Epsilon")
    unblind(key.access("second pilot"), reason="Our tunnel is down")
    release(key, "draft-a")
    release(key, "draft-a", reason="A misprint")
    blindness, hold = facts_of(key).overrides
    assert blindness.reason == "Our tunnel is down"
    assert (hold.what, hold.reason) == ("Draft A: Results are missing", "Agreed at the meeting")


def test_nothing_is_outstanding_for_an_artefact_that_had_failed(key):
    key.add_visit("Alpha", planned_start=MARCH[4])
    key.add_visit("Beta", planned_start=MARCH[20])
    Event.objects.create(
        comparison=key.comparison,
        kind="failure",
        artefact=key.artefact,
        started_on=MARCH[10],
        description="It fell.",
    )
    assert holds(key, "draft-a")["results"] == ["Alpha, run 2, Anemometer: Calibration factor."]


def test_a_coded_labs_own_words_stay_out(coded):
    correct(coded, "Beta", "1.0060", "Our towing tank leaked")
    assert [each.reason for each in facts_of(coded).revisions] == ["On record with the pilot"]
