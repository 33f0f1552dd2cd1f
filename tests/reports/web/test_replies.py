import datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from comparisons.errors import Hidden, Refused
from comparisons.models import Mail
from reports import services
from reports.agenda import reports_agenda
from reports.models import Appeal, Comment
from tests.reports.web.steps import LABS, evaluate, holds, release, results

pytestmark = pytest.mark.slow


def approve(world, version, lab, by=None, **more):
    return services.approve_version(
        world.access(by or lab), version_id=version.id, participation_id=world.labs[lab].id, **more
    )


def agenda(world, who):
    return [item.text for item in reports_agenda([world.access(who)])]


def appeal(world, lab, grounds="Our score is wrong."):
    return services.raise_appeal(
        world.access(lab), participation_id=world.labs[lab].id, grounds=grounds
    )


def test_a_comment_holds_the_next_release_until_it_is_answered(key):
    draft = release(key, "draft-a")
    for _ in range(2):
        comment = services.add_comment(key.access("Alpha"), version_id=draft.id, text="<b>No</b>")
    assert Comment.objects.count() == 1
    assert "comments" in holds(key, "draft-b")
    assert "Answer 1 comment on Draft A" in agenda(key, "pilot")
    with pytest.raises(Hidden):
        services.answer_comment(key.access("Beta"), comment_id=comment.id, answer="Yes")
    services.answer_comment(key.access("pilot"), comment_id=comment.id, answer="Put right.")
    with pytest.raises(Refused, match="already answered"):
        services.answer_comment(key.access("coordinator"), comment_id=comment.id, answer="No.")
    assert "comments" not in holds(key, "draft-b")
    assert Mail.objects.get(subject__contains="has an answer").to == key.people["Alpha"].email
    page = key.client("Beta").get(key.url("reports:version", draft.id)).text
    assert "&lt;b&gt;No&lt;/b&gt;" in page
    assert "Put right." in page


def test_approval_is_by_lab_and_by_version(key):
    draft = release(key, "draft-a")
    assert agenda(key, "Alpha") == ["Read Draft A, then comment or approve"]
    assert agenda(key, "reviewer") == []
    with pytest.raises(Hidden):
        approve(key, draft, "Beta", by="Alpha")
    for lab in ("Alpha", "Alpha", "Beta", "Gamma"):
        approve(key, draft, lab)
    assert agenda(key, "Alpha") == []
    assert holds(key, "draft-b") == {"approvals": ["Delta has not approved."]}
    with pytest.raises(Refused, match="Say how"):
        approve(key, draft, "Delta", by="pilot")
    approve(key, draft, "Delta", by="pilot", evidence="By mail")
    assert holds(key, "draft-b") == {}
    assert Mail.objects.filter(subject__contains="All labs have approved").count() == 2
    release(key, "draft-a", reason="A misprint")
    assert len(holds(key, "draft-b")["approvals"]) == 4
    with pytest.raises(Refused, match="later version"):
        approve(key, draft, "Alpha")


def test_a_reviewer_replies_to_draft_b_only(key):
    draft_a = release(key, "draft-a")
    with pytest.raises(Hidden):
        services.add_comment(key.access("reviewer"), version_id=draft_a.id, text="Hello")
    draft_b = release(key, "draft-b")
    assert agenda(key, "reviewer") == ["Read Draft B, then comment or approve"]
    with pytest.raises(Hidden):
        services.approve_version(key.access("Alpha"), version_id=draft_b.id)
    services.approve_version(key.access("reviewer"), version_id=draft_b.id)
    assert agenda(key, "reviewer") == []


def test_under_codes_a_lab_sees_no_other_labs_replies(coded):
    draft = release(coded, "draft-a")
    services.add_comment(coded.access("Beta"), version_id=draft.id, text="Ours is the high one")
    approve(coded, draft, "Beta")
    final = release(coded, "final")
    appeal(coded, "Beta", "Ours is the high one")
    urls = [coded.url("reports:version", each.id) for each in (draft, final)]
    urls += [coded.url(f"reports:{name}") for name in ("appeals", "index", "changes")]

    def seen_by(who):
        return "".join(coded.client(who).get(url).text for url in urls)

    for who in ("Alpha", "analyst"):
        page = seen_by(who)
        for secret in ("Beta", "high one", coded.people["Beta"].name, str(coded.labs["Beta"].id)):
            assert secret not in page
    assert seen_by("Beta").count("high one") == seen_by("coordinator").count("high one") == 2
    for mail in Mail.objects.filter(to=coded.people["Alpha"].email):
        assert "Beta" not in mail.subject + mail.body


def test_an_appeal_is_in_time_up_to_the_last_day(coded, monkeypatch):
    release(coded, "draft-a")
    with pytest.raises(Refused, match="against the final report"):
        appeal(coded, "Alpha")
    release(coded, "final")
    today = timezone.localdate()
    monkeypatch.setattr(timezone, "localdate", lambda *_: today + datetime.timedelta(days=60))
    appeal(coded, "Alpha")
    monkeypatch.setattr(timezone, "localdate", lambda *_: today + datetime.timedelta(days=61))
    with pytest.raises(Refused, match=f"ended on {today + datetime.timedelta(days=60)}"):
        appeal(coded, "Beta")
    assert Appeal.objects.count() == 1


