from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest

from comparisons.mail import wording
from comparisons.pages.forms import lines
from comparisons.pages.web import DateInput, posted
from comparisons.phrases import listed
from comparisons.tables.limits import MB
from pilotlab.correspondence.services import LONGEST_TEXT, MOST_BYTES, MOST_FILES


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class _Files(forms.Field):
    widget = _SeveralFiles

    def to_python(self, value: Any) -> list[tuple[str, bytes]]:
        return [(each.name, each.read(MOST_BYTES + 1)) for each in (value or ())[: MOST_FILES + 1]]


def _choose_again(names: str) -> str:
    return f"Choose the files again: {names}. The browser has not kept them."


class MessageForm(forms.Form):
    text = lines("Message", f"Up to {LONGEST_TEXT} characters.", rows=6, required=True)
    about = forms.ChoiceField(label="It is about", required=False)
    uploads = _Files(
        label="Files",
        required=False,
        help_text=f"Up to {MOST_FILES} files, with {MOST_BYTES // MB} MB together.",
    )
    # A browser forgets the files of a refused form, and a message cannot be changed later.
    lost_files = forms.CharField(required=False, widget=forms.HiddenInput)
    without_files = forms.BooleanField(label="Send it without files", required=False)
    has_no_result = forms.BooleanField(
        label="This message and its files contain no result", required=False
    )
    names_are_meant = forms.BooleanField(label="I have checked this. Send it.", required=False)

    def __init__(self, request: HttpRequest, *, blind: list[str], **initial: Any) -> None:
        """`blind` are the staff who can read it only if it has no result."""
        super().__init__(posted(request), request.FILES or None, initial=initial)
        if blind:
            self.fields["has_no_result"].help_text = (
                f"Without this mark, {listed(blind)} cannot read it until their own lab has "
                "reported."
            )
        else:
            del self.fields["has_no_result"]

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("lost_files") and not self.files and not given["without_files"]:
            self.add_error("uploads", _choose_again(given["lost_files"]))

    @property
    def arguments(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        given["files"] = given.pop("uploads")
        del given["lost_files"], given["without_files"]
        return given

    def as_shown(self) -> "MessageForm":
        """Call it after the service has had its say."""
        if "names_are_meant" not in self.errors and not self.data.get("names_are_meant"):
            del self.fields["names_are_meant"]
        if self.errors and self.files:
            names = ", ".join(str(each.name) for each in self.files.getlist("uploads"))
            self.add_error("uploads", _choose_again(names))
            self.data = {**{key: self[key].data for key in self.fields}, "lost_files": names}
        if not self.data.get("lost_files"):
            del self.fields["without_files"]
        return self


class CircularForm(MessageForm):
    about = None  # type: ignore[assignment]
    lab_ids = forms.TypedMultipleChoiceField(
        label="To", coerce=UUID, widget=forms.CheckboxSelectMultiple, required=False
    )
    field_order = ["lab_ids"]


class FiledMailForm(MessageForm):
    about = None  # type: ignore[assignment]
    is_from_lab = forms.TypedChoiceField(
        label="Who wrote the mail",
        choices={"lab": "The lab", "staff": "The pilot or the coordinator"},
        coerce=lambda who: who == "lab",
    )
    mailed_on = forms.DateField(label="Day of the mail", widget=DateInput())
    field_order = ["is_from_lab", "mailed_on"]


def _wording(kind: str, label: str) -> forms.CharField:
    names = ", ".join(f"{{{name}}}" for name in wording.PLACEHOLDERS[kind])
    return lines(label, f"You can use {names}.", rows=7)


class WordingForm(forms.Form):
    invitation = _wording("invitation", "Invitation")
    reminder = _wording("reminder", "Reminder in the week before a deadline")
    overdue = _wording("overdue", "Reminder after a deadline")
