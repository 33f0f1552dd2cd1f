"""A continuous audit. The data are synthetic.

By hand: the reference value is 1.000 with U = 0.003, and a customer states U = 0.004. So
En = (x − 1.000) / 0.005: 0.40 for 1.002, −1.40 for 0.993, and 0.80 for 1.004.
"""

from datetime import date, timedelta
from io import BytesIO

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from analysis import services as analysis
from analysis.screening.services import request_check
from comparisons.circulation.planning.review import warnings_for
from comparisons.circulation.selectors import plan_of
from comparisons.circulation.services.dates import add_visit
from comparisons.circulation.services.item_values import enter_values
from comparisons.errors import Hidden, Refused
from comparisons.files.stored import read_file
from comparisons.jobs import run_queued_jobs
from comparisons.models import Job
from comparisons.pages.agenda import agenda_of
from comparisons.protocol.continuous import is_audit
from comparisons.protocol.models import Artefact, Measurand, Protocol
from comparisons.protocol.services import publish_version, save_terms
from comparisons.roster.services import add_lab
from comparisons.submissions.models import Submission
from comparisons.submissions.services import submit_form, withdraw_form
from pilotlab.cli import main
from pilotlab.records.archive import Archive
from pilotlab.records.exports import load_export, write_export
from reports import services
from reports.continuous.artefact_checks import new_run, record_check, retract_check
from reports.continuous.progress import audited_visit
from reports.continuous.releasing import release_report
from reports.continuous.stored import outcome_of, snapshot_of
from reports.continuous.tasks import release_due_reports
from reports.released_scores import released_scores
from reports.renderers import pdf
from reports.verification import verify_for_one_lab
from tests.comparisons.circulation.distributed import Distributed
from tests.world import World

VALUES = {"Alpha": "1.002", "Beta": "0.993", "Gamma": "1.004"}


class Audit(World):
    def __init__(self, lab_reports="by-staff", method="reference-lab", **terms):
        super().__init__(("Home", *VALUES), points=("1",), kind="proficiency-test")
        self.labs["Home"].is_pilot = True
        self.labs["Home"].save()
        self.protocol.lab_reports, self.protocol.method = lab_reports, method
        self.protocol.save()
        Protocol.objects.filter(id=self.protocol.id).update(**terms)

    def ids(self, lab, visit=None):
        return {"visit_id": (visit or self.visits[lab]).id, "measurand_id": self.measurand.id}

    def report(self, lab, value=None, U="0.004", by=None, visit=None, **more):
        content = f"point,value,U,k\n1,{value or VALUES[lab]},{U},2\n".encode()
        who = self.access(by or lab)
        return submit_form(who, **self.ids(lab, visit), name="a.csv", content=content, **more)

    def assign(self, value="1.000", U="0.003", scenario_id=None, **more):
        values = {"1": {"value": value, "U": U, "k": "2", **more}}
        scope = {"measurand_id": self.measurand.id, "scenario_id": scenario_id}
        analysis.assign_values(self.access("pilot"), values=values, **scope)

    def work(self):
        release_due_reports()
        run_queued_jobs()

    def release(self, lab, visit=None, **how):
        visit_id = (visit or self.visits[lab]).id
        version = release_report(self.access("coordinator"), visit_id=visit_id, **how)
        self.work()
        version.refresh_from_db()
        assert version.released_at, version.job.error
        return version

    def check(self, is_passed=True, note="", on=None):
        check = record_check(
            self.access("coordinator"),
            artefact_id=self.artefact.id,
            checked_on=on or timezone.localdate(),
            is_passed=is_passed,
            note=note,
        )
        self.work()
        return check

    def of(self, lab):
        return audited_visit(self.comparison, self.visits[lab].id)

    def text(self, lab):
        return read_file(self.of(lab).report.files.get(kind="lab-report").file).decode()

    def scores(self):
        names = {lab.id: name for name, lab in self.labs.items()}
        found = released_scores(self.comparison)
        return {names[each.participation_id]: round(each.score, 6) for each in found}

    def agenda(self, who):
        return [item.text for item in agenda_of([self.access(who)])[self.comparison.id]]


@pytest.fixture(autouse=True)
def quick_pdf(db, monkeypatch):
    monkeypatch.setattr(pdf, "render_pdf", lambda document, **_: repr(document).encode())


