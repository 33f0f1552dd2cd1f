import pytest

from comparisons.errors import Refused
from reports import services
from reports.document.markup import excess_in, marked_up
from reports.document.text import plain
from tests.reports.web.test_writing import gathered

ASTERISKS = "*" * 600 + "a" + "*" * 600


def table(columns, rows):
    return "|a" * columns + "|\n" + "|-" * columns + "|\n" + "|\n" * rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ASTERISKS, "inside each other in line 1"),
        ("Fine.\n\n" + "> " * 30 + "lost", "inside each other in line 3"),
        ("- " * 30 + "lost", "inside each other"),
        (table(250, 1), "line 2 has 250 columns"),
        (table(30, 100), "3030 cells"),
        ("\\(" * 50_000, "300 formulas"),
        ("{{verdicts}}" * 501, "500 placeholders"),
        ("*a* " * 2001, "4000 of the signs"),
        ("- a\n" * 2000, "2000 lines"),
    ],
    ids=lambda value: value[:12],
)
def test_past_a_limit_the_cause_is_named_and_no_text_is_lost(text, cause):
    assert cause in excess_in(text)
    assert [plain(block.text) for block in marked_up(text)] == [text]


def test_a_table_at_the_limits_is_a_table():
    (found,) = marked_up(table(30, 99).replace("\n|\n", "\n|1\n"))
    assert (len(found.columns), len(found.rows)) == (30, 99)


def test_the_preview_names_the_limit_of_a_wide_table(key):
    url = key.url("reports:section-preview", "abstract")
    shown = key.client("pilot").post(url, {"text": table(250, 30)}).text
    assert "250 columns. The limit is 30." in shown
    assert "<table" not in shown


def test_such_a_text_is_not_saved_and_one_that_is_stored_can_be_mended(key):
    access, client = key.access("pilot"), key.client("pilot")
    with pytest.raises(Refused, match="inside each other"):
        services.save_section(access, key="discussion", text=ASTERISKS)
    services.save_section(access, key="discussion", text="Fine.")
    key.comparison.section_texts.update(text=ASTERISKS)
    assert ASTERISKS in client.get(key.url("reports:section", "discussion")).text
    assert "inside each other" in client.get(key.url("reports:contents")).text
    assert "inside each other" in client.get(key.url("reports:check")).text
    assert gathered(key).prose.sections["discussion"] == ASTERISKS
