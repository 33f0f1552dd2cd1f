"""Any table, written in any dialect, reads back digit for digit."""

import csv
import io

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from comparisons.tables import Unsettled, read_results

LABS = ["PTB", "E+E", "Prüfamt, Süd", 'Lab "7"', "Métrologie; Lyon", "NA", "Lab 3"]
OTHER_SCRIPTS = ["计量院", "ВНИИМ", "한국표준", "مختبر"]
HEADINGS = {
    "lab": ["lab", "Laboratory", " LAB "],
    "point": ["point", "Set point (m/s)", "NOMINAL"],
    "value": ["value", "Result", "Measured value"],
    "U": ["U", "Expanded uncertainty"],
    "k": ["k", "Coverage factor"],
}


def decimals(*, positive=False):
    digits = st.builds(
        lambda sign, whole, fraction, power: f"{sign}{whole}{fraction}{power}",
        st.sampled_from([""] if positive else ["", "-"]),
        st.integers(0, 9) | st.integers(0, 10**12),
        st.just("") | st.text("0123456789", min_size=1, max_size=15).map(".{}".format),
        st.sampled_from(["", "", "", "e-7", "e3"]),
    )
    return digits.filter(lambda text: not positive or float(text) > 0)


@st.composite
def written_tables(draw):
    def pick(*options):
        return draw(st.sampled_from(options))

    encoding = pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    unicode = encoding != "cp1252"
    keys = st.tuples(
        st.sampled_from(LABS + OTHER_SCRIPTS * unicode), st.sampled_from(["0.5", "2", "10.0"])
    )
    rows = [
        (lab, point, draw(decimals()), draw(decimals(positive=True)), pick("2", "2.13"))
        for lab, point in draw(st.lists(keys, min_size=1, max_size=6, unique=True))
    ]
    mark, minus, unit = pick(".", ","), pick("-", "−" if unicode else "–"), pick("", " m/s")
    power = pick("e", "E")

    def number(text):
        return text.replace(".", mark).replace("-", minus).replace("e", power)

    order = draw(st.permutations(range(5)))
    lines = [["Results of the first loop"], []] * pick(0, 1)
    table = [[pick(*names) for names in HEADINGS.values()]]
    table += [["", "m/s", "-", "-", ""]] * pick(0, 1)
    for lab, point, *numbers in rows:
        table += [[lab, number(point) + unit, *map(number, numbers)]]
        table += pick([], [], [[""] * 5], [["Absent", "2", "n/a", "-", ""]])
    lines += [[row[index] for index in order] for row in table]
    lines += [[], ["Note: checked, and signed"]] * pick(0, 1)
    output = io.StringIO()
    csv.writer(
        output,
        delimiter=pick(",", ";", "\t"),
        lineterminator=pick("\n", "\r\n", "\r"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    ).writerows(lines)
    return output.getvalue().encode(encoding), rows, mark


@seed(4)
@settings(max_examples=400, deadline=None, database=None)
@given(written_tables())
@pytest.mark.slow
def test_any_dialect_reads_back_digit_for_digit(case):
    data, rows, mark = case
    try:
        reading = read_results(data)
    except Unsettled as doubt:
        # The only fair question is about a number such as 1,002.
        key = "comma" if mark == "," else "dot"
        reading = read_results(data, answers={key: "decimal"})
        assert [question.key for question in doubt.questions] == [key]  # noqa: PT017
    read = [(r.lab, r.point, r.value, r.uncertainty.text, r.uncertainty.k) for r in reading.rows]
    assert read == rows
