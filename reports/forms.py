from typing import Any

from django import forms
from django.utils.html import format_html

from comparisons.pages.web import DateInput
from reports.checks import Hold
from reports.models import Appeal, HouseStyle, ReportSettings, ReportVersion
from reports.outlines import Line

PICTURE_TYPES = {"accept": "image/png,image/jpeg"}


def _text(label: str, rows: int, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, widget=forms.Textarea({"rows": rows}), **options)


class VersionedForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=10**9, initial=0)


class SettingsForm(VersionedForm):
    authors = _text(
        "Authors",
        5,
        required=False,
        help_text="Write one author on each line, with the affiliation after a semicolon. "
        "If you give no author, the report names the pilots.",
    )
    provider = forms.CharField(
        required=False,
        help_text="Name and address. The report prints them, also when the labs have codes.",
    )
    authorised_by = forms.CharField(required=False, help_text="Name and function.")
    lists_participants = forms.BooleanField(
        label="List the participating labs",
        required=False,
        help_text="They are listed in alphabetical order, and never beside their codes. The "
        "protocol should say that the participants are listed.",
    )
    other_scenario_ids = forms.MultipleChoiceField(
        label="Scenarios to show beside the main evaluation",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    plots_per_page = forms.ChoiceField(
        label="Plots on a page",
        required=False,
        choices=ReportSettings.Plots.choices,
        widget=forms.RadioSelect,
        help_text="This applies to the plots for each point. Fewer plots on a page are larger.",
    )
    appends_documents = forms.BooleanField(
        label="Append the labs' PDF descriptions of their facilities",
        required=False,
        help_text="Otherwise the report only mentions them. A report with appended PDFs does not "
        "conform to PDF/A.",
    )
    parent_citation = _text(
        "Final report of the parent comparison",
        2,
        required=False,
        help_text="Authors, title, journal and year, as the list of references should print them.",
    )

    def __init__(
        self,
        *args: Any,
        coded: bool,
        has_parent: bool,
        scenarios: list[Any],
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.fields["other_scenario_ids"].choices = scenarios  # type: ignore[attr-defined]
        needed = dict.fromkeys(("provider", "authorised_by", "lists_participants"), coded)
        needed |= {"other_scenario_ids": bool(scenarios)}
        needed |= {"appends_documents": not coded, "parent_citation": has_parent}
        self.fields = {name: field for name, field in self.fields.items() if needed.get(name, True)}

    def clean_authors(self) -> list[dict[str, str]]:
        lines = filter(str.strip, self.cleaned_data["authors"].splitlines())
        parts = (line.partition(";") for line in lines)
        return [{"name": name, "affiliation": affiliation} for name, _, affiliation in parts]

    def clean_plots_per_page(self) -> str:
        return str(self.cleaned_data["plots_per_page"] or self.initial["plots_per_page"])


class StyleForm(VersionedForm):
    logo = forms.FileField(
        required=False,
        widget=forms.FileInput(PICTURE_TYPES),
        help_text="A PNG or JPEG file for the title page.",
    )
    remove_logo = forms.BooleanField(label="Remove the present logo", required=False)
    institute = forms.CharField(required=False, help_text="It is printed under the logo.")
    report_number = forms.CharField(
        required=False,
        help_text="It is printed on every page. A saved style keeps the number only if it contains "
        "the identifier of the comparison, so that two reports do not get the same number.",
    )
    header = forms.CharField(required=False, help_text="One line at the top of every page.")
    footer = forms.CharField(required=False, help_text="One line at the bottom of every page.")
    accreditation = _text(
        "Accreditation text",
        3,
        required=False,
        help_text="It is printed on the title page, as one paragraph.",
    )
    colour = forms.CharField(
        widget=forms.TextInput({"type": "color"}),
        help_text="For headings and the lines of tables. It must be dark enough to read on white.",
    )
    paper = forms.ChoiceField(choices=HouseStyle.Paper.choices, widget=forms.RadioSelect)

    def __init__(self, *args: Any, has_logo: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not has_logo:
            del self.fields["remove_logo"]

    def clean_logo(self) -> bytes | None:
        return upload.read() if (upload := self.cleaned_data["logo"]) else None


class KeepStyleForm(forms.Form):
    name = forms.CharField(label="Name of the style")
    replace = forms.BooleanField(label="Replace my style that has this name", required=False)

    def __init__(self, *args: Any, has_styles: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not has_styles:
            del self.fields["replace"]


class NewSectionForm(forms.Form):
    LAST_APPENDIX = "last-appendix"

    title = forms.CharField()
    after = forms.ChoiceField(label="Place", initial="discussion")

    def __init__(self, *args: Any, lines: list[Line], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        sections, appendices = (
            [(line.key, f"After “{line.title}”") for line in lines if line.part == part]
            for part in ("body", "appendix")
        )
        self.fields["after"].choices = [  # type: ignore[attr-defined]
            ("As a numbered section", sections),
            ("As an appendix", [*appendices, (self.LAST_APPENDIX, "As the last appendix")]),
        ]


class TitleForm(VersionedForm):
    title = forms.CharField()

    def __init__(self, *args: Any, usual: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.usual = usual
        if usual:
            self.fields["title"].required = False
            self.fields["title"].help_text = format_html(
                "Leave it empty to use the usual title, “{}”.", usual
            )

    def clean_title(self) -> str:
        """The usual title goes on following the kind of comparison."""
        return "" if self.cleaned_data["title"] == self.usual else str(self.cleaned_data["title"])


class SectionForm(VersionedForm):
    text = _text("Text", 20, required=False)


class PictureForm(VersionedForm):
    content = forms.FileField(
        label="Picture", widget=forms.FileInput(PICTURE_TYPES), help_text="A PNG or JPEG file."
    )
    name = forms.CharField(
        label="Short name", help_text="If the name is tunnel, type {{picture:tunnel}} to place it."
    )
    caption = forms.CharField()

    def clean_content(self) -> bytes | None:
        return upload.read() if (upload := self.cleaned_data["content"]) else None


class ReferenceForm(VersionedForm):
    name = forms.CharField(
        label="Short name",
        help_text="If the name is Smith 2020, type {{cite:Smith 2020}} to cite it.",
    )
    text = _text("Reference", 3, help_text="Write it as the report should print it.")


class PrepareForm(forms.Form):
    def __init__(
        self, *args: Any, version: ReportVersion, holds: list[Hold], **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        for hold in holds:
            if hold.can_be_overridden:
                fate = "and the report prints it" if hold.is_printed else "but it is not printed"
                self.fields[hold.field] = _text(
                    "Reason to continue", 2, help_text=f"The reason is recorded, {fate}."
                )
        if version.replaces:
            self.fields["reason"] = _text(
                f"Why it replaces {version.replaces} of {version.replaces.date}",
                3,
                help_text="The title page prints this.",
            )


class ReleaseForm(forms.Form):
    reply_by = forms.DateField(label="Ask for comments and approval by", widget=DateInput())


class CommentForm(forms.Form):
    place = forms.CharField(
        label="Place in the report", required=False, help_text="For example: Table 4."
    )
    text = _text("Comment", 4)


class AnswerForm(forms.Form):
    answer = _text("Answer", 6)


class RecordedApprovalForm(forms.Form):
    evidence = forms.CharField(
        label="How the approval reached you", help_text="For example: by mail on 3 March."
    )


class AppealForm(forms.Form):
    grounds = _text("What you appeal against, and why", 6)


class DecisionForm(AnswerForm):
    decision = forms.ChoiceField(choices=Appeal.Decision.choices, widget=forms.RadioSelect)
    field_order = ["decision", "answer"]
