import hashlib
import io
from datetime import date, timedelta

import openpyxl
import pytest
from django.utils import timezone

from comparisons.circulation.services.incidents import report_incident
from comparisons.errors import Hidden, Refused
from comparisons.files.stored import read_file
from comparisons.models import Mail, StoredFile
from comparisons.protocol.models import Measurand, SetPoint
from comparisons.submissions import blank_form, consent, drafts, services
from comparisons.submissions.models import ChangeRequest, Draft, Submission
from comparisons.submissions.selectors import current_submissions
from comparisons.tables import Unsettled

FORM = "point;value;U;k\n1,0;1,0020;0,0060;2\n5;0,9990;0,0050;2\n"


def ids(world, lab="Alpha"):
    return {"visit_id": world.visits[lab].id, "measurand_id": world.measurand.id}


def submit(world, text=FORM, who="Alpha", lab="Alpha", **more):
    content = text.encode() if isinstance(text, str) else text
    return services.submit_form(
        world.access(who), **ids(world, lab), name="form.csv", content=content, **more
    )


def numbers(submission):
    return [(r.point_text, r.value, r.uncertainty, r.k) for r in submission.results.all()]


def test_a_form_is_sealed_digit_for_digit_with_its_file(world):
    sealed = submit(world)
    assert numbers(sealed) == [("1.0", "1.0020", "0.0060", "2"), ("5", "0.9990", "0.0050", "2")]
    assert [r.point for r in sealed.results.all()] == [world.points["1"], world.points["5"]]
    assert read_file(sealed.file) == FORM.encode()
    assert sealed.file.sha256 == hashlib.sha256(FORM.encode()).hexdigest()
    assert {m.to for m in Mail.objects.all()} == {world.people[w].email for w in ("Alpha", "pilot")}
    assert not any("1.0020" in mail.body for mail in Mail.objects.all())


def test_all_faults_come_at_once_and_nothing_is_stored(world):
    with pytest.raises(Refused) as refusal:
        submit(world, "point,value,U,k\n1,abc,0.1,2\n5,1.0,0,2\n10,1.0,0.1,2\n10,1.1,0.1,2\n")
    places = {problem.place for problem in refusal.value.problems}
    assert places == {"row 2, column value", "row 3, column U", "row 5, column point"}
    assert not Submission.objects.exists()
    assert not StoredFile.objects.exists()


def test_a_missing_k_is_asked_for(world):
    text = "point,value,U\n1,1.0020,0.0060\n"
    with pytest.raises(Unsettled) as unsettled:
        submit(world, text)
    assert [question.key for question in unsettled.value.questions] == ["k"]
    assert numbers(submit(world, text, answers={"k": "2.1"})) == [("1", "1.0020", "0.0060", "2.1")]


def test_a_key_makes_a_repeat_harmless(world):
    assert submit(world, key="a") == submit(world, key="a")
    with pytest.raises(Refused, match="different file"):
        submit(world, FORM + "10;1;0,1;2", key="a", reason="More")
    assert Submission.objects.count() == 1


def test_a_revision_needs_a_reason_and_keeps_the_old_one(world):
    first = submit(world)
    with pytest.raises(Refused, match="reason"):
        submit(world, reason=" ")
    second = submit(world, FORM.replace("1,0020", "1,0030"), who="pilot", reason="Typing slip")
    assert (second.revision, second.on_behalf, first.on_behalf) == (2, True, False)
    assert list(current_submissions(world.comparison)) == [second]
    assert numbers(first)[0][1] == "1.0020"
    services.withdraw_form(world.access("Alpha"), **ids(world), reason="Faulty reference")
    assert not current_submissions(world.comparison).exists()


@pytest.mark.parametrize("who", ["Beta", "analyst", "reviewer"])
def test_nobody_else_reports_for_a_lab(world, who):
    with pytest.raises(Hidden):
        submit(world, who=who)


@pytest.mark.parametrize(("days", "late"), [(28, False), (29, True)])
def test_a_late_form_is_kept_and_marked(world, days, late):
    today = timezone.localdate()
    for visit in world.visits.values():
        visit.shipped_on = today - timedelta(days)
        visit.save()
    assert submit(world).is_late == late
    assert not submit(world, who="pilot", lab="Beta", reported_on=today - timedelta(1)).is_late
    with pytest.raises(Hidden):
        submit(world, who="Gamma", lab="Gamma", reported_on=date(2020, 1, 1))


