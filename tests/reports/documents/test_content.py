import re
from dataclasses import replace

import pytest

from analysis.display import charts
from reports.content import formulas
from reports.content.edition import edition_of
from reports.content.facts import Amendment, Illustration, Prose
from reports.content.report import (
    broken_placeholders,
    default_texts,
    placeholders,
    printed_numbers,
    report_document,
)
from reports.document.columns import PAGE_WIDTH, fit
from reports.document.model import Equation, Table
from reports.document.numbering import number
from reports.document.text import plain
from reports.document.typesetting import formula_svg
from reports.renderers.preview import preview_html
from tests.analysis import published
from tests.reports.documents.examples import full_report, picture, report_of, synthetic_snapshot
from tests.reports.documents.reading import block, prose, rows
from tests.reports.documents.variety import VARIETY, changed


def equations(name):
    document = report_document(edition_of(report_of(VARIETY[name]())))
    return {each.key.split(":")[1] for each in document.walk() if isinstance(each, Equation)}


def test_a_full_report_has_every_section_in_order():
    other = synthetic_snapshot(method={"name": "median"}).but(scenario="Median")
    document = report_document(edition_of(full_report(None, other)))
    assert [section.key.split(":")[1] for section in document.sections] == [
        *("abstract", "summary", "introduction", "participants", "standards", "instructions"),
        *("methods", "stability", "results", "reference", "equivalence", "scenarios"),
        *("discussion", "conclusions", "nomenclature", "references", "reported", "calculation"),
        *("pairs", "other-evaluations", "budgets", "facilities", "protocol"),
    ]
    assert rows(document, "table:changes")[0][-2:] == ["1.0910", "1.0019"]


def test_the_report_prints_the_published_values_of_ccm(shared):
    document = report_document(edition_of(report_of(published.ccm_snapshot(shared))))
    keys = {"lda": "lda", "ultrasonic": "ultrasonic-anemometer"}
    checked = 0
    for expected in published.rows(shared, published.CCM, "published_doe"):
        if expected["artefact"] in keys and expected["En"]:
            key = f"table:scores:{keys[expected['artefact']]}"
            points = [column.heading for column in block(document, key).columns]
            row = next(row for row in rows(document, key) if row[0] == expected["lab"])
            shown = float(row[points.index(expected["point"])].replace("−", ""))
            assert shown == pytest.approx(float(expected["En"]), abs=0.0251)  # 0.02 and rounding
            checked += 1
    assert checked == 148
    assert rows(document, "table:excluded:lda") == [["E+E", "all its points", "Traceable to PTB"]]


@pytest.mark.parametrize(
    ("name", "printed", "absent"),
    [
        ("weighted-mean", {"transfer-in-labs", "weighted-mean", "inside"}, {"outside", "linear"}),
        ("decided", {"inside", "outside"}, set()),
        ("in-reference", {"transfer-sd", "weighted-mean-0", "inside-0"}, {"transfer-in-labs"}),
        ("in-en", {"score-transfer"}, {"score", "transfer-in-labs"}),
        ("median", {"median", "outside"}, {"weighted-mean", "inside"}),
        ("correlated", {"correlated-mean", "linear", "pairs-correlated"}, {"inside", "pairs"}),
        ("without-tau", {"mandel-paule", "without-tau"}, {"with-tau"}),
        ("link", {"link-offset", "linked"}, {"weighted-mean", "weighted-mean-0", "inside-0"}),
        ("drift", {"gls", "drift", "pairs-fitted"}, {"pairs"}),
    ],
)
def test_the_formulas_are_those_of_the_method_used(name, printed, absent):
    found = equations(name)
    assert printed <= found
    assert not absent & found


def test_every_formula_can_be_typeset():
    for name in formulas._FORMULAS:
        assert b"<path" in formula_svg(formulas.formula(name, before_transfer=True).tex)


@pytest.mark.parametrize("name", VARIETY)
def test_default_texts_are_whole_for_every_method(name):
    edition = edition_of(
        full_report(VARIETY[name]()) if "lab" not in name else report_of(VARIETY[name]())
    )
    assert broken_placeholders(edition) == []
    document = report_document(edition)
    assert not re.search(r"[{}$]|None|\bnan\b", prose(document))
    shown = " ".join(
        " ".join(row)
        for t in document.walk()
        if isinstance(t, Table)
        for row in rows(document, t.key)
    )
    assert not re.search(r"None|\bnan\b|−0\.0+\b|-\d+\.\d", shown)


@pytest.mark.parametrize(("labs", "points"), [(2, 1), (15, 2), (40, 14)])
def test_no_table_is_wider_than_the_page(labs, points):
    names = [f"National laboratory number {n}" for n in range(labs)]
    document = report_document(edition_of(full_report(synthetic_snapshot(names, points))))
    tables = [each for each in document.walk() if isinstance(each, Table)]
    for table in tables:
        parts = fit(table, {})
        assert max(sum(part.widths) for part in parts) <= PAGE_WIDTH + 0.01
        assert sum(len(p.columns) - table.stub for p in parts) == len(table.columns) - table.stub
    assert any(table.key.startswith("table:pairs") for table in tables) == (labs <= 15)


