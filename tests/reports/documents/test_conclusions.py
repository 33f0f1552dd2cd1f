"""Each sentence of a report that states a conclusion, in a case where it must say the opposite."""

from datetime import date

import pytest

from analysis import engine
from reports.content import findings
from reports.content.edition import edition_of
from reports.content.facts import Visit
from reports.content.report import report_document
from reports.document.text import plain
from tests.analysis.engine.cases import codes, point_of, run
from tests.analysis.test_findings import claimed, result, snapshot_of
from tests.reports.documents.examples import ALL_ON, report_of
from tests.reports.documents.reading import block, prose, rows


def labs(values):
    """Each has u = 0.1, so three of them have U(d) = 0.163 and disagree from χ² = 5.99."""
    return [result(lab, value, "0.2") for lab, value in zip("ABCDE", values.split(), strict=False)]


AGREE, DISAGREE = labs("10.0 10.1 10.2"), labs("10.0 10.0 10.6")
STATED = {"value": "10", "uncertainty": {"value": "0.1"}}


def linked(*parent_values):
    own = [STATED | {"lab": lab, "value": v} for lab, v in zip("AB", parent_values, strict=False)]
    return {"results": AGREE, "parent": {"reference": STATED, "results": own}}


def without(kind, **more):
    return {"exclusions": [{"kind": kind, "lab": "C", "reason": "A leak."} | more]}


LINK = {"link": {"parent": "K1"}}
OWN_ELSEWHERE = {"link": {"parent": "K1", "elsewhere": "own"}}
COARSE = {"method": {"inconclusive": "ratio", "inconclusive_limit": 2}}
FINE_BASE = [each | {"u_base": {"value": "0.01"}} for each in AGREE]


@pytest.mark.parametrize(
    ("name", "points", "series", "expected"),
    [
        ("consistency", [AGREE], {}, "The results pass the chi-squared test."),
        ("consistency", [DISAGREE], {}, "The results fail the chi-squared test."),
        (
            "consistency",
            [AGREE, DISAGREE],
            {},
            "The results fail the chi-squared test at 2 m/s, and pass it elsewhere.",
        ),
        (
            "consistency",
            [AGREE, AGREE[:1]],
            {},
            "The results pass the chi-squared test at every point that could be tested. "
            "There is no reference value at 2 m/s.",
        ),
        (
            "consistency",
            [DISAGREE],
            {"method": {"exclusion": "lcs"}},
            "After one result was removed, the results pass the chi-squared test.",
        ),
        (
            "consistency",
            [DISAGREE],
            without("pilot"),
            "The pilot left the result of C out of the reference value. "
            "The other results pass the chi-squared test.",
        ),
        (
            "consistency",
            [DISAGREE],
            without("invalid"),
            "The result of C is invalid: A leak. The other results pass the chi-squared test.",
        ),
        (
            "consistency",
            [DISAGREE],
            {"traceability": [{"lab": "C", "source": "A"}]},
            "The reference value does not include the result of C, because of traceability to "
            "another participant. The other results pass the chi-squared test.",
        ),
        ("consistency", [linked("10", "10.1")], LINK, "The results pass the chi-squared test."),
        (
            "consistency",
            [linked("10", "11")],
            LINK,
            "The results pass the chi-squared test. The link laboratories disagree at 1 m/s.",
        ),
        ("verdicts", [AGREE], {}, "|En| is at most 1 for all 3 results."),
        ("verdicts", [AGREE], {"unscored": ["C"]}, "|En| is at most 1 for both scored results."),
        (
            "verdicts",
            [labs("10.00 10.00 10.27")],  # d = 0.18, so En = 1.10
            {},
            "|En| is at most 1 for 2 of 3 results. It lies between 1 and 1.2 for one result.",
        ),
        (
            "verdicts",
            [DISAGREE],
            {"unscored": ["A"]},
            "|En| is at most 1 for none of 2 scored results. It exceeds 1.2 for two results.",
        ),
        (
            "verdicts",
            [FINE_BASE],
            COARSE,
            "|En| is at most 1 for all 3 results. "
            "For three results within the limit, the comparison is inconclusive.",
        ),
        ("verdicts", [AGREE[:1]], {}, "No result has a score."),
        ("exceptions", [AGREE], {}, ""),
        ("exceptions", [AGREE, labs("10.0 10.0 10.3")], {}, "|En| exceeds 1.2 for C at 2 m/s."),
        (
            "exceptions",
            [AGREE, labs("10.00 10.00 10.27")],
            {},
            "|En| lies between 1 and 1.2 for C at 2 m/s.",
        ),
        ("method", [AGREE], {}, "The reference value is the weighted mean of the results."),
        ("method", [linked("10")], LINK, "The reference value is transferred from K1 by a link."),
        (
            "method",
            [linked("10"), AGREE],
            OWN_ELSEWHERE,
            "The reference value is transferred from K1 where the link covers a point, or else "
            "the weighted mean of the results.",
        ),
    ],
)
def test_a_sentence_follows_the_numbers(name, points, series, expected):
    edition = edition_of(report_of(snapshot_of(*points, **series)))
    assert plain(getattr(findings, name)(edition)).replace("\xa0", " ") == expected


