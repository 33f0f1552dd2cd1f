"""A kilogram's micrograms, and what a report must say of results that were set aside."""

import datetime
from decimal import Decimal

import pytest

from analysis.display.submultiples import submultiple
from analysis.figures.chart import Axis
from analysis.figures.scales import scale_of
from analysis.formats.snapshot import Exclusion
from reports.content import findings
from reports.content.edition import edition_of
from reports.content.report import printed_numbers, report_document
from reports.document.model import Figure, Table, cell_of
from reports.document.text import plain
from tests.reports.documents.examples import DAY, NAMES, report_of
from tests.reports.documents.reading import block
from tests.reports.documents.variety import VARIETY, made, transfer


@pytest.mark.parametrize(
    ("unit", "U", "number", "shown"),
    [
        ("kg", 1.2e-8, "−0.0000000031", "−3.1 µg"),
        ("kg", 1e-6, "0.0000120", "12.0 mg"),
        ("g", 1.2e-7, "0.00000012", "120 ng"),
        ("mm", 2e-6, "2.0e-6", "2.0 nm"),
        ("m/s", 3e-6, "0.0000000", "0.0 10⁻⁶ m/s"),
        ("", 3e-7, "–", "– 10⁻⁹"),
        ("kg", 1e-5, "0.000010", "0.000010 kg"),
    ],
)
def test_only_the_point_moves(unit, U, number, shown):
    small = submultiple(unit, [0.0, U, 1.0])
    assert f"{small(number)} {small.unit}" == shown


def in_unit(snapshot, unit, power):
    """The same comparison, with every stated number times 10^power."""

    def scaled(part):
        if isinstance(part, list):
            return [scaled(each) for each in part]
        if not isinstance(part, dict) or "name" in part:
            return part
        part = {key: scaled(each) for key, each in part.items()}
        for key in {"value", "amount", "u", "sigma_pt"} & part.keys():
            if part[key] and not part.get("percent_of") and "labs" not in part:
                part[key] = f"{Decimal(part[key]).scaleb(power):f}"
        return part

    content = scaled(snapshot.model_dump(mode="json"))
    for series in content["series"]:
        series["unit"] = unit
    return type(snapshot).model_validate(content)


def columns_of(document):
    return {
        (table.key, index): (plain(column.heading), [cell_of(r[index]).text for r in table.rows])
        for table in document.walk()
        if isinstance(table, Table) and not table.key.startswith("table:reported")
        for index, column in enumerate(table.columns)
    }


@pytest.mark.parametrize(
    "name",
    [name for name in VARIETY if "link" in name or "drift" in name]
    + ["lcs", "decided", "mandel-paule", "in-en"],
)
def test_a_column_in_micrograms_reads_as_if_the_labs_had_reported_in_them(name):
    snapshot = VARIETY[name]()
    kilograms, micrograms = (
        report_document(edition_of(report_of(in_unit(snapshot, unit, power))))
        for unit, power in [("kg", -6), ("µg", 3)]
    )
    expected, found = columns_of(micrograms), columns_of(kilograms)
    small = [key for key, (heading, _) in found.items() if "µg" in heading or "pairs" in key[0]]
    assert len(small) > 10
    assert {key: found[key] for key in small} == {key: expected[key] for key in small}
    in_kilograms = {heading for heading, _ in found.values() if "kg" in heading}
    assert not [heading for heading in in_kilograms if heading[0] not in "xyW"]
    summary = next(each for each in kilograms.walk() if isinstance(each, Figure)).sheets[0]
    assert summary.y_label.endswith("µg")
    ticks = scale_of(summary.panels[0].y, [-1e-8, 1e-8], 5).ticks
    assert [float(text.replace("−", "-")) for _, text in ticks] == pytest.approx(
        [1e9 * at for at, _ in ticks]
    )


def test_quoted_uncertainties_are_in_the_unit_of_the_tables():
    numbers = printed_numbers(edition_of(report_of(in_unit(made(), "kg", -6))))
    assert numbers["Vane anemometer, 2 m/s: u of the transfer standard"] == "1.0\xa0µg"
    assert numbers["Vane anemometer, 2 m/s: reference value"].endswith("\xa0kg")


def test_a_passed_test_is_never_told_without_who_was_kept_out_of_it():
    exclusions = [
        Exclusion(kind="pilot", reason="Biased.", lab=f"key-{len(NAMES) - 1:03}"),
        Exclusion(kind="invalid", reason="Wrong probe.", lab="key-001", point="p2"),
    ]
    assert findings.consistency(edition_of(report_of(made(exclusions=exclusions)))) == (
        f"One result is invalid: Wrong probe. The pilot left the results of {NAMES[-1]} out of "
        "the reference value. The other results pass the chi-squared test at every point."
    )


def test_the_stability_table_says_which_run_is_missing_from_it():
    after = DAY + datetime.timedelta(15 * (len(NAMES) + 1))
    failure = Exclusion(kind="invalid", reason="It failed.", after=after)
    report = report_of(made(exclusions=[failure], **transfer("range")))
    table = block(report_document(edition_of(report)), "table:stability:vane-anemometer")
    assert table.notes == ["Run 3 of the pilot is invalid, and is left out."]


def test_an_axis_of_dates_has_two_ticks_at_least():
    days = [datetime.date(2022, 1, 20).toordinal(), datetime.date(2023, 4, 9).toordinal()]
    assert len(scale_of(Axis("date"), days, 2).ticks) == 2
