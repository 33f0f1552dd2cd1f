"""A round from the labs' forms to its scores, with the studies of its test items."""

import io
import math

import pytest
from django.db import transaction
from django.utils.html import strip_tags

from analysis.checked_items import checked_studies
from analysis.evaluate import evaluate
from analysis.reader import Reader
from analysis.screening.anomalies import findings, screened_forms
from analysis.services import allow_for_items, enter_study, start_evaluation
from analysis.snapshots import Sources
from comparisons.errors import Refused
from pilotlab.records.archive import Archive
from pilotlab.records.exports import load_export, write_export
from pilotlab.records.integrity import faults_in
from pilotlab.records.tables import tables_of
from reports.content.facts import Scenario
from reports.item_check import doubts_about_items
from tests.analysis import bench
from tests.pilotlab.api.caller import caller, upload
from tests.rounds import Round

pytestmark = pytest.mark.django_db

EIGHT = dict(
    zip("ABCDEFGH", ["10.0", "10.1", "9.9", "10.2", "9.8", "10.05", "9.95", "10.44"], strict=True)
)
LIMITS = {"A": "1.00,0.20,2", "B": "1.10,0.20,2", "C": "<0.5,,", "D": "0.90,0.20,2"}
LIMITS |= {"E": "1.05,,", "F": "<2,,", "G": "0.95,0.30,2"}
# The means are 9, 10 and 11 with no scatter within an item, so s_s = 1.
UNEVEN = "Item,Result 1,Result 2\n1,9,9\n2,10,10\n3,11,11\n"


def zinc(labs, sigma_pt=""):
    analytes = [{"name": "Zinc", "unit": "mg/kg", "sigma_pt": sigma_pt}]
    return Round(labs, samples=["S"], analytes=analytes, replicates=None)


def reported(results, sigma_pt=""):
    test = zinc(results, sigma_pt)
    for lab, cells in results.items():
        test.report(lab, f"value,U,k\n{cells}\n")
    return test


def evaluated(test):
    snapshot = Sources(test.comparison).snapshot(start_evaluation(test.pilot).scenario)
    scenario = Scenario(snapshot, evaluate(snapshot))
    point = scenario.outcome.series[0].points[0]
    return scenario, point, {snapshot.labels[row.lab][-1]: row for row in point.labs}


def test_results_without_uncertainties_through_the_api():
    test = zinc(EIGHT)
    for lab, value in EIGHT.items():
        route = f"visits/{test.visits[lab].id}/joint-form/submissions/"
        caller(test, lab)("POST", route, file=upload(f"value\n{value}\n"))
    scenario, point, labs = evaluated(test)
    assert float(point.reference.value) == pytest.approx(10.04, abs=0.005)
    assert point.reference.u == pytest.approx(0.085, abs=0.0005)
    assert point.assessment.verdict_by == "z-prime"
    scores = labs["H"].scores
    assert (scores.z, scores.z_prime) == pytest.approx((2.09, 1.91), abs=0.005)
    assert labs["H"].verdict == "pass"
    assert not point.pairs
    assert not scenario.snapshot.series[0].departures


def test_censored_results_are_listed_and_screened():
    test = reported(LIMITS)
    scenario, point, labs = evaluated(test)
    assert float(point.reference.value) == pytest.approx(1.00)
    assert (labs["E"].En, labs["E"].scores.z > 0) == (None, True)
    listed = {scenario.snapshot.labels[c.lab]: (c.text, c.is_contradicted) for c in point.censored}
    assert listed == {"LabC": ("<0.5", True), "LabF": ("<2", False)}
    assert set(labs) == set("ABDEG")
    forms = screened_forms(test.pilot)
    found = findings(test.pilot, forms)
    assert [str(f.visit.participation) for f in forms if found[f.id][0].misses] == ["LabC"]
    assert test.client("pilot").get(test.url("screening:index")).status_code == 200


