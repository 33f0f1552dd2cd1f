"""The report of a round. Expected scores are worked out here, from a stated value and σ_pt."""

import csv
import json
from functools import cache
from io import BytesIO, StringIO
from math import hypot
from statistics import fmean

import openpyxl
import pytest
from pypdf import PdfReader

from analysis.evaluate import evaluate
from analysis.figures.layout import lay_out
from analysis.formats.assessment import ItemStudy, StudiedItem
from reports.content.edition import edition_of
from reports.content.facts import Recipient, details_of
from reports.content.lab_documents import lab_report, participation
from reports.content.leaks import leak_warnings
from reports.content.report import broken_placeholders, report_document
from reports.document.model import Figure, Table, cell_of
from reports.document.text import plain
from reports.renderers import files
from reports.renderers.embedded import attachment_of, data_in, pages_of
from reports.renderers.printed import check_pages
from tests.reports.documents.examples import ALL_ON, codes_for, full_report, report_of
from tests.reports.documents.reading import block, prose, rows
from tests.reports.documents.rounds import RARE_METHOD, synthetic_round
from tests.reports.documents.variety import VARIETY

SCORES = ("z", "z-prime", "zeta", "percent", "en")
LEAD_A = "table:results:sample-a-lead"


def coded(snapshot, *others, **facts):
    report = report_of(snapshot, *others, kind="proficiency", **facts)
    return edition_of(report, codes_for(snapshot))


@cache
def stated(score):
    """Cadmium in sample A has y = 0.6, u(y) = 0.006 and σ_pt = 0.03."""
    method = {"name": "assigned", "verdict_by": score, "sigma_pt": "5%"}
    return synthetic_round(20, 2, uncertainties=True, **method)


def expected(score):
    """By code, the score and the verdict for cadmium in sample A."""
    snapshot, found = stated(score), {}
    for lab, code in codes_for(snapshot).items():
        own = [r for r in snapshot.series[0].points[0].results if r.lab == lab]
        if not own or (score in ("zeta", "en") and not own[0].uncertainty):
            continue
        d = fmean(float(r.value) for r in own) - 0.6
        u = hypot(float(own[0].uncertainty.value) / 2 if own[0].uncertainty else 0, 0.006)
        divisor, passing, failing = {
            "z": (0.03, 2, 3),
            "z-prime": (hypot(0.03, 0.006), 2, 3),
            "zeta": (u, 2, 3),
            "percent": (0.006, 10, 15),
            "en": (2 * u, 1, 1.2),
        }[score]
        size = round(abs(d / divisor), 9)
        verdict = "pass" if size <= passing else "warning" if size < failing else "fail"
        found[code] = d / divisor, verdict
    return found


def number(text):
    return float(text.replace("−", "-"))


def words_of(document):
    tables = [each for each in document.walk() if isinstance(each, Table)]
    texts = [plain(t.caption) for t in tables] + [plain(n) for t in tables for n in t.notes]
    texts += [plain(c.heading) for t in tables for c in t.columns]
    texts += [plain(cell_of(c).text) for t in tables for row in t.rows for c in row]
    return " ".join([prose(document), *texts])


@pytest.mark.parametrize("score", SCORES)
def test_the_grid_the_csv_and_the_workbook_follow_the_score_that_decides(score):
    edition, wanted = coded(stated(score)), expected(score)
    grid = block(report_document(edition), "table:grid:sample-a-cadmium")
    first = {row[0]: cell_of(row[1]) for row in grid.rows}
    listed = csv.DictReader(StringIO(files.render_file(edition, "kcdb-csv").decode("utf-8-sig")))
    listed = {
        r["lab"]: r for r in listed if (r["artefact"], r["measurand"]) == ("Sample A", "Cadmium")
    }
    book = openpyxl.load_workbook(BytesIO(files.render_file(edition, "xlsx")), data_only=True)
    headings, *lines = book["1 Results"].iter_rows(min_row=3, values_only=True)
    at = headings.index("Verdict")
    in_book = {line[1]: line[at - 1 : at + 1] for line in lines}
    assert {verdict for _, verdict in wanted.values()} >= {"pass", "fail"}
    for code, (value, verdict) in wanted.items():
        assert number(first[code].text) == pytest.approx(value, abs=0.00501)
        assert first[code].mark == {"pass": "", "warning": "*", "fail": "**"}[verdict]
        assert float(listed[code]["score"]) == pytest.approx(value, abs=0.00501)
        assert (listed[code]["score_name"], listed[code]["verdict"]) == (score, verdict)
        assert in_book[code] == (pytest.approx(value), verdict)


