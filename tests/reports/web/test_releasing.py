import datetime
import hashlib

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from analysis.screening.services import request_check
from comparisons.errors import Hidden, Refused
from comparisons.jobs import retry_job, run_queued_jobs
from comparisons.models import Mail
from reports import services
from reports.changed_numbers import changed_numbers
from reports.renderers import files
from tests.reports.web.steps import (
    LABS,
    content_of,
    evaluate,
    holds,
    prepare,
    release,
    results,
)

pytestmark = pytest.mark.slow


def readers_of(world, version):
    url = world.url("reports:file", version.files.get(kind="pdf").id)
    return {who for who in world.people if world.client(who).get(url).status_code == 200}


def mailed(world, subject):
    to = set(Mail.objects.filter(subject__contains=subject).values_list("to", flat=True))
    return {who for who, user in world.people.items() if user.email in to}


def test_a_draft_needs_an_evaluation(world):
    with pytest.raises(Refused, match="there is none yet"):
        services.make_draft(world.access("pilot"))
    assert "there is none yet" in world.client("pilot").get(world.url("reports:index")).text


def test_a_working_draft_is_for_the_staff_and_cannot_be_released(key):
    draft = services.make_draft(key.access("pilot"))
    assert services.make_draft(key.access("pilot")) == draft
    run_queued_jobs()
    assert readers_of(key, draft) == {"pilot", "coordinator"}
    assert "Out of date" not in key.client("pilot").get(key.url("reports:index")).text
    services.save_section(key.access("pilot"), key="abstract", text="New words")
    assert "Out of date" in key.client("pilot").get(key.url("reports:index")).text
    with pytest.raises(Refused, match="working draft"):
        services.release_version(key.access("pilot"), version_id=draft.id)
    for who in ("Alpha", "analyst", "reviewer"):
        with pytest.raises(Hidden):
            services.make_draft(key.access(who))


def test_a_working_draft_says_that_its_evaluation_is_stale(key):
    key.seal("Beta", results("1.0060"))
    draft = services.make_draft(key.access("pilot"))
    run_queued_jobs()
    assert b"from an evaluation that is out of date" in content_of(draft)


def test_each_stage_reaches_its_audience_and_no_other(key):
    staff = {"pilot", "coordinator"}
    prepared = prepare(key, "draft-a")
    assert readers_of(key, prepared) == staff
    seen = content_of(prepared)
    draft_a = services.release_version(key.access("pilot"), version_id=prepared.id)
    assert content_of(draft_a) == seen
    assert draft_a.files.get(kind="pdf").file.sha256 == hashlib.sha256(seen).hexdigest()
    draft_b, final = release(key, "draft-b"), release(key, "final")
    for version, more in [(draft_a, []), (draft_b, ["reviewer"]), (final, ["reviewer", "analyst"])]:
        assert readers_of(key, version) == {*staff, *LABS, *more}
        assert mailed(key, f"{version} is released") == {*staff, *LABS, *more}
    assert key.access("pilot").comparison.stage == "final"


def test_stages_keep_their_order(key):
    with pytest.raises(Refused, match="can only be: Draft A"):
        prepare(key, "final")
    release(key, "draft-a")
    assert set(holds(key, "final")) == {"draft", "approvals"}
    assert holds(key, "draft-a") == {}
    release(key, "final")
    with pytest.raises(Refused, match="can only be: Final report"):
        prepare(key, "draft-b")


def test_a_stale_evaluation_cannot_be_overridden(key):
    key.seal("Beta", results("1.0060"))
    with pytest.raises(Refused, match=r"out of date.*Beta changed"):
        prepare(key, "draft-a")


