from typing import Any

from django import forms

from analysis.display.choices import TAU_UNCERTAINTIES
from analysis.formats.method import Method
from analysis.methods import METHOD_TITLES, ONLY_FOR
from analysis.workbench.bench import Bench
from analysis.workbench.forms.scope import BenchForm, choice_field, scenario_field
from analysis.workbench.forms.scoring import scoring_choices, scoring_fields, uses_scoring
from comparisons.pages.forms import FigureField, id_field, lines
from comparisons.protocol.choices import EXCLUSIONS


def _figure(label: str, help_text: str = "", *, required: bool = True) -> FigureField:
    return FigureField(label=label, required=required, help_text=help_text)


class MethodForm(BenchForm):
    name = choice_field("Reference value", METHOD_TITLES)
    reference_lab = forms.ChoiceField(label="Reference laboratory", required=False)
    mean_uncertainty = choice_field(
        "Uncertainty of the mean",
        {"scatter": "From the scatter", "stated": "From the stated uncertainties"},
    )
    tau_uncertainty = choice_field("Uncertainty of the reference value", TAU_UNCERTAINTIES)
    effects = choice_field("Laboratory effects", {"gaussian": "Gaussian", "laplace": "Laplace"})
    score_with_tau = forms.BooleanField(label="Score with the dark uncertainty", required=False)
    trials = forms.IntegerField(
        label="Trials", required=False, help_text="1,000,000 if empty; for the bootstrap 10,000."
    )
    drift = forms.BooleanField(label="Fit a linear drift in time", required=False)
    drift_points = forms.CharField(
        label="Only at these points",
        required=False,
        help_text="Separate them with semicolons. If it is empty, every point gets a drift.",
    )
    join_loops = forms.BooleanField(
        label="Join parallel loops",
        required=False,
        help_text="Artefacts whose measurands have the same name and unit are fitted together, "
        "through the labs that measured several. This choice applies to all artefacts.",
    )
    loop_correlation = _figure(
        "Correlation between one laboratory’s results",
        "Between its runs, and between its results in different loops.",
        required=False,
    )
    exclusion = choice_field("Exclusion by test", EXCLUSIONS)
    significance = _figure("Significance level", "The χ² test fails if p is below it.")
    pilot_run = forms.ChoiceField(label="The pilot’s result")
    score = choice_field(
        "Score",
        {
            "equivalence": "En = d / U(d)",
            "proficiency": "En = d / √(U² + U(y)²), as in proficiency tests",
        },
    )
    pass_limit = _figure("Passes up to")
    warning_limit = _figure("Warning up to")
    inconclusive = choice_field(
        "Inconclusive results",
        {
            "none": "No such verdict",
            "ratio": "If √(u_ts² + repeatability²) / u_base is above the limit",
            "probability": "If |d| > 2 u_base and P is below the limit",
        },
        help_text="For results that would pass. It needs u_base from the laboratories’ forms.",
    )
    inconclusive_limit = _figure("Limit of that rule", required=False)
    measurand_id = id_field(
        "Artefact",
        required=False,
        help_text="With “All artefacts”, each artefact gets every choice on this page, also those "
        "that you did not change.",
    )
    scenario_id = scenario_field(
        "What you change here changes in each of them. Only a scenario’s own reference value and "
        "exclusion by test stay as they are."
    )
    reason = lines(
        "Reason", "You must give it if you depart from the protocol. Reports print it.", rows=2
    )

    def __init__(self, bench: Bench, initial: dict[str, Any]) -> None:
        super().__init__(bench, initial)
        most = max([form.run for form in bench.sources.forms.values()], default=1)
        runs = {*range(2, most + 1), initial["pilot_run"]} - {1, "last", "mean"}
        choices = {"1": "Its first run", "last": "Its last run", "mean": "The mean of its runs"}
        choices |= {str(run): f"Its run {run}" for run in sorted(runs)}
        self.fields["pilot_run"].choices = list(choices.items())  # type: ignore[attr-defined]
        self.offer("reference_lab", "Choose…", bench.labels)
        self.initial["drift_points"] = "; ".join(initial.get("drift_points", ()))
        self.fields["drift_points"].widget.attrs["data-only-for"] = "name gls"
        # The page shows these fields only for their methods, and the others' values are dropped.
        for name in ONLY_FOR.keys() & self.fields.keys():
            self.fields[name].widget.attrs["data-only-for"] = " ".join(("name", *ONLY_FOR[name]))
        if bench.comparison.is_coded or uses_scoring(initial):
            self._add_scoring()

    def _add_scoring(self) -> None:
        names, added = list(self.fields), scoring_fields()
        self.fields |= added
        self.order_fields([*names[: names.index("score")], *added])
        for name in ("score", "pass_limit", "warning_limit", "inconclusive", "inconclusive_limit"):
            self.fields[name].widget.attrs["data-only-for"] = "verdict_by en"

    def arguments(self) -> dict[str, Any]:
        given = {
            name: value
            for name, value in self.cleaned_data.items()
            if value is not None and self.cleaned_data["name"] in ONLY_FOR.get(name, METHOD_TITLES)
        }
        typed = given["drift_points"].split(";") if "drift" in given else ()
        given["drift_points"] = [text.strip() for text in typed if text.strip()]
        method = {name: given.pop(name) for name in Method.model_fields if name in given}
        if "verdict_by" in self.fields:
            method = {name: value for name, value in method.items() if value != ""}
            method |= scoring_choices(self.cleaned_data)
        if given.get("join_loops"):
            given.pop("measurand_id", None)
        return {"method": method, **given}


class NewScenarioForm(BenchForm):
    name = forms.CharField(label="Name", help_text="Reports print it, if they show this scenario.")
    method = choice_field("Reference value", {"": "As it is now", **METHOD_TITLES}, required=False)
    reference_lab = forms.ChoiceField(label="Reference laboratory", required=False)
    exclusion = choice_field(
        "Exclusion by test", {"": "As it is now", **EXCLUSIONS}, required=False
    )
    lab_id = id_field("Leave out of the reference value", required=False)
    reason = lines(
        "Reason", "You must give it if you leave a laboratory out. Reports print it.", rows=2
    )

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.offer("lab_id", "No laboratory", bench.labels)
        self.offer("reference_lab", "Choose…", bench.labels)
        self.fields["reference_lab"].widget.attrs["data-only-for"] = "method reference-lab"


class ScenarioForm(BenchForm):
    name = forms.CharField(label="Name")
    seed = forms.IntegerField(label="Seed", help_text="The same seed gives the same random draws.")
    version = forms.IntegerField(widget=forms.HiddenInput)
