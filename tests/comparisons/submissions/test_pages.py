from datetime import timedelta
from urllib.parse import urlencode

import pytest
from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from comparisons.pages.forms import GroupedForm
from comparisons.roster.models import Role
from comparisons.submissions import drafts, imports
from comparisons.submissions.agenda import forms_to_report
from comparisons.submissions.blank_form import form_columns
from comparisons.submissions.layout import FormLayout
from comparisons.submissions.models import Attachment, Draft, Submission


def form_url(world, name="form", lab="Alpha"):
    return world.url(f"submissions:{name}", world.visits[lab].id, world.measurand.id)


def paste(world, text):
    client = world.client("Alpha")
    return client, client.post(form_url(world), {"do": "paste", "text": text}).url


def confirm(client, url, page=None, **typed):
    fingerprint = (page or client.get(url)).context["confirm"]["fingerprint"].value()
    return client.post(url, {"do": "confirm", "fingerprint": fingerprint, **typed})


def test_unknown_headings_can_be_mapped(world):
    client, url = paste(world, "Pkt\tFaktor\tUnsich.\tRest\n5\t1,0020\t0,35\t2")
    assert "confirm" not in client.get(url).context
    columns = {"A": "point", "B": "value", "C": "U_percent", "D": "k"}
    client.post(url, {"do": "map"} | {f"column-{at}": key for at, key in columns.items()})
    confirm(client, url)
    result = Submission.objects.get().results.get()
    assert (result.value, result.uncertainty, result.k) == ("1.0020", "0.35", "2")
    assert result.is_relative


def test_a_double_click_seals_once(world):
    client, url = paste(world, "point,value,u\n1,1.0,0.1")
    page = client.get(url)
    receipts = {confirm(client, url, page).url for _ in range(2)}
    assert receipts == {world.url("submissions:receipt", Submission.objects.get().id)}


def test_a_click_that_is_overtaken_by_the_other_gets_the_same_receipt(world, monkeypatch):
    client, url = paste(world, "point,value,u\n1,1.0,0.1")
    page, draft_of = client.get(url), drafts.draft_of

    def overtaken(access, draft_id):
        found = draft_of(access, draft_id)
        monkeypatch.undo()
        confirm(client, url, page)
        return found

    monkeypatch.setattr(drafts, "draft_of", overtaken)
    receipt = confirm(client, url, page).url
    assert receipt == world.url("submissions:receipt", Submission.objects.get().id)


def test_an_import_that_is_replaced_while_it_is_read_keeps_its_file(world):
    pilot = world.access("pilot")
    first = imports.start_import(pilot, name="first.csv", content=b"lab,value,u\nAlpha,1,0.1")
    being_read = imports.import_of(pilot, first.id)
    imports.start_import(pilot, name="second.csv", content=b"lab,value,u\nAlpha,2,0.1")
    assert being_read.file.name == "first.csv"


def test_typed_conditions_are_checked_before_they_are_sealed(world):
    world.protocol.temperature_max = "25"
    world.protocol.save()
    client, url = paste(world, "point,value,u\n1,1.0,0.1")
    assert "is not a number" in confirm(client, url, temperature_before="warm").text
    warned = confirm(client, url, temperature_before="31,5")
    assert "above the limit of 25" in warned.text
    assert not Submission.objects.exists()
    confirm(client, url, warned, temperature_before="31,5")
    sealed = Submission.objects.get()
    assert sealed.ambient == {"temperature_before": "31.5"}
    assert [warning["check"] for warning in sealed.warnings] == ["ambient"]


def test_users_text_stays_text(world):
    client, url = paste(world, "point,value,u,<b>x</b>\n<b>y</b>,1.0,0.1,3")
    pages = [client.get(url).text, client.get(confirm(client, url).url).text]
    client, url = paste(world, 'point;value;<b>u</b> (k=2)\n1;"1,002";1')
    client.post(url, {"do": "map", "column-A": "point", "column-B": "value", "column-C": "u"})
    pages.append(client.get(url).text)
    assert all("&lt;b&gt;" in page and "<b>" not in page for page in pages)