@pytest.fixture
def audit():
    audit = Audit()
    audit.report("Home", "1.000", "0.003")
    return audit


def test_one_lab_gets_its_report_and_the_comparison_stays_open(audit):
    audit.report("Alpha")
    audit.report("Gamma")
    audit.work()
    assert audit.scores() == {}
    assert "Release 2 reports" in audit.agenda("coordinator")
    assert audit.release("Alpha").name == "Preliminary report"
    assert audit.scores() == {"Alpha": 0.4}
    assert released_scores(audit.comparison)[0].is_preliminary
    assert "watermark='PRELIMINARY'" in audit.text("Alpha")
    assert audit.access("Alpha").comparison.stage == "measurement"
    assert add_lab(audit.access("coordinator"), acronym="Delta").joined_late_on is None
    assert isinstance(audit.report("Beta"), Submission)  # It waits for no consent.
    assert isinstance(audit.report("Gamma", "1.003", reason="A slip"), Submission)
    told = audit.comparison.mails.filter(subject__contains="Preliminary report")
    assert [mail.to for mail in told] == [audit.people["Alpha"].email]
    assert "For your lab: Preliminary report" in audit.agenda("Alpha")
    with pytest.raises(Refused, match="none is released to all"):
        services.prepare_release(audit.access("coordinator"), stage="final")


def test_on_sealing_a_report_waits_only_for_the_reference_value():
    audit = Audit("on-sealing", "assigned")
    audit.report("Alpha")
    audit.work()
    assert audit.of("Alpha").state == "unreleased"
    page = audit.client("coordinator").get(audit.url("reports:index"))
    assert "there is no reference value yet" in page.text
    audit.assign()
    audit.work()
    audit.report("Beta")
    audit.work()
    assert audit.scores() == {"Alpha": 0.4, "Beta": -1.4}


def test_the_assigned_values_can_be_opened_before_any_result():
    audit = Audit("on-sealing", "assigned")
    client, url = audit.client("pilot"), audit.url("workbench:assigned-values", audit.measurand.id)
    assert url in client.get(audit.url("reports:index")).text
    assert client.get(url).status_code == 200


def test_a_correction_that_overtakes_the_worker_is_the_one_that_is_scored():
    audit = Audit("on-sealing", "assigned")
    audit.assign()
    audit.report("Alpha")
    release_due_reports()
    audit.report("Alpha", "1.004", reason="A slip")
    run_queued_jobs()
    assert audit.scores() == {}
    audit.work()
    assert audit.scores() == {"Alpha": 0.8}


def test_a_report_that_cannot_be_made_is_not_tried_for_ever(monkeypatch):
    audit = Audit("on-sealing", "assigned")
    audit.assign()
    audit.report("Alpha")
    monkeypatch.setattr(pdf, "render_pdf", lambda *_, **__: 1 / 0)
    audit.work()
    audit.report("Home", "1.000")
    audit.work()
    assert [job.state for job in Job.objects.filter(kind="lab-report")] == ["failed"]
    assert isinstance(audit.report("Alpha", "1.004", reason="No score was seen"), Submission)


def test_only_the_staff_change_a_result_after_its_score(audit):
    form = audit.report("Beta")
    audit.release("Beta")
    with pytest.raises(Refused, match="can no longer change"):
        audit.report("Beta", "1.000", reason="Now I know")
    with pytest.raises(Refused, match="can no longer change"):
        withdraw_form(audit.access("Beta"), **audit.ids("Beta"), reason="It failed")
    with pytest.raises(Refused, match="has got its report"):
        request_check(audit.access("pilot"), submission_id=form.id)
    page = audit.client("Beta").get(audit.url("submissions:form", *audit.ids("Beta").values()))
    assert "can no longer change" in page.text
    assert "Read the file" not in page.text
    with pytest.raises(Refused, match="Give the reason"):
        audit.report("Beta", "0.999", by="coordinator")
    audit.report("Beta", "0.999", by="coordinator", reason="The certificate says 0.999")
    assert (audit.of("Beta").state, audit.scores()) == ("corrected", {"Beta": -1.4})
    with pytest.raises(Refused, match="Say why this replaces"):
        audit.release("Beta")
    with pytest.raises(Refused, match="This names Alpha"):
        audit.release("Beta", reason="Mixed up with Alpha")
    audit.release("Beta", reason="A digit was mistyped.")
    assert audit.scores() == {"Beta": -0.2}
    for words in ("A digit was mistyped.", "after the laboratory had seen its scores"):
        assert words in audit.text("Beta")