def test_an_appeal_gets_one_answer(coded):
    release(coded, "final")
    raised = appeal(coded, "Alpha")
    assert "Answer 1 appeal" in agenda(coded, "coordinator")

    def answer(who, decision, text="The score stands."):
        services.answer_appeal(
            coded.access(who), appeal_id=raised.id, decision=decision, answer=text
        )

    with pytest.raises(Hidden):
        answer("Alpha", "upheld")
    with pytest.raises(Refused) as refusal:
        answer("coordinator", "perhaps", " ")
    assert {problem.field for problem in refusal.value.problems} == {"decision", "answer"}
    answer("coordinator", "rejected")
    with pytest.raises(Refused, match="already answered"):
        answer("pilot", "upheld")
    assert "The score stands." in coded.client("Alpha").get(coded.url("reports:appeals")).text
    assert "Answer 1 appeal" not in agenda(coded, "coordinator")
    assert "amended" not in str(agenda(coded, "coordinator"))
    raised = appeal(coded, "Beta")
    answer("coordinator", "upheld")
    assert "release an amended report" in str(agenda(coded, "coordinator"))


def test_the_queries_of_a_page_do_not_grow_with_the_labs(key):
    def queries(version, labs):
        for lab in labs:
            approve(key, version, lab)
            services.add_comment(key.access(lab), version_id=version.id, text="A remark")
        client, counts = key.client("pilot"), []
        for url in map(key.url, ("reports:check", "reports:index", "reports:contents")):
            with CaptureQueriesContext(connection) as captured:
                assert client.get(url).status_code == 200
            counts.append(len(captured))
        with CaptureQueriesContext(connection) as captured:
            client.get(key.url("reports:version", version.id))
        return [*counts, len(captured)]

    def grow(labs):
        for lab in labs:
            key.add_lab(lab)
            key.seal(lab, results("1.0030"))
        evaluate(key)

    grow(["Epsilon"])
    release(key, "draft-a")
    few = queries(release(key, "draft-a", reason="A misprint"), LABS[:1])
    grow(["Zeta", "Eta", "Theta"])
    assert queries(release(key, "draft-a", reason="More labs"), LABS) == few


def test_the_same_words_after_their_answer_are_stored_again(coded):
    draft, pilot = release(coded, "draft-a"), coded.access("pilot")
    for _ in range(2):
        comment = services.add_comment(coded.access("Alpha"), version_id=draft.id, text="Why?")
        assert not comment.answer
        services.answer_comment(pilot, comment_id=comment.id, answer="See Table 2.")
    release(coded, "final")
    first = appeal(coded, "Alpha")
    assert appeal(coded, "Alpha") == first
    services.answer_appeal(pilot, appeal_id=first.id, decision="rejected", answer="It is right.")
    assert not appeal(coded, "Alpha").decision
    assert (Comment.objects.count(), Appeal.objects.count()) == (2, 2)


def test_a_labs_home_page_shows_that_it_has_an_answer(coded):
    def home(who):
        return coded.client(who).get("/").text

    draft, pilot = release(coded, "draft-a"), coded.access("pilot")
    comment = services.add_comment(coded.access("Alpha"), version_id=draft.id, text="Why?")
    services.answer_comment(pilot, comment_id=comment.id, answer="See Table 2.")
    assert "Your comment on Draft report has an answer" in home("Alpha")
    assert "Your comment" not in home("Beta")
    release(coded, "final")
    raised = appeal(coded, "Alpha")
    assert "Your appeal waits for an answer" in home("Alpha")
    services.answer_appeal(pilot, appeal_id=raised.id, decision="upheld", answer="You are right.")
    assert "Your appeal has an answer: upheld" in home("Alpha")
    assert "Your appeal" not in home("Beta")


def test_under_codes_what_staff_write_to_one_lab_cannot_name_another(coded):
    draft, pilot = release(coded, "draft-a"), coded.access("pilot")
    coded.labs["Gamma"].is_pilot = True
    coded.labs["Gamma"].save()
    comment = services.add_comment(coded.access("Alpha"), version_id=draft.id, text="Why?")
    for lab in ("Beta", "Gamma"):
        told = f"{lab.upper()} ({coded.labs[lab].code}) had the same issue."
        with pytest.raises(Refused, match=f"This names {lab.upper()}"):
            services.answer_comment(pilot, comment_id=comment.id, answer=told)
    with pytest.raises(Refused, match="This names Beta"):
        approve(coded, draft, "Alpha", by="pilot", evidence="In one mail with Beta")
    harmless = f"Alpha is right, as is {coded.labs['Beta'].code}. Regards from Gamma"
    services.answer_comment(pilot, comment_id=comment.id, answer=harmless)
    evaluate(coded)
    release(coded, "final")
    raised = {"appeal_id": appeal(coded, "Alpha").id, "decision": "rejected"}
    with pytest.raises(Refused, match="This names Béta"):
        services.answer_appeal(pilot, **raised, answer="Béta agrees with us.")
