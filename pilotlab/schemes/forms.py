from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import Any
from uuid import UUID

from django import forms

from comparisons.pages.forms import id_field, line, lines
from pilotlab.schemes.models import Member, Round


class NameForm(forms.Form):
    name = line("Name of the scheme", "Its members see it.", required=True, max_length=200)


class NextRoundForm(forms.Form):
    identifier = line("Identifier", required=True, max_length=80)
    title = line("Title", max_length=300)
    member_ids = forms.TypedMultipleChoiceField(
        label="Members that take part", widget=forms.CheckboxSelectMultiple, required=False
    )

    def __init__(self, *args: Any, members: Sequence[Member], title: str) -> None:
        super().__init__(*args)
        self.initial = {"title": title, "member_ids": [each.id for each in members]}
        field: Any = self.fields["member_ids"]
        field.choices, field.coerce = [(m.id, str(m)) for m in members], UUID


class MemberForm(forms.Form):
    acronym = line("Short name", required=True, max_length=40)
    name = line("Name of the lab", max_length=200)
    country = line("Country or economy", max_length=80)
    contact_email = forms.EmailField(
        label="E-mail address",
        help_text="For the invitation to a round, unless the lab has registered another.",
        required=False,
    )


class MatchForm(forms.Form):
    def __init__(self, *args: Any, members: Iterable[Member]) -> None:
        super().__init__(*args)
        choices = [("", "A new member"), *((each.id, str(each)) for each in members)]
        self.fields["member_id"] = id_field("This lab is", choices, required=False)


class EnrolmentForm(forms.Form):
    is_open = forms.BooleanField(
        label="Labs can ask to take part",
        help_text="If you close enrolment, its link stops working for good.",
        required=False,
    )
    text = lines("Text above the form", "Anybody with the link reads it. Say how you use the data.")
    questions = lines("Your own questions", "One on each line.")


class ApplicationForm(forms.Form):
    name = line("Name of your lab", required=True, max_length=200)
    acronym = line("Its short name", required=True, max_length=40)
    country = line("Country or economy", max_length=80)
    contact_name = line("Your name", required=True, max_length=200)
    contact_email = forms.EmailField(label="E-mail address", max_length=254)

    def __init__(self, *args: Any, questions: Sequence[str]) -> None:
        super().__init__(*args)
        # Named by their words: staff may change the questions while somebody fills the form.
        self.asked = {f"q{sha256(each.encode()).hexdigest()[:12]}": each for each in questions}
        for name, question in self.asked.items():
            self.fields[name] = lines(question, rows=2, required=True)

    def clean(self) -> dict[str, Any]:
        answers = {asked: self.cleaned_data.pop(name, "") for name, asked in self.asked.items()}
        return self.cleaned_data | {"answers": answers}


class DecisionForm(forms.Form):
    accept = forms.TypedChoiceField(
        label="Decision",
        choices=[("yes", "Accept"), ("no", "Decline")],
        coerce="yes".__eq__,
        widget=forms.RadioSelect,
    )
    acronym = line("Short name as a member", max_length=40)
    reason = lines("Message to the lab")


class FollowUpForm(forms.Form):
    about = forms.TypedChoiceField(label="Round and measurand")
    cause = lines("Cause", required=True)
    action = lines("What the lab did", required=True)

    def __init__(self, *args: Any, bad_scores: Iterable[tuple[Round, str]]) -> None:
        super().__init__(*args)
        known = {f"{round_.id} {name}": (round_, name) for round_, name in bad_scores}
        field: Any = self.fields["about"]
        field.choices = [(key, f"{round_}: {name}") for key, (round_, name) in known.items()]
        field.coerce = known.get


class AnswerForm(forms.Form):
    answer = lines("Answer", "It cannot be changed, and the lab's PDF prints it.", required=True)
