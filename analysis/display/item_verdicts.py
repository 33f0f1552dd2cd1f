"""The checks of the test items, each in a few words."""

from analysis.formats.assessment import ItemCheck

Verdict = tuple[str, str]  # "pass", "warning", "fail" or "", and its words.


def item_verdicts(check: ItemCheck) -> tuple[Verdict, Verdict]:
    """For homogeneity, and for stability."""
    first = _verdict("homogeneous", check.homogeneous, check.within_expanded_limit)
    if not (later := check.stability):
        return first, ("", "No study")
    return first, _verdict("stable", later.stable, later.within_expanded_limit)


def _verdict(word: str, simple: bool | None, expanded: bool | None) -> Verdict:
    if simple is None:
        return "", "Not checked"
    if simple:
        return "pass", word.capitalize()
    return ("warning", "Only within the expanded limit") if expanded else ("fail", f"Not {word}")
