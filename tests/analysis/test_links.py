from datetime import date
from decimal import Decimal
from math import sqrt

import pytest
from pytest import approx  # noqa: PT013

from analysis import services
from analysis.formats.outcome import LabOutcome, PointOutcome, Reference
from analysis.services.links import _from_outcome
from comparisons.errors import Hidden, Refused
from comparisons.roster.models import Membership
from tests.analysis.bench import at, evaluated, seal_three
from tests.world import World

REFERENCES = "point;KCRV;U;k\n1;11,0;0,10;2\n40;3,0;0,1;2"
RESULTS = "lab,point,value,U,k\nalpha,1,11.1,0.2,2\nBeta,1,11.0,0.2,2\nOmega,1,12,0.2,2"


def link(world, **tables):
    given = {"parent": "K1", "references": REFERENCES, "results": RESULTS} | tables
    pilot = world.access("pilot")
    return services.link_to_published(pilot, measurand_id=world.measurand.id, **given)


def test_a_link_from_published_tables(world):
    seal_three(world)
    notes = " ".join(link(world).terms["notes"])
    assert "Omega does not take part" in notes
    assert "40 is not in this comparison" in notes
    point, labs = at(world, "1")
    assert (point.link.D, float(point.reference.value)) == approx((0.9, 10.1))
    assert labs["Gamma"].U_d == approx(2 * sqrt(0.01 + 0.0025 + 0.005))
    unlinked = at(world, "5")[0]
    assert (unlinked.reference, unlinked.notes[0].code) == (None, "not-linked")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"references": "point,value,U\n1,eleven,0.1"}, "row 2, column value"),
        ({"results": "lab,point,value,U\nAlpha,5,50,0.1"}, "reference value is missing"),
        ({"results": "lab,point,value,U\nOmega,1,11,0.1"}, "No laboratory has results in both"),
        ({"references": ""}, "empty"),
    ],
)
def test_bad_tables_are_refused(world, tables, message):
    with pytest.raises(Refused, match=message):
        link(world, **tables)


def test_a_parent_here_must_be_open_to_this_person_and_current(world):
    parent = World(labs=("Alpha", "Omega"))
    parent.seal("Alpha", {"1": ("11.1", "0.2")})
    parent.seal("Omega", {"1": ("11.3", "0.2")})
    seal_three(world)
    pilot = world.access("pilot")
    scope = {"measurand_id": world.measurand.id, "parent_measurand_id": parent.measurand.id}
    member = Membership.objects.create(
        comparison=parent.comparison, user=pilot.user, role="analyst"
    )
    with pytest.raises(Hidden):
        services.link_to_comparison(pilot, **scope, provisional=True)
    member.role = "coordinator"
    member.save()
    with pytest.raises(Refused, match="no current evaluation"):
        services.link_to_comparison(pilot, **scope, provisional=True)
    evaluated(parent)
    with pytest.raises(Refused, match="not final"):
        services.link_to_comparison(pilot, **scope)
    services.link_to_comparison(pilot, **scope, provisional=True)
    assert float(at(world, "1")[0].reference.value) == approx(11.2 - 1.0)
    assert "Omega" not in evaluated(world).snapshot_json


def test_a_drifting_parent_links_at_the_date_of_its_reference_value(world):
    parent = World(labs=("Alpha", "Psi", "Omega"))
    for day, lab, value in [(1, "Alpha", "20.0"), (11, "Psi", "21.0"), (21, "Omega", "22.0")]:
        parent.visits[lab].received_on = date(2024, 1, day)
        parent.visits[lab].save()
        parent.seal(lab, {"1": (value, "0.2")})
    method = {"name": "gls", "drift": True}
    services.choose_method(parent.access("pilot"), method=method, reason="It drifts")
    evaluated(parent)
    seal_three(world)
    pilot = world.access("pilot")
    Membership.objects.create(comparison=parent.comparison, user=pilot.user, role="pilot")
    scope = {"measurand_id": world.measurand.id, "parent_measurand_id": parent.measurand.id}
    services.link_to_comparison(pilot, **scope, provisional=True)
    # The only link lab lay on the parent's line, so it agrees with the reference value here too.
    assert at(world, "1")[1]["Alpha"].d == approx(0, abs=1e-9)


def test_a_drifting_reference_value_of_exactly_zero_is_not_taken_for_none():
    result = {"value": Decimal("0.1"), "u_lab": 0.1, "U_lab": 0.2, "u": 0.1, "included": True}
    point = PointOutcome(
        key="p",
        reference=Reference(value=Decimal("0.5"), u=0.1, U=0.2),
        labs=(LabOutcome(lab="old", **result, reference_at_date=Decimal(0)),),
    )
    # 0.1 above the reference value of its own day is 0.6 on the day of the reference value.
    assert _from_outcome(point, {"old": "new"})["results"][0]["value"] == "0.6"