def test_a_check_confirms_only_what_was_measured_before_it(audit):
    audit.report("Alpha")
    audit.release("Alpha")
    audit.check(on=timezone.localdate() - timedelta(days=1))
    assert audit.of("Alpha").report.standing == "preliminary"
    assert "Record the next check of Anemometer" in audit.agenda("coordinator")
    audit.report("Gamma")
    check = audit.check()
    assert audit.of("Alpha").report.name == "Confirmed report, revision 2"
    assert "PRELIMINARY" not in audit.text("Alpha")
    audit.report("Beta")
    assert audit.release("Beta").standing == "preliminary"
    assert audit.release("Gamma").name == "Confirmed report"
    assert audit.scores() == {"Alpha": 0.4, "Beta": -1.4, "Gamma": 0.8}
    retract_check(audit.access("coordinator"), check_id=check.id, reason="Another artefact")
    assert [audit.of(lab).state for lab in VALUES] == ["unconfirmed", "released", "unconfirmed"]


def test_a_later_run_of_the_pilot_does_not_change_a_report():
    audit = Audit(pilot_run="last")
    audit.report("Home", "1.000", "0.003")
    audit.report("Alpha")
    audit.release("Alpha")
    audit.report("Home", "1.001", "0.003", visit=audit.add_visit("Home"))
    # 0.001 / √(0.003² + 0.003²) = 0.236
    assert [line.score for line in new_run(audit.artefact).lines] == ["0.24"]
    audit.check()
    assert audit.of("Alpha").report.standing == "confirmed"
    audit.report("Gamma")
    audit.release("Gamma")
    assert audit.scores() == {"Alpha": 0.4, "Gamma": 0.6}


def test_a_changed_value_is_not_confirmed_without_the_staff():
    audit = Audit("on-sealing", "assigned")
    audit.assign()
    audit.report("Alpha")
    audit.work()
    audit.assign("1.001")
    audit.check()
    assert (audit.of("Alpha").state, audit.scores()) == ("unconfirmed", {"Alpha": 0.4})


def test_after_a_failed_check_the_staff_amend_the_reports_since_the_last_one():
    audit = Audit("on-sealing", "assigned")
    audit.assign()
    audit.report("Alpha")
    audit.work()
    audit.check()
    for lab in ("Beta", "Gamma"):
        audit.report(lab)
    audit.work()
    audit.report("Home", "0.990", "0.004")
    assert [line.score for line in new_run(audit.artefact).lines] == ["−2.00"]
    with pytest.raises(Refused, match="Say why this is a pass"):
        audit.check()
    audit.check(False, "It was dropped")
    assert [audit.of(lab).state for lab in VALUES] == ["released", "affected", "affected"]
    assert "An artefact has failed its check: amend 2 reports" in audit.agenda("pilot")
    page = audit.client("pilot").get(audit.url("reports:index"))
    assert page.text.count("Affected by a failed check") == 2
    after = analysis.add_scenario(audit.access("pilot"), name="After the fall")
    audit.assign("0.990", scenario_id=after.id)
    audit.release("Beta", reason="The artefact has a new value.", scenario_id=after.id)
    audit.release("Gamma", reason="The artefact changed.", withdraw=True)
    assert audit.scores() == {"Alpha": 0.4, "Beta": 0.6}
    assert "failed its next check" in audit.text("Beta")
    assert "dropped" not in audit.text("Beta")
    assert "1.004" not in audit.text("Gamma")
    assert [audit.of(lab).state for lab in VALUES] == ["released"] * 3
    audit.add_lab("Delta")
    audit.report("Delta", "0.990")
    audit.work()
    assert audit.of("Delta").state == "unreleased"  # The artefact's last check had failed.