def test_a_draft_seals_only_what_was_shown_and_only_once(world):
    access = world.access("Alpha")
    draft = drafts.start_draft(access, **ids(world), content="point\tvalue\tU\n1\t1.0020\t0.006")
    drafts.set_answers(access, draft_id=draft.id, answers={"k": "2"})
    shown = drafts.read_draft(drafts.draft_of(access, draft.id)).fingerprint
    drafts.set_answers(access, draft_id=draft.id, answers={"k": "3"})
    with pytest.raises(Refused, match="changed since"):
        drafts.confirm_draft(access, draft_id=draft.id, fingerprint=shown)
    with pytest.raises(Hidden):
        drafts.confirm_draft(world.access("pilot"), draft_id=draft.id, fingerprint=shown)
    drafts.set_answers(access, draft_id=draft.id, answers={"k": "2"})
    first, second = (
        drafts.confirm_draft(access, draft_id=draft.id, fingerprint=shown) for _ in "12"
    )
    assert first == second == Submission.objects.get()
    assert not Draft.objects.exists()


def filled_workbook(world, lab, cells):
    content = blank_form.workbook(world.comparison, world.visits[lab], world.measurand)
    book = openpyxl.load_workbook(io.BytesIO(content))
    for row in book.active.iter_rows():
        for cell, value in zip(row[1:], cells.get(row[0].value, ()), strict=False):
            cell.value = value
    book.save(output := io.BytesIO())
    return output.getvalue()


def test_the_generated_workbook_reads_back_and_cannot_be_swapped(world):
    cells = {
        5: [5.012, 5.002, 1.002, 0.006, 2, 0.002, 12],
        "First day of measurement": [date(2025, 3, 4)],
        "Temperature before (°C)": [21.5],
        "Humidity after (%)": [45],
    }
    content = filled_workbook(world, "Alpha", cells)
    sealed = submit(world, content)
    result = sealed.results.get()
    assert numbers(sealed) == [("5", "1.002", "0.006", "2")]
    assert (result.u_base, result.dof, result.readings["indicated"]) == ("0.002", "12", "5.002")
    assert sealed.measured_from == date(2025, 3, 4)
    assert sealed.ambient == {"temperature_before": "21.5", "humidity_after": "45"}
    assert sealed.warnings == []
    assert not [note for note in sealed.notes if "Note:" in note]
    with pytest.raises(Unsettled, match="made for “Alpha"):
        submit(world, content, who="pilot", lab="Beta")


def reshape(world, points, **fields):
    Measurand.objects.filter(id=world.measurand.id).update(**fields)
    world.measurand.refresh_from_db()
    world.measurand.points.all().delete()
    for position, point in enumerate(points):
        SetPoint.objects.create(measurand=world.measurand, position=position, coordinates=point)


@pytest.mark.parametrize(
    ("points", "fields", "row"),
    [
        ([[]], {"axes": [], "unit": "g", "formula": ""}, {"value": "1000.00000012340"}),
        ([["3"]], {"unit": "%", "formula": "100*(indicated-reference)/reference"}, {"point": "3"}),
        (
            [["N2", "10"]],
            {"axes": [{"name": "Gas", "unit": ""}, {"name": "Flow rate", "unit": "L/min"}]},
            {"axis_1": "N2", "axis_2": "10.0"},
        ),
    ],
)
@pytest.mark.parametrize("kind", blank_form.UNCERTAINTY_KINDS)
def test_the_grid_reads_back_for_any_shape_of_measurand(world, points, fields, row, kind):
    reshape(world, points, **fields)
    access = world.access("Alpha")
    row = {"value": "-0.50", "uncertainty": "0.20", "k": "2" * kind.startswith("U")} | row
    draft = drafts.save_grid(access, **ids(world), uncertainty=kind, rows=[row])
    (result,) = drafts.read_draft(draft).results
    assert (result.value, result.uncertainty, result.k) == (row["value"], "0.20", row["k"])
    assert result.is_relative == kind.endswith("percent")
    assert result.point == world.measurand.points.get()


def test_a_per_cent_of_a_missing_reference_is_refused(world):
    reshape(world, [["1"]], relative_base="reference")
    with pytest.raises(Refused, match="per cent of the reference reading"):
        submit(world, "point,value,U (%),k\n1,0.02,0.5,2")


