from io import BytesIO

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from pypdf import PdfReader

from comparisons.errors import Hidden, Refused
from comparisons.models import Mail
from comparisons.protocol.continuous import is_audit
from comparisons.submissions.withdrawal import withdraw_lab
from pilotlab.schemes.document import history_document
from pilotlab.schemes.history import history_of
from pilotlab.schemes.overview import overview_of
from pilotlab.schemes.services.follow_up import answer_follow_up, record_follow_up
from pilotlab.schemes.services.rounds import next_round
from pilotlab.schemes.services.schemes import start_scheme
from pilotlab.schemes.trends import Mark, trends_in
from reports.renderers import pdf as pdf_renderer
from reports.selectors import settings_of
from tests.pilotlab.schemes import story
from tests.pilotlab.schemes.story import member, person, standing
from tests.reports.web.test_audit import Audit
from tests.world import client_of


def history(name):
    return history_of(standing(name), member(name))


def scores(name):
    return [(str(s.round), s.shown, s.verdict) for c in history(name).courses for s in c.scores]


@pytest.mark.parametrize(
    ("rounds", "expected"),
    [
        ([[2.5]], []),
        ([[2.5], [-3.5]], [("bad-in-a-row", 2)]),
        ([[2.5], [0.1], [2.5]], []),
        ([[2.5], [2.5], [0.1]], []),
        ([[2.5], [], [0.1, 2.5]], [("bad-in-a-row", 2)]),
        ([[0.1]] * 5, []),
        ([[-1], *[[0.1]] * 6], [("above", 6)]),
        ([[0.5, -0.6]] * 7, [("below", 7)]),
        ([*[[0.1]] * 5, [0.0], [0.1]], []),
        ([[2.1]] * 6, [("bad-in-a-row", 6), ("above", 6)]),
    ],
)
def test_trends(rounds, expected):
    marks = [[Mark(z, "warning" if abs(z) > 2 else "pass") for z in each] for each in rounds]
    assert list(trends_in(marks)) == expected


@pytest.mark.slow
def test_only_the_newest_final_report_counts():
    story.first_round()
    story.second_round()
    story.report("PT-2026", story.SECOND)
    story.release("PT-2026", stage="draft-a")
    story.prepare("PT-2026")
    first = ("PT-2025", "2.40", "Warning")
    assert (scores("Quorvat"), history("Quorvat").warnings) == ([first], [])

    story.release("PT-2026")
    assert scores("Quorvat") == [first, ("PT-2026", "3.20", "Fail")]
    (warning,) = history("Quorvat").warnings
    assert "“Lead”: There was a warning or a failure in each of the last 2 rounds" in warning
    assert [str(each.member) for each in overview_of(standing()).concerns] == ["Quorvat"]
    (panel,) = history("Quorvat").courses[0].chart().panels
    marks = [(each.label, *each.x, *each.y) for each in panel.layers if each.x]
    assert marks == [("Warning", 0, pytest.approx(2.4)), ("Fail", 1, pytest.approx(3.2))]
    assert {y for each in panel.layers if not each.x for y in each.y} == {0, 2, -2, 3, -3}

    story.release("PT-2026", assigned="11")
    assert scores("Quorvat") == [first, ("PT-2026", "1.20", "Pass")]
    assert history("Quorvat").rounds[1].state.startswith("Final report, revision 2")
    assert history("Quorvat").warnings == []


def test_participation_and_spread_with_a_lab_that_withdraws():
    story.first_round()
    story.second_round(story.FIRST)
    own = {"participation_id": story.lab("PT-2026", "Yulfrax").id, "reason": "No staff"}
    withdraw_lab(story.access("PT-2026", "Yulfrax"), **own)
    story.finish("PT-2026", story.SECOND)
    found = overview_of(standing())
    turnout = [(r.labs, r.withdrawn, r.scored, r.with_bad_score) for r in found.rounds]
    assert turnout == [(4, 0, 4, 2), (4, 1, 3, 1)]
    # About the medians 9.95 and 10.3 the deviations are 0.15, 0.15, 1.25, 1.75 and 0, 0.4, 1.3.
    assert [e.lowest for e in found.spreads] == pytest.approx([1.483 * 0.7, 1.483 * 0.4])
    assert [(e.scores, e.passes, e.shown) for e in found.spreads] == [(4, 2, "1.0"), (3, 2, "0.59")]
    assert history("Yulfrax").rounds[1].state == "The lab withdrew"


def follow_up(name, by=None, **changes):
    values = {"measurand": "Lead", "cause": "An old <b>standard</b>", "action": "Bought a new one"}
    ids = {"member_id": member(name).id, "round_id": standing().rounds[0].id}
    return record_follow_up(standing(by or name), **ids, **values | changes)


def test_a_follow_up_needs_a_bad_score_of_the_lab_and_is_answered_once():
    story.first_round()
    with pytest.raises(Refused, match="no warning or failure for “Lead” in PT-2025"):
        follow_up("Xantrel")
    with pytest.raises(Refused, match="This is needed"):
        follow_up("Quorvat", cause=" ")
    with pytest.raises(Hidden):
        follow_up("Quorvat", by="Provider")
    recorded = follow_up("Quorvat")
    assert follow_up("Quorvat") == recorded
    assert "1 follow-up to answer" in client_of(person("Provider")).get("/").text
    assert "to answer" not in client_of(person("Yulfrax")).get("/").text
    with pytest.raises(Hidden):
        answer_follow_up(standing("Quorvat"), followup_id=recorded.id, answer="Fine")
    answer_follow_up(standing(), followup_id=recorded.id, answer="That explains it")
    with pytest.raises(Refused, match="has answered this already"):
        answer_follow_up(standing(), followup_id=recorded.id, answer="Or not")
    assert "to answer" not in client_of(person("Provider")).get("/").text
    mails = Mail.objects.filter(subject__contains="follow-up").order_by("created_at")
    assert [(m.to, m.comparison) for m in mails] == [
        ("provider@example.org", None),
        ("quorvat@example.org", None),
    ]
    assert not [mail for mail in mails if "standard" in mail.body or "Lead" in mail.body]


