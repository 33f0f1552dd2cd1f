"""What a working group's reviewer looks for: words, CMCs, citations, plots, and no padding."""

import re

import pytest

from analysis.figures.chart import Chart
from analysis.methods import METHODS
from reports.content.edition import edition_of
from reports.content.facts import Recipient
from reports.content.lab_documents import lab_report
from reports.content.report import report_document
from reports.document.model import Figure, Paragraph, Section, Table, Terms
from reports.document.text import plain
from tests.analysis import published
from tests.analysis.test_findings import result, snapshot_of
from tests.reports.documents.examples import codes_for, full_report, report_of, synthetic_snapshot
from tests.reports.documents.reading import block, prose, rows
from tests.reports.documents.variety import VARIETY


def document_of(snapshot, **facts):
    return report_document(edition_of(report_of(snapshot, **facts)))


def all_words(document):
    """With titles, captions, notes, headings and the keys of plots."""
    texts = []
    for each in document.walk():
        if isinstance(each, Paragraph):
            texts.append(each.text)
        elif isinstance(each, Section):
            texts.append(each.title)
        elif isinstance(each, Terms):
            texts += [text for row in each.rows for text in row]
        elif isinstance(each, Table):
            texts += [each.caption, *each.notes, *(column.group for column in each.columns)]
        elif isinstance(each, Figure):
            panels = (p for sheet in each.sheets if isinstance(sheet, Chart) for p in sheet.panels)
            texts += [each.caption, *(layer.label for p in panels for layer in p.layers)]
    return " ".join(map(plain, texts))


def appendices(document):
    return [each.key.split(":")[1] for each in document.sections if each.kind == "appendix"]


def references(document):
    (terms,) = block(document, "section:references").blocks
    return dict(terms.rows)


@pytest.mark.parametrize(
    ("kind", "term", "under_mra"),
    [
        ("key", "KCRV", True),
        ("supplementary", "reference value", True),
        ("proficiency", "assigned value", False),
        ("other", "reference value", False),
    ],
)
@pytest.mark.parametrize("name", ["decided", "drift", "without-tau"])
def test_each_kind_of_comparison_has_one_name_for_its_reference_value(kind, term, under_mra, name):
    text = all_words(report_document(edition_of(full_report(VARIETY[name](), kind=kind))))
    text = re.sub("[Kk]ey comparison reference value", "KCRV", text)
    found = re.findall("kcrv|reference value|assigned value", text.lower())
    assert set(found) == {term.lower()}
    assert ("CIPM MRA" in text) == under_mra
    assert " a assigned" not in text


def test_a_participants_own_report_speaks_of_the_assigned_value():
    snapshot = synthetic_snapshot()
    codes = codes_for(snapshot)
    edition = edition_of(full_report(snapshot), codes)
    text = all_words(lab_report(edition, Recipient("A lab", codes["key-001"]))).lower()
    assert "assigned value" in text
    assert "reference value" not in text


def test_the_pilots_reason_is_not_reworded():
    reason = "The reference value must be robust."
    snapshot = synthetic_snapshot(method={"name": "median"}, announced={}, method_reason=reason)
    assert reason in prose(document_of(snapshot, kind="key"))


def test_the_birge_ratio_is_beside_chi_squared():
    # With u = 0.1 and a mean of 10.2, χ² = 4 + 4 + 16 = 24 with 2 degrees of freedom.
    results = [result(lab, x, "0.2") for lab, x in zip("ABC", ("10", "10", "10.6"), strict=True)]
    (row,) = rows(document_of(snapshot_of(results)), "table:reference:results")
    assert row[-5:] == ["24.00", "2", "< 0.001", "3.46", "no"]


def test_the_table_of_cmcs_has_each_as_it_was_declared():
    def point(length, value):
        return {
            "label": f"{length} mm",
            "coordinates": [{"name": "Nominal length", "value": length, "unit": "mm"}],
            "results": [result("A", value, "20"), result("B", "0", "20")],
            "assigned": {"value": "0", "uncertainty": {"value": "0"}},
        }

    # At 75 mm the CMC is 25 nm, which is less than the deviation of 40 nm.
    points = [point(*at) for at in (("1", "0"), ("5", "0"), ("9", "0"), ("75", "40"), ("200", "0"))]
    piece = {"formula": "Q[20, 0.2*L]", "unit": "result", "low": "0.5", "high": "100"}
    claims = [{"lab": "A", "pieces": [piece]}]
    snapshot = snapshot_of(*points, unit="nm", method={"name": "assigned"}, claims=claims)
    document = document_of(snapshot, conclusions={("s", "A"): "To be reviewed."})
    finding = "Supported: 1 mm to 9 mm. Not supported: 75 mm. Outside the range: 200 mm."
    assert rows(document, "table:claims:results") == [
        ["A", "0.5 mm to 100 mm", "Q[20, 0.2*L] nm", finding, "To be reviewed."]
    ]
    first, _, last = map(plain, block(document, "table:claims:results").notes)
    assert first == "In the formulas, L is the nominal length in mm."
    assert last == "No CMC was compared for B."


