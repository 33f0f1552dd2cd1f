"""In a coded comparison, what staff write to a lab must not tie another lab to its code."""

import re
import unicodedata
from collections.abc import Sequence

from comparisons.checks import Checks
from comparisons.models import Comparison
from comparisons.names import Names
from comparisons.phrases import listed
from comparisons.roster.models import Participation
from comparisons.sight import names_of, other_labs_named, sight_of_labs

_JOINTS = re.compile(
    r"(?<=[a-z])(?=[A-Z0-9])|(?<=[A-Z])(?=[0-9]|[A-Z][a-z])|(?<=[0-9])(?=[A-Za-z])"
)


def _as_read(text: str, file_names: Sequence[str]) -> str:
    """A reader sees no soft hyphen, and finds a name in "NordResults2026.csv"."""
    visible = "".join(each for each in text if unicodedata.category(each) != "Cf")
    spaced = [name.replace("_", " ") for name in file_names]
    return " / ".join([text, visible, *spaced, *(_JOINTS.sub(" ", name) for name in spaced)])


def check_names(
    checks: Checks,
    comparison: Comparison,
    readers: Sequence[Participation],
    text: str,
    file_names: Sequence[str],
    *,
    are_meant: bool = False,
) -> bool:
    """A code alone, or the name of a lab that the reader knows, needs only `are_meant`.

    Returns whether there was something to warn of.
    """
    labs = comparison.participations.all()
    if not comparison.is_coded:
        return False
    text = _as_read(text, file_names)
    where = " Look at the names of the files too." * bool(file_names)
    codes = {each.upper() for each in Names(labs.values_list("code", flat=True)).found_in(text)}
    if not codes and not any(names_of(labs).found_in(text)):
        return False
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
            f"which code another lab has. Write it without these words.{where}",
            "text",
        )
    elif doubtful and not are_meant:
        checks.fault(
            f"This has the name or code of another lab: {listed(sorted(doubtful))}. Make sure that "
            "it does not show which lab has which result. Then confirm that you want to send it."
            + where,
            "names_are_meant",
        )
    return bool(doubtful)
