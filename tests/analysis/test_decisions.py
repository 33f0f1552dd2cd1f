from datetime import date
from math import hypot, sqrt

import pytest
from pytest import approx  # noqa: PT013

from analysis import selectors, services
from analysis.evaluate import evaluate
from analysis.models import Decision
from comparisons.circulation.services.events import log_event
from comparisons.errors import Hidden, Refused
from comparisons.protocol.services import save_measurand
from comparisons.roster.services import register
from tests.analysis.bench import at, evaluated, seal_three
from tests.world import World


@pytest.fixture
def pilot(world):
    seal_three(world)
    return world.access("pilot")


def test_the_stored_outcome_is_the_snapshots(world, pilot):
    evaluation = evaluated(world)
    assert selectors.outcome_of(evaluation) == evaluate(evaluation.snapshot)
    assert evaluation.sha256 == evaluation.snapshot.digest()
    point, labs = at(world, "1")
    assert (float(point.reference.value), point.reference.u) == approx((10.2, 0.1 / sqrt(3)))
    assert labs["Alpha"].En == approx(-0.1 / (2 * sqrt(0.01 - 0.01 / 3)))
    assert at(world, "10")[0].reference is None


def test_asking_twice_makes_one_evaluation_and_one_decision(world, pilot):
    assert services.start_evaluation(pilot) == services.start_evaluation(pilot)
    given = {"lab_id": world.labs["Beta"].id, "measurand_id": world.measurand.id, "amount": "0.3"}
    for _ in range(2):
        services.correct_results(pilot, **given, u="0.1", reason="Blockage", point="1.0")
    beta = at(world, "1")[1]["Beta"]
    assert (str(beta.value), beta.u) == ("10.5", approx(hypot(0.1, 0.1)))
    assert str(at(world, "5")[1]["Beta"].value) == "50.1"


def test_nothing_is_evaluated_without_results(world):
    with pytest.raises(Refused, match="no laboratory has reported"):
        services.start_evaluation(world.access("pilot"))


def test_the_kinds_of_exclusion_differ_and_can_be_undone(world, pilot):
    gamma = world.labs["Gamma"].id
    excluded = services.exclude_results(
        pilot, lab_id=gamma, point="5", reason="A leak", internal_reason="Told by telephone"
    )
    point, labs = at(world, "5")
    assert float(point.reference.value) == approx(50.05)
    assert (labs["Gamma"].excluded, labs["Gamma"].U_d) == ("pilot", approx(2 * sqrt(0.015)))
    assert at(world, "1")[1]["Gamma"].included
    assert "telephone" not in evaluated(world).snapshot_json

    invalid = services.invalidate_results(pilot, lab_id=gamma, reason="Wrong probe")
    assert at(world, "5")[1]["Gamma"].En is None
    for decision in (excluded, invalid):
        services.undo_decision(pilot, decision_id=decision.id, reason="A misunderstanding")
    assert float(at(world, "5")[0].reference.value) == approx(50.35)
    with pytest.raises(Refused, match="already undone"):
        services.undo_decision(pilot, decision_id=invalid.id, reason="Again")

    services.mark_traceable(pilot, lab_id=gamma, source_id=world.labs["Alpha"].id)
    row = at(world, "5")[1]["Gamma"]
    assert (row.excluded, row.U_d) == ("dependent", approx(2 * sqrt(0.005)))
    with pytest.raises(Refused, match="itself traceable"):
        services.mark_traceable(pilot, lab_id=world.labs["Alpha"].id, source_id=gamma)


def test_an_outside_lab_enters_the_reference_value_without_a_score(world, pilot):
    services.leave_unscored(pilot, lab_id=world.labs["Gamma"].id, reason="The outside analyst")
    point, labs = at(world, "1")
    assert float(point.reference.value) == approx(10.2)
    assert (labs["Gamma"].included, labs["Gamma"].En) == (True, None)


def test_a_correlation_changes_the_pairs_uncertainty(world, pilot):
    alpha, beta = world.labs["Alpha"].id, world.labs["Beta"].id
    services.state_covariance(pilot, lab_id=alpha, other_lab_id=beta, value="0,5", reason="Shared")
    assert approx(0.2) == at(world, "1")[0].pair_table()[str(alpha), str(beta)].U


