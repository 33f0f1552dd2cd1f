import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reports.document.markup import marked_up
from reports.document.text import plain
from reports.returned.lines import Line, Piece, lines_of, source_of
from reports.returned.merging import Merge
from reports.returned.records import Change, Edited

SIGNS = [*"ab1.)(*_^{}$\\#>-+|[] ", "\\begin{a}", "\\end{a}", "{{scope}}", "$$"]


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(SIGNS), max_size=10).map("".join).filter(str.strip))
def test_what_was_typed_in_word_is_printed_as_typed(text):
    (paragraph,) = marked_up(Line("text", (Piece(text),)).typed, lambda name: "resolved")
    assert (paragraph.style, plain(paragraph.text)) == ("body", " ".join(text.split()))


@pytest.mark.parametrize(
    "source",
    [
        "*E*_{n} is **not** 2 m^{3}, and ***both {{scope}}*** end.",
        "3. three\n4. four\n    - below\n\n- other",
        "# Heading\n\n> Quote\n\n$$a = b$$\n\nLine\\\nbreak \\(x\\)",
    ],
)
def test_a_text_is_written_again_as_it_was(source):
    assert source_of(lines_of(source)) == source


def test_new_paragraphs_keep_their_order_whichever_is_taken_first():
    changes = [Change(1, True, Line("text", (Piece(text),))) for text in ("One.", "Two.")]
    edited = Edited("k", "", "Start.\n\nEnd.", changes)
    for first, second in (("k.1", "k.2"), ("k.2", "k.1")):
        text = Merge(edited, Merge(edited, edited.source).text({first})).text({first, second})
        assert text == "Start.\n\nOne.\n\nTwo.\n\nEnd."


def test_paragraphs_that_changed_places_are_not_offered_again():
    first, _, _ = lines_of(source := "One.\n\nTwo.\n\nThree.")
    edited = Edited("k", "", source, [Change(0, False, None), Change(2, True, first)])
    text = Merge(edited, source).text({"k.1", "k.2"})
    assert text == "Two.\n\nOne.\n\nThree."
    after = Merge(edited, text)
    assert [after.has_changed, *(offer.can_be_taken for offer in after.offers)] == [False] * 3
