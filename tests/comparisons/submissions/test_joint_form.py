"""One form for all analytes and samples. All numbers are synthetic."""

import io

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from comparisons.errors import Refused
from comparisons.models import Comparison
from comparisons.protocol.services import save_analytes, save_measurand
from comparisons.submissions import imports
from comparisons.submissions.agenda import drafts_to_confirm, forms_to_report
from comparisons.submissions.models import ChangeRequest, Draft, Submission
from comparisons.submissions.progress import owed_forms
from comparisons.submissions.selectors import current_submissions
from comparisons.tables import Unsettled
from tests.comparisons.submissions.test_pages import confirm
from tests.rounds import Round

pytestmark = pytest.mark.django_db

HEAD = "Sample,Analyte,Unit,Result 1,Result 2,U,k,Method\n"
FULL = HEAD + (
    "S1,Lead,µg/kg,85.0,86.20,9,2,ICP-MS\nS1,Zinc,mg/kg,45.1,44.0,,,\n"
    "S2,Lead,µg/kg,< 50,not detected,,,AAS\nS2,Zinc,mg/kg,,,,,\n"
)
STORED = {
    "S1 Lead": [("85.0", "9", "ICP-MS"), ("86.20", "9", "ICP-MS")],
    "S1 Zinc": [("45.1", "", ""), ("44.0", "", "")],
    "S2 Lead": [("< 50", "", "AAS"), ("not detected", "", "AAS")],
}


def stored(test):
    return {
        f"{form.measurand.artefact.name} {form.measurand.name}": [
            (r.shown, r.uncertainty, r.texts.get("method", "")) for r in form.results.all()
        ]
        for form in current_submissions(test.comparison)
    }


def url(test, name="joint", lab="A"):
    return test.url(f"submissions:{name}", test.visits[lab].id)


def typed_again(page):
    cells = {}
    for _, row in page.context["rows"]:
        for key, _, text in row:
            cells.setdefault(f"cell-{key}", []).append(text)
    known = {field.name: field.value() or "" for field in page.context["known"]}
    known |= {"based_on": page.context["known"]["based_on"].value(), "edit": 0}
    return cells | known | {"uncertainty": page.context["uncertainty"], "do": "check"}


def test_results_are_kept_as_typed_and_a_lab_can_leave_some_out():
    test = Round()
    mails = test.comparison.mails.count()
    outcomes = test.report("A", FULL)
    assert stored(test) == STORED
    assert [each.is_left_out for each in outcomes] == [False, False, False, True]
    assert [(form.lab, form.subject) for form in owed_forms([test.comparison.id])] == [
        ("LabB", "all analytes")
    ]
    assert [item.text for item in forms_to_report([test.access("B")])] == [
        "Report your results for all analytes"
    ]
    assert test.comparison.mails.count() == mails + 2  # The lab and the pilot, once each.


def test_the_workbook_reads_back_with_no_note():
    test = Round()
    blank = b"".join(test.client("A").get(url(test, "joint-workbook")).streaming_content)
    book = openpyxl.load_workbook(io.BytesIO(blank))
    top = next(row[0].row for row in book.active.rows if row[0].value == "Sample")
    for row, line in enumerate(FULL.splitlines()[1:], top + 1):
        cells = line.split(",")
        assert [book.active.cell(row, n).value for n in (1, 2, 3)] == cells[:3]
        for column, text in enumerate(cells[3:], 4):
            book.active.cell(row, column).value = text or None
    book.save(filled := io.BytesIO())
    with pytest.raises(Unsettled, match="made for “LabA, all analytes”"):
        test.report("B", filled.getvalue())
    assert [each.notes for each in test.report("A", filled.getvalue())] == [[]] * 4
    assert stored(test) == STORED


def test_each_analyte_is_converted_to_its_own_unit():
    test = Round()
    test.report(
        "A", HEAD + "S1,Lead,mg/kg,0.0850,<0.05,,,AAS\nS1,Zinc,g/kg,0.0451,0.044,0.002,2,\n"
    )
    assert stored(test) == {
        "S1 Lead": [("85.0", "", "AAS"), ("<50", "", "AAS")],
        "S1 Zinc": [("45.1", "2", ""), ("44", "2", "")],
    }


def test_replicates_may_be_rows():
    test = Round(samples=["S1"])
    (_, zinc) = test.report("A", "Analyte;Replicate;Result\nzinc;1;45,1\nzinc;2;44,0\nLead;1;85,5")
    assert [(r.repeat, r.value) for r in zinc.results.all()] == [(1, "45.1"), (2, "44.0")]
    lead = Submission.objects.get(measurand__name="Lead")
    assert lead.warnings[0]["text"] == "The protocol asks for 2 replicates, and the form has 1."


