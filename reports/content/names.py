"""The names that a coded report must not print."""

import re
from collections.abc import Iterator

from comparisons.names import Names, distinctive
from reports.content.facts import Codes, Report
from reports.document.markup import FORMULA, excess_in

_COMMAND = re.compile(r"(\\\\|\\[A-Za-z]+)")
_SPACE = re.compile(r"~|\\[ ,;:]")


def names_in(report: Report, codes: Codes, *, with_countries: bool = False) -> Names:
    """A country names a lab where it stands beside a result, but not in a book's imprint."""
    names: set[str] = set()
    allowed: set[str] = set()
    for scenario in report.scenarios:
        names.update(scenario.snapshot.labels.values())
        # An analyst's snapshot is labelled with the codes already.
        for series in scenario.snapshot.series:
            for lab in {result.lab for point in series.points for result in point.results}:
                allowed.add(codes(series.key, lab) if callable(codes) else codes[lab])
    labs = report.facts.participants
    names.update(
        name for lab in labs for name in (lab.label, lab.name, lab.contact, *lab.other_names)
    )
    names |= distinctive(each.name for each in report.facts.artefacts if each.is_own)
    return Names(names - allowed, countries=[lab.country for lab in labs] * with_countries)


def _pieces(prose: str) -> Iterator[tuple[str, str]]:
    """Each piece as it was typed, and its words as they are printed.

    In a formula, \\sigma does not name a lab called Sigma, but North\\,Lab names North Lab.
    """
    at = 0
    for formula in () if excess_in(prose) else FORMULA.finditer(prose):
        yield (prose[at : formula.start()],) * 2
        for index, typed in enumerate(_COMMAND.split(formula[0])):
            yield typed, "" if index % 2 else _SPACE.sub(" ", typed).replace("\\&", "&")
        at = formula.end()
    yield (prose[at:],) * 2


def words_of(prose: str) -> list[str]:
    return [words for _, words in _pieces(prose)]


def without_names(prose: str, names: Names) -> str:
    return "".join(
        names.hidden(words) if any(names.found_in(words)) else typed
        for typed, words in _pieces(prose)
    )