def test_nothing_of_another_customer_enters_a_report(audit):
    audit.report("Alpha")
    first = audit.release("Alpha")
    audit.report("Beta", "7.654321")
    beta = {"lab_id": audit.labs["Beta"].id, "reason": "Secretword"}
    analysis.exclude_results(audit.access("pilot"), **beta)
    analysis.leave_unscored(audit.access("pilot"), **beta)
    second = audit.release("Alpha", reason="Printed again.")
    assert read_file(second.snapshot) == read_file(first.snapshot)
    assert read_file(second.outcome) == read_file(first.outcome)
    for trace in ("Beta", "Secretword", "7.654321", audit.labs["Beta"].code, "the others"):
        assert trace not in audit.text("Alpha")


@pytest.mark.parametrize(
    ("sigma_pt", "refusal"), [("", "not stated at every point"), ("robust", "results of all labs")]
)
def test_a_z_score_needs_a_sigma_pt_that_uses_no_other_lab(sigma_pt, refusal):
    audit = Audit(method="assigned", verdict_by="z")
    audit.assign(sigma_pt=sigma_pt)
    audit.report("Beta")
    with pytest.raises(Refused, match=refusal):
        audit.release("Beta")
    audit.assign(sigma_pt="0.002")
    audit.release("Beta")
    assert audit.scores() == {"Beta": -3.5}


def test_each_lab_can_have_its_own_item():
    gas = Distributed(kind="proficiency-test")
    Protocol.objects.filter(comparison=gas.comparison).update(lab_reports="on-sealing")
    gas.send()
    enter_values(gas.pilot, content=b"item,value,u\nCYL1,100.0,0.15\nCYL2,731.4172,0.1\n")
    for lab in VALUES:
        gas.seal(lab, {"1": ("100.2", "0.4")})
    release_due_reports()
    run_queued_jobs()
    # 0.2 / √(0.4² + 0.3²). Gamma's item has no value yet.
    (score,) = released_scores(gas.comparison, [gas.labs["Alpha"].id])
    assert score.score == pytest.approx(0.4)
    assert released_scores(gas.comparison, [gas.labs["Gamma"].id]) == []
    report = audited_visit(gas.comparison, gas.visits["Alpha"].id).report
    page = gas.client("Alpha").get(gas.url("reports:index")).text
    assert "0.40" in page
    assert "731.4" not in page + read_file(report.snapshot).decode()


def test_a_visit_with_two_artefacts_needs_both_forms_and_both_checks():
    audit = Audit("on-sealing", "assigned")
    audit.assign()
    first = audit.artefact
    audit.report("Alpha")
    audit.artefact = Artefact.objects.create(comparison=audit.comparison, name="Spare")
    audit.measurand = Measurand.objects.create(
        artefact=audit.artefact, name="Factor", axes=audit.measurand.axes
    )
    audit.measurand.points.create(position=0, coordinates=["1"])
    audit.visits["Alpha"].artefacts.add(audit.artefact)
    audit.assign()
    audit.work()
    assert audit.of("Alpha").report is None
    audit.report("Alpha", "1.004")
    audit.work()
    assert sorted(round(each.score, 6) for each in released_scores(audit.comparison)) == [0.4, 0.8]
    audit.check()
    assert audit.of("Alpha").report.standing == "preliminary"
    audit.artefact = first
    audit.check()
    assert audit.of("Alpha").report.standing == "confirmed"


def test_a_consensus_or_an_open_request_holds_a_report_back(audit):
    request_check(audit.access("pilot"), submission_id=audit.report("Alpha").id)
    with pytest.raises(Refused, match="request to check"):
        audit.release("Alpha")
    audit.report("Beta")
    analysis.choose_method(audit.access("pilot"), method={"name": "median"}, reason="To see")
    with pytest.raises(Refused, match="uses the results of other labs"):
        audit.release("Beta")


def test_a_second_visit_is_warned_of_and_its_report_says_so(audit):
    audit.report("Beta")
    audit.release("Beta")
    assert warnings_for(plan_of(audit.comparison)) == []
    again = audit.add_visit("Beta")
    (warning,) = warnings_for(plan_of(audit.comparison))
    assert warning.startswith("Beta is planned to measure Anemometer again.")
    audit.report("Beta", "1.000", visit=again)
    report = audit.release("Beta", again)
    assert b"knew the reference value" in read_file(report.files.get(kind="lab-report").file)
    assert audit.scores() == {"Beta": 0}
    audit.check()
    assert audit.of("Beta").report.standing == "confirmed"
    assert "knew the reference value" not in audit.text("Beta")


