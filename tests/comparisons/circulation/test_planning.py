"""Expected dates are counted on a calendar. 2027-01-04 is a Monday."""

from dataclasses import replace
from datetime import date
from itertools import pairwise
from uuid import uuid4

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comparisons.circulation.planning.changes import Delay, Edit, Entry, Insert, Remove, Reorder
from comparisons.circulation.planning.generation import Generate
from comparisons.circulation.planning.plan import Lab, Plan, Stop, days
from comparisons.circulation.planning.review import differences, warnings_for
from comparisons.errors import Refused

D = date.fromisoformat
IDS = {name: uuid4() for name in "PABCD"}
TUBE, VANE = uuid4(), uuid4()
BOTH = frozenset({TUBE, VANE})


def empty_plan(**blocked):
    labs = {
        key: Lab(
            key, name, name == "P", blocked=tuple((D(a), D(b)) for a, b in blocked.get(name, []))
        )
        for name, key in IDS.items()
    }
    waiting = tuple(Stop(uuid4(), lab, BOTH) for lab in labs.values())
    return Plan(labs, {TUBE: "Tube", VANE: "Vane"}, unplaced=waiting)


def generate(plan=None, labs="ABC", **options):
    defaults = {"artefact_ids": BOTH, "hub_id": IDS["P"], "start": D("2027-01-04")}
    change = Generate(lab_ids=[IDS[name] for name in labs], **defaults | options)
    return change.applied_to(plan or empty_plan())[0]


def order(plan, loop=0):
    return "".join(stop.lab.name for stop in plan.routes[loop].stops)


def dates(plan):
    return [f"{stop.lab.name} {stop.start:%m-%d} {stop.end:%m-%d}" for stop in plan.stops]


def altered(plan, index, **facts):
    stops = list(plan.routes[0].stops)
    stops[index] = replace(stops[index], **facts)
    return plan.with_stops(plan.routes[0], stops)


def test_a_loop_gives_each_lab_four_weeks_with_its_transport():
    assert dates(generate()) == [
        "P 01-04 01-25",
        "A 02-01 02-22",
        "B 03-01 03-22",
        "C 03-29 04-19",
        "P 04-26 05-17",
    ]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"pattern": "star"}, "PAPBPCPDP"),
        ({"pattern": "petals", "petal_sizes": [2]}, "PABPCDP"),
        ({"pattern": "petals", "petal_sizes": [2, 1]}, "PABPCPDP"),
        ({"pattern": "petals", "petal_sizes": [9]}, "PABCDP"),
        ({"hub_id": None}, "ABCD"),
    ],
)
def test_patterns(options, expected):
    assert order(generate(labs="ABCD", **options)) == expected


def test_a_visit_waits_for_blocked_dates_even_if_only_its_last_day_meets_them():
    plan = generate(empty_plan(A=[("2027-03-10", "2027-03-14"), ("2027-02-22", "2027-02-28")]))
    assert dates(plan)[1:3] == ["A 03-15 04-05", "B 04-12 05-03"]
    assert warnings_for(plan) == []


def test_parallel_loops_carry_their_own_artefacts():
    first = generate(labs="AB", artefact_ids=[TUBE])
    assert warnings_for(first) == ["No loop contains Vane."]
    with pytest.raises(Refused, match="Tube already travels in Loop 1"):
        generate(first, labs="CD")
    plan = generate(first, labs="CB", artefact_ids=[VANE])
    assert (order(plan, 0), order(plan, 1)) == ("PABP", "PCBP")
    assert {stop.artefacts for stop in plan.routes[1].stops} == {frozenset({VANE})}
    assert warnings_for(plan) == ["B has Loop 1 and Loop 2 at the same time."]


def test_a_lab_keeps_its_visit_and_its_choice_of_artefacts():
    plan = empty_plan()
    own = replace(plan.unplaced[1], artefacts=frozenset({VANE}))
    stop = generate(replace(plan, unplaced=(own,))).stops[1]
    assert (stop.id, stop.artefacts) == (own.id, {VANE})