def test_points_are_found_from_reference_readings_only_when_asked(world):
    text = "reference,value,u\n4.98,1.01,0.01\n7.0,1.02,0.01\n5.03,1.03,0.01"
    with pytest.raises(Unsettled, match="Where should the points come from"):
        submit(world, text)
    results = submit(world, text, answers={"points": "reference"}).results.all()
    five = world.points["5"]
    assert [(r.point, r.repeat) for r in results] == [(five, 1), (None, None), (five, 2)]


@pytest.fixture
def change(world):
    submit(world)
    world.comparison.stage = "draft-a"
    world.comparison.save()
    return submit(world, FORM.replace("1,0020", "1,0031"), reason="Wrong correction")


def answer(world, change, who, lab=None, agrees=True, remark=""):
    return consent.answer_change(
        world.access(who),
        request_id=change.id,
        participation_id=world.labs[lab or who].id,
        agrees=agrees,
        remark=remark,
    )


def test_after_draft_a_the_last_consent_seals_a_change(world, change):
    answer(world, change, "Beta")
    assert current_submissions(world.comparison).get().revision == 1
    with pytest.raises(Hidden):
        answer(world, change, "Beta", "Gamma")
    with pytest.raises(Refused, match="how and when"):
        answer(world, change, "pilot", "Gamma")
    answer(world, change, "pilot", "Gamma", remark="Letter of 3 May")
    sealed = current_submissions(world.comparison).get()
    assert (sealed.revision, sealed.reason, sealed.on_behalf) == (2, "Wrong correction", False)
    assert numbers(sealed)[0] == ("1.0", "1.0031", "0.0060", "2")
    assert sealed.results.first().point == world.points["1"]
    assert sealed.change_request.consents.count() == 3


def test_one_refusal_closes_a_change(world, change):
    assert answer(world, change, "Beta", agrees=False, remark="Too late").state == "refused"
    with pytest.raises(Refused, match="closed"):
        answer(world, change, "Gamma")
    assert Submission.objects.count() == 1


def test_withdrawals_and_first_forms_need_consent_too(world, change):
    with pytest.raises(Refused, match="already waits"):
        services.withdraw_form(world.access("Alpha"), **ids(world), reason="Fault")
    consent.retract_change(world.access("Alpha"), request_id=change.id)
    withdrawal = services.withdraw_form(world.access("Alpha"), **ids(world), reason="Fault")
    first = submit(world, who="Beta", lab="Beta", reason="Held up")
    assert (type(withdrawal), type(first)) == (ChangeRequest, ChangeRequest)
    assert Submission.objects.count() == 1


@pytest.mark.parametrize("kind", ["key", "proficiency-test"])
def test_a_lab_that_is_asked_for_consent_sees_no_numbers(world, change, kind):
    world.comparison.kind = kind
    world.comparison.save()
    url = world.url("submissions:change", change.id)
    own, other = (world.client(who).get(url).text for who in ("Alpha", "Beta"))
    assert ".0031" in own
    assert ".0031" not in other
    assert ("Alpha" in other, "Wrong correction" in other) == (kind == "key",) * 2
    assert ("1 lab has consented" in other) == (kind == "key")


def test_a_table_with_several_artefacts_or_another_labs_name_is_asked_about(world):
    text = "lab,artefact,point,value,u\nBeta,Pitot,1,0.99,0.01\nBeta,Vane,1,2.5 %,0.2 %"
    with pytest.raises(Unsettled, match="Which belong to this form"):
        submit(world, text)
    with pytest.raises(Refused, match="Duplicate"):
        submit(world, text.replace(" %", ""), answers={"part": "*", "form": "right"})
    with pytest.raises(Unsettled, match="made for “Beta”"):
        submit(world, text, answers={"part": "Beta, Pitot"})
    sealed = submit(world, text, answers={"part": "Beta, Pitot", "form": "right"})
    assert numbers(sealed) == [("1", "0.99", "0.01", "")]


def test_an_unanswered_incident_holds_the_form(world):
    report_incident(world.access("Alpha"), visit_id=world.visits["Alpha"].id, description="Bent")
    with pytest.raises(Refused, match="incident"):
        submit(world)