def test_the_page_checks_the_items_before_any_lab_has_reported():
    test = zinc("A", "10%")
    client, url = test.client("pilot"), test.url("workbench:item-studies")
    page = client.post(url, {"kind": "stability", "text": UNEVEN})
    assert "Enter the homogeneity study first. The stability" in page.text
    assert "2,10,10" in page.text
    client.post(url, {"kind": "homogeneity", "text": UNEVEN})
    later = "Item,Result 1 (g/kg),Result 2 (g/kg)\n7,0.0101,0.0101\n8,0.0103,0.0103\n"
    (row,) = client.post(url, {"kind": "stability", "text": later}, follow=True).context["rows"]
    assert row["verdicts"] == (("fail", "Not homogeneous"), ("pass", "Stable"))
    (found,) = checked_studies(Reader(test.pilot))
    assert (found.source, found.check.sigma_pt) == ("rule", pytest.approx(1))
    assert found.check.u_items == pytest.approx(math.sqrt(1 + 0.2**2 / 3))
    assert test.client("A").get(url).status_code == 404


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (UNEVEN, "could belong to several measurands"),
        ("Sample,Analyte,Item,Result 1,Result 2\nS1,Tin,1,9,9\n", "belong to none"),
        ("Sample,Analyte,Item,Result 1,Result 2\nS1,Zinc,1,9,9\n", "S1, Zinc: "),
        ("Sample,Analyte,Item,Result 1,Result 2\nS1,Zinc,1,9,<9\n", "row 2"),
    ],
)
def test_a_bad_study_is_refused_with_its_place(table, words):
    test = Round()
    with pytest.raises(Refused, match=words):
        enter_study(test.pilot, kind="homogeneity", content=table.encode())
    assert not test.comparison.decisions.exists()


def test_a_release_waits_for_a_study_that_passes_or_is_allowed_for():
    test = reported({lab: f"{value},," for lab, value in EIGHT.items()}, "0.75")
    measurand = {"measurand_id": test.measurands["S", "Zinc"].id}

    def now():
        scenario, point, _ = evaluated(test)
        return list(doubts_about_items(scenario, is_expected=True)), point

    assert now()[0] == ["S, Zinc: there is no homogeneity study."]
    enter_study(test.pilot, kind="homogeneity", content=UNEVEN.encode())
    doubts, plain = now()
    assert doubts == ["S, Zinc: the items are not homogeneous, and the scores do not allow for it."]
    allow_for_items(test.pilot, allowance="sigma-pt", **measurand)
    doubts, point = now()
    assert (doubts, point.assessment.sigma_pt) == ([], pytest.approx(1.25))
    allow_for_items(test.pilot, allowance="assigned", **measurand)
    doubts, point = now()
    assert (doubts, point.assessment.sigma_pt) == ([], 0.75)
    assert point.reference.u == pytest.approx(math.hypot(plain.reference.u, 1))


def test_a_robust_sigma_pt_checks_the_items_only_in_the_evaluation():
    test = reported({lab: f"{value},," for lab, value in EIGHT.items()})
    enter_study(test.pilot, kind="homogeneity", content=UNEVEN.encode())
    (found,) = checked_studies(Reader(test.pilot))
    assert (found.source, found.check.homogeneous) == ("", None)
    bench.evaluated(test)
    (found,) = checked_studies(Reader(test.pilot))
    assert (found.source, found.check.homogeneous) == ("evaluation", False)
    assert found.check.sigma_pt == pytest.approx(0.19, abs=0.005)
    point = test.measurands["S", "Zinc"].points.get()
    page = test.client("pilot").get(test.url("workbench:point", point.measurand_id, point.id))
    assert "1.91" in strip_tags(page.text)
    assert "transfer standard" not in page.text


def test_an_export_keeps_a_round_whole():
    with transaction.atomic():
        test = Round()
        test.report("A", "Sample,Analyte,Result 1,Result 2,Method\nS1,Lead,<5,not detected,AAS\n")
        zinc_id = test.measurands["S1", "Zinc"].id
        enter_study(test.pilot, kind="homogeneity", content=UNEVEN.encode(), measurand_id=zinc_id)
        joint = test.url("submissions:joint", test.visits["B"].id)
        test.client("B").post(joint, {"do": "paste", "text": "Analyte\tResult\nZinc\t4"})
        write_export(test.comparison, out := io.BytesIO())
        tables = tables_of(test.comparison)
        transaction.set_rollback(True)
    loaded = load_export(Archive(io.BytesIO(out.getvalue()), "export"))
    unsent = {"comparisons.mail": []}  # An import sends no waiting mail.
    assert tables_of(loaded) | unsent == tables | unsent
    assert faults_in(loaded) == []
