"""One class for each kind of decision: its fields, its effect on a snapshot, and its sentence."""

from analysis.decisions import on_results, settings
from analysis.decisions.terms import KINDS

__all__ = ["KINDS", "kind_titles", "on_results", "settings"]


def kind_titles() -> dict[str, str]:
    return {name: kind.title for name, kind in KINDS.items()}