def test_the_abstract_names_the_score_and_counts_by_it():
    snapshot = stated("z")
    wanted = [verdict for _, verdict in expected("z").values()]
    text = prose(report_document(coded(snapshot.but(series=snapshot.series[:1]))))
    said = f"The score z gives the verdicts. |z| is at most 2 for {wanted.count('pass')} of 19"
    assert text.count(said) == 3  # in the abstract, with the scores, and in the conclusions


def test_it_says_where_z_prime_takes_over():
    snapshot = synthetic_round(12, 3)  # With σ_pt = s*, u(y) is 1.25 / √11 = 0.38 of it.
    text = prose(report_document(coded(snapshot)))
    assert "Zinc, because u(y) is above 0.3σpt." in text.split("The score z′ gives")[1][:99]


def test_nothing_speaks_of_what_plays_no_part():
    edition = coded(synthetic_round(20, 2), switches=ALL_ON)
    document = report_document(edition)
    text = words_of(document)
    for word in ("χ", "chi-squared", "En", "ζ", "Ui", "ransfer standard", "of equivalence"):
        assert word not in text
    assert not [t for t in document.walk() if getattr(t, "key", "").startswith("table:pairs")]
    assert "U_lower" not in files.render_file(edition, "kcdb-csv").decode()
    assert not broken_placeholders(edition)


def test_no_coded_file_shows_a_rare_method_or_a_labs_own_words():
    snapshot = synthetic_round(40, 2, groups="scores")
    edition = coded(snapshot)
    document = report_document(edition)
    book = openpyxl.load_workbook(BytesIO(files.render_file(edition, "xlsx")))
    everything = [
        words_of(document),
        attachment_of(edition, document).data.decode(),
        files.render_file(edition, "kcdb-json").decode(),
        str([list(sheet.values) for sheet in book]),
    ]
    for text in everything:
        assert RARE_METHOD not in text
        assert "nachweisbar" not in text
    assert {row[3] for row in rows(document, "table:groups:sample-a-cadmium")} == {"ICP-MS", "AAS"}
    assert "Method" not in [column.heading for column in block(document, LEAD_A).columns]


def test_a_named_report_keeps_censored_results_as_typed_and_flags_a_limit_that_is_too_low():
    document = report_document(edition_of(report_of(synthetic_round(20, 2))))
    assert [row[3:] for row in rows(document, "table:censored:sample-a-lead")] == [
        ["Institute 1", "< 20", "left out, not scored", "limit below y − 2σpt"],
        ["Institute 1", "nicht nachweisbar", "left out, not scored", ""],
    ]
    assert "Two results are censored, and not scored." in prose(document)


def test_repeats_keep_their_digits_under_codes():
    snapshot = synthetic_round(20, 2)
    table = {row[0]: row[1:3] for row in rows(report_document(coded(snapshot)), LEAD_A)}
    for result in snapshot.series_by_key("Lead-A").points[0].results:
        assert table[codes_for(snapshot)[result.lab]][result.repeat - 1] == result.value


def test_what_the_method_describes_has_its_table():
    document = report_document(coded(stated("z")))
    keys = {each.key.split(":")[1] for each in document.walk() if isinstance(each, Table)}
    assert keys >= {"homogeneity", "item-stability", "consensus", "groups", "precision"}
    assert keys >= {"statistics", "implausible", "marked", "censored"}
    # The blunder's mean is 1000 times the others, and an uncertainty of 0.003 is below u(y).
    outliers = rows(document, "table:marked:sample-a-cadmium")[0][2]
    assert f"Grubbs: {codes_for(stated('z'))['key-0']}" in outliers
    results = stated("z").series[0].points[0].results
    low = {r.lab for r in results if r.uncertainty and float(r.uncertainty.value) < 0.012}
    listed = rows(document, "table:implausible:sample-a-cadmium")[0][2]
    assert set(listed.split(", ")) == {codes_for(stated("z"))[lab] for lab in low}