@pytest.mark.parametrize(
    ("terms", "row", "words"),
    [
        ({}, "S1,Lead,µg/kg,85,8x6y,,,AAS", "row 3, column Result 2"),
        ({}, "S1,Lead,mL,85,86,,,AAS", "µg/kg"),
        ({}, "S1,Lead,µg/kg,85,86,,,XRF", "“XRF” is not one of: ICP-MS; AAS"),
        ({}, "S1,Lead,µg/kg,,,9,2,AAS", "an uncertainty but no result"),
        ({}, "S1,Zinc,mg/kg,47,48,2,2,", "Duplicate"),
        ({"censored": "refused"}, "S1,Lead,µg/kg,<5,<5,,,AAS", "row 3, column Result 1"),
        ({"uncertainty": "required"}, "S1,Lead,µg/kg,85,86,,,AAS", "row 3"),
    ],
)
def test_one_fault_is_named_and_nothing_is_sealed(terms, row, words):
    test = Round(**terms)
    with pytest.raises(Refused) as refusal:
        test.report("A", f"{HEAD}S1,Zinc,mg/kg,45,46,2,2,\n{row}\n")
    assert words in str(refusal.value)
    assert not Submission.objects.exists()


@pytest.mark.parametrize(
    ("answer", "kept"), [("not detected", ["not detected", "4"]), ("-", ["4"])]
)
def test_n_d_is_asked_about(answer, kept):
    test, text = Round(), "Sample,Analyte,Result 2,Result 1\nS1,Zinc,4,n.d.\n"
    with pytest.raises(Unsettled, match=r"What does “n\.d\.” mean"):
        test.report("A", text)
    test.report("A", text, answers={"n.d.": answer})
    assert [shown for shown, *_ in stored(test)["S1 Zinc"]] == kept


def test_an_unknown_analyte_is_asked_about():
    test, text = Round(), HEAD + "S1,Pb,µg/kg,85,86,,,AAS\nS1,Tin,mg/kg,1,2,,,\n"
    with pytest.raises(Unsettled) as unsettled:
        test.report("A", text)
    assert [each.key for each in unsettled.value.questions] == ["analyte:pb", "analyte:tin"]
    lead, *_ = test.report("A", text, answers={"analyte:pb": "=Lead", "analyte:tin": "none"})
    assert list(stored(test)) == ["S1 Lead"]
    assert "Not read: the results under “Tin”." in lead.notes


def test_a_correction_revises_only_what_differs():
    test = Round()
    test.report("A", FULL, key="first")
    assert len(test.report("A", FULL, key="first")) == 4 == Submission.objects.count()
    with pytest.raises(Refused, match="the same as what is sealed"):
        test.report("A", FULL, reason="Again")
    changed = FULL.replace("45.1,44.0", ",")
    changed = changed.removesuffix(",,,,\n") + "31,32,,,\n"
    with pytest.raises(Refused, match="Give the reason"):
        test.report("A", changed)
    first, second = test.report("A", changed, reason="The samples were mixed up.")
    assert (first.is_withdrawal, first.is_left_out, second.revision) == (True, False, 2)
    assert set(stored(test)) == {"S1 Lead", "S2 Lead", "S2 Zinc"}


def test_an_analyte_that_is_added_after_the_closing_date_is_late():
    test = Round()
    test.report("A", FULL)
    test.visits["A"].results_due = "2020-01-01"
    test.visits["A"].save()
    (added,) = test.report("A", FULL.removesuffix(",,,,\n") + "31,32,,,\n", reason="Done now")
    assert added.is_late


def test_after_the_draft_report_only_results_ask_for_consent():
    test = Round()
    Comparison.objects.update(stage="draft-a")
    (request,) = test.report("A", HEAD + "S1,Zinc,,45,46,,,\n", reason="Late")
    assert isinstance(request, ChangeRequest)
    assert not Submission.objects.exists()


def test_a_lab_that_has_withdrawn_cannot_report():
    test = Round()
    test.labs["A"].withdrawn_on = "2025-01-01"
    test.labs["A"].save()
    with pytest.raises(Refused, match="has withdrawn"):
        test.report("A", FULL)


def test_the_grid_starts_from_what_is_sealed_and_loses_nothing():
    test = Round()
    test.report("A", FULL)
    client, grid = test.client("A"), url(test, "joint-grid")
    cells = typed_again(client.get(grid))
    assert cells["cell-value_1"] == ["85.0", "45.1", "< 50", ""]
    review = client.post(grid, cells).url
    assert client.get(review).context["is_same"]
    cells = typed_again(client.get(grid))
    cells["cell-value_2"][1] = "44.9"
    review = client.post(grid, cells).url
    assert [item.url for item in drafts_to_confirm([test.access("A")])] == [url(test)]
    page = client.get(review)
    assert "Sealed before: Result 1: 45.1, Result 2: 44.0" in page.text
    assert confirm(client, review, page, reason="A slip").url == url(test)
    assert confirm(client, review, page, reason="A slip").url == url(test)
    assert stored(test) == STORED | {"S1 Zinc": [("45.1", "", ""), ("44.9", "", "")]}
    assert (Submission.objects.count(), Draft.objects.count()) == (5, 0)