@pytest.mark.parametrize("codes", [None, {lab: f"L{n}" for n, lab in enumerate("PABCDE")}])
def test_the_period_of_measurement_leaves_out_a_lab_that_never_reported(codes):
    visits = [Visit(lab, date(2025, month, 3)) for lab, month in (("A", 1), ("C", 6), ("D", 7))]
    edition = edition_of(report_of(snapshot_of(AGREE), visits=visits), codes)
    assert findings.period(edition) == "The measurements were made from January 2025 to June 2025."


def document_of(*points, **series):
    return report_document(edition_of(report_of(snapshot_of(*points, **series), switches=ALL_ON)))


@pytest.mark.parametrize(
    ("method", "tells"),
    [({}, True), ({"pass_limit": 0.5}, False), ({"score": "proficiency"}, False)],
)
def test_a_bar_is_said_to_tell_the_verdict_only_where_it_does(method, tells):
    figure = block(document_of(AGREE, method=method), "figure:equivalence:results")
    assert ("at most 1 if the bar reaches zero" in plain(figure.caption)) == tells


@pytest.mark.parametrize("score", ["proficiency", "equivalence"])
def test_the_report_says_where_the_offsets_uncertainty_enters_a_score(score):
    text = prose(document_of(linked("10"), method={"score": score}, **LINK))
    assert ("has its whole uncertainty" in text) == (score == "proficiency")


@pytest.mark.parametrize(("value", "least"), [("1.0043", "0.0043"), ("1.00431", "0.0044")])
def test_the_least_uncertainty_that_passes_is_rounded_up_but_not_for_float_noise(value, least):
    point, series = claimed("0.010", value, "0.0020")
    (row,) = rows(document_of(point, **series), "table:claim-points:results")
    assert (row[-3], row[-1]) == (least, "covers the deviation")


def test_a_claim_that_has_no_value_is_not_said_to_be_out_of_range():
    point, series = claimed("1/v", "1.0", "0.0020")
    notes = block(document_of(point, **series), "table:claim-points:results").notes
    assert "cannot be computed" in plain(notes[-1])


@pytest.mark.parametrize("other", [{"name": "median"}, {"pass_limit": 0.9}])
def test_a_report_says_where_a_link_overrides_a_scenario(other):
    main = snapshot_of(linked("10"), **LINK)
    report = report_of(main, snapshot_of(linked("10"), method=other, **LINK))
    notes = block(report_document(edition_of(report)), "table:scenarios:results").notes
    assert ("method of an evaluation is not used" in plain(notes[-1])) == ("name" in other)


CORRELATED = {"covariances": (engine.Covariance(0, 1, 0.5),)}
ASSIGNED = {"assigned": engine.Assigned(0, 1)}


@pytest.mark.parametrize(
    ("code", "x", "point", "with_note", "without_note"),
    [
        ("covariances-ignored", [0, 1, 2], CORRELATED, {"method": "median"}, {"method": "gls"}),
        ("inconsistent", [0, 0, 9], {}, {}, {"method": "mean"}),
        ("tied-terms", [-9, 0, 0, 9], {}, {"exclusion": "sequential"}, {"exclusion": "lcs"}),
        ("no-scatter", [1, 1, 1], {}, {"method": "mean"}, {}),
        (
            "exclusion-not-applied",
            [0, 0, 9],
            ASSIGNED,
            {"method": "assigned", "exclusion": "lcs"},
            {"exclusion": "lcs"},
        ),
    ],
)
def test_a_note_is_made_only_where_it_holds(code, x, point, with_note, without_note):
    given = point_of(x, [1] * len(x), **point)
    assert code in codes(run(given, **with_note))
    assert code not in codes(run(given, **without_note))


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_loops_are_said_to_be_apart_only_without_a_correlation(correlation):
    places = [("a", "1"), ("b", "1"), ("a", "2"), ("c", "2")]
    point = engine.Point(tuple(engine.Result(lab, 0, 1, loop=loop) for lab, loop in places))
    found = run(point, method="gls", same_lab_correlation=correlation)
    assert ("loops-not-joined" in codes(found)) == (not correlation)