def test_a_hold_needs_a_reason_which_the_report_prints(key):
    key.add_lab("Epsilon")
    key.add_lab("Zeta")
    form = key.seal("Zeta", results("1.0030"))
    request_check(key.access("pilot"), submission_id=form.id)
    evaluate(key)
    assert holds(key, "draft-a") == {
        "requests": ["Zeta, Anemometer: Calibration factor."],
        "results": ["Epsilon, Anemometer: Calibration factor."],
        "budgets": ["Zeta, Anemometer: Calibration factor."],
    }
    with pytest.raises(Refused) as refusal:
        services.prepare_release(key.access("pilot"), stage="draft-a", overrides={"budgets": "x"})
    assert {p.field for p in refusal.value.problems} == {"override_requests", "override_results"}
    assert not key.comparison.report_versions.exists()
    printed = content_of(release(key, "draft-a")).decode()
    assert "Draft A: Uncertainty budgets are missing', reason='Agreed at the meeting" in printed


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda world: world.seal("Beta", results("1.0060")), "out of date"),
        (lambda world: (world.seal("Beta", results("1.0060")), evaluate(world)), "have changed"),
        (lambda world: world.add_lab("Epsilon"), "Results are missing"),
        (lambda w: services.save_section(w.access("pilot"), key="abstract", text="x"), "changed"),
        (lambda world: prepare(world, "draft-a"), "discarded"),
    ],
)
def test_files_that_were_overtaken_are_not_released(key, change, message):
    prepared = prepare(key, "draft-a")
    change(key)
    with pytest.raises(Refused, match=message):
        services.release_version(key.access("pilot"), version_id=prepared.id)
    assert key.access("pilot").comparison.stage == "measurement"


def test_a_failed_render_releases_nothing_and_can_be_retried(key, monkeypatch):
    first = release(key, "draft-a")
    before, working = content_of(first), files.render_file

    def failing(edition, name, **options):
        if name == list(files.FORMATS)[-1]:
            raise MemoryError
        return working(edition, name)

    monkeypatch.setattr(files, "render_file", failing)
    second = prepare(key, "draft-b")
    assert not second.files.exists()
    page = key.client("pilot").get(key.url("reports:release", second.id)).text
    assert "ran out of memory" in page
    with pytest.raises(Refused, match="have not been made"):
        services.release_version(key.access("pilot"), version_id=second.id)
    assert (key.access("pilot").comparison.stage, content_of(first)) == ("draft-a", before)
    monkeypatch.setattr(files, "render_file", working)
    retry_job(key.access("pilot"), job_id=second.job_id)
    run_queued_jobs()
    assert services.release_version(key.access("pilot"), version_id=second.id).released_at


def test_releasing_twice_mails_once_and_a_release_cannot_be_discarded(key):
    version = release(key, "draft-a")
    sent = Mail.objects.count()
    services.release_version(key.access("pilot"), version_id=version.id)
    assert Mail.objects.count() == sent
    with pytest.raises(Refused, match="never changes"):
        services.discard_version(key.access("pilot"), version_id=version.id)


def test_the_day_for_replies_lies_ahead(key):
    yesterday = timezone.localdate() - datetime.timedelta(days=1)
    with pytest.raises(Refused, match="has passed"):
        services.release_version(
            key.access("pilot"), version_id=prepare(key, "draft-a").id, reply_by=yesterday
        )


def test_an_amendment_says_why_and_shows_the_changed_numbers(key):
    draft = release(key, "draft-a")
    final = release(key, "final")
    before = content_of(final)
    key.seal("Beta", results("1.0060"))
    evaluate(key)
    with pytest.raises(Refused, match="Say why this replaces Final report"):
        prepare(key, "final")
    amended = release(key, "final", reason="A digit was mistyped")
    assert (amended.name, amended.replaces) == ("Final report, revision 2", final)
    assert b"A digit was mistyped" in content_of(amended)
    assert content_of(final) == before
    assert changed_numbers(draft, final) == []
    changed = {(row.before, row.after) for row in changed_numbers(final, amended)}
    # One of four equal weights moves by 0.0040, so the mean moves by 0.0010.
    assert {("1.0020", "1.0060"), ("1.0030", "1.0040")} <= changed
    assert not [row for row in changed_numbers(final, amended) if "5\xa0m/s" in row.description]
    url = key.url("reports:changes")
    assert ".0040" in key.client("reviewer").get(url).text
    assert key.client("reviewer").get(url, {"from": draft.id}).status_code == 404