def test_bad_input_gets_every_problem_and_stores_nothing(world, pilot):
    with pytest.raises(Refused) as refusal:
        services.correct_results(
            pilot,
            lab_id=world.labs["Beta"].id,
            measurand_id=world.measurand.id,
            point="7",
            amount="much",
            u="-1",
            reason=" ",
        )
    assert {each.field for each in refusal.value.problems} == {"point", "amount", "u", "reason"}
    assert not Decision.objects.exists()


def test_other_comparisons_and_roles_are_hidden(world, pilot):
    other = World(labs=("Delta",))
    with pytest.raises(Hidden):
        services.exclude_results(pilot, lab_id=other.labs["Delta"].id, reason="No")
    with pytest.raises(Hidden):
        services.set_transfer_standard(pilot, measurand_id=other.measurand.id, values={"1": "1"})
    with pytest.raises(Hidden):
        services.start_evaluation(world.access("Alpha"))


def test_a_departure_from_the_protocol_needs_a_reason_except_in_a_scenario(world, pilot):
    with pytest.raises(Refused, match="Median instead of Weighted mean"):
        services.choose_method(pilot, method={"name": "median"})
    scenario = services.add_alternative(pilot, name="Robust", method={"name": "median"})
    services.choose_method(pilot, method={"exclusion": "lcs"}, reason="An outlier")
    assert float(at(world, "5", scenario_id=scenario.id)[0].reference.value) == approx(50.1)
    point, labs = at(world, "5")
    assert (float(point.reference.value), labs["Gamma"].excluded) == (approx(50.05), "test")


def test_an_evaluation_says_what_made_it_stale(world, pilot):
    evaluation = evaluated(world)
    world.add_lab("Late")
    services.add_alternative(pilot, name="Two", without_id=world.labs["Beta"].id, reason="To see")
    assert selectors.changes_since(evaluation) == []
    world.seal("Beta", {"1": ("10.25", "0.2")})
    services.set_transfer_standard(pilot, measurand_id=world.measurand.id, values={"5": "0.1"})
    text = " ".join(selectors.changes_since(evaluation))
    assert "the results of Beta changed" in text
    assert "uncertainty changed at 5 m/s" in text


@pytest.fixture
def runs(world, pilot):
    """Alpha is the pilot, with runs of 10.1, 10.4 and 10.7 a hundred days apart."""
    world.labs["Alpha"].is_pilot = True
    world.labs["Alpha"].save()
    for lab, day in [("Alpha", date(2024, 1, 1)), ("Beta", date(2024, 2, 10))]:
        world.visits[lab].received_on = day
        world.visits[lab].save()
    for value, day in [("10.4", date(2024, 4, 10)), ("10.7", date(2024, 7, 19))]:
        world.seal("Alpha", {"1": (value, "0.2")}, world.add_visit("Alpha", received_on=day))


@pytest.mark.usefixtures("runs")
def test_the_pilots_runs_give_the_stability_and_the_first_counts(world, pilot):
    services.set_transfer_standard(pilot, measurand_id=world.measurand.id, source="range")
    point, labs = at(world, "1")
    assert (str(labs["Alpha"].value), point.u_ts) == ("10.1", approx(0.6 / sqrt(12)))
    assert (point.stability.pattern, point.stability.slope_per_day) == ("drift", approx(0.003))
    services.choose_method(pilot, method={"pilot_run": "mean"}, reason="Agreed")
    assert float(at(world, "1")[1]["Alpha"].value) == approx(10.4)


@pytest.mark.usefixtures("runs")
def test_a_failed_artefact_voids_what_was_measured_afterwards(world, pilot):
    failure = {"started_on": date(2024, 2, 10), "artefact_id": world.artefact.id}
    log_event(pilot, kind="failure", description="The sensor broke", **failure)
    point, labs = at(world, "1")
    assert [labs[lab].excluded for lab in ("Alpha", "Beta")] == [None, "invalid"]
    assert point.stability is None
    assert "no date" in labs["Gamma"].notes[0].text