def own_report(snapshot, lab, make=lab_report):
    report, codes = report_of(snapshot, kind="proficiency"), codes_for(snapshot)
    details = details_of(report.scenarios[0].outcome, lab)
    return make(edition_of(report, codes), Recipient("A lab", codes[lab], details=details))


def test_a_labs_report_leads_with_its_scores_and_shows_no_other_code():
    snapshot = stated("z")
    document, codes = own_report(snapshot, "key-3"), codes_for(snapshot)
    _, table, figure = document.sections[0].blocks
    value, verdict = expected("z")[codes["key-3"]]
    first = rows(document, table.key)[0]
    assert (first[:4], first[5]) == (["Cadmium", "Sample A", "mg/kg", "z"], verdict.title())
    assert number(first[4]) == pytest.approx(value, abs=0.00501)
    assert len(figure.sheets[0].panels) == 4
    labels = {label.text for label in lay_out(figure.sheets[0]).labels}
    assert "Your result" in labels
    assert not {*labels, *words_of(document).split()} & set(codes.values())


def test_a_lab_with_only_censored_results_gets_its_files_with_its_own_words():
    document = own_report(synthetic_round(20, 2), "key-1")
    assert [row[3:5] for row in rows(document, "table:own-scores:sample-a-lead")] == [
        ["Censored", "< 20"],
        ["Censored", "nicht nachweisbar"],
    ]
    assert "took part" in prose(own_report(synthetic_round(20, 2), "key-1", participation))


def test_a_statement_names_each_analyte_once_for_each_sample():
    snapshot = synthetic_round(12, 4)
    statement = own_report(snapshot, snapshot.labs[0].key, participation)
    assert repr(statement).count(snapshot.series[0].measurand) == len(
        {series.artefact for series in snapshot.series}
    )


def test_only_a_labs_own_report_has_its_score_within_its_method():
    snapshot = synthetic_round(40, 1, groups="scores")
    assert rows(own_report(snapshot, "key-4"), "table:own-groups:sample-a")[0][2] == "ICP-MS"
    assert "own-groups" not in repr(own_report(snapshot, "key-2"))


@pytest.mark.parametrize("is_coded", [False, True])
@pytest.mark.parametrize(
    "name",
    ["decided", "drift", "loops", "link", "many-digits", "unscored", "one-lab", "two-labs", "reml"],
)
def test_any_kind_of_series_can_be_scored_by_z(name, is_coded):
    snapshot = VARIETY[name]()
    by_z = (s.but(method=s.method.but(verdict_by="z", sigma_pt="0.005")) for s in snapshot.series)
    snapshot = snapshot.but(series=tuple(by_z))
    other = snapshot.but(scenario="Another")
    report = (
        full_report(snapshot, other, events=(), budgets=(), revisions=())
        if snapshot.labs[1:]
        else report_of(snapshot)
    )
    edition = edition_of(report, codes_for(snapshot) if is_coded else None)
    document = report_document(edition)
    figures = [f for f in document.walk() if isinstance(f, Figure) and "round" in f.key]
    assert all(lay_out(figure.sheets[0]).labels for figure in figures)
    assert figures
    assert not broken_placeholders(edition)
    assert (
        json.loads(files.render_file(edition, "kcdb-json"))["tables"][0]["labs"][0]["score_name"]
        == "z"
    )
    assert files.render_file(edition, "xlsx").startswith(b"PK")


def test_a_sample_in_which_every_result_is_censored_is_reported():
    snapshot = synthetic_round(8, 2)
    lead = snapshot.series_by_key("Lead-A")
    only = lead.but(points=(lead.points[0].but(results=()),))
    edition = coded(snapshot.but(series=(only, snapshot.series[0])))
    document = report_document(edition)
    assert rows(document, LEAD_A) == [[codes_for(snapshot)["key-1"], "<20"]]
    assert "There is no assigned value" in prose(document)
    assert files.render_file(edition, "xlsx").startswith(b"PK")


