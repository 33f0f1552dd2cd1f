from typing import Any

from django import forms
from django.conf import settings

from comparisons.errors import Refused
from comparisons.models import Comparison
from comparisons.pages.forms import GroupedForm, line, lines, version_field
from comparisons.pages.web import DateInput
from comparisons.roster.models import CapabilityClaim, Role
from comparisons.roster.pasting import read_labs
from comparisons.roster.selectors import labs_of

ROLE_CHOICES = [
    (Role.PARTICIPANT, "Participant: registers, ships and reports for one lab"),
    (Role.PILOT, "Pilot: writes the protocol, evaluates and reports; sees everything"),
    (Role.COORDINATOR, "Coordinator: invites, knows the codes, releases reports; sees everything"),
    (Role.ANALYST, "Analyst: evaluates; sees results under codes only"),
    (Role.REVIEWER, "Reviewer: reads Draft B and the final report"),
]
_OWN_LAB = (
    "Needed for a participant. For anybody else, choose their lab if it takes part: other labs' "
    "results are then hidden from them until their own lab has reported."
)


class LabList(forms.CharField):
    def __init__(self, *, required: bool) -> None:
        example = "LAB-A; Laboratory A; Germany; contact@example.org"
        super().__init__(
            label="Labs",
            required=required,
            strip=False,
            widget=forms.Textarea(attrs={"rows": 6, "placeholder": example}),
            help_text="One lab on each line: acronym; name; country; e-mail address. Only the "
            "acronym is needed. You can paste these columns from a spreadsheet. No mail is sent "
            "yet.",
        )

    def clean(self, value: Any) -> list[dict[str, str]]:
        try:
            return read_labs(super().clean(value))
        except Refused as refusal:
            raise forms.ValidationError(list(map(str, refusal.problems))) from None


def _offer_artefacts(form: forms.Form, comparison: Comparison) -> None:
    choices = [(str(artefact.id), artefact.name) for artefact in comparison.artefacts.all()]
    if len(choices) > 1:
        form.fields["artefact_ids"] = forms.MultipleChoiceField(
            label="Artefacts to measure",
            choices=choices,
            initial=[key for key, _ in choices],
            widget=forms.CheckboxSelectMultiple,
        )


def _lab_field(comparison: Comparison) -> forms.ChoiceField:
    labs = [(str(lab.id), str(lab)) for lab in labs_of(comparison)]
    return forms.TypedChoiceField(
        label="Lab",
        choices=[("", "No lab that takes part"), *labs],
        required=False,
        empty_value=None,
        help_text=_OWN_LAB,
    )


class AddLabsForm(forms.Form):
    labs = LabList(required=True)

    def __init__(self, *args: Any, comparison: Comparison) -> None:
        super().__init__(*args)
        _offer_artefacts(self, comparison)


class LabForm(forms.Form):
    acronym = line("Acronym", required=True)
    name = line("Name")
    country = line("Country or economy")
    is_pilot = forms.BooleanField(
        label="A pilot lab",
        required=False,
        help_text="Its repeated measurements show whether the artefacts are stable.",
    )
    joined_late_on = forms.DateField(
        label="Joined late on",
        required=False,
        widget=DateInput(),
        help_text="The report prints this day. Leave it empty if the lab took part from the start.",
    )
    version = version_field()

    def __init__(self, *args: Any, comparison: Comparison, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "artefact_ids" in self.initial:
            _offer_artefacts(self, comparison)


class WithdrawalForm(forms.Form):
    reason = lines("Reason", "The report may print it.", rows=3, required=True)
    on = forms.DateField(
        label="Withdrew on",
        required=False,
        widget=DateInput(),
        help_text="Leave it empty for today.",
    )


class InvitationForm(forms.Form):
    """Without `comparison`, the role and the lab are settled already."""

    email = forms.EmailField(label="E-mail address")

    def __init__(self, *args: Any, comparison: Comparison | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if comparison:
            self.fields["role"] = forms.ChoiceField(choices=ROLE_CHOICES, widget=forms.RadioSelect)
            self.fields["participation_id"] = _lab_field(comparison)
        if settings.HAS_MAIL_SERVER:
            self.fields["by_mail"] = forms.TypedChoiceField(
                label="Invitation",
                choices=[("mail", "Send it by mail"), ("link", "Give me a link to pass on")],
                coerce=lambda way: way == "mail",
                initial="mail",
                widget=forms.RadioSelect,
            )


class OwnLabForm(forms.Form):
    def __init__(self, *args: Any, comparison: Comparison, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["participation_id"] = _lab_field(comparison)


class _Period(forms.Form):
    start = forms.DateField(label="First blocked day", required=False, widget=DateInput())
    end = forms.DateField(label="Last blocked day", required=False, widget=DateInput())


class _Claim(forms.Form):
    low = line("From")
    high = line("To")
    formula = line("Expanded uncertainty")
    unit = forms.ChoiceField(
        label="In", choices=[("", ""), *CapabilityClaim.Unit.choices], required=False
    )


class RegistrationForm(GroupedForm):
    contact_name = line("Contact person")
    contact_email = line("E-mail address", widget=forms.EmailInput)
    contact_phone = line("Telephone")
    shipping_address = lines("Shipping address", "As it should be written on the shipping case.")
    range_min = line("Range from")
    range_max = line("Range to")
    range_unit = line("Unit")
    facility_type = line("Type of facility", "A few words. Figures group the labs by it.")
    facility = lines("Facility and method", "A report that names the labs prints this.")
    traceability = lines(
        "Traceability",
        "Say where your reference standard is calibrated. "
        "Name any participant that you are traceable to.",
        rows=2,
    )
    accept_privacy = forms.BooleanField(label="I accept this privacy statement")
    version = version_field()

    groups = {
        "Contact": ["contact_name contact_email contact_phone", "shipping_address"],
        "Facility": ["range_min range_max range_unit", "facility_type", "facility", "traceability"],
        "Blocked dates": ["blocked"],
        "Claimed capabilities (CMC)": ["claims"],
        "Privacy": ["accept_privacy"],
    }
    tables = {
        "blocked": (
            _Period,
            2,
            "Give the days, if any, on which your lab cannot have the artefacts.",
        ),
        "claims": (
            _Claim,
            2,
            "One row for each range, if you claim any. The uncertainty is a number or a formula "
            "of the set point, such as 0.005 + 0.0035*v or the KCDB’s Q[20, 0.2*v]. For the set "
            "point, write v or the symbol that the protocol gives.",
        ),
    }

    def __init__(self, *args: Any, privacy: str | None, **kwargs: Any) -> None:
        """`privacy` is the statement to accept, or None where this person need not."""
        super().__init__(*args, **kwargs)
        if privacy is None:
            del self.fields["accept_privacy"]
            self.groups = {title: each for title, each in self.groups.items() if title != "Privacy"}
            return
        self.fields["accept_privacy"].help_text = privacy
        for name in ("contact_name", "contact_email", "shipping_address"):
            self.fields[name].required = True
