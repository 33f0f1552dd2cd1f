"""In a coded comparison, what staff write to a lab must not tie another lab to its code."""

from collections.abc import Sequence

from comparisons.checks import Checks
from comparisons.models import Comparison
from comparisons.names import Names
from comparisons.phrases import listed
from comparisons.roster.models import Participation
from comparisons.sight import names_of, other_labs_named, sight_of_labs


def check_names(
    checks: Checks,
    comparison: Comparison,
    readers: Sequence[Participation],
    text: str,
    *,
    are_meant: bool = False,
    field: str = "text",
) -> None:
    """A code alone, or the name of a lab that the reader knows, needs only `are_meant`."""
    labs = comparison.participations.all()
    if not comparison.is_coded:
        return
    codes = {each.upper() for each in Names(labs.values_list("code", flat=True)).found_in(text)}
    if not codes and not any(names_of(labs).found_in(text)):
        return
    refused, doubtful = set(), set()
    for reader in readers:
        others = codes - {reader.code}
        named = set(other_labs_named(comparison, reader.id, text))
        sight = sight_of_labs(comparison, [reader.id])
        unknown = {name for name in named if sight.told(name) != name}
        refused |= unknown | (named | others if named and others else set())
        doubtful |= named | others
    if refused:
        checks.fault(
            f"This names {listed(sorted(refused))}. A lab must not learn who else takes part, or "
            "which code another lab has. Write it without these words.",
            field,
        )
    elif doubtful and not are_meant:
        checks.fault(
            f"This has the name or code of another lab: {listed(sorted(doubtful))}. Make sure that "
            "it does not show whose result is whose, and confirm that you mean to send it.",
            "names_are_meant",
        )
