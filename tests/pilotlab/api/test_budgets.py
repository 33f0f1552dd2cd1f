import pytest

from tests.pilotlab.api.caller import caller, upload


def test_a_total_is_asked_about_and_a_sensitivity_keeps_its_unit(world):
    table = "Source,u,Sensitivity\nReference,0.003,1\nTemperature,2 mK,2 K-1\nRSS,0.005,"
    body = {
        "lab_id": world.labs["Alpha"].id,
        "measurand_id": world.measurand.id,
        "points": ["1"],
        "is_relative": False,
        "file": upload(table),
    }
    lab = caller(world, "Alpha")
    asked = lab.refused("POST", "budgets/", **body)
    assert [question["key"] for question in asked["questions"]] == ["total:4"]
    (budget,) = lab("POST", "budgets/", answers={"total:4": "total"}, **body)["budgets"]
    assert budget["recomputed"]["u"] == pytest.approx(0.005)
    assert [line["sensitivity_unit"] for line in budget["lines"]] == ["", "K-1"]
