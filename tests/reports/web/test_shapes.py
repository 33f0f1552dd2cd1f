"""Comparisons of other shapes reach their final report. The results are synthetic."""

import pytest

from analysis.services import leave_unscored
from comparisons.protocol.models import Artefact, Measurand, SetPoint
from comparisons.submissions.services import withdraw_form
from reports.content.lab_documents import lab_report, participation
from reports.content.report import report_document
from reports.renderers import files
from tests.reports.web.steps import content_of, evaluate, evaluated_world, release, results
from tests.world import World


@pytest.fixture(autouse=True)
def _composed(db, monkeypatch):
    """Each document is put together in full, but its pages are not set."""
    for name, compose in [
        ("render_file", lambda edition, name: report_document(edition) if name == "pdf" else name),
        ("lab_report_pdf", lab_report),
        ("participation_pdf", participation),
    ]:
        monkeypatch.setattr(files, name, lambda *args, f=compose, **_: repr(f(*args)).encode())


def test_a_proficiency_test_in_which_not_all_labs_measure_both_artefacts():
    world = evaluated_world("proficiency-test")
    world.add_lab("Outside")
    world.seal("Outside", results("1.0030"))
    world.seal("Outside", results("1.0032"), visit=world.add_visit("Outside"))
    leave_unscored(world.access("pilot"), lab_id=world.labs["Outside"].id, reason="Not scored")
    world.add_lab("Absent")
    world.artefact = Artefact.objects.create(comparison=world.comparison, name="Vane")
    world.measurand = Measurand.objects.create(
        artefact=world.artefact, name="Error", unit="%", axes=world.measurand.axes
    )
    point = SetPoint.objects.create(measurand=world.measurand, position=0, coordinates=["3"])
    world.points = {"3": point}
    for lab, value in [("Alpha", "-0.40"), ("Beta", "0.20")]:
        world.visits[lab].artefacts.add(world.artefact)
        world.seal(lab, {"3": (value, "1.0")})
    evaluate(world)
    final = release(world, "final")
    assert not final.files.filter(participation=world.labs["Absent"]).exists()
    own = {
        lab: content_of(final, "lab-report", participation=world.labs[lab]).decode()
        for lab in ("Alpha", "Gamma")
    }
    assert "−0.40" in own["Alpha"]
    assert "−0.40" not in own["Gamma"]


def test_a_mass_without_set_points_keeps_twelve_digits_and_shows_a_withdrawal():
    world = World(points=(), kind="bilateral")
    world.measurand.axes, world.measurand.unit = [], "g"
    world.measurand.save()
    world.points[""] = SetPoint.objects.create(measurand=world.measurand, position=0)
    values = {"Alpha": "1000.00012340", "Beta": "1000.00012360", "Gamma": "1000.00019990"}
    for lab, value in values.items():
        world.seal(lab, {"": (value, "0.00000050")})
    withdraw_form(
        world.access("Gamma"),
        visit_id=world.visits["Gamma"].id,
        measurand_id=world.measurand.id,
        reason="The balance was faulty",
    )
    evaluate(world)
    release(world, "draft-a")
    printed = content_of(release(world, "final")).decode()
    for expected in ("1000.00012340", "1000.00012350", "The balance was faulty"):
        assert expected in printed
