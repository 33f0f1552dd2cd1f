import csv
from datetime import date

import pytest

from comparisons.submissions.display import repeats_of
from comparisons.submissions.services import preview_form
from tests.world import World


def read(world, text, **more):
    return preview_form(
        world.access("Alpha"),
        visit_id=world.visits["Alpha"].id,
        measurand_id=world.measurand.id,
        content=text.encode() if isinstance(text, str) else text,
        **more,
    )


def found(entry):
    return [(warning["check"], warning["row"]) for warning in entry.warnings]


@pytest.mark.parametrize(
    ("row", "check"),
    [
        ("10,10.50,10.50,1.000", None),  # Exactly 5 % is within the tolerance.
        ("10,10.51,10.51,1.000", "tolerance"),
        ("10,9.49,9.49,1.000", "tolerance"),
        ("10,10.0,10.0,1.009", None),  # 10.05 / 9.95 = 1.010
        ("10,10.000,10.000,1.009", "formula"),
        ("32,32.0,32.0,1.000", "point"),
    ],
)
def test_one_row(world, row, check):
    entry = read(world, f"point,reference,indicated,value,u\n{row},0.01")
    assert found(entry) == ([(check, 0)] if check else [])
    assert entry.results[0].value == row.rpartition(",")[2]


@pytest.mark.parametrize(
    ("uncertainties", "rows"),
    [
        ("0.0060 0.0058 0.0061 1.0060 0.0059", [3]),
        ("0.0060 0.0058 0.0061 0.060 0.0059", [3]),
        ("0.0060 0.00058 0.0061 0.0060 0.0059", [1]),
        ("0.0060 1.0058 0.0061 1.0060 0.0059", [1, 3]),
        ("0.001 0.01 0.1 1 10", []),  # In proportion to the point.
        ("0.020 0.010 0.006 0.005 0.005", []),
    ],
)
def test_an_uncertainty_out_of_line(db, uncertainties, rows):
    world = World(labs=["Alpha"], points=["1", "10", "100", "1000", "10000"])
    lines = [f"{p},1.0,{u}" for p, u in zip(world.points, uncertainties.split(), strict=True)]
    entry = read(world, "\n".join(["point,value,u", *lines]))
    assert found(entry) == [("uncertainty", row) for row in rows]


def test_conditions_outside_the_protocol_and_the_visit(world):
    world.protocol.temperature_min, world.protocol.pressure_max = "18", "1050"
    world.protocol.save()
    world.visits["Alpha"].received_on = date(2025, 3, 3)
    world.visits["Alpha"].save()
    text = "Date: 2025-03-02\nPressure (kPa): 105.1\n\npoint,value,u\n1,1.0,0.1"
    entry = read(world, text, conditions={"temperature_before": "18", "temperature_after": "17,9"})
    assert [warning["text"] for warning in entry.warnings] == [
        "Temperature after is 17.9 °C, below the limit of 18 °C.",
        "Pressure before is 1051 hPa, above the limit of 1050 hPa.",
        "The date 2025-03-02 is before the artefact arrived, on 2025-03-03.",
    ]


def test_repeats_get_their_mean_and_type_a_uncertainty(world):
    """s of 1, 2, 3, 6 is √(14/3) = 2.160, so s/√4 = 1.080."""
    rows = [f"5,{n},1.00{x},0.01" for n, x in enumerate("1236", 1)]
    entry = read(world, "\n".join(["point,repeat,value,u", *rows]))
    assert repeats_of(entry.results) == [("5", 4, "1.0030", "0.0011")]


def test_the_published_comparison_warns_of_its_known_cases(db, shared):
    world = World(labs=["Alpha"], points=["0.5", "1", "2", "5", "10", "15", "20", "30", "40"])
    text = (shared / "published/ccm-ff-k3-2011/results.csv").read_text()
    warned = {}
    for part in {f"{r['lab']}, {r['artefact']}" for r in csv.DictReader(text.splitlines())}:
        for check, _ in found(read(world, text, answers={"part": part})):
            warned.setdefault(check, set()).add(part)
    # CMS states 0.9989 at 5 m/s, where 4.8904 / 4.893 = 0.9995 ± 0.0001 from rounding.
    assert warned["formula"] == {"CETIAT, ultrasonic", "NIM, ultrasonic", "CMS, lda"}
    assert warned["point"] == {"INRIM, ultrasonic"}
    assert {"VSL, ultrasonic", "VSL, lda"} <= warned["tolerance"]
    assert "uncertainty" not in warned


def test_a_title_row_that_is_no_condition_is_noted_and_keeps_nothing_out(world):
    entry = read(world, "Date: spring 2025\nTemperature: 294 K\n\npoint,value,u\n1,1.0,0.1")
    assert entry.conditions == {}
    assert [note.partition(" was not read")[0] for note in entry.notes] == [
        "“Date” in row 1",
        "“Temperature” in row 2",
    ]


@pytest.mark.parametrize(
    ("row", "warns"),
    [
        ("5,5.0500,5.0000,1.0000,0.0040", True),
        ("5,5.05,5,1,0.004", True),
        ("10,10,10.00000,1.00011,0.00001", True),  # 11 U off, behind a nominal with no decimals.
        ("10,10,10.00000,1.000008,0.00001", True),  # One number explains at most u.
        ("10,10,10,1.0000,0.0040", False),
        ("5,5.0125,5.0000,1.002,0.001", False),  # 1.0025, rounded to the one digit of U.
        ("10,10.0,10.0,1.004,0.006", False),  # From means such as 10.04 and 10.00.
        ("10,10.0,10.0,1.007,0.006", True),
    ],
)
def test_few_digits_do_not_make_the_formula_check_lenient(world, row, warns):
    entry = read(world, f"point,reference,indicated,value,U,k\n{row},2")
    assert found(entry) == [("formula", 0)] * warns


@pytest.mark.parametrize(
    ("row", "text"),
    [
        ("5,5.05,5,1", "The readings give 1.010, but the stated result is 1."),
        ("5,5.05,0,1", "formula gives no result from these readings"),
        ("10,10.5001,10.5001,1.000", "is 5.001 % from the set point. The protocol allows 5 %."),
    ],
)
def test_a_warning_follows_from_its_own_figures(world, row, text):
    (warning,) = read(world, f"point,reference,indicated,value,u\n{row},0.002").warnings
    assert text in warning["text"]


def test_a_required_reading_that_is_missing(world):
    text = "point,reference,indicated,value,u\n1,1.0,1.0,1.0,0.1\n5,5.0,,1.0,0.1"
    assert found(read(world, text)) == []
    world.measurand.columns.update(required=True)
    (warning,) = read(world, text).warnings
    assert warning["text"].endswith("missing in 1 of 2 rows.")


@pytest.mark.parametrize(
    ("shipped", "day", "text"),
    [
        (date(2025, 3, 9), "2025-03-09", ""),
        (date(2025, 3, 9), "2025-03-10", "after the artefact left"),
        (None, "2025-03-10", ""),
        (None, "2199-03-10", "in the future"),
    ],
)
def test_a_day_after_the_visit(world, shipped, day, text):
    world.visits["Alpha"].shipped_on = shipped
    world.visits["Alpha"].save()
    entry = read(world, "point,value,u\n1,1.0,0.1", conditions={"measured_to": day})
    assert [text in warning["text"] for warning in entry.warnings] == [True] * bool(text)
