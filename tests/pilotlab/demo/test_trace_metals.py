"""The demo's chemical round, from the table that it imports to the outcome."""

import csv
from statistics import fmean

import pytest

from analysis.evaluate import evaluate
from analysis.selectors import changes_since, latest_evaluation
from analysis.snapshots import Sources
from pilotlab.demo import trace_metals

pytestmark = [pytest.mark.django_db, pytest.mark.slow]


def test_the_round_is_evaluated_as_its_protocol_announces():
    comparison = trace_metals.load().comparison
    evaluation = latest_evaluation(comparison)
    assert not changes_since(evaluation)
    snapshot = Sources(comparison).snapshot(evaluation.scenario)
    points = {
        series.title: (series, outcome.points[0])
        for series, outcome in zip(snapshot.series, evaluate(snapshot).series, strict=True)
    }
    assert len(points) == 8
    assert not any(series.departures for series, _ in points.values())

    series, lead = points["Sample A, Lead"]
    y = float(lead.reference.value)
    assert series.unit == "µg/kg"
    assert lead.assessment.sigma_pt == pytest.approx(0.15 * y)
    assert {snapshot.labels[each.lab]: each.text for each in lead.censored} == {
        "Lab 305": "<100",
        "Lab 311": "not detected",
    }
    typed = {
        row["Lab"]: row
        for row in csv.DictReader(trace_metals.results())
        if (row["Sample"], row["Analyte"]) == ("Sample A", "Lead")
    }
    assert len(lead.labs) == 21
    for row in lead.labs:
        own = typed[snapshot.labels[row.lab]]
        mean = fmean([float(own["Result 1"]), float(own["Result 2"])])
        assert row.scores.z == pytest.approx((mean - y) / (0.15 * y))
        assert row.group == own["Method"]
        assert (row.u_lab is None) == (not own["U"])
    assert lead.assessment.items.g == 10
    assert lead.assessment.items.stability
    assert lead.precision
    assert points["Sample B, Calcium"][1].assessment.sigma_pt == 0.02