def test_shipping_from_customer_to_customer_is_warned_of(audit):
    for month, lab in enumerate(("Alpha", "Home", "Beta", "Gamma"), 1):
        days = {"planned_start": date(2190, month, 1), "planned_end": date(2190, month, 9)}
        add_visit(audit.access("coordinator"), participation_id=audit.labs[lab].id, **days)
    found = [text for text in warnings_for(plan_of(audit.comparison)) if "directly" in text]
    assert [text.partition(",")[0] for text in found] == ["Beta ships directly to Gamma"]


def test_a_lab_appeals_against_its_own_report(audit):
    audit.report("Beta")
    report = audit.release("Beta")

    def appeal(lab):
        own = audit.labs[lab].id
        return services.raise_appeal(audit.access(lab), participation_id=own, grounds="Drift")

    assert appeal("Beta").version == report
    assert "Answer 1 appeal" in audit.agenda("coordinator")
    with pytest.raises(Refused):
        appeal("Alpha")


def test_the_protocol_says_what_an_audit_needs(audit):
    pilot = World(kind="proficiency-test").access("pilot")
    with pytest.raises(Refused, match="assigned or comes from a reference laboratory"):
        save_terms(pilot, lab_reports="on-sealing")
    with pytest.raises(Refused, match="not listed"):
        save_terms(pilot, lab_reports="by-staff", method="assigned", lists_participants=True)
    with pytest.raises(Refused, match="needs a proficiency test"):
        save_terms(World().access("pilot"), lab_reports="by-staff", method="assigned")
    assert "lab_reports" not in publish_version(pilot).content["terms"]
    save_terms(pilot, lab_reports="by-staff", method="assigned")
    assert not is_audit(pilot.comparison)
    publish_version(pilot, note="Now an audit")
    assert is_audit(pilot.comparison)
    audit.report("Alpha")
    audit.release("Alpha")
    with pytest.raises(Refused, match="must stay an audit"):
        save_terms(audit.access("pilot"), lab_reports="together")


def test_another_comparison_has_nothing_of_an_audit():
    world = World(kind="proficiency-test")
    world.seal("Alpha", {"1": ("1.0", "0.1")})
    with pytest.raises(Hidden):
        release_report(world.access("pilot"), visit_id=world.visits["Alpha"].id)
    assert "preliminary" not in world.client("pilot").get(world.url("reports:index")).text


def test_an_audit_goes_on_after_an_export_and_an_import(tmp_path, capsys):
    with transaction.atomic():
        audit = Audit()
        audit.report("Home", "1.000", "0.003")
        audit.report("Alpha")
        audit.release("Alpha")
        audit.check(note="As before")
        report = audit.of("Alpha").report
        snapshot, outcome = snapshot_of(report), outcome_of(report)
        write_export(audit.comparison, out := BytesIO())
        transaction.set_rollback(True)
    load_export(Archive(out, "export"))
    assert (audit.of("Alpha").state, audit.scores()) == ("released", {"Alpha": 0.4})
    assert "This report is confirmed" in audit.text("Alpha")
    with pytest.raises(Refused, match="can no longer change"):
        audit.report("Alpha", "1.000", reason="Now I know")
    (tmp_path / "audit.zip").write_bytes(out.getvalue())
    assert main(["verify", str(tmp_path / "audit.zip")]) == 0
    assert "Confirmed report, revision 2: all numbers agree" in capsys.readouterr().out
    forged = outcome.with_points(lambda point: point.but(labs=(point.labs[0].but(En=0.1),)))
    assert verify_for_one_lab(snapshot, forged, audit.of("Alpha").lab).differences


def test_the_queries_of_the_list_do_not_grow_with_the_customers(audit):
    client, counts = audit.client("coordinator"), []
    for released, waiting in (("Alpha", "Beta"), ("Gamma", "Delta")):
        if waiting == "Delta":
            audit.add_lab(waiting)
        audit.report(released)
        audit.release(released)
        audit.report(waiting, "1.001")
        with CaptureQueriesContext(connection) as queries:
            assert client.get(audit.url("reports:index")).status_code == 200
        counts.append(len(queries))
    assert counts[1] <= counts[0]
