"""The APMP comparison, the rotating wheel and the claims, against their published reports."""

import pytest
from pytest import approx  # noqa: PT013

from analysis.selectors import latest_evaluation, outcome_of
from pilotlab.demo import apmp, ccm
from tests.analysis.published import APMP, CCM, rows

pytestmark = pytest.mark.django_db
# The published verdict "in accordance" does not tell these two apart.
PASSING = ("supported", "supported-at-reported")


def results_of(example, series=0):
    """Outcomes by point, and their rows by lab and point."""
    evaluation = latest_evaluation(example.comparison)
    snapshot, outcome = evaluation.snapshot, outcome_of(evaluation)
    both = zip(snapshot.series[series].points, outcome.series[series].points, strict=True)
    points = {point.label.removesuffix(" m/s"): result for point, result in both}
    labs = {(snapshot.labels[r.lab], at): r for at, point in points.items() for r in point.labs}
    return points, labs


def check_apmp(shared, points, labs):
    for row in rows(shared, APMP, "published_reference"):
        point = points[row["point"]]
        found = {"value": float(point.reference.value), "U": point.reference.U}
        found |= {"D": point.link.D, "u_D": point.link.u_D}
        expected = {name: float(row[name]) for name in found}
        # Two published figures do not follow from the published inputs.
        if row["point"] == "2":
            expected |= {"D": -0.0228, "value": expected["value"] + 0.0004}
        if row["point"] == "0.5":
            expected["U"] = 0.0140
        assert found == approx(expected, abs=0.00011)
    published = rows(shared, APMP, "published_doe")
    assert len(published) == len(labs) == 46
    for row in published:
        within = 0.05 if row["point"] == "2" else 0.02
        assert abs(labs[row["lab"], row["point"]].En) == approx(float(row["En"]), abs=within)
    assert len(points["30"].link.labs) == 2
    assert not points["20"].link.agreement.consistent


@pytest.mark.slow
def test_apmp_and_the_claims_of_its_parent(shared):
    parent = ccm.load()
    check_apmp(shared, *results_of(apmp.load()))

    checks = {key: row.claim for key, row in results_of(parent, 1)[1].items() if row.claim}
    verdicts = {row["lab"]: row["published_verdict"] for row in rows(shared, CCM, "cmc")}
    del verdicts["CETIAT"]  # Its claim is not published in full.
    assert {lab for lab, _ in checks} == set(verdicts)
    excepted = {(lab, "1") for lab, verdict in verdicts.items() if "except at 1 m/s" in verdict}
    in_range = {key: check for key, check in checks.items() if check.U_claimed}
    assert {key for key, check in in_range.items() if check.status not in PASSING} == excepted
    passing = [check.status for check in checks.values() if check.status in PASSING]
    assert (len(passing), passing.count("supported-at-reported")) == (47, 17)
    assert len({lab for (lab, _), check in checks.items() if check.reported_above_claim}) == 4


@pytest.mark.slow
def test_the_wheel(shared):
    points, labs = results_of(ccm.load(), 2)
    reference = points[""].reference
    (row,) = [r for r in rows(shared, CCM, "published_reference") if r["artefact"] == "wheel"]
    expected = float(row["value"]), float(row["U"])
    assert (float(reference.value), reference.U) == approx(expected, abs=0.0001)
    published = [r for r in rows(shared, CCM, "published_doe") if r["artefact"] == "wheel"]
    scores = {lab: abs(result.En) for (lab, _), result in labs.items()}
    assert scores == approx({row["lab"]: float(row["En"]) for row in published}, abs=0.04)
    claims = rows(shared, CCM, "cmc_wheel")
    accepted = {row["lab"] for row in claims if row["published_verdict"] == "in accordance"}
    supported = {lab for (lab, _), r in labs.items() if r.claim and r.claim.status in PASSING}
    assert supported == accepted