def test_a_delay_moves_what_follows_and_grows_at_blocked_dates():
    plan = generate(empty_plan(C=[("2027-04-25", "2027-04-30")]))
    after, summary = Delay(visit_id=plan.stops[2].id, days=10, cause="customs").applied_to(plan)
    assert dates(after)[1:] == ["A 02-01 02-22", "B 03-11 04-01", "C 05-01 05-22", "P 05-29 06-19"]
    assert summary == "Tube, Vane delayed 10 days in customs on the way to B"


def test_a_delay_at_the_lab_that_has_the_case_lengthens_its_stay():
    plan = altered(generate(), 1, received_on=D("2027-02-01"))
    after, _ = Delay(visit_id=plan.stops[1].id, days=7).applied_to(plan)
    assert dates(after)[1:3] == ["A 02-01 03-01", "B 03-08 03-29"]


def test_a_pilot_check_takes_the_next_turn_and_only_those_concerned_are_told():
    plan = generate()
    change = Insert(
        loop_id=plan.routes[0].id, lab_id=IDS["P"], after_id=plan.stops[2].id, weeks_per_lab=2
    )
    after, summary = change.applied_to(plan)
    assert dates(after)[2:] == ["B 03-01 03-22", "P 03-29 04-05", "C 04-12 05-03", "P 05-10 05-31"]
    assert summary == "Pilot check at P added after B"
    # B's dates stay, but it ships elsewhere.
    assert [row.stop.lab.name for row in differences(plan, after) if row.concerns_lab] == list(
        "BPCP"
    )


def test_reordering_keeps_the_length_of_each_stay():
    plan = altered(generate(), 3, end=D("2027-04-05"))
    after, _ = Reorder(visit_id=plan.stops[3].id, after_id=plan.stops[0].id).applied_to(plan)
    assert dates(after)[1:] == ["C 02-01 02-08", "A 02-15 03-08", "B 03-15 04-05", "P 04-26 05-17"]
    back, _ = Reorder(visit_id=plan.stops[3].id, after_id=plan.stops[2].id).applied_to(after)
    assert back == plan


def test_cancelling_closes_the_gap_only_if_asked():
    plan = generate()
    for close_gap, expected in [(True, "C 03-01 03-22"), (False, "C 03-29 04-19")]:
        after, _ = Remove(visit_id=plan.stops[2].id, close_gap=close_gap).applied_to(plan)
        assert dates(after)[2] == expected


def test_no_change_loses_or_passes_a_visit_with_a_receipt_or_results():
    plan = altered(
        altered(generate(), 1, received_on=D("2027-02-02")), 2, reported=frozenset({TUBE})
    )
    loop, (first, received, reported, later, _) = plan.routes[0].id, [s.id for s in plan.stops]
    for change in [
        Remove(visit_id=received),
        Remove(visit_id=reported),
        Reorder(visit_id=received, after_id=later),
        Reorder(visit_id=later, after_id=first),
        Insert(loop_id=loop, lab_id=IDS["D"], after_id=None),
        Edit(entries={reported: Entry(None, None, [VANE])}),
    ]:
        with pytest.raises(Refused, match=r"receipt or results|already reached|has results"):
            change.applied_to(plan)
    with pytest.raises(Refused, match="B has results"):
        generate(plan, labs="C", loop_id=loop, start=D("2027-03-01"))
    again = generate(plan, labs="CB", loop_id=loop, start=D("2027-03-01"))
    assert order(again) == "PACBP"
    assert again.stops[:2] == plan.stops[:2]
    assert again.stops[3].id == reported


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"start": date(27, 1, 4)}, "start"),
        ({"start": date.max}, "start"),
        ({"weeks_per_lab": 0}, "weeks_per_lab"),
        ({"weeks_per_lab": 10**12}, "weeks_per_lab"),
        ({"transport_days": 28}, "transport_days"),
        ({"pattern": "petals", "petal_sizes": [2, 0]}, "petal_sizes"),
        ({"pattern": "star", "hub_id": None}, "hub_id"),
        ({"labs": "AA"}, "lab_ids"),
        ({"labs": ""}, "lab_ids"),
        ({"artefact_ids": [uuid4()]}, "artefact_ids"),
    ],
)
def test_bad_input_names_its_field(options, field):
    with pytest.raises(Refused) as refusal:
        generate(**options)
    assert [problem.field for problem in refusal.value.problems] == [field]


