"""What an evaluation concludes beside its numbers. Each finding is shown to come out both ways."""

from datetime import date, timedelta
from math import hypot, sqrt

import pytest
from pytest import approx  # noqa: PT013

from analysis import engine
from analysis.evaluate import evaluate
from analysis.formats.snapshot import Snapshot
from reports.content import findings
from reports.content.edition import edition_of
from tests.reports.documents.examples import report_of


def result(lab, value, U, run=1, **more):
    day = date(2025, 1, 1) + timedelta(30 * run)
    uncertainty = {"value": U, "k": "2"}
    return {"lab": lab, "value": value, "uncertainty": uncertainty, "run": run, "date": day} | more


def snapshot_of(*points, **series):
    """Each point is its results, or all its fields."""
    points = [each if isinstance(each, dict) else {"results": each} for each in points]
    points = [{"key": str(n), "label": f"{n} m/s"} | each for n, each in enumerate(points, 1)]
    labs = [{"key": lab, "label": lab} for lab in "PABCDE"]
    return Snapshot(labs=labs, series=[{"key": "s", "points": points} | series])


def outcome_of(point, **series):
    return evaluate(snapshot_of(point, **series)).series[0].points[0]


def runs(values, U="0.0020", other_U="0.0020"):
    own = [result("P", value, U, n) for n, value in enumerate(values.split(), 1)]
    return [*own, result("A", "1.0000", other_U)]


@pytest.mark.parametrize(
    ("results", "finding", "is_stable"),
    [
        (runs("1.0000 1.0001 1.0500"), "runs disagree", False),
        (runs("1.00 1.05 0.95 1.01"), "runs disagree", False),
        (runs("1.00 1.05"), "runs disagree", False),
        (runs("1.00 1.05 0.95 1.01", U="0.2"), "no drift or step", True),
        (runs("1.0000 1.0003 0.9999"), "no drift; too few runs to test a step", False),
        (runs("1.0000 1.0001"), "too few runs or dates to test", False),
        (runs("1.00000 1.00001 1.00002 1.00003"), "negligible drift", True),
        (runs("1.00000 1.00000 1.00002 1.00002"), "negligible step", True),
        # The whole change is 0.00027 and 0.00033, against 0.3 × 0.0010.
        (runs("1.00000 1.00009 1.00018 1.00027"), "negligible drift", True),
        (runs("1.00000 1.00011 1.00022 1.00033"), "drift", False),
        (runs("1.00000 1.00001 1.00002 1.00003", other_U="0.0001"), "drift", False),
        (runs("1.0 1.0 1.3 1.3", U="0.04"), "step", False),
    ],
)
def test_the_runs_are_called_stable_only_if_every_test_says_so(results, finding, is_stable):
    found = outcome_of(results, pilot="P").stability
    assert (found.finding, found.is_stable) == (finding, is_stable)


def test_the_runs_chi_squared_uses_their_reported_uncertainties():
    found = outcome_of(runs("1.000 1.001 1.005"), pilot="P").stability
    assert (found.agreement.chi2, found.agreement.dof) == (approx(4 + 1 + 9), 2)


def test_runs_on_a_line_leave_no_float_noise():
    found = outcome_of(runs("1.00000 1.00001 1.00002 1.00003"), pilot="P").stability
    assert (found.slope_per_day, found.u_slope_per_day) == (approx(1e-5 / 30), 0)


def sentence(name, *points, **series):
    return getattr(findings, name)(edition_of(report_of(snapshot_of(*points, **series))))


def test_the_report_accounts_for_the_runs_at_every_point():
    points = ("1.0000 1.0001 1.0500", "1.0000 1.0003 0.9999 1.0001", "1.0000 1.0001", "1.0000")
    assert sentence("stability", *map(runs, points), pilot="P") == (
        "The repeated runs differ by more than their uncertainties explain at 1 m/s. "
        "The repeated runs show no significant drift or step at 2 m/s. "
        "The repeated runs are too few to test for a drift or a step at 3 m/s. "
        "There are no repeated runs at 4 m/s."
    )


