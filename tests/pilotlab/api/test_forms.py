import pytest

from analysis.models import EvaluatedPoint
from comparisons.jobs import run_queued_jobs
from comparisons.submissions.models import Submission
from tests.pilotlab.api.caller import caller, upload
from tests.world import World

TABLE = "point,value,U,k\n1,1.0100,0.020,2\n5,1.000000000000000001,0.020,2\n"


def form(world, lab):
    return f"visits/{world.visits[lab].id}/forms/{world.measurand.id}/"


def test_reported_numbers_come_back_as_typed_and_the_file_as_sent(world):
    alpha = caller(world, "Alpha")
    sealed = alpha("POST", form(world, "Alpha") + "submissions/", file=upload(TABLE))["submission"]
    assert [(row["point"], row["value"], row["uncertainty"]) for row in sealed["results"]] == [
        ("1", "1.0100", "0.020"),
        ("5", "1.000000000000000001", "0.020"),
    ]
    assert alpha.all("submissions/") == [sealed]
    assert alpha("GET", f"submissions/{sealed['id']}/file/") == TABLE.encode()


def test_an_upload_with_a_key_can_be_repeated(world):
    alpha, route = caller(world, "Alpha"), form(world, "Alpha") + "submissions/"
    first = alpha("POST", route, file=upload(TABLE), key="run 1")
    assert alpha("POST", route, file=upload(TABLE), key="run 1") == first
    error = alpha.refused("POST", route, file=upload(TABLE + "10,1.0,0.1,2\n"), key="run 1")
    assert [problem["field"] for problem in error["problems"]] == ["key"]
    assert Submission.objects.count() == 1


def test_what_a_file_leaves_open_is_asked_and_a_preview_stores_nothing(world):
    alpha, file = caller(world, "Alpha"), upload("point,value,U\n1,1.01,0.02\n")
    error = alpha.refused("POST", form(world, "Alpha") + "preview/", file=file)
    assert error["code"] == "unsettled"
    (question,) = error["questions"]
    read = alpha(
        "POST", form(world, "Alpha") + "preview/", file=file, answers={question["key"]: "2"}
    )
    assert read["results"][0]["k"] == "2"
    assert not Submission.objects.exists()


def test_a_fault_in_a_file_is_named_with_its_place(world):
    file = upload(TABLE.replace("1.0100", "about one"))
    error = caller(world, "Alpha").refused("POST", form(world, "Alpha") + "submissions/", file=file)
    assert error["code"] == "refused"
    assert "row 2" in error["problems"][0]["place"].lower()


def test_an_evaluation_gives_the_weighted_mean_and_notices_when_it_is_stale(world):
    world.seal("Alpha", {"1": ("1.00", "0.02")})
    world.seal("Beta", {"1": ("1.05", "0.04")})
    pilot = caller(world, "pilot")
    started = pilot("POST", "evaluations/")
    route = f"evaluations/{started['id']}/"
    assert (started["job"]["state"], pilot.all(route + "points/")) == ("queued", [])
    run_queued_jobs()
    assert pilot("GET", f"jobs/{started['job']['id']}/")["state"] == "done"
    point = pilot.all(route + "points/")[0]
    # Weights of 4 to 1.
    assert float(point["outcome"]["reference"]["value"]) == pytest.approx(1.01, abs=1e-12)
    assert [(row["lab"], row["value"]) for row in point["outcome"]["labs"]] == [
        ("Alpha", "1.00"),
        ("Beta", "1.05"),
    ]
    (pair,) = pilot("GET", f"{route}points/{point['id']}/")["outcome"]["pairs"]
    assert (pair["labs"], pair["d"]) == (["Alpha", "Beta"], pytest.approx(-0.05))
    assert pilot("GET", route)["changes_since"] == []
    pilot("POST", "decisions/", kind="exclude", lab_id=world.labs["Beta"].id, reason="A leak.")
    assert pilot("GET", route)["changes_since"]


def test_pairs_of_many_labs_are_computed_when_they_are_asked_for(db):
    world = World(labs=[f"Lab{n:02}" for n in range(51)], points=["1"])
    for n, lab in enumerate(world.labs):
        world.seal(lab, {"1": (f"1.{n:03}", "0.04" if n else "0.03")})
    pilot = caller(world, "pilot")
    route = f"evaluations/{pilot('POST', 'evaluations/')['id']}/points/"
    run_queued_jobs()
    assert EvaluatedPoint.objects.get().pairs["pairs"] == []
    pairs = pilot("GET", f"{route}{world.points['1'].id}/")["outcome"]["pairs"]
    assert len(pairs) == 51 * 50 / 2
    # U(d) is the hypotenuse of 0.03 and 0.04.
    assert (pairs[0]["labs"], pairs[0]["d"], pairs[0]["U"]) == (
        ["Lab00", "Lab01"],
        pytest.approx(-0.001),
        pytest.approx(0.05),
    )