@pytest.mark.parametrize("who", ["Beta", "analyst", "reviewer", "outsider"])
def test_nothing_of_a_lab_is_open_to_others(world, who):
    sealed = world.seal("Alpha", {"1": ("1.0047", "0.01")})
    client, draft = paste(world, "point,value,u\n1,1.0047,0.1")
    file = SimpleUploadedFile("certificate.pdf", b"%PDF 1.0047")
    client.post(form_url(world), {"do": "attach", "a-kind": "certificate", "a-file": file})
    urls = [
        draft,
        *(form_url(world, name) for name in ("form", "workbook", "grid", "revisions")),
        *(world.url(f"submissions:{name}", sealed.id) for name in ("receipt", "original")),
        world.url("submissions:document", Attachment.objects.get().id),
    ]
    other = world.client(who)
    assert {client.get(url).status_code for url in urls} == {200}
    assert {other.get(url).status_code for url in urls} == {404}
    assert "Alpha" not in other.get(world.url("submissions:index")).text
    assert other.post(draft, {"do": "discard"}).status_code == 404
    assert Draft.objects.exists()


def test_the_overview_needs_no_more_queries_for_more_labs(world):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert client.get(world.url("submissions:index")).status_code == 200
        return len(captured)

    client = world.client("pilot")
    world.seal("Alpha", {"1": ("1", "0.1")})
    queries()
    few = queries()
    for name in "DEFG":
        world.add_lab(name)
        world.seal(name, {"1": ("1", "0.1")})
    assert queries() == few


def test_an_overdue_form_is_on_both_agendas(world):
    world.visits["Beta"].shipped_on = timezone.localdate() - timedelta(29)
    world.visits["Beta"].save()
    (own,), (pilots,) = (list(forms_to_report([world.access(who)])) for who in ("Beta", "pilot"))
    assert (own.is_overdue, own.url, pilots.detail) == (True, form_url(world, lab="Beta"), "Beta")
    world.seal("Beta", {"1": ("1", "0.1")})
    assert not list(forms_to_report([world.access("pilot")]))


def test_a_coordinator_whose_lab_has_yet_to_report_sees_who_is_overdue(world):
    world.add_person("measuring", Role.COORDINATOR, "Alpha")
    world.visits["Beta"].shipped_on = timezone.localdate() - timedelta(29)
    world.visits["Beta"].save()
    late = [item for item in forms_to_report([world.access("measuring")]) if item.is_overdue]
    assert [(item.detail, item.url) for item in late] == [("Beta", world.url("circulation:index"))]
    assert not any(item.is_overdue for item in forms_to_report([world.access("Gamma")]))


def test_the_agenda_tells_runs_apart_and_lets_go_after_a_release(world):
    world.add_visit("Alpha", received_on=timezone.localdate())
    texts = [item.text for item in forms_to_report([world.access("Alpha")])]
    assert [text.rpartition(", ")[2] for text in texts] == ["run 1", "run 2"]
    world.comparison.stage = "final"
    world.comparison.save()
    assert not list(forms_to_report([world.access("Alpha")]))


def test_the_page_says_what_was_found_and_what_could_not_be_checked(world):
    def page(text):
        client, url = paste(world, text)
        return client.get(url).text

    world.protocol.temperature_max = "25"
    world.protocol.save()
    rows = "\n".join(f"{x},{x}.000,{x}.000,1.000,0.002" for x in (1, 5, 10))
    whole = f"Date: 2025-03-04\nTemperature: 20\n\npoint,reference,indicated,value,u\n{rows}"
    clean, wrong = page(whole), page(whole.replace("5.000,1.000", "5.000,1.100"))
    assert ("found nothing" in clean, "Not checked" in clean) == (True, False)
    assert ("found nothing" in wrong, "1 warning from" in wrong) == (False, True)
    bare = page("point,value,u\n1,1.0,0.1")
    for check in ("result against the readings", "set point tolerance", "temperature", "dates"):
        assert f"the {check}, because" in bare
    assert "fewer than three" in bare