@pytest.mark.parametrize(("odd", "is_chance"), [("0004 1.0008 1.0012", True), ("1 1.2 1.3", False)])
def test_only_a_drift_within_the_uncertainties_may_be_chance(odd, is_chance):
    points = [runs("1.0000 1.0003 0.9999 1.0001")] * 5 + [runs(f"1.0000 1.{odd}")]
    assert ("can be due to chance" in sentence("stability", *points, pilot="P")) == is_chance


def claimed(formula, value, U, **more):
    """Against an assigned value of exactly 1, so that En = (value − 1) / U."""
    assigned = {"value": "1", "uncertainty": {"value": "0"}}
    point = {"results": [result("A", value, U, **more)], "assigned": assigned}
    claims = [{"lab": "A", "pieces": [{"formula": formula, "unit": "result"}]}]
    return point, {"claims": claims, "method": {"name": "assigned"}}


@pytest.mark.parametrize(
    ("claim", "value", "U", "status"),
    [
        ("0.0005", "1.0040", "0.0080", "supported-at-reported"),
        ("0.0080", "1.0040", "0.0080", "supported"),
        ("0.0100", "1.0040", "0.0105", "supported"),  # two digits round 0.0105 to the claim
        ("0.0100", "1.0040", "0.0106", "supported-at-reported"),
        ("0.010", "1.0043", "0.0020", "covers-deviation"),
        ("0.0043", "1.0043", "0.0020", "covers-deviation"),
        ("0.0042", "1.0043", "0.0020", "not-supported"),
        ("0.010", "1.0043", "0.0040", "covers-deviation"),
        ("0.0041", "1.0043", "0.0040", "cannot-tell"),
    ],
)
def test_a_claim_is_judged_by_the_uncertainty_that_was_tested(claim, value, U, status):
    point, series = claimed(claim, value, U)
    assert outcome_of(point, **series).lab("A").claim.status == status


def test_a_claim_covers_no_deviation_where_a_pass_would_be_inconclusive():
    point, series = claimed("0.010", "1.0043", "0.0020", u_base={"value": "0.0001"})
    series["method"] |= {"inconclusive": "ratio", "inconclusive_limit": 2}
    assert outcome_of(point, **series).lab("A").claim.status == "cannot-tell"


def test_the_conclusions_count_each_finding_on_claims_apart():
    cases = [("1.001", "0.005"), ("1.001", "0.008"), ("1.004", "0.002"), ("1.02", "0.005")]
    points, series = zip(*(claimed("0.005", *case) for case in cases), strict=True)
    assert sentence("claims", *points, **series[0]) == (
        "Of 4 results compared with a declared CMC, 1 supports the CMC. For one result, the "
        "reported uncertainty is above the CMC, so only that larger uncertainty is supported. For "
        "one result, the reported uncertainty is too small, but the CMC covers the deviation. For "
        "one result, the CMC is not supported."
    )
    assert sentence("claims", points[0], **series[0]).startswith("Every result")
    assert "Every" not in sentence("claims", *points[:2], **series[0])


def test_scores_against_a_linked_value_have_its_whole_uncertainty():
    """One link lab with u = 0.004 gives u(D) = 0.004, and the parent has u = 0.002."""
    results = engine.Result("link", 1.0, 0.004), engine.Result("other", 1.009, 0.003)
    link = engine.Link(1.0, 0.002, (engine.LinkLab("link", 1.0, 0.004),))
    point = engine.Point(results, link=link, sigma_pt=0.005)
    (found,) = engine.evaluate([point], engine.Options(score="independent"))
    other, u = found.equivalences[1], sqrt(0.003**2 + 0.002**2 + 0.004**2)
    assert (other.En, other.verdict) == (approx(0.009 / (2 * u)), "pass")
    assert other.scores.zeta == approx(0.009 / u)
    assert other.scores.z_prime == approx(0.009 / hypot(0.005, 0.002, 0.004))
    assert found.reference.u == approx(0.002)  # as APMP.M.FF-K3.2020 states it


