import io

import pytest
from PIL import Image

from analysis.services import add_scenario
from comparisons.errors import Hidden, Refused
from reports import services
from reports.gathering import gather
from reports.models import ReportVersion
from tests.reports.web.steps import evaluate, holds


def png():
    content = io.BytesIO()
    Image.new("RGB", (8, 8), "grey").save(content, "PNG")
    return content.getvalue()


def gathered(world):
    return gather(ReportVersion(comparison=world.access("pilot").comparison))


def test_the_second_of_two_editors_is_warned_and_loses_nothing(key):
    url = key.url("reports:section", "abstract")
    first, second = key.client("pilot"), key.client("coordinator")
    assert first.post(url, {"text": "The pilot's words", "version": 0}).status_code == 302
    warned = second.post(url, {"text": "Other words", "version": 0})
    assert "Someone else changed this" in warned.text
    assert "Other words" in warned.text
    assert "The pilot&#x27;s words" in warned.text
    assert gathered(key).prose.sections == {"abstract": "The pilot's words"}
    second.post(url, {"text": "Other words", "version": warned.context["form"]["version"].value()})
    assert gathered(key).prose.sections == {"abstract": "Other words"}


def test_text_left_as_generated_goes_on_following_the_facts(key):
    url, client = key.url("reports:section", "abstract"), key.client("pilot")
    generated = client.get(url).context["form"]["text"].value()
    assert generated
    client.post(url, {"text": generated.replace("\n", "\r\n"), "version": 0})
    assert gathered(key).prose.sections == {}
    client.post(url, {"text": "Mine", "version": 1})
    client.post(url, {"text": "Mine", "version": 2, "reset": ""})
    assert gathered(key).prose.sections == {}
    assert client.get(url).context["earlier_text"] == "Mine"


def test_the_editor_lists_the_first_placeholders_and_finds_the_others(key):
    url, client = key.url("reports:section", "abstract"), key.client("pilot")
    first, found = (client.get(url, {"find": words}).context for words in ("", "alpha u-d"))
    assert (len(first["found"]), first["more"], found["more"]) == (60, True, False)
    assert {each.name.partition(":")[0] for each in found["found"]} == {"U-d"}


def test_the_preview_keeps_markup_as_text_and_stores_nothing(key):
    url = key.url("reports:section-preview", "abstract")
    shown = key.client("pilot").post(url, {"text": "<script>x</script> *v* $1$"}).text
    assert "&lt;script&gt;x&lt;/script&gt; <em>v</em> $1$" in shown
    assert not key.comparison.section_texts.exists()
    assert key.client("Alpha").post(url, {"text": "x"}).status_code == 404


def test_writing_can_start_before_the_evaluation(world):
    client = world.client("pilot")
    assert "Introduction" in client.get(world.url("reports:contents")).text
    url = world.url("reports:section", "introduction")
    assert client.post(url, {"text": "Early words", "version": 0}).status_code == 302
    assert "Early words" in client.get(url).text
    assert client.get(world.url("reports:section", "no-such-section")).status_code == 404
    assert "You cannot continue" in client.get(world.url("reports:check")).text


def test_a_broken_placeholder_is_named_before_release(key):
    access = key.access("pilot")
    services.save_section(access, key="abstract", text="See {{cite:Cox}}.\n\n{{picture:tunnel}}")
    broken = " ".join(holds(key, "draft-a")["placeholders"])
    assert "Cox" in broken
    assert "tunnel" in broken
    reference = services.save_reference(access, name="Cox", text="A synthetic reference")
    services.save_picture(access, name="tunnel", caption="A tunnel", content=png())
    assert holds(key, "draft-a") == {}
    services.remove_reference(access, reference_id=reference.id)
    assert "Cox" in " ".join(holds(key, "draft-a")["placeholders"])


def test_all_problems_of_a_picture_are_told_at_once(world):
    access = world.access("pilot")
    with pytest.raises(Refused) as refusal:
        services.save_picture(access, name="a{b}", caption=" ", content=b"<svg/>")
    assert {problem.field for problem in refusal.value.problems} == {"name", "caption", "content"}
    services.save_picture(access, name="tunnel", caption="A\x00 tunnel", content=png())
    assert world.comparison.report_pictures.get().caption == "A tunnel"
    with pytest.raises(Refused, match="already in use"):
        services.save_picture(access, name="Tunnel", caption="Another", content=png())


def test_settings_reach_the_report(key):
    scenario = add_scenario(key.access("pilot"), name="Without Delta")
    typed = {"authors": "First author; Alpha\n\nSecond author", "version": 0}
    key.client("pilot").post(
        key.url("reports:settings"), typed | {"other_scenario_ids": scenario.id}
    )
    assert "“Without Delta” has been chosen" in holds(key, "draft-a")["evaluation"][0]
    evaluate(key, scenario_id=scenario.id)
    report = gathered(key).report
    assert [(each.name, each.affiliation) for each in report.facts.authors] == [
        ("First author", "Alpha"),
        ("Second author", ""),
    ]
    assert [each.snapshot.scenario for each in report.scenarios][1:] == ["Without Delta"]


def test_the_choices_of_plots_and_documents_reach_the_report(key):
    typed = {"plots_per_page": "two", "appends_documents": "on", "version": 0}
    key.client("pilot").post(key.url("reports:settings"), typed)
    facts = gathered(key).facts
    assert (facts.plots_per_page, facts.appends_documents) == ("two", True)
    services.save_settings(key.access("pilot"), version=1, parent_citation="A synthetic report")
    assert gathered(key).facts.parent_citation == "A synthetic report"


def test_a_coded_report_never_appends_the_documents_of_labs(coded):
    with pytest.raises(Refused, match="they name the labs"):
        services.save_settings(coded.access("coordinator"), appends_documents=True)


def test_a_coded_report_lists_its_participants_only_if_asked(coded):
    assert not gathered(coded).edition.facts.listed_participants
    services.save_settings(coded.access("coordinator"), lists_participants=True)
    listed = gathered(coded).edition.facts.listed_participants
    assert [name.split()[0] for name, _ in listed] == ["Alpha", "Beta", "Delta", "Gamma"]


def test_another_comparisons_scenario_cannot_be_shown(key, world):
    theirs = add_scenario(world.access("pilot"), name="Theirs")
    with pytest.raises(Hidden):
        services.save_settings(key.access("pilot"), other_scenario_ids=[theirs.id])


def test_pictures_and_references_are_changed_and_removed_on_their_pages(world):
    access, client = world.access("pilot"), world.client("pilot")
    picture = services.save_picture(access, name="tunnel", caption="Old words", content=png())
    reference = services.save_reference(access, name="Cox", text="Old words")
    for route, record, field in [("picture", picture, "caption"), ("reference", reference, "text")]:
        url = world.url(f"reports:{route}", record.id)
        assert "Old words" in client.get(url).text
        typed = {"name": record.name, field: "New words", "version": 1}
        assert client.post(url, typed).status_code == 302
        assert "Someone else changed this" in client.post(url, typed).text
        record.refresh_from_db()
        assert getattr(record, field) == "New words"
        client.post(url, {"remove": ""})
        assert client.get(url).status_code == 404


def test_a_reference_cannot_take_the_name_of_a_source_of_the_methods(world):
    with pytest.raises(Refused, match="already uses the name “Cox 2002” for: M"):
        services.save_reference(world.access("pilot"), name="cox 2002", text="A. Cox, Wind.")