def test_a_placeholder_follows_the_evaluation():
    text = "It is {{reference:vane-anemometer:2}}, see {{table:reference:vane-anemometer}}."
    written = Prose({"discussion": text})
    assigned = report_of(synthetic_snapshot(method={"name": "assigned"}), prose=written)
    assert "It is 1.0000, see Table 3." in prose(report_document(edition_of(assigned)))
    snapshot = synthetic_snapshot(method={"name": "reference-lab", "reference_lab": "key-002"})
    stated = snapshot.series[0].points[0].results[2].value
    document = report_document(edition_of(report_of(snapshot, prose=written)))
    assert f"It is {stated}," in prose(document)


def test_every_listed_placeholder_works():
    written = Prose(illustrations={"jet": Illustration(picture(), "The jet.")})
    report = full_report(prose=written)
    names = [each.name for each in placeholders(edition_of(report))]
    assert len(names) == len(set(names)) > 150
    text = "\n\n".join(f"{{{{{name}}}}}" for name in names)
    edition = edition_of(replace(report, prose=replace(written, sections={"discussion": text})))
    assert broken_placeholders(edition) == []
    assert number(report_document(edition)).labels["picture:jet"].startswith("Figure")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{En:vane-anemometer:2:Nordlap}}", "In place of “Nordlap”, you can write"),
        ("{{section:link}}", "which has nothing in it"),
        ("See {{picture:jet}} here.", "a paragraph of its own"),
        ("{{cite:Nobody 1900}}", "has no value"),
        ("{{verdicts}", "not closed"),
    ],
)
def test_a_broken_placeholder_is_named_with_its_section(text, message):
    written = Prose({"discussion": text}, {"jet": Illustration(picture(), "The jet.")})
    (problem,) = broken_placeholders(edition_of(report_of(synthetic_snapshot(), prose=written)))
    assert (problem.place, problem.field) == ("Discussion", "discussion")
    assert message in problem.message


def test_an_emptied_section_is_left_out_and_nothing_points_to_it():
    edition = edition_of(report_of(synthetic_snapshot(), prose=Prose({"conclusions": " "})))
    assert "section:conclusions" not in number(report_document(edition)).labels
    assert "link" not in default_texts(edition)


def test_the_preview_has_only_text_from_the_writer():
    edition = edition_of(report_of(synthetic_snapshot()))
    html = preview_html(edition, "discussion", "<b>a</b> ![x](y.png) $1$ *b* {{identifier}}")
    assert html == '<p class="body">&lt;b&gt;a&lt;/b&gt; ![x](y.png) $1$ <em>b</em> PT-2025-1</p>'


def test_an_amended_report_cites_the_one_it_replaces():
    amendment = Amendment("Final report of 3 March 2025", "A wrong serial number.")
    document = report_document(edition_of(full_report(amendment=amendment)))
    assert "3 March 2025. Reason: A wrong serial number." in plain(document.notices[-1])


def test_reported_values_keep_their_digits():
    snapshot = VARIETY["many-digits"]()
    typed = snapshot.series[0].points[0].results[1].value
    numbers = printed_numbers(edition_of(report_of(snapshot)))
    assert numbers["Vane anemometer, 2 m/s, Südmetrik: result"] == f"{typed}\xa0Hz"


def test_an_overview_is_drawn_only_where_the_points_share_a_scale():
    def apart(point):
        return point.but(results=tuple(r.but(value=point.key[1] + r.value) for r in point.results))

    snapshot = synthetic_snapshot()
    for each, drawn in [(snapshot, True), (changed(snapshot, apart), False)]:
        labels = number(report_document(edition_of(report_of(each)))).labels
        assert ("figure:overview:vane-anemometer" in labels) == drawn
        assert "figure:results:vane-anemometer" in labels


def test_errors_are_also_plotted_in_per_cent_of_the_mean_reading():
    def error(point):
        results = (r.but(value="0.05", reference_reading="2.0") for r in point.results)
        return point.but(results=tuple(results))

    snapshot = changed(synthetic_snapshot(is_error=True, unit="m/s"), error)
    figure = block(
        report_document(edition_of(report_of(snapshot))), "figure:per-cent:vane-anemometer"
    )
    assert figure.sheets[0].panels[0].layers[1].y == pytest.approx([2.5] * 3)


def test_a_lab_without_degrees_of_equivalence_is_only_in_the_charts_of_results():
    snapshot = synthetic_snapshot()
    expert = snapshot.series[0].points[0].results[-1].lab
    (view,) = edition_of(report_of(synthetic_snapshot(unscored=(expert,)))).views
    name = repr(view.labels[expert])
    assert name in repr(charts.result_charts(view, view.places))
    for draw in (charts.equivalence_charts, charts.summary_charts, charts.score_charts):
        assert name not in repr(draw(view))


@pytest.mark.parametrize(
    ("provenance", "footer"),
    [
        ("One. Two", "One. Two"),
        ("word " * 30 + "end. " + "more " * 30, "word " * 30 + "end."),
        ("By J. " + "word " * 60, "By J. " + "word " * 48 + "…"),
    ],
)
def test_a_long_footer_ends_with_a_sentence_where_it_can(provenance, footer):
    report = report_of(synthetic_snapshot(), provenance=provenance)
    assert report_document(edition_of(report)).footer == footer
