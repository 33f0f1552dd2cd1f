import pytest

from reports.content.edition import edition_of
from reports.content.facts import Prose
from reports.content.report import Composition
from reports.content.sources import SOURCES
from reports.document.markup import marked_up
from reports.document.model import Terms
from reports.document.text import plain
from tests.reports.documents.examples import report_of, synthetic_snapshot


def composed(text, **more):
    prose = Prose({"discussion": text}, **more)
    return Composition(edition_of(report_of(synthetic_snapshot(), prose=prose)))


@pytest.mark.parametrize(
    "typed",
    ["U = 2*u*k", "a*b + c*d", "(a+b)*(c+d)*(e+f)", "x**2 + y**2", "2 * u * k", "2*u*(k+1)"],
)
def test_a_multiplication_sign_is_printed(typed):
    (paragraph,) = marked_up(typed)
    assert plain(paragraph.text) == typed


@pytest.mark.parametrize(
    ("typed", "printed"), [("*U* = 2*u*", "U = 2u"), ("the *n*th", "the nth"), ("*u*(*x*)", "u(x)")]
)
def test_a_symbol_beside_a_number_can_still_be_italic(typed, printed):
    (paragraph,) = marked_up(typed)
    assert plain(paragraph.text) == printed


@pytest.mark.parametrize(
    ("typed", "part"),
    [
        ("En:vane-anemometer:2:Nordlap", "Nordlap"),
        ("En:vane-anemometer:2.1:Nordlab", "2.1"),
        ("En:vane-anemometers:2:Nordlab", "vane-anemometers"),
        ("EN:vane-anemometer:2:Nordlab", "EN"),
    ],
)
def test_a_mistyped_number_is_not_offered_another_as_its_correction(typed, part):
    (problem,) = composed(f"{{{{{typed}}}}}").broken
    assert f"In place of “{part}”, you can write" in problem.message
    assert "Did you mean" not in problem.message


def test_a_stored_reference_does_not_replace_the_source_of_the_method():
    report = composed("See {{cite:Cox 2002}}.", references={"Cox 2002": "A. Cox, Wind."})
    listed = dict(row for b in report.document.walk() if isinstance(b, Terms) for row in b.rows)
    assert listed["[Cox 2002]"] == SOURCES["Cox 2002"]
    assert listed["[Cox 2002a]"] == "A. Cox, Wind."
    assert plain(report.prose["discussion"][0].text) == "See [Cox 2002a]."
