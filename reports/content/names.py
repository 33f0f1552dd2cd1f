"""The names that a coded report must not print."""

from comparisons.names import Names
from reports.content.facts import Codes, Report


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
    return Names(names - allowed, countries=[lab.country for lab in labs] * with_countries)