@pytest.mark.slow
@pytest.mark.parametrize("uncertainties", [False, True])
def test_sixty_labs_take_at_most_thirty_pages_and_verify_checks_every_score(command, uncertainties):
    edition = coded(synthetic_round(uncertainties=uncertainties))
    pdf = files.report_pdf(edition, carry_data=True)
    assert len(PdfReader(BytesIO(pdf)).pages) <= 30
    status, said = command(pdf)
    assert status == 0, said
    data, pages = data_in(pdf), pages_of(pdf)
    snapshot, outcome = data.evaluations[0].snapshot, data.evaluations[0].outcome
    # Each of the 59 × 12 scores is printed twice, and each sample has y, u(y), U(y) and σ_pt.
    assert check_pages(pages, data.printed, [(snapshot, outcome)], "").count == 2 * 708 + 48

    def forged(point):
        wrong = point.labs[0].but(score=9.0) if point.key == "Zinc-B" else point.labs[0]
        return point.but(labs=(wrong, *point.labs[1:]))

    faults = check_pages(pages, data.printed, [(snapshot, outcome.with_points(forged))], "").faults
    assert len(faults) == 2
    assert all("Sample B, Zinc" in fault for fault in faults)


def test_a_mean_has_the_digits_that_give_its_score_whatever_its_uncertainty():
    table = rows(report_document(coded(stated("z"))), "table:results:sample-a-cadmium")
    for _, _, _, mean, _, z, *_ in table:
        assert (number(mean) - 0.6) / 0.03 == pytest.approx(number(z), abs=0.0005 / 0.03 + 0.0051)


def test_a_censored_result_is_not_taken_for_a_missing_one():
    snapshot = synthetic_round(8, 2)
    (warning,) = leak_warnings(report_of(snapshot), codes_for(snapshot))
    assert "has no result for Sample A, Cadmium and Sample B, Cadmium." in warning.message


def with_unequal_items(allowance):
    """The items' means are 0.5, 0.6 and 0.7, and their repeats agree: s_s = 0.1."""
    snapshot = synthetic_round(24, 1, groups="scores", sigma_pt="0.05")
    items = [StudiedItem(name=x, values=[x, x]) for x in ("0.5", "0.6", "0.7")]
    series = snapshot.series[0]
    point = series.points[0].but(item_study=ItemStudy(homogeneity=items, allowance=allowance))
    return snapshot.but(series=(series.but(points=(point,)),))


@pytest.mark.parametrize("allowance", ["sigma-pt", "assigned"])
def test_the_allowance_for_the_items_holds_within_a_group_too(allowance):
    point = evaluate(with_unequal_items(allowance)).series[0].points[0]
    group, row = point.assessment.groups[0], point.lab("key-4")
    u = 1.25 * group.robust_sd / group.n**0.5
    sigma, u = (hypot(0.05, 0.1), u) if allowance == "sigma-pt" else (0.05, hypot(u, 0.1))
    assert (group.name, group.sigma_pt, group.u) == pytest.approx((row.group, sigma, u))
    divisor = hypot(sigma, u) if u > 0.3 * sigma else sigma
    assert row.group_score == pytest.approx(float(row.value - group.value) / divisor)


def test_a_labs_report_explains_the_allowance_for_the_items():
    said = "between the test items is added to σpt"
    assert said in prose(own_report(with_unequal_items("sigma-pt"), "key-4"))
    assert said not in prose(own_report(with_unequal_items("none"), "key-4"))


def test_the_report_says_which_check_of_the_items_it_lacks():
    text = prose(report_document(coded(with_unequal_items("none"))))
    assert "no check of the test items’ stability." in text
    assert "no check of the test items’ homogeneity" not in text
    assert "has no check" not in prose(report_document(coded(stated("z"))))


def test_a_limit_from_repeats_is_not_called_reported():
    table = words_of(report_document(coded(stated("z"))))
    assert "A limit is the mean over the repeats" in table
    assert "Reported In the evaluation" not in table
