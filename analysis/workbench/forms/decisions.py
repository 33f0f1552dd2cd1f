"""The form of each decision on results, with the words of its page and its service."""

from collections.abc import Callable
from dataclasses import dataclass

from django import forms

from analysis.models import Decision
from analysis.services import decisions as services
from analysis.workbench.bench import Bench
from analysis.workbench.forms.scope import REASON_HELP, BenchForm, choice_field, scenario_field
from comparisons.pages.forms import id_field, lines
from comparisons.pages.web import DateInput


class ReasonForm(BenchForm):
    reason = lines("Reason", REASON_HELP, required=True, rows=2)
    internal_reason = lines("Internal note", "For the pilot and the coordinator only.", rows=2)

    def order_fields(self, field_order: object) -> None:
        last = ("scenario_id", "reason", "internal_reason")
        super().order_fields([name for name in self.fields if name not in last] + list(last))


class ScopedForm(ReasonForm):
    lab_id = id_field("Laboratory")
    measurand_id = id_field("Artefact", required=False)
    scenario_id = scenario_field()


class SetAsideForm(ScopedForm):
    lab_id = id_field("Laboratory", required=False)
    point = forms.ChoiceField(label="Point", required=False)
    run = forms.IntegerField(
        label="Run", required=False, help_text="The number of a laboratory’s visit, from 1."
    )
    after = forms.DateField(
        label="Measured after",
        required=False,
        widget=DateInput(),
        help_text="Only what was measured after this day, such as when the artefact was damaged.",
    )


class DropForm(ReasonForm):
    artefact_id = id_field("Artefact")
    point = forms.ChoiceField(label="Point", required=False)
    scenario_id = scenario_field()

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        artefacts = bench.comparison.artefacts.all() if bench.named else ()
        self.offer("artefact_id", "", {str(each.id): each.name for each in artefacts})


class TraceableForm(ScopedForm):
    source_id = id_field("Is traceable to")
    reason = lines("Remark", rows=2)

    def order_fields(self, field_order: object) -> None:
        forms.Form.order_fields(self, ["lab_id", "source_id", "measurand_id", "scenario_id"])


class CorrectionForm(ScopedForm):
    measurand_id = id_field("Artefact")
    point = forms.ChoiceField(label="Point", required=False)
    amount = forms.CharField(label="Amount to add", help_text="In the unit of the result.")
    u = forms.CharField(label="Its standard uncertainty", required=False)


class CovarianceForm(ScopedForm):
    other_lab_id = id_field("Other laboratory")
    point = forms.ChoiceField(label="Point", required=False)
    kind = choice_field(
        "Stated as", {"correlation": "Correlation coefficient", "covariance": "Covariance"}
    )
    value = forms.CharField(label="Value")


@dataclass(frozen=True)
class Step:
    title: str
    intro: str
    form: type[BenchForm]
    service: Callable[..., Decision]


STEPS = {
    "exclude": Step(
        "Exclude from the reference value",
        "The results stay in the tables and keep their degrees of equivalence.",
        SetAsideForm,
        services.exclude_results,
    ),
    "invalidate": Step(
        "Declare invalid",
        "The results stay on record, and are used for nothing.",
        SetAsideForm,
        services.invalidate_results,
    ),
    "drop": Step(
        "Drop an artefact",
        "It no longer enters its laboratory’s mean difference from the pilot. The report still "
        "shows it, with your reason.",
        DropForm,
        services.drop_artefact,
    ),
    "correct": Step(
        "Correct",
        "The evaluation adds an amount to the results. What the laboratory reported does not "
        "change. If the laboratory made a mistake, ask it to send a corrected form instead.",
        CorrectionForm,
        services.correct_results,
    ),
    "traceable": Step(
        "Mark as traceable",
        "A laboratory that takes its traceability from another participant shares that one’s "
        "error. It stays out of the reference value, and keeps its degree of equivalence.",
        TraceableForm,
        services.mark_traceable,
    ),
    "covariance": Step(
        "State a correlation",
        "Between the results of two laboratories, such as from a shared reference standard.",
        CovarianceForm,
        services.state_covariance,
    ),
    "unscored": Step(
        "Give no degree of equivalence",
        "For an outside laboratory whose results may enter the reference value, but which is not "
        "being assessed.",
        ScopedForm,
        services.leave_unscored,
    ),
}
