"""A report and its pages state only what happened."""

from datetime import date

from analysis.models import Evaluation
from analysis.services import state_claim
from comparisons.submissions.models import Submission
from reports.changed_numbers import changed_numbers
from reports.content.report import report_document
from reports.document.model import cell_of
from reports.document.text import plain
from reports.gathering import gather
from reports.services.versions import planned_version
from tests.reports.documents.reading import block
from tests.reports.web.steps import evaluate, holds, prepare, release, results


def table(world, name):
    version = planned_version(world.access("coordinator"), "draft-a")
    return block(report_document(gather(version).edition), f"table:{name}:anemometer")


def test_new_names_change_no_number(key):
    first = release(key, "draft-a")
    for lab, name in [("Alpha", "Alpha, Inc."), ("Beta", "Alpha")]:
        key.labs[lab].laboratory.acronym = name
        key.labs[lab].laboratory.save()
    key.artefact.name = "Vane"
    key.artefact.save()
    evaluate(key)
    assert changed_numbers(first, prepare(key, "draft-a", "New names")) == []
    key.seal("Beta", results("1.0024"))
    evaluate(key)
    changed = changed_numbers(first, prepare(key, "draft-a", "A correction"))
    (result,) = (each for each in changed if each.description.endswith(": result"))
    assert (result.description, result.before) == ("Vane, 1 m/s, Alpha: result", "1.0020")


def test_a_date_from_the_visit_is_marked_as_assumed(key):
    for lab in ("Alpha", "Beta"):
        visit = key.visits[lab]
        visit.received_on, visit.shipped_on = date(2025, 3, 1), date(2025, 3, 11)
        visit.save()
    Submission.objects.filter(visit=key.visits["Beta"]).update(measured_from=date(2025, 3, 2))
    evaluate(key)
    reported = table(key, "reported")
    dates = {row[0]: (cell_of(row[2]).text, cell_of(row[2]).mark) for row in reported.rows}
    assert (dates["Alpha"], dates["Beta"]) == (("2025-03-06", "a"), ("2025-03-02", ""))
    assert "Assumed: the form gives no date" in plain(reported.notes[-1])


def claim(world, formula, conclusion=""):
    scope = {"measurand_id": world.measurand.id, "lab_id": world.labs["Beta"].id}
    pieces = [{"formula": formula, "unit": "result"}]
    state_claim(world.access("pilot"), **scope, pieces=pieces, conclusion=conclusion)


def test_the_report_prints_a_conclusion_that_was_written_after_the_evaluation(key):
    claim(key, "0.01")
    evaluate(key)
    claim(key, "0.01", "The claim is accepted.")
    assert "evaluation" not in holds(key, "draft-a")
    assert table(key, "claims").rows[0][-1] == "The claim is accepted."


def test_a_release_asks_for_a_new_evaluation_where_a_rule_was_corrected(key):
    claim(key, "0.0005")
    evaluate(key)
    Evaluation.objects.update(rules=1)
    assert "rules were corrected" in holds(key, "draft-a")["evaluation"][0]
    evaluate(key)
    assert "evaluation" not in holds(key, "draft-a")


def test_without_a_mail_server_no_page_says_that_somebody_was_told(key, settings):
    settings.HAS_MAIL_SERVER = False
    url = key.url("reports:release", prepare(key, "draft-a").id)
    pilot = key.client("pilot")
    assert "no mail server" in pilot.get(url).text
    released = pilot.post(url, {"reply_by": "2199-01-01"}, follow=True)
    commented = key.client("Alpha").post(released.request["PATH_INFO"], {"text": "No"}, follow=True)
    assert "Your comment is saved" in commented.text
    for page in (released.text, commented.text):
        assert "no mail server" in page
        assert "A mail goes" not in page