def test_typed_dates_may_overlap_with_a_warning_but_not_run_backwards():
    plan = generate()
    visit = plan.stops[1].id
    with pytest.raises(Refused, match="cannot leave on 2027-01-31, before it arrives"):
        Edit(entries={visit: Entry(D("2027-02-01"), D("2027-01-31"))}).applied_to(plan)
    after, _ = Edit(entries={visit: Entry(D("2027-02-01"), D("2027-03-02"))}).applied_to(plan)
    assert warnings_for(after) == [
        "Overlap: B expects the shipping case on 2027-03-01, but it is at A until 2027-03-02."
    ]


@pytest.mark.parametrize(
    ("expiry", "expected"),
    [("2027-04-26", ""), ("2027-04-25", "is back at P"), ("2027-03-21", "leaves B")],
)
def test_the_carnet_must_last_until_the_case_is_home(expiry, expected):
    plan = generate()
    found = warnings_for(
        replace(plan, routes=(replace(plan.routes[0], carnet_expires_on=D(expiry)),))
    )
    assert [expected in warning for warning in found] == [True] * bool(expected)


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 30), st.integers(1, 90)), max_size=8))
def test_no_series_of_changes_makes_an_overlap_or_meets_blocked_dates(steps):
    plan = generate(empty_plan(B=[("2027-04-01", "2027-05-10")], P=[("2027-07-01", "2027-08-31")]))
    for kind, a, b in steps:
        one, other = (plan.stops[n % len(plan.stops)].id for n in (a, b))
        change = [
            Delay(visit_id=one, days=b, cause=["lab", "customs"][b % 2]),
            Reorder(visit_id=one, after_id=other),
            Insert(loop_id=plan.routes[0].id, lab_id=IDS["PABCD"[b % 5]], after_id=one),
            Remove(visit_id=one if len(plan.stops) > 1 else uuid4()),
        ][kind]
        try:
            after, _ = change.applied_to(plan)
        except Refused:
            continue
        assert all(x.end + days(7) <= y.start for x, y in pairwise(after.stops))
        # Only a lab that asks for more time may run into its own blocked dates.
        fresh = set(warnings_for(after)) - set(warnings_for(plan))
        fresh = {warning for warning in fresh if "two visits in a row" not in warning}
        assert not fresh or getattr(change, "cause", "") == "lab"
        plan = after


@pytest.mark.parametrize(
    ("cause", "late", "expected"),
    [
        ("transport", 14, ["A 02-15 03-08", "B 03-15 04-05", "C 04-12 05-03", "P 05-10 05-31"]),
        ("lab", 10, ["A 02-01 03-04", "B 03-15 04-05", "C 04-12 05-03", "P 05-10 05-31"]),
        ("lab", 16, ["A 02-01 03-10", "B 03-17 04-07", "C 04-14 05-05", "P 05-12 06-02"]),
    ],
)
def test_a_delay_uses_idle_days_before_it_moves_the_end(cause, late, expected):
    plan = generate(empty_plan(B=[("2027-03-01", "2027-03-14")]))  # The case waits for 14 days.
    after, _ = Delay(visit_id=plan.stops[1].id, days=late, cause=cause).applied_to(plan)
    assert dates(after)[1:] == expected


@pytest.mark.parametrize("reached", [None, 0, 1, 2, 3])
def test_planning_again_keeps_the_petals_wherever_the_case_is(reached):
    plan = generate(labs="ABCD", pattern="petals", petal_sizes=[2])
    if reached is not None:
        plan = altered(plan, reached, received_on=D("2027-01-04"))
    ahead = order(plan)[plan.routes[0].past :].replace("P", "")
    assert order(generate(plan, labs=ahead, loop_id=plan.routes[0].id)) == "PABPCDP"


def test_cancelling_the_only_lab_of_a_petal_cancels_the_return_too():
    plan = generate(pattern="star")
    after, summary = Remove(visit_id=plan.stops[1].id).applied_to(plan)
    assert dates(after)[:3] == ["P 01-04 01-25", "B 02-01 02-22", "P 03-01 03-22"]
    assert summary == "Visit to A cancelled, and with it the return to P"
    moved, _ = Reorder(visit_id=plan.stops[1].id, after_id=plan.stops[3].id).applied_to(plan)
    assert warnings_for(moved) == ["P has two visits in a row, and would ship to itself."]
