from django import forms

from comparisons.pages.web import DateInput


class RequestForm(forms.Form):
    due_on = forms.DateField(label="Answer by", widget=DateInput())


class ConfirmationForm(forms.Form):
    statement = forms.CharField(
        label="What was checked", required=False, widget=forms.Textarea({"rows": 2})
    )


class ClosingForm(forms.Form):
    reason = forms.CharField(
        label="Reason for closing",
        widget=forms.Textarea({"rows": 2}),
        help_text="Kept on record. The lab does not see it.",
    )