@pytest.mark.parametrize(
    "method", ["dersimonian-laird", "mandel-paule", "reml", "power-moderated", "bayes"]
)
@pytest.mark.parametrize(("count", "warns"), [(3, True), (4, True), (5, False)])
def test_tau_from_few_results_gets_a_warning(method, count, warns):
    results = tuple(engine.Result(str(n), 1 + 2 * n, sqrt(0.5)) for n in range(count))
    (found,) = engine.evaluate([engine.Point(results)], engine.Options(method=method))
    assert ("few-for-tau" in [note.code for note in found.notes]) == warns


def test_tau_and_per_cent_show_no_float_noise():
    # Q is exactly 1 with one degree of freedom, so τ is exactly zero.
    pair = [result("A", "100.1", "0.6"), result("B", "100.6", "0.8")]
    point = outcome_of(pair, method={"name": "dersimonian-laird"})
    assert (point.tau, point.notes[0].code) == (0, "few-for-tau")
    three = [
        result(lab, value, "0.2") for lab, value in zip("ABC", ("0.1", "0.2", "0.3"), strict=True)
    ]
    assert outcome_of(three).lab("B").scores.percent == 0


@pytest.mark.parametrize(("value", "verdict"), [("2050.05", "pass"), ("2050.050001", "warning")])
def test_a_score_exactly_at_the_limit_passes(value, verdict):
    point, series = claimed("1", value, "0.05")
    point["assigned"]["value"] = "2050"
    assert outcome_of(point, **series).lab("A").verdict == verdict


@pytest.mark.parametrize(
    ("wanted", "invalid", "value", "note"),
    [
        (1, 1, "1.002", "Run 1 is invalid, so run 2 counts."),
        ("last", 3, "1.002", "Run 3 is invalid, so run 2 counts."),
        (3, 3, "1.003", "Run 3 is the one that counts. It is invalid, and no valid run follows."),
        (1, 2, "1.001", None),
    ],
)
def test_an_invalid_run_of_the_pilot_gives_way_to_the_next(wanted, invalid, value, note):
    rule = {"kind": "invalid", "reason": "Wrong probe", "lab": "P", "run": invalid}
    settings = {"pilot": "P", "method": {"pilot_run": wanted}, "exclusions": [rule]}
    row = outcome_of(runs("1.001 1.002 1.003"), **settings).lab("P")
    assert (str(row.value), [each.text for each in row.notes]) == (value, [note] * bool(note))


@pytest.mark.parametrize(
    ("values", "unit", "is_evaluated"),
    [
        ("179.8 -179.9 179.9 -179.8", "°", False),
        ("359.9 0.1", "deg", False),
        ("179.8 180.1 179.9 180.2", "°", True),
        ("179.8 -179.9", "mV", True),
    ],
)
def test_angles_on_both_sides_of_the_cut_get_no_mean(values, unit, is_evaluated):
    results = [
        result(lab, value, "0.6") for lab, value in zip("ABCD", values.split(), strict=False)
    ]
    point = outcome_of(results, unit=unit)
    assert (point.reference is not None) == is_evaluated
    assert is_evaluated or point.notes[0].code == "angles-across-the-cut"


def test_a_point_that_the_engine_refuses_stops_no_other_point():
    good = [result("A", "1.0", "0.2"), result("B", "2.0", "0.2")]
    bad = [good[0], good[1] | {"uncertainty": {"value": "1e-99", "k": "1e99"}}]
    points = evaluate(snapshot_of(good, bad, good, bad)).series[0].points
    assert [point.reference and float(point.reference.value) for point in points] == [1.5, None] * 2
    assert (points[3].notes[0].code, points[3].notes[0].labs) == ("invalid-input", ("B",))