def test_a_draft_does_not_silently_replace_what_was_sealed_after_it():
    test = Round()
    client = test.client("A")
    review = client.post(url(test), {"do": "paste", "text": FULL.replace("45.1", "47.7")}).url
    page = client.get(review)
    test.report("A", FULL)
    assert "has changed since you saw it" in confirm(client, review, page, reason="x").text
    assert "Tick the box" in confirm(client, review, reason="x").text
    assert stored(test) == STORED


def test_days_typed_beside_the_button_are_sealed_with_every_result():
    test = Round()
    client = test.client("A")
    review = client.post(url(test), {"do": "paste", "text": FULL}).url
    confirm(client, review, measured_from="2025-03-03", measured_to="2025-03-04")
    assert {str(form.measured_to) for form in current_submissions(test.comparison)} == {
        "2025-03-04"
    }


def test_another_lab_cannot_open_the_form():
    test = Round()
    test.report("A", FULL)
    for name in ("joint", "joint-grid", "joint-workbook"):
        assert test.client("B").get(url(test, name)).status_code == 404
    assert "LabA" not in test.client("B").get(test.url("submissions:index")).text
    assert ">ICP-MS<" in test.client("A").get(url(test)).text
    assert "3 of 4" in test.client("pilot").get(test.url("submissions:index")).text


def test_no_uncertainty_is_asked_for_where_the_protocol_wants_none():
    test = Round(uncertainty="none", replicates=None)
    page = test.client("A").get(url(test, "joint-grid"))
    assert page.context["headings"] == ["Sample", "Analyte", "Unit", "Result", "Method"]
    lead, *_ = test.report("A", FULL)
    assert {result.uncertainty for result in lead.results.all()} == {""}
    assert "uncertainties were not read" in lead.notes[0]


def test_a_measurand_with_set_points_keeps_its_own_form_with_limits_and_text():
    test = Round()
    own = save_measurand(
        test.pilot,
        artefact_id=test.measurands["S1", "Lead"].artefact_id,
        name="Leached lead",
        unit="mg/L",
        axes=[{"name": "Time", "unit": "h"}],
        points=["1", "24"],
        repeats=2,
        columns=[{"key": "remark", "heading": "Remark", "kind": "text"}],
    )
    test.report("A", FULL)
    assert [f.measurand for f in owed_forms([test.comparison.id]) if f.lab == "LabA"] == [own]
    client, grid = test.client("A"), test.url("submissions:grid", test.visits["A"].id, own.id)
    cells = typed_again(client.get(grid))
    assert (cells["cell-point"], cells["cell-repeat"]) == (["1", "1", "24", "24"], [*"1212"])
    cells |= {"cell-value": ["<0.1", "<0.1", "0.52", "0.55"], "cell-remark": ["=1+1", "", "", ""]}
    confirm(client, client.post(grid, cells).url)
    again = typed_again(client.get(grid))
    assert all(again[key] == cells[key] for key in ("cell-value", "cell-remark"))


def test_an_import_owes_no_analyte_that_a_lab_does_not_determine():
    test = Round()
    table = "Lab," + HEAD + "".join(f"LabA,{line}\n" for line in FULL.splitlines()[1:])
    imports.import_table(test.pilot, name="all.csv", content=table.encode())
    assert stored(test) == STORED
    assert [form.lab for form in owed_forms([test.comparison.id])] == ["LabB"]


def test_an_analyte_that_the_protocol_gains_is_owed_and_joins_a_kept_grid():
    test = Round()
    test.report("A", FULL)
    client, grid = test.client("A"), url(test, "joint-grid")
    client.post(grid, typed_again(client.get(grid)))
    save_analytes(test.pilot, samples=["S1"], analytes=[{"name": "Tin", "unit": "mg/kg"}])
    assert typed_again(client.get(grid))["cell-measurand"][-1] == "Tin"
    assert "Partly reported" in client.get(test.url("submissions:index")).text


def test_queries_do_not_grow_with_the_analytes():
    def counts(number):
        analytes = [{"name": f"M{n}", "unit": "g"} for n in range(number)]
        test = Round(samples=["S"], analytes=analytes)
        text = "Analyte,Result 1,Result 2\n" + "".join(f"M{n},1.5,1.6\n" for n in range(number))
        test.report("A", text)
        client, found = test.client("A"), []
        review = client.post(url(test), {"do": "paste", "text": text}).url
        for page in (url(test), url(test, "joint-grid"), review, test.url("submissions:index")):
            with CaptureQueriesContext(connection) as queries:
                assert client.get(page).status_code == 200
            found.append(len(queries))
        return found

    assert counts(2) == counts(6)