def test_a_receipt_says_whether_its_results_still_count(world):
    def says(submission):
        text = world.client("Alpha").get(world.url("submissions:receipt", submission.id)).text
        return [words for words in ("are sealed", "was replaced", "are withdrawn") if words in text]

    client, url = paste(world, "point,value,u\n1,1.0,0.1")
    confirm(client, url)
    first = Submission.objects.get()
    assert says(first) == ["are sealed"]
    client.post(form_url(world), {"do": "withdraw", "reason": "A leak"})
    second = Submission.objects.get(revision=2)
    assert (says(first), says(second)) == (["was replaced"], ["are withdrawn"])


def post_grid(world, count, do="save"):
    keys = [column.key for column in form_columns(FormLayout(world.measurand))]
    cells = {f"cell-{key}": ["1.0000"] * count + [""] for key in keys}
    body = urlencode(cells | {"uncertainty": "U", "do": do}, doseq=True)
    kind = "application/x-www-form-urlencoded"
    return world.client("Alpha").post(form_url(world, "grid"), body, kind)


def test_a_grid_takes_as_many_rows_as_the_manual_says(world):
    assert post_grid(world, 5000).status_code == 302
    refused = post_grid(world, 5001, "autosave")
    assert refused.status_code == 400
    assert refused.text == "One form can have at most 5000 rows. This one has 5001."
    assert len(Draft.objects.get().grid["rows"]) == 5001  # with the empty one


@pytest.mark.parametrize(
    ("setting", "limit", "words"),
    [
        ("DATA_UPLOAD_MAX_NUMBER_FIELDS", 100, "at most 100 cells"),
        ("DATA_UPLOAD_MAX_MEMORY_SIZE", 1_000_000, "at most 1 MB"),
    ],
)
def test_a_form_too_large_to_read_is_refused_with_the_limit(world, settings, setting, limit, words):
    setattr(settings, setting, limit)
    refused = post_grid(world, 6000)
    assert (refused.status_code, words in refused.text) == (400, True)


def test_a_long_form_names_the_limit_of_its_tables():
    class Periods(GroupedForm):
        tables = {"days": (forms.Form, 1, "")}

    assert Periods({"days-TOTAL_FORMS": 100, "days-INITIAL_FORMS": 0}).is_valid()
    errors = Periods({"days-TOTAL_FORMS": 101, "days-INITIAL_FORMS": 0}).non_field_errors()
    assert "at most 100 rows" in errors[0]


@pytest.mark.parametrize("has_server", [True, False])
def test_staff_are_promised_no_mail_that_cannot_go(world, settings, has_server):
    settings.HAS_MAIL_SERVER = has_server
    page = world.client("pilot").get(form_url(world)).text
    assert ("A mail goes to Alpha" in page, "No mail goes" in page) == (has_server, not has_server)


def test_a_question_with_no_options_has_an_input(world):
    client, url = paste(world, "point,value,U\n1,1.0020,0.006")
    assert '<input id="question-1" name="answer-k"' in client.get(url).text
    confirm(client, client.post(url, {"do": "answer", "answer-k": "2.1"}).url)
    assert Submission.objects.get().results.get().k == "2.1"


def test_confirming_an_import_that_was_replaced_says_that_nothing_was_imported(world):
    pilot = world.access("pilot")
    first = imports.start_import(pilot, name="first.csv", content=b"lab,value,u\nAlpha,1,0.1")
    imports.start_import(pilot, name="second.csv", content=b"lab,value,u\nAlpha,2,0.1")
    url = world.url("submissions:import-draft", first.id)
    page = world.client("pilot").post(url, {"do": "confirm"}, follow=True)
    assert "This click imported nothing" in page.text


def test_going_back_to_an_imported_table_leads_to_the_forms(world):
    client, table = world.client("pilot"), "lab,point,value,u\nAlpha,1,1.0,0.1"
    url = client.post(world.url("submissions:import"), {"do": "paste", "text": table}).url
    fingerprint = client.get(url).context["plan"].fingerprint
    done = client.post(url, {"do": "confirm", "fingerprint": fingerprint}, follow=True)
    assert "Imported: 1 form" in done.text
    assert "the table was already imported" in client.get(url, follow=True).text
