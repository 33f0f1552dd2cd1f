"""Expected powers follow from the definitions in the SI Brochure. The tables are synthetic."""

import subprocess
import sys
from pathlib import Path

import pytest

from comparisons.certificates.dsi import unit_symbol
from comparisons.errors import Refused
from comparisons.tables import Layout, Unsettled, read_results, units
from comparisons.tables.delimited import read_bytes

OHM = r"\kilogram\metre\tothe{2}\second\tothe{-3}\ampere\tothe{-2}"


@pytest.mark.parametrize(
    ("source", "target", "power"),
    [
        ("hPa", "mbar", 0),
        ("bar", "kPa", 2),
        ("m³", "L", 3),
        ("cm3", "ml", 0),
        ("l/min", "L/min", 0),
        ("m³/h", "L/h", 3),
        ("µV/V", "ppm", 0),
        ("mm/m", "1", -3),
        ("µg/g", "mg/kg", 0),
        ("mL/m³", "µL/L", 0),
        ("g/L", "kg m⁻³", 0),
        ("t", "kg", 3),
        ("Å", "nm", -1),
        ("kohm", "Ω", 3),
        (unit_symbol(OHM), "mΩ", 3),
        ("kg m2 s-3 A-2", "Ω", 0),
        ("m s-1 kg", "N s", 0),
        ("N/mm²", "MPa", 0),
        ("mN m", "Nm", -3),
        ("kJ", "W·s", 3),
        ("1/s", "kHz", -3),
        ("s⁻¹", "Bq", 0),
        ("µm/(m·K)", "ppm/°C", 0),
        ("m°C", "°C", -3),
        ("deg", "°", 0),
        ("″", "arcsec", 0),
        ("dB/km", "dB/m", -3),
        ("mg/100 g", "g/100 g", -3),
        ("mg/tablet", "g/tablet", -3),
    ],
)
def test_units_that_differ_by_a_power_of_ten(source, target, power):
    assert (units.shift(source, target), units.shift(target, source)) == (power, -power)


@pytest.mark.parametrize(
    "pair",
    [
        *("Gy Sv", "mGy/h mSv/h", "Hz Bq", "kBq/g Hz/g", "N·m J", "kNm kJ", "VA W"),
        *("mg/kg µmol/mol", "mg/kg µL/L", "µm/m mL/m³", "µV/V µΩ/Ω", "mg/(kg·d) µL/(L·d)"),
        *("rad 1", "µrad ppm", "µrad µm/m", "rad/s Hz", "sr rad", "lm cd", "rpm 1/min", "° rad"),
        *("dB 1", "dB %", "dBm mW", "dBm dB", "°F °C", "°F K", "mg/L ppm", "Torr mmHg"),
        *("m³/h L/min", "Nm3/h m3/h", "week d", "mg/tablet mg/dose", "dozen 1", "meter m"),
    ],
)
def test_units_of_different_quantities_never_convert(pair):
    one, other = pair.split()
    assert units.shift(one, other, difference=True) is None
    assert units.shift(other, one, difference=True) is None


@pytest.mark.parametrize(
    "text",
    [
        *("a", "at", "point", "mil", "pi", "week", "k", "u", "U", "x", "das", "count", "lab"),
        *("9**9**9", "m^9^9^9", "(" * 5000, "m/" * 5000, "1/0", "m0", "/", "", "m//s", "__x__"),
    ],
    ids=lambda text: text[:9],
)
def test_words_and_expressions_are_not_units(text):
    assert not units.is_unit(text)
    assert units.shift(text, "m") is None


def test_every_symbol_is_one_that_pint_knows():
    symbols = {symbol for _, symbol in units._SYMBOLS.values()}
    assert {symbol for symbol in symbols if units.shift(symbol, "kg") is not None} == {"g", "t"}


def test_pint_is_not_loaded_for_a_file_with_one_unit():
    code = (
        "import sys; from comparisons.tables import read_results; "
        "read_results('lab,value (m/s),U (%),k\\nA,1.5,2,2'); assert 'pint' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[3])


def figures(text, layout=None, **answers):
    rows = read_results(text, layout, answers=answers).rows
    return [(r.value, r.uncertainty.text + "%" * r.uncertainty.relative) for r in rows]


@pytest.mark.parametrize(
    ("table", "read"),
    [
        ("value (°C),U (mK),k\nA,20.001,4,2", [("20.001", "0.004")]),
        ("value (K),U (°C),k\nA,293.15,0.02,2", [("293.15", "0.02")]),
        (
            "value,U,k\nA,10.00 mL,0.02 ml,2\nB,10.02 mL,20 µL,2",
            [("10.00", "0.02"), ("10.02", "0.020")],
        ),
        ("value (mg/kg),U (µg/g),k\nA,20.1,0.4,2", [("20.1", "0.4")]),
        ("value (mg/kg),U (%),k\nA,20.1,0.4,2", [("20.1", "0.4%")]),
        ("value (µV/V),U (ppm),k\nA,20.1,0.4,2", [("20.1", "0.4")]),
        ("value (ppm),U (µV/V),k\nA,20.1,0.4,2", [("20.1", "0.4")]),
        ("value (V),U (µV/V),k\nA,10.1,4,2", [("10.1", "0.0004%")]),
        ("error,U,k\nA,0.012 °C,0.004,2\nB,13 mK,4,2", [("0.012", "0.004"), ("0.013", "0.004")]),
    ],
)
def test_a_table_in_mixed_units(table, read):
    assert figures(f"lab,{table}") == read


def test_ppm_beside_a_result_in_millivolts_per_volt_is_asked_about():
    table = "lab,value (mV/V),U (ppm),k\nA,2.0001,5,2"
    with pytest.raises(Unsettled):
        figures(table)
    assert figures(table, relative="relative") == [("2.0001", "0.0005%")]
    assert figures(table, relative="absolute") == [("2.0001", "0.005")]


def test_kelvins_are_degrees_celsius_only_for_a_difference():
    table = "lab,value (K),U,k\nA,0.15,0.02,2"
    assert figures(table, Layout(unit="°C", value_names=("Correction",))) == [("0.15", "0.02")]
    for name in ("Temperature", "Corrected temperature", "Temperature after correction"):
        with pytest.raises(Refused, match="in K, where °C is expected"):
            figures(table, Layout(unit="°C", value_names=(name,)))
    with pytest.raises(Refused, match="where mg/kg is expected"):
        figures("lab,value (mg/kg),U (µmol/mol),k\nA,20.1,0.4,2")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("cells", [("x (°C)", "1±2", "3±4"), ("µm", "1.5"), ("Größe ‰", "7")])
def test_a_short_file_keeps_its_signs(cells, encoding):
    sheet = read_bytes("\n".join(f"A;{cell}" for cell in cells).encode(encoding))
    assert tuple(row[1].text for row in sheet.rows.values()) == cells
    assert bool(sheet.notes) == (encoding == "cp1252")


@pytest.mark.parametrize("end", ["", "\n"])
def test_a_file_in_another_encoding_is_told_to_use_utf_8(end):
    with pytest.raises(Refused, match="Save text as UTF-8"):
        read_bytes(f"lab,value (℃),u\nA,1,2{end}".encode("shift_jis"))
