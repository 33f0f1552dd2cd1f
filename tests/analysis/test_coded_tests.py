from math import hypot, sqrt

import pytest
from pytest import approx  # noqa: PT013

from analysis.display.coded import coded_outcome, coded_series, withheld_inputs
from analysis.evaluate import evaluate
from analysis.formats.assessment import CensoredRow, ItemStudy, StudiedItem
from analysis.formats.codes import relabelled
from analysis.formats.method import Method
from analysis.formats.parts import joined, split
from analysis.formats.sigma_pt import size_at
from analysis.formats.snapshot import Lab, Point, Result, Series, Snapshot, Uncertainty
from comparisons.errors import Refused
from reports.verification import verify

STUDY = ItemStudy(
    homogeneity=(
        StudiedItem(name="a", values=("1", "3")),
        StudiedItem(name="b", values=("5", "7")),
    ),
    stability=(StudiedItem(name="c", values=("7",)),),
)


def synthetic(groups, study=None, **choices):
    results = [
        Result(
            lab=f"lab{n}",
            value=f"{10 + (n * 7 % 11) / 10 + repeat * (n % 3) / 10 + 9 * (n == 2):.1f}",
            uncertainty=Uncertainty(value=("0.3", "0.001", "5")[n % 3]) if n < 3 else None,
            group=group,
        )
        for n, group in enumerate(groups)
        for repeat in (0, 1)
    ]
    limit = CensoredRow(lab="last", side="<", limit="0.5", text="<0,5", group="Secret")
    point = Point(key="p", results=results, censored=(limit,), item_study=study)
    method = {"name": "q-hampel", "verdict_by": "z", "groups": "scores", "group_size": 5}
    series = Series(key="s", points=(point,), method=Method(**method | choices))
    labs = [Lab(key=lab, label=lab) for lab in dict.fromkeys(row.lab for row in point.reported)]
    snapshot = Snapshot(labs=labs, series=(series,))
    return snapshot, evaluate(snapshot)


def coded(snapshot, outcome):
    (series,), (results,) = snapshot.series, outcome.series
    points = (coded_outcome(results.points[0], series, str),)
    codes = {lab.key: f"C{n}" for n, lab in enumerate(reversed(snapshot.labs))}
    return relabelled(
        snapshot.but(series=(coded_series(series, points, str),)),
        outcome.but(series=(results.but(points=points),)),
        codes,
    )


@pytest.mark.parametrize(
    ("rest", "shown"),
    [([], ["ICP", "AAS"]), (["Secret"], ["ICP"]), (["Secret", *[""] * 4], ["ICP", "AAS"])],
)
def test_a_rare_method_gives_no_code_away(rest, shown):
    snapshot, outcome = coded(*synthetic(["ICP"] * 6 + ["AAS"] * 5 + rest))
    (point,) = outcome.series[0].points
    assert [group.name for group in point.assessment.groups] == shown
    assert {(row.group, row.group_score) for row in point.labs} == {("", None)}
    for private in ("Secret", "<0,5", '"lab1"'):
        assert private not in snapshot.to_json() + outcome.to_json()
    assert "ICP" not in snapshot.to_json()


@pytest.mark.parametrize("censored", ["leave-out", "half-limit"])
def test_a_coded_round_can_be_recomputed_from_what_it_carries(censored):
    named, outcome = synthetic(["ICP"] * 9, STUDY, precision=True, censored=censored)
    snapshot, results = coded(named, outcome)
    found = verify(snapshot, results, withheld_inputs(named))
    assert (found.differences, found.points) == ([], 1)
    (point,) = outcome.series[0].points
    parts = split(point)
    assert joined(parts["summary"], parts["labs"], parts["pairs"]) == point
    assert point.pairs == ()
    assert [row.u_flag for row in point.labs[:4]] == [None, "low", "high", None]


def test_the_items_widen_sigma_pt_or_the_uncertainty_as_the_pilot_chooses():
    plain, wider, vaguer = (
        synthetic([""] * 9, STUDY.but(allowance=how), sigma_pt="2")[1].series[0].points[0]
        for how in ("none", "sigma-pt", "assigned")
    )
    added = sqrt(7 + 3**2 / 3)
    assert {"not-homogeneous", "not-stable"} <= {note.code for note in plain.notes}
    assert (wider.assessment.sigma_pt, wider.reference) == (
        approx(hypot(2, added)),
        plain.reference,
    )
    assert wider.assessment.items.limit == approx(0.6)
    assert vaguer.reference.u == approx(hypot(plain.reference.u, added))
    row = vaguer.labs[0]
    assert row.scores.z_prime == approx(row.d / hypot(2, vaguer.reference.u))


def test_very_many_labs_get_no_pairs_unasked():
    labs = [Lab(key=str(n), label=str(n)) for n in range(51)]
    results = [Result(lab=lab.key, value="1", uncertainty=Uncertainty(value="1")) for lab in labs]
    series = Series(key="", points=(Point(key="", results=results),))
    (point,) = evaluate(Snapshot(labs=labs, series=(series,)), advice=False).series[0].points
    assert (len(point.labs), point.pairs) == (51, ())


@pytest.mark.parametrize(
    ("unit", "y"),
    [("%", 1), ("g/100 g", 1), ("g/kg", 10), ("ppm", 1e4), ("µg/g", 1e4), ("mg/L", 1e4)],
)
def test_the_horwitz_function_gives_4_per_cent_at_1_per_cent_in_any_unit(unit, y):
    assert size_at("horwitz", y, unit) / y == approx(0.04, rel=0.001)


@pytest.mark.parametrize("unit", ["", "mmol/mol", "mL/L", "mmol/L", "m/s"])
def test_the_horwitz_function_is_refused_for_other_quantities(unit):
    with pytest.raises(Refused, match="mass fraction"):
        size_at("horwitz", 0.5, unit)