@pytest.mark.slow
def test_the_page_and_the_pdf_have_the_scores_the_warning_and_the_follow_up():
    story.two_rounds()
    answer_follow_up(standing(), followup_id=follow_up("Quorvat").id, answer="That explains it")
    client, ids = client_of(person("Quorvat")), [standing().scheme.id, member("Quorvat").id]
    page = client.get(reverse("schemes:history", args=ids)).text
    pdf = PdfReader(BytesIO(client.get(reverse("schemes:history-pdf", args=ids)).getvalue()))
    printed = " ".join(" ".join(each.extract_text() for each in pdf.pages).split())
    codes = [story.lab(each, "Quorvat").code for each in ("PT-2025", "PT-2026")]
    for words in ("2.40", "3.20", "last 2 rounds with a score", "That explains it", *codes):
        assert words in page
        assert words in printed
    assert "An old &lt;b&gt;standard" in page
    assert "An old <b>standard</b>" in printed
    assert "Synthetic data." in printed


def test_a_labs_own_report_in_an_audit_counts_and_its_artefact_is_known(monkeypatch):
    monkeypatch.setattr(pdf_renderer, "render_pdf", lambda document, **_: b"A file")
    audit = Audit()
    audit.people["pilot"].may_create_comparisons = True
    staff = start_scheme(audit.access("pilot"), name="Audits")
    audit.report("Home", "1.000", "0.003")
    audit.report("Alpha")
    audit.report("Gamma")
    audit.release("Alpha")

    def found(name):
        courses = history_of(staff, member(name)).courses
        return [(each.shown, each.verdict) for course in courses for each in course.scores]

    assert (found("Alpha"), found("Gamma")) == ([("0.40", "Pass (preliminary)")], [])
    audit.check()
    assert found("Alpha") == [("0.40", "Pass")]
    entered = next_round(staff, identifier="AUDIT-2")
    assert is_audit(entered.access.comparison)
    assert "from their reports: Alpha. Send them other artefacts" in " ".join(entered.notes)


@pytest.fixture
def audit(monkeypatch):
    monkeypatch.setattr(pdf_renderer, "render_pdf", lambda document, **_: b"A file")
    audit = Audit()
    audit.staff = start_scheme(audit.access("pilot"), name="Audits")
    audit.report("Home", "1.000", "0.003")
    audit.report("Beta")
    audit.release("Beta")
    return audit


def test_a_second_visit_does_not_hide_the_first_and_says_that_the_value_was_known(audit):
    audit.report("Beta", "1.000", visit=(again := audit.add_visit("Beta")))
    audit.release("Beta", again)
    found = history_of(audit.staff, member("Beta"))
    knew = "The lab knew the reference value."
    assert [(each.shown, each.released.cautions) for each in found.courses[0].scores] == [
        ("−1.40", []),
        ("0.00", [knew]),
    ]
    assert len(found.bad_scores) == 1
    assert knew in repr(history_document(found))
    page = reverse("schemes:history", args=[audit.staff.scheme.id, member("Beta").id])
    assert knew in client_of(audit.people["Beta"]).get(page).text
    audit.report("Alpha")
    audit.release("Alpha")
    assert overview_of(audit.staff).spreads[0].lowest is None  # Two results are too few.


def test_the_history_tells_of_a_failed_check_and_of_withdrawn_scores(audit):
    audit.check(is_passed=False, note="It drifted")
    day = audit.release("Beta", reason="A drift").date
    found = history_of(audit.staff, member("Beta"))
    assert found.rounds[0].state == f"Report after a failed check, revision 2, {day}"
    (score,) = found.courses[0].scores
    assert score.remarks == f"Report of {day}. The artefact failed its next check."
    audit.release("Beta", reason="The value is unknown", withdraw=True)
    found = history_of(audit.staff, member("Beta"))
    assert found.rounds[0].state == f"Withdrawal of the scores, revision 3, {day}"
    assert found.courses == []


def test_the_pdf_names_the_provider_and_on_each_page_the_lab(audit):
    settings = settings_of(audit.comparison)
    settings.provider = "Audits Ltd"
    settings.save()
    document = history_document(history_of(audit.staff, member("Beta")))
    assert document.details == [("Provider", "Audits Ltd")]
    assert "Beta" in document.footer


@pytest.mark.slow
def test_the_queries_do_not_grow_with_the_rounds():
    def counts():
        scheme, found = standing().scheme.id, []
        own = reverse("schemes:history", args=[scheme, member("Quorvat").id])
        index = reverse("schemes:index", args=[scheme])
        for name, page in (("Quorvat", own), ("Provider", own), ("Provider", index)):
            client = client_of(person(name))
            with CaptureQueriesContext(connection) as queries:
                assert client.get(page).status_code == 200
            found.append(len(queries))
        return found

    story.first_round()
    before = counts()
    story.second_round()
    story.finish("PT-2026", story.SECOND)
    assert counts() == before
