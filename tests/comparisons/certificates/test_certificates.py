import re
from pathlib import Path

import pytest

from comparisons.certificates import is_certificate, read_certificate
from comparisons.certificates.dsi import unit_symbol
from comparisons.errors import Refused
from comparisons.metrology.curve import fit

DCC = (Path(__file__).parent / "synthetic_dcc.xml").read_text(encoding="utf-8")
IEA = (Path(__file__).parent / "synthetic_iea.json").read_text(encoding="utf-8")


def columns(content):
    content = content.encode() if isinstance(content, str) else content
    (table,) = read_certificate(content).tables
    return {c.heading: [row.get(c, "") for row in table.rows] for c in table.columns}


def with_data(data):
    return DCC[: DCC.index("<dcc:list>")] + data + DCC[DCC.index("</dcc:data>") :]


def real(name, value, more=""):
    return (
        f"<dcc:quantity><dcc:name><dcc:content>{name}</dcc:content></dcc:name><si:real>"
        rf"<si:value>{value}</si:value><si:unit>\kilogram</si:unit>{more}</si:real></dcc:quantity>"
    )


def real_list(shared, *entries):
    reals = "".join(f"<si:real><si:value>{x}</si:value>{more}</si:real>" for x, more in entries)
    name = "<dcc:name><dcc:content>Mass</dcc:content></dcc:name>"
    return f"<dcc:quantity>{name}<si:realList>{shared}{reals}</si:realList></dcc:quantity>"


GRAM = r"<si:unit>\gram</si:unit>"
EXPANDED = (
    "<si:expandedUnc><si:uncertainty>0.010</si:uncertainty>"
    "<si:coverageFactor>2</si:coverageFactor></si:expandedUnc>"
)


def test_a_real_list_lends_its_unit_and_uncertainty():
    own = EXPANDED.replace("0.010", "0.030")
    shared = (
        rf"<si:listUnit>\gram</si:listUnit><si:listUnivariateUnc>{EXPANDED}</si:listUnivariateUnc>"
    )
    lent = real_list(shared, ("1.00", ""), ("2.00", own))
    for quantity in (lent, real_list("", ("1.00", GRAM + EXPANDED), ("2.00", GRAM + own))):
        assert columns(with_data(quantity)) == {
            "Mass (g)": ["1.00", "2.00"],
            "Mass: expanded uncertainty (g)": ["0.010", "0.030"],
            "Mass: coverage factor": ["2", "2"],
        }
    standard = "<si:standardMU><si:valueStandardMU>0.2</si:valueStandardMU></si:standardMU>"
    tag = "si:listMeasurementUncertaintyUnivariate"
    newer = real_list(f"<{tag}>{standard}</{tag}>", ("1.0", GRAM), ("2.0", GRAM))
    assert columns(with_data(newer))["Mass: standard uncertainty (g)"] == ["0.2", "0.2"]


def test_lists_of_different_lengths_are_not_lined_up():
    certificate = read_certificate(DCC.replace(" 5.000", "").encode())
    assert [(len(t.rows), {c.quantity for c in t.columns}) for t in certificate.tables] == [
        (3, {"Nominal speed", "Tunnel speed", "Calibration factor"}),
        (2, {"Display"}),
    ]
    assert "“Display” has 2 values, “Nominal speed” has 3 values" in certificate.notes[0]


