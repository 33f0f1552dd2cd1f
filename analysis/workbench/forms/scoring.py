"""The choices of the method that proficiency tests need. Other comparisons do not see them."""

from collections.abc import Mapping
from typing import Any

from django import forms

from analysis.display.choices import CENSORED_TREATMENTS, GROUP_USES, VERDICT_SCORES
from analysis.formats.method import Method
from analysis.formats.sigma_pt import HELP
from analysis.workbench.forms.scope import choice_field
from comparisons.pages.forms import FigureField

_MAY_BE_EMPTY = ("percent_limit", "sigma_pt", "sigma_floor", "sigma_ceiling")


def scoring_fields() -> dict[str, forms.Field]:
    def text(label: str, help_text: str) -> forms.CharField:
        return forms.CharField(label=label, required=False, help_text=help_text)

    fields: dict[str, forms.Field] = {
        "verdict_by": choice_field("The score that decides", VERDICT_SCORES),
        "percent_limit": FigureField(
            label="Passes up to, in per cent",
            required=False,
            help_text="If it is empty, the limits are 2 σ_pt and 3 σ_pt.",
        ),
        "sigma_pt": text(
            "Standard deviation for proficiency assessment, σ_pt",
            f"{HELP} If it is empty, each measurand keeps the σ_pt of the protocol. Where that has "
            "none, a robust method uses its own standard deviation. A point can have its own "
            "under “Assigned values”.",
        ),
        "sigma_floor": text("Floor of σ_pt", "A number or a percentage."),
        "sigma_ceiling": text("Ceiling of σ_pt", "A number or a percentage."),
        "censored": choice_field("Results such as “<0.5”", CENSORED_TREATMENTS),
        "groups": choice_field("Groups by the labs’ methods", GROUP_USES),
        "group_size": forms.IntegerField(label="Fewest results for such scores", required=False),
        "precision": forms.BooleanField(
            label="Find repeatability and reproducibility from the repeats", required=False
        ),
        "pairs": forms.BooleanField(label="Compare the labs with each other too", required=False),
    }
    for name, only_for in (
        ("percent_limit", "verdict_by percent"),
        ("group_size", "groups scores"),
        ("pairs", "verdict_by en"),
    ):
        fields[name].widget.attrs["data-only-for"] = only_for
    return fields


def uses_scoring(choices: Mapping[str, Any]) -> bool:
    plain = dict(Method())
    return any(choices.get(name, plain[name]) != plain[name] for name in scoring_fields())


def scoring_choices(typed: Mapping[str, Any]) -> dict[str, Any]:
    """An emptied field clears its choice, and a hidden one keeps none that would be refused."""
    given = {name: typed[name] for name in scoring_fields() if typed[name] not in ("", None)}
    given = dict.fromkeys(_MAY_BE_EMPTY) | given
    if given.get("verdict_by") != "percent":
        given["percent_limit"] = None
    if given.get("verdict_by", "en") != "en":
        given |= {"inconclusive": "none", "inconclusive_limit": None}
    return given
