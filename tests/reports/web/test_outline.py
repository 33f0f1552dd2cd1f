import pytest

from comparisons.errors import Refused
from reports import services
from reports.checks import obstacles_to
from reports.content.report import report_document
from reports.services.outline import MOST_OWN
from tests.reports.documents.reading import block, prose
from tests.reports.web.steps import holds, prepare
from tests.reports.web.test_writing import gathered


def document(world):
    return report_document(gathered(world).edition)


def titles(world):
    return [section.title for section in document(world).sections]


def test_sections_are_added_renamed_moved_and_hidden_on_the_pages(key):
    client, url = key.client("pilot"), key.url("reports:outline")
    editor = client.post(key.url("reports:add-section"), {"title": "<b>Plans", "after": "results"})
    client.post(editor.url, {"text": "Next year.", "version": 0})
    client.post(key.url("reports:section", "acknowledgements"), {"text": "Thanks.", "version": 0})
    client.post(key.url("reports:rename-section", "results"), {"title": "Data", "version": 0})
    client.post(url, {"key": "conclusions", "before": "introduction"})
    client.post(url, {"key": "summary", "show": "no"})
    client.post(url, {"key": "pairs", "show": "yes"})
    found = titles(key)
    assert found[:3] == ["Abstract", "Conclusions", "Introduction"]
    assert found[found.index("Data") + 1] == "<b>Plans"
    assert found[found.index("Acknowledgements") + 1] == "Nomenclature"
    assert "Degrees of equivalence between laboratories" in found
    page = client.get(url).text
    assert "&lt;b&gt;Plans" in page
    assert "Link to the parent" not in page


@pytest.mark.parametrize(
    ("section", "reason"),
    [("results", "changed or withdrawn"), ("reference", "excluded"), ("participants", "set aside")],
)
def test_what_a_reader_must_know_cannot_be_hidden(world, section, reason):
    with pytest.raises(Refused, match=f"cannot be hidden.*{reason}"):
        services.change_section(world.access("pilot"), key=section, title="New", is_shown=False)
    assert not world.comparison.outline_entries.exists()


def test_a_reference_to_a_hidden_section_blocks_the_release_and_says_why(key):
    access = key.access("pilot")
    services.save_section(access, key="abstract", text="See {{section:conclusions}}.")
    services.save_section(access, key="conclusions", text="Kept {{nonsense}}")
    services.change_section(access, key="conclusions", is_shown=False)
    (problem,) = holds(key, "draft-a")["placeholders"]
    assert "refers to “Conclusions”, which is hidden" in problem
    page = key.client("pilot").get(key.url("reports:section", "conclusions"))
    assert "This section is hidden" in page.text
    assert "Kept" in page.context["preview"]


def test_own_text_stands_around_the_generated_method(key):
    generated = block(document(key), "section:reference-method").blocks
    for side in ("before", "after"):
        services.save_section(key.access("pilot"), key=f"reference-method-{side}", text=side)
    first, *between, last = block(document(key), "section:reference-method").blocks
    assert (first.text, between, last.text) == (("before",), list(generated), ("after",))


def test_two_people_who_arrange_at_once_lose_nothing(key):
    first, second = key.client("pilot"), key.client("coordinator")
    first.post(key.url("reports:add-section"), {"title": "Plans", "after": "discussion"})
    second.post(key.url("reports:outline"), {"key": "abstract", "show": "no"})
    rename = key.url("reports:rename-section", "results")
    first.post(rename, {"title": "Data", "version": 0})
    warned = second.post(rename, {"title": "Numbers", "version": 0}).text
    assert "Someone else changed this" in warned
    assert "Numbers" in warned
    # The empty section is removed while its first text is being written.
    second.post(key.url("reports:outline"), {"key": "own-1", "remove": ""})
    assert first.get(key.url("reports:section", "own-1")).status_code == 404
    first.post(key.url("reports:section", "own-1"), {"text": "Next year.", "version": 0})
    assert {"Plans", "Data", "Abstract", "Numbers"} & set(titles(key)) == {"Plans", "Data"}
    with pytest.raises(Refused, match="has a text"):
        services.remove_section(key.access("coordinator"), key="own-1")


def test_the_key_of_a_removed_section_is_not_given_again(world):
    access = world.access("pilot")
    removed = services.add_section(access, title="Plans").key
    services.remove_section(access, key=removed)
    assert services.add_section(access, title="Plans").key != removed


def test_impossible_outlines_are_refused(world):
    access = world.access("pilot")
    with pytest.raises(Refused, match="within its part"):
        services.change_section(access, key="pairs", before="introduction")
    with pytest.raises(Refused, match="usual sections"):
        services.remove_section(access, key="abstract")
    for number in range(MOST_OWN):
        services.add_section(access, title=f"Annex {number}", is_appendix=True)
    with pytest.raises(Refused, match="already has"):
        services.add_section(access, title="annex 1")
    with pytest.raises(Refused, match="15 appendices"):
        services.add_section(access, title="One more", is_appendix=True)
    assert "Annex 14" in world.client("pilot").get(world.url("reports:outline")).text


def test_own_titles_and_texts_are_searched_for_names(coded):
    access = coded.access("coordinator")
    own = services.add_section(access, title="The repair at Beta")
    services.save_section(access, key=own.key, text="Gamma helped.")
    services.save_section(access, key="scoring-before", text="Delta asked for this.")
    clues = holds(coded, "draft-a")["identities"]
    for place, name in [("Titles", "Beta"), ("The repair", "Gamma"), ("before the", "Delta")]:
        assert any(place in clue and f"names {name}" in clue for clue in clues)
    assert "The repair at [name withheld]" in titles(coded)
    assert prose(document(coded)).count("[name withheld]") == 2


@pytest.mark.parametrize(
    "change", [{"title": "Summary"}, {"is_shown": False}, {"after": "summary"}], ids=str
)
def test_a_changed_outline_needs_new_files(key, change):
    version = prepare(key, "draft-a")
    assert obstacles_to(version, read_text=False) == []
    services.change_section(key.access("pilot"), key="abstract", **change)
    assert "have changed since the files were made" in obstacles_to(version, read_text=False)[0]
