"""With two coordinates, a claim is in the unit of the one that `v` stands for."""

from decimal import Decimal

from analysis.evaluate.entries import Entry
from analysis.evaluate.findings import claimed_U
from analysis.formats.snapshot import ClaimPiece, Coordinate, Point, Series
from analysis.workbench.forms.claims import claim_units

AXES = [{"name": "Air speed", "unit": "m/s"}, {"name": "Yaw", "unit": "°"}]


def test_a_claim_in_metres_per_second_holds_as_it_is_for_an_error_in_that_unit():
    speed, yaw = (Coordinate(**axis, value=v) for axis, v in zip(AXES, ("5", "10"), strict=True))
    point = Point(key="p", coordinates=(speed, yaw))
    entry = Entry("A", 1, Decimal("0.02"), 0.01, 0.02, reference_reading=Decimal("5.2"))
    series = Series(key="s", unit="m/s", is_error=True)
    assert claimed_U([ClaimPiece(formula="0.1", unit="point")], series, point, entry) == 0.1


def test_the_form_offers_the_unit_of_the_speed_and_not_of_the_angle(world):
    world.measurand.axes, world.measurand.unit = AXES, ""
    world.measurand.points.update(coordinates=["5", "10"])
    assert claim_units(world.measurand)["point"] == "m/s"
