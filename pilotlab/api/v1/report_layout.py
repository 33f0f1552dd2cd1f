"""The report's outline and house style."""

import datetime
from typing import Literal
from uuid import UUID

from comparisons.policy import Access, Action
from participants.models import User
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Changes, File, Input, Output, Upload, about
from reports import selectors, services
from reports.content.arrangement import Part
from reports.gathering import working_edition
from reports.outlines import Line, lines_of

Paper = Literal["a4", "letter"]


class OutlineSection(Output):
    key: str = about("Write its text at `report-sections/KEY/`.")
    title: str
    part: Part = about("A section moves only within its part.")
    is_own: bool = about("Whether somebody added it. Only then can it be removed.")
    is_shown: bool
    has_content: bool | None = about("If false, it is not printed. Null without an evaluation.")
    why_always_shown: str = about("Empty if it can be hidden.")


class NewOutlineSection(Input):
    title: str
    is_appendix: bool = False
    after: str = about("The key of a section. Without it, the new one is the last.", "")


class OutlineChanges(Changes):
    title: str = about("An empty one stands for the usual title.", "")
    is_shown: bool = True
    before: str = about("Move it before the section with this key.", "")
    after: str = about("Move it after the section with this key.", "")


class StyleFields(Output):
    institute: str
    report_number: str
    header: str
    footer: str
    accreditation: str
    colour: str = about("Empty for the usual dark blue.")
    paper: Paper


class ReportStyle(StyleFields):
    logo: File | None


class SavedReportStyle(StyleFields):
    id: UUID
    name: str
    saved_at: datetime.datetime


class ReportStyleChanges(Changes):
    institute: str = ""
    report_number: str = about("In any text, `{identifier}` prints that of the comparison.", "")
    header: str = ""
    footer: str = ""
    accreditation: str = ""
    colour: str = about("Like `#17466f`. A colour that is too pale to read is refused.", "")
    paper: Paper = "a4"
    logo: Upload | None = about("A PNG or JPEG file. Null removes the logo.", None)


class StyleToKeep(Input):
    name: str
    replace: bool = about("Whether it may replace your style that has this name.", False)


def _lines(access: Access) -> list[Line]:
    return lines_of(access.comparison, working_edition(access.comparison))


def _section(access: Access, key: str) -> OutlineSection:
    return OutlineSection.of(next(line for line in _lines(access) if line.key == key))


@operation("GET", "report-outline/", Action.WRITE_REPORT)
def list_outline(access: Access, pager: Pager) -> Page[OutlineSection]:
    """Every section and appendix in the report's order, the hidden ones too."""
    return pager.of(_lines(access), OutlineSection.of)


@operation("POST", "report-outline/", Action.WRITE_REPORT, 201)
def add_outline_section(access: Access, body: NewOutlineSection) -> OutlineSection:
    return _section(access, services.add_section(access, **body.given()).key)


@operation("PATCH", "report-outline/<slug:key>/", Action.WRITE_REPORT)
def change_outline_section(access: Access, body: OutlineChanges, key: str) -> OutlineSection:
    """Rename, show, hide or move it. A section with `why_always_shown` cannot be hidden."""
    services.change_section(access, key=key, **body.given())
    return _section(access, key)


@operation("DELETE", "report-outline/<slug:key>/", Action.WRITE_REPORT)
def remove_outline_section(access: Access, key: str) -> None:
    """Only a section that somebody added, and that has no text."""
    services.remove_section(access, key=key)


@operation("GET", "report-style/", Action.WRITE_REPORT)
def get_report_style(access: Access) -> ReportStyle:
    return ReportStyle.of(selectors.settings_of(access.comparison))


@operation("PATCH", "report-style/", Action.WRITE_REPORT)
def change_report_style(access: Access, body: ReportStyleChanges) -> ReportStyle:
    settings = services.save_style(
        access,
        logo=body.logo.content if body.logo else None,
        remove_logo="logo" in body.model_fields_set,
        **body.given("logo"),
    )
    return ReportStyle.of(settings)


@operation("POST", "report-style/keep/", Action.WRITE_REPORT, 201)
def keep_report_style(access: Access, body: StyleToKeep) -> SavedReportStyle:
    """Save a copy of the house style and the outline, which only you can see and use."""
    return SavedReportStyle.of(services.keep_style(access, **body.given()))


@operation("POST", "report-style/apply/<uuid:savedstyle_id>/", Action.WRITE_REPORT)
def apply_saved_style(access: Access, savedstyle_id: UUID) -> ReportStyle:
    """Copy one of your styles, with its outline, into this comparison. All texts are kept."""
    return ReportStyle.of(services.apply_style(access, style_id=savedstyle_id))


@operation("GET", "report-styles/", None)
def list_saved_styles(user: User, pager: Pager) -> Page[SavedReportStyle]:
    """The house styles that you have saved."""
    return pager.of(user.saved_styles.defer("logo", "outline"), SavedReportStyle.of)


@operation("DELETE", "report-styles/<uuid:savedstyle_id>/", None)
def delete_saved_style(user: User, savedstyle_id: UUID) -> None:
    """Reports that used it do not change."""
    services.delete_style(user, style_id=savedstyle_id)