def test_assigned_values_and_z_scores(world, pilot):
    values = {"1": {"value": "10.0", "U": "0.15", "k": "2", "sigma_pt": "0.05"}}
    services.assign_values(pilot, measurand_id=world.measurand.id, values=values)
    services.choose_method(pilot, method={"name": "assigned"}, reason="A certified value")
    gamma = at(world, "1")[1]["Gamma"]
    assert (gamma.En, gamma.scores.z) == approx((0.3 / 0.25, 6))
    assert at(world, "5")[0].reference is None


def test_a_claim_is_judged_at_each_point(world, pilot):
    pieces = [
        {"low": "0", "high": "2", "formula": "1", "unit": "percent"},
        {"low": "2", "high": "9", "formula": "0.01 * v", "unit": "point"},
    ]
    scope = {"measurand_id": world.measurand.id, "lab_id": world.labs["Gamma"].id}
    services.state_claim(pilot, **scope, pieces=pieces)
    low, high = (at(world, point)[1]["Gamma"].claim for point in ("1", "5"))
    assert (low.status, low.U_claimed, low.reported_above_claim) == (
        "supported-at-reported",
        approx(0.103),
        True,
    )
    assert (high.status, high.U_claimed) == ("not-supported", approx(0.5095))
    # In a weighted mean, En is that against the mean of the others.
    assert high.U_smallest == approx(2 * sqrt(0.45**2 - 0.005), rel=1e-5)
    with pytest.raises(Refused, match="Range 1"):
        services.state_claim(pilot, **scope, pieces=[{"formula": "q + 1", "unit": "percent"}])
    with pytest.raises(Hidden):
        services.state_claim(world.access("analyst"), **scope, pieces=pieces)


def test_a_claim_in_the_kcdbs_notation_with_the_protocols_symbol(world, pilot):
    scope = {"measurand_id": world.measurand.id, "lab_id": world.labs["Gamma"].id}
    piece = {"low": "1", "high": "9", "formula": "Q[0.3, 0.08*L]", "unit": "result"}
    with pytest.raises(Refused, match=r"“L” is not known here\. Use v, x"):
        services.state_claim(pilot, **scope, pieces=[piece])
    # A symbol changes no result, so it can be given after results have come in.
    axis = {"name": "Air speed", "unit": "m/s"}
    with pytest.raises(Refused, match="“2L” cannot be a symbol"):
        save_measurand(pilot, measurand_id=world.measurand.id, axes=[axis | {"symbol": "2L"}])
    before = evaluated(world).sha256
    save_measurand(pilot, measurand_id=world.measurand.id, axes=[axis | {"symbol": "L"}])
    assert evaluated(world).sha256 == before

    register(pilot, participation_id=scope["lab_id"], claims=[piece])
    services.take_registered_claims(pilot, measurand_id=world.measurand.id)
    assert at(world, "5")[1]["Gamma"].claim.U_claimed == approx(0.5)
    with pytest.raises(Refused, match=r"“nm” is not known here\. Use L, v, x"):
        register(pilot, participation_id=scope["lab_id"], claims=[piece | {"formula": "20*nm"}])


def test_verdicts_that_hang_on_one_lab(world, pilot):
    evaluation = evaluated(world)
    services.check_dependence(pilot, evaluation_id=evaluation.id)
    labels = evaluation.snapshot.labels
    found = {
        (labels[each["lab"]], labels[each["without"]], each["verdict_without"])
        for each in evaluated(world).dependence
    }
    assert found == {("Alpha", "Gamma", "pass"), ("Beta", "Gamma", "pass")}


def test_a_scenario_keeps_what_it_does_not_change(world, pilot):
    scope = {"measurand_id": world.measurand.id, "reason": "Agreed"}
    services.choose_method(pilot, method={"name": "mean"}, **scope)
    scenario = services.add_alternative(pilot, name="Tested", method={"exclusion": "lcs"})
    method = evaluated(world, scenario_id=scenario.id).snapshot.series[0].method
    assert (method.name, method.exclusion) == ("mean", "lcs")