def test_a_coverage_factor_alone_is_no_uncertainty():
    text = IEA.replace('"value": 0.4', '"coverage_factor": 2')
    assert [name for name in columns(text) if "test item" in name] == [
        "Output of the test item (Hz)"
    ]
    assert "no uncertainty in 1 of 2 rows" in read_certificate(text.encode()).notes[-1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_dcc_is_read_digit_for_digit(encoding):
    assert is_certificate(DCC.encode(encoding))
    assert columns(DCC.encode(encoding)) == {
        "Nominal speed (m/s)": ["1", "2", "5"],
        "Tunnel speed (m/s)": ["1.002", "2.010", "4.990"],
        "Display (m/s)": ["1.000", "2.000", "5.000"],
        "Calibration factor (1)": ["1.0020", "1.0050", "0.9980"],
        "Calibration factor: expanded uncertainty (1)": ["0.0100", "0.0080", "6.0E-3"],
        "Calibration factor: coverage factor": ["2", "2", "2"],
    }


def test_only_what_the_certificate_declares_has_a_meaning():
    certificate = read_certificate(DCC.encode())
    meanings = [column.meaning for column in certificate.tables[0].columns]
    assert meanings == ["point", "reference", "indicated", "", "", ""]
    assert certificate.details["Last day"] == "2026-03-04"


def test_a_declared_encoding_is_used():
    text = DCC.replace("UTF-8", "Shift_JIS").replace("Display", "指示値").replace("ö", "o")
    assert "指示値 (m/s)" in columns(text.encode("shift_jis"))


def test_a_column_of_mixed_units_is_split_and_nan_is_blank():
    text = DCC.replace(r"\metre\per\second", r"\volt \milli\volt \volt").replace("5.000", "NaN")
    assert columns(text)["Display (V)"] == ["1.000", "", ""]
    assert columns(text)["Display (mV)"] == ["", "2.000", ""]
    assert "“Display” is not in one unit" in read_certificate(text.encode()).notes[0]


def test_lists_of_single_values_are_rows():
    old = "<si:coverageInterval><si:standardUnc>1.0e-8</si:standardUnc></si:coverageInterval>"
    rows = [f"<dcc:list>{real('Mass', x, old)}</dcc:list>" for x in ("1.000000123450", "2.0")]
    assert columns(with_data("".join(rows))) == {
        "Mass (kg)": ["1.000000123450", "2.0"],
        "Mass: standard uncertainty (kg)": ["1.0e-8", "1.0e-8"],
    }


def test_quantities_of_one_name_are_kept_apart():
    found = columns(with_data(real("Mass", "1.0") + real("Mass", "2.0")))
    assert found == {"Mass (kg)": ["1.0"], "Mass #2 (kg)": ["2.0"]}


@pytest.mark.parametrize(
    ("unit", "symbol"),
    [
        (r"\kilogram\metre\tothe{-3}", "kg/m³"),
        (r"\joule\per\kilogram\kelvin", "J/(kg·K)"),
        (r"\hecto\pascal", "hPa"),
        (r"\degreeCelsius", "°C"),
        (r"\second\tothe{-1}", "1/s"),
        (r"\furlong", r"\furlong"),
        ("|kn", "kn"),
    ],
)
def test_units(unit, symbol):
    assert unit_symbol(unit) == symbol


def test_an_iea_certificate_keeps_each_k_and_assumes_none():
    assert columns(IEA) == {
        "Reference (m/s)": ["4.010", "8.100"],
        "Reference: expanded uncertainty (m/s)": ["0.050", "3e-02"],
        "Reference: coverage factor": ["2", "1"],
        "Output of the test item (Hz)": ["82.00", "171.30"],
        "Residual from the fitted line (m/s)": ["-0.010", "0.010"],
        "Output of the test item: uncertainty (Hz)": ["", "0.4"],
    }
    assert "not the instrument's error" in read_certificate(IEA.encode()).notes[0]


REFUSED = {
    "Tunnel speed, si:value 2: “2,010” is not a number": DCC.replace("2.010", "2,010"),
    "line 20: si:expandedUnc is inside dcc:quantity, but belongs inside si:real": with_data(
        real("Mass", "1.0").replace("</si:real>", f"</si:real>{EXPANDED}")
    ),
    "si:expandedUnc is inside si:realListXMLList": DCC.replace(
        "</si:realL", f"{EXPANDED}</si:realL"
    ),
    "dcc:list is inside dcc:result, but belongs inside dcc:data": re.sub("</?dcc:data>", "", DCC),
    "dcc:result is inside dcc:measurementResult,": re.sub("</?dcc:results>", "", DCC),
    "dcc:real is in the wrong namespace": with_data(real("M", 1).replace("si:real", "dcc:real")),
    "Mass, entry 1: si:unit is missing": with_data(real_list("", ("1.0", ""))),
    "3 values, but 2 in": DCC.replace(" 6.0E-3", ""),
    "no coverage factor": DCC.replace(">2</si:coverageF", "></si:coverageF"),
    "Versions 3.x": DCC.replace("3.3.0", "2.4.0"),
    r"line \d+, character \d+: The XML is not valid": DCC[:900],
    "not have a DOCTYPE": DCC.replace("<!--", '<!DOCTYPE a [<!ENTITY b "c">]><!--'),
    "nested more than 64 deep": with_data("<dcc:list>" * 70 + "</dcc:list>" * 70),
    "at most 10000 rows": DCC.replace("1 2 5", "1 " * 10_001),
    "no table of results": with_data(""),
    "not a Digital Calibration Certificate": "<html></html>",
    "row 2: test_item.value is missing": IEA.replace("171.30", "null"),
    "“Infinity” is not a number": IEA.replace("171.30", "Infinity"),
    "“value” twice": IEA.replace("171.30", '171.30, "value": 17'),
    "line 9, character 38: The JSON is not valid": IEA.replace("4.010", "4.010 x"),
    "nested too deeply": '{"a":' + "[" * 100_000,
    "no result.table": "{}",
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_faulty_certificate_is_refused_with_the_cause(words):
    with pytest.raises(Refused, match=words):
        read_certificate(REFUSED[words].encode())


def test_a_table_is_not_taken_for_a_certificate():
    assert not any(map(is_certificate, [b"lab,value\n", b"<0.5;1\n", b"PK\x03\x04", b""]))


def test_ptb_examples(shared):
    found = columns((shared / "certificates/dcc_gp_temperature_typical_v12.xml").read_bytes())
    assert found["Calibration value (K)"] == ["306", "373", "448", "523", "593"]
    assert found["Reference value (°C)"][0] == "33.098"
    assert found["Measurement error (K)"][3:] == ["-0.009", "-0.084"]
    assert found["Measurement error: expanded uncertainty (K)"] == ["0.061"] * 5
    found = columns((shared / "certificates/dcc_gp_humidity_v1.0.xml").read_bytes())
    assert found["Measurement error (%)"][:2] == ["-0.4", "-0.1"]
    assert found["Measurement error: expanded uncertainty (1)"][2] == "0.010"
    assert "Measurement error: expanded uncertainty (%)" not in found


def test_every_real_of_the_dsi_examples_is_in_its_place(shared):
    text = (shared / "certificates/dsi_2.2.1_platinum_examples.xml").read_text(encoding="utf-8")
    top = r"<siTest:testData[^>]*>\s*(?:<!--.*?-->\s*)*"
    top += r"(<si:(real|realList|realListXMLList|constant)>.*?</si:\2>)"
    found = [xml for xml, _ in re.findall(top, text, re.S)]
    assert len(found) > 5
    for xml in found:
        assert read_certificate(with_data(f"<dcc:quantity>{xml}</dcc:quantity>").encode()).tables


def test_iea_example_gives_its_own_regression(shared):
    path = shared / "certificates/iea43_anemometer_calibration_certificate.json"
    found = columns(path.read_bytes())
    x, y = (list(map(float, found[c])) for c in ("Output of the test item (Hz)", "Reference (m/s)"))
    (offset, slope), covariance = fit(x, y).coefficients()
    # The certificate's line comes from readings that its table rounds to 0.001 m/s.
    assert (len(x), round(slope, 5), round(covariance[1, 1] ** 0.5, 5)) == (13, 0.04587, 6e-5)
    assert offset == pytest.approx(0.24453, abs=0.0005)