@pytest.mark.parametrize("name", VARIETY)
def test_every_citation_is_listed_and_the_method_has_one(name):
    snapshot = VARIETY[name]()
    document = document_of(snapshot)
    cited = set(re.findall(r"\[[^]]+]", prose(document)))
    assert cited == set(references(document))
    series = snapshot.series[0]
    if (sources := METHODS[series.method.name].sources) and not series.link:
        assert f"[{next(iter(sources))}]" in cited


@pytest.mark.parametrize("given", ["", "A. Author, Final report, Metrologia 1 (2020) 1."])
def test_the_parent_report_is_cited(given):
    snapshot = VARIETY["link"]()
    parent = snapshot.series[0].link.parent
    listed = references(document_of(snapshot, parent_citation=given))
    assert listed[f"[{parent}]"] == (given or f"Report of the comparison {parent}.")


@pytest.mark.parametrize(
    ("choice", "panels", "columns"),
    [("one", [1] * 5, 1), ("two", [2, 2, 1], 1), ("several", [5], 2)],
)
def test_the_pilot_chooses_how_many_plots_share_a_page(choice, panels, columns):
    document = document_of(synthetic_snapshot(points=5), plots_per_page=choice)
    sheets = block(document, "figure:equivalence:vane-anemometer").sheets
    assert [(len(sheet.panels), sheet.columns) for sheet in sheets] == [
        (count, columns) for count in panels
    ]


def test_pairs_are_in_the_workbook_until_the_pilot_asks_for_them(shared):
    snapshot = published.ccm_snapshot(shared)
    usual, asked = document_of(snapshot), document_of(snapshot, switches={"pairs": True})
    assert not {"pairs", "calculation", "claim-points"} & set(appendices(usual))
    assert "The workbook of this report gives the values for all pairs." in prose(usual)
    assert "pairs" in appendices(asked)
    assert "workbook" not in prose(asked)


@pytest.mark.parametrize(
    ("more", "printed"),
    [({}, False), ({"indicated": "9.98"}, True), ({"uncertainty": {"value": "0.1"}}, True)],
)
def test_reported_results_are_an_appendix_only_if_it_adds_something(more, printed):
    plain_results = [result(lab, "10.0", "0.2", date=None) for lab in "AB"]
    snapshot = snapshot_of([plain_results[0], plain_results[1] | more])
    assert ("reported" in appendices(document_of(snapshot))) == printed


def test_the_calculation_is_printed_where_only_it_has_the_numbers_of_the_method():
    assert "calculation" in appendices(document_of(VARIETY["without-tau"]()))
    hidden = document_of(VARIETY["without-tau"](), switches={"calculation": False})
    assert "calculation" not in appendices(hidden)
    assert "gives the intervals" not in prose(hidden)


def bilateral(*others):
    """The pilot has 10.0 with U = 0.3, and the other lab U = 0.4, so that U(d) = 0.5."""
    points = [[result("P", "10.0", "0.3"), result("A", value, "0.4")] for value in others]
    return document_of(snapshot_of(*points, pilot="P", unit="g"), kind="bilateral")


def test_a_bilateral_report_leads_with_the_difference():
    document = bilateral("10.2")
    keys = [section.key.split(":")[1] for section in document.sections]
    assert keys[:3] == ["abstract", "introduction", "difference"]
    assert not document.title_page
    assert (
        "The result of A minus that of P at 1 m/s is 0.20 g, with an expanded uncertainty of "
        "0.50 g (En = 0.40)."
    ) in prose(document)
    assert rows(document, "table:difference:results") == [
        ["1 m/s", "10.2", "0.4", "10.0", "0.3", "0.20", "0.50", "0.40"]
    ]


def test_a_bilateral_report_says_at_which_points_the_two_differ():
    document = bilateral("10.2", "9.0")
    assert "|En| is at most 1 at 1 m/s, and exceeds 1.2 at 2 m/s." in prose(document)
    (markers,) = block(document, "figure:difference:results").sheets[0].panels[0].layers[1:]
    assert markers.y == pytest.approx((0.2, -1.0))


def test_series_with_other_labs_points_and_methods_share_a_report():
    first = synthetic_snapshot(["A", "B", "C", "D"], runs=1)
    few = synthetic_snapshot(["A", "B", "C"], 1, runs=1, method={"name": "median"}).series[0]
    both = first.but(series=(*first.series, few.but(key="wheel", artefact="Wheel")))
    document = document_of(both)
    assert [[row[0], *row[2:]] for row in rows(document, "table:series")] == [
        ["Vane anemometer", "A, B, C, D", "3", "Weighted mean of the results"],
        ["Wheel", "A, B, C", "1", "Median of the results"],
    ]
    text = prose(document)
    assert "Four laboratories measured the calibration factor of one transfer standard (v" in text
    assert "Three laboratories measured the calibration factor of one transfer standard (w" in text


def test_the_text_refers_to_the_figure_of_the_scores():
    document = document_of(synthetic_snapshot(["A", "B", "C"], runs=1))
    assert "They are compared with their limits in Figure " in prose(document)