def test_the_public_page_shows_final_reports_only_while_it_is_open(key):
    draft = release(key, "draft-a")
    with pytest.raises(Refused, match="Only a final report"):
        services.set_public_page(key.access("pilot"), is_open=True)
    final = release(key, "final")
    unreleased = prepare(key, "final", reason="A misprint")
    page = services.set_public_page(key.access("pilot"), is_open=True)

    def status(version):
        file_id = version.files.get(kind="pdf").id
        return Client().get(reverse("reports:public-file", args=[page.id, file_id])).status_code

    assert [status(each) for each in (final, draft, unreleased)] == [200, 404, 404]
    shown = Client().get(reverse("reports:public", args=[page.id])).text
    assert final.files.get(kind="pdf").file.sha256 in shown
    services.set_public_page(key.access("pilot"), is_open=False)
    assert (
        status(final) == Client().get(reverse("reports:public", args=[page.id])).status_code == 404
    )


def test_a_proficiency_test_has_no_public_page(coded):
    release(coded, "final")
    with pytest.raises(Refused, match="participants only"):
        services.set_public_page(coded.access("pilot"), is_open=True)


def test_a_coded_release_names_no_lab_and_gives_each_lab_only_its_own_files(coded):
    text = "The result of Beta Laboratory is high."
    services.save_section(coded.access("pilot"), key="abstract", text=text)
    assert "Beta" in " ".join(holds(coded, "final")["identities"])
    final = release(coded, "final")
    for each in final.files.filter(participation=None):
        content = content_of(final, each.kind).decode()
        assert not [lab for lab in coded.labs.values() if str(lab) in content]
        assert not [lab for lab in coded.labs.values() if str(lab.id) in content]
        assert "could be identified" not in content
    own = final.files.filter(participation=coded.labs["Alpha"])
    assert [each.kind for each in own] == ["lab-report", "statement"]
    for each in own:
        url = coded.url("reports:file", each.id)
        readers = {who for who in coded.people if coded.client(who).get(url).status_code == 200}
        assert readers == {"Alpha", "pilot", "coordinator"}
    as_alpha = {"lab": coded.labs["Alpha"].id}
    preview = coded.client("pilot").get(coded.url("reports:preview", final.id), as_alpha)
    real = coded.client("Alpha").get(coded.url("reports:version", final.id))
    assert preview.context["files"] == real.context["files"]
    assert set(own) < set(real.context["files"])


def test_another_comparisons_version_is_hidden(key, coded):
    theirs = release(coded, "draft-a")
    client = key.client("pilot")
    assert client.get(key.url("reports:version", theirs.id)).status_code == 404
    assert client.get(key.url("reports:file", theirs.files.first().id)).status_code == 404


def test_a_printed_reason_cannot_name_a_coded_lab(coded):
    release(coded, "final")
    coded.add_lab("Epsilon")
    overrides = {"results": "Epsilon is late", "provider": "Not printed, so Beta may be named"}
    with pytest.raises(Refused) as refusal:
        services.prepare_release(
            coded.access("pilot"), stage="final", reason="Beta appealed", overrides=overrides
        )
    assert [(each.field, each.message.split(",")[0]) for each in refusal.value.problems] == [
        ("reason", "This names Beta"),
        ("override_results", "This names Epsilon"),
    ]


def test_a_reason_is_offered_again_only_while_it_covers_the_hold(key):
    def offered():
        return key.client("pilot").get(key.url("reports:check")).context["form"].initial

    key.add_lab("Epsilon")
    prepare(key, "draft-a")
    assert offered() == {"override_results": "Agreed at the meeting"}
    key.add_lab("Zeta")
    assert offered() == {}
