"""Each form reaches its service with what was typed."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pytest import approx  # noqa: PT013

from analysis import services
from analysis.models import Decision
from analysis.services.scenarios import MOST_SCENARIOS
from comparisons.errors import Refused
from comparisons.jobs import run_queued_jobs
from comparisons.models import Job
from comparisons.roster.models import CapabilityClaim
from tests.analysis.bench import at, evaluated, seal_three


@pytest.fixture
def send(world):
    seal_three(world)
    client = world.client("pilot")

    def send(name, /, *args, **fields):
        response = client.post(world.url(f"workbench:{name}", *args), fields, follow=True)
        assert response.redirect_chain, response.context["form"].errors
        return response.content.decode()

    return send


def test_decisions_on_results(world, send):
    alpha, beta, gamma = (lab.id for lab in world.labs.values())
    why = {"reason": "Agreed", "measurand_id": world.measurand.id}
    send("correct", lab_id=alpha, point="1", amount="0,05", **why)
    send("covariance", lab_id=alpha, other_lab_id=beta, kind="covariance", value="0.005", **why)
    send("invalidate", lab_id=gamma, point="5", run=1, **why)
    send("unscored", lab_id=beta, **why)
    send("traceable", lab_id=gamma, source_id=beta)
    point, labs = at(world, "1")
    assert (float(point.reference.value), point.reference.u**2) == approx((10.175, 0.0075))
    assert (labs["Beta"].En, labs["Gamma"].excluded) == (None, "dependent")
    assert at(world, "5")[1]["Gamma"].excluded == "invalid"
    page = send("undo", Decision.objects.first().id, reason="Not needed")
    for words in ("Alpha: 0.05 added", "Alpha and Beta: covariance", "Gamma, run 1", "Undone by 6"):
        assert words in page


def test_assigned_values_come_back_into_their_form(world, send):
    cells = {"value-1": "10.00", "U-1": "0.15", "k-1": "2", "k-5": "2", "sigma_pt-5": "0.3"}
    send("assigned-values", world.measurand.id, **cells)
    page = world.client("pilot").get(world.url("workbench:assigned-values", world.measurand.id))
    assert {name: page.context["form"][name].value() for name in cells} == cells
    assert at(world, "5")[1]["Gamma"].scores.z == approx(2)


def test_a_link_from_a_file_and_a_paste(world, send):
    page = send(
        "link-published",
        world.measurand.id,
        parent="K1",
        references_file=SimpleUploadedFile("kcrv.csv", b"point,value,U\n1,11.0,0.1"),
        results="lab\tpoint\tvalue\tU\tk\nAlpha\t1\t11.1\t0.2\t2",
        method="gls",
        correlation="0.8",
        elsewhere="own",
    )
    assert "k = 2" in page
    assert at(world, "1")[0].link.labs[0].difference == approx(1)
    assert float(at(world, "5")[0].reference.value) == approx(50.35)


def test_registered_claims_are_taken_over(world, send):
    CapabilityClaim.objects.create(
        participation=world.labs["Beta"], position=0, low="1", high="9", formula="2", unit="percent"
    )
    send("take-claims", world.measurand.id)
    assert at(world, "1")[1]["Beta"].claim.U_claimed == approx(0.204)


def test_past_the_limit_a_scenario_must_be_removed_before_another_is_added(world):
    pilot = world.access("pilot")
    added = [services.add_scenario(pilot, name=f"Trial {n}") for n in range(1, MOST_SCENARIOS)]
    with pytest.raises(Refused, match="at most 20 scenarios"):
        services.add_scenario(pilot, name="One more")
    services.retire_scenario(pilot, scenario_id=added[0].id)
    assert services.add_scenario(pilot, name="One more").name == "One more"


def test_an_earlier_evaluation_outlasts_its_scenario(world, send):
    scenario = services.add_scenario(world.access("pilot"), name="Trial")
    send("change-scenario", scenario.id, name="Second try", seed=7, version=1)
    evaluation = evaluated(world, scenario_id=scenario.id)
    assert (evaluation.snapshot.scenario, evaluation.seed) == ("Second try", 7)
    assert f"scenario={scenario.id}" not in send("retire-scenario", scenario.id)
    page = world.client("pilot").get(world.url("workbench:index"), {"evaluation": evaluation.id})
    assert "seed 7" in page.content.decode()


def test_a_failed_evaluation_says_why_and_can_be_retried(world, send, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    with monkeypatch.context() as patch:
        patch.setattr("analysis.evaluate.evaluate", exhausted)
        assert "<progress" in send("evaluate")
        run_queued_jobs()
    client, index = world.client("pilot"), world.url("workbench:index")
    assert "ran out of memory" in client.get(index).content.decode()
    client.post(world.url("comparisons:job-retry", Job.objects.get().id))
    run_queued_jobs()
    assert "Up to date" in client.get(index).content.decode()
