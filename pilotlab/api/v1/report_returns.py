"""Files that come back: an edited Word file, and a signed PDF."""

import datetime
from uuid import UUID

from comparisons.policy import Access, Action
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import File, Input, Output, Upload, about, at
from pilotlab.api.v1.reports import VERSION, ReportFile
from reports import selectors, services
from reports.services.word_returns import WordReview

RETURN = "word-returns/<uuid:wordreturn_id>/"


class ReturnedFile(Input):
    file: Upload


class WordReturn(Output):
    id: UUID
    report_id: UUID = at("version_id", "The version that the file was made as.")
    file: File
    uploaded_at: datetime.datetime


class WordChange(Output):
    """One paragraph, as the pilot would type it."""

    id: str
    before: str = about("When the file was made. Empty for a new paragraph.")
    after: str = about("Empty for a paragraph that was removed.")
    present: str = about("In Pilotlab now. Taking the change replaces this.")
    is_in_text: bool
    is_conflict: bool = about("The paragraph has also changed in Pilotlab.")
    authors: list[str] = at("change.authors", "Known only for tracked changes.")
    notes: list[str] = at("change.notes")
    obstacle: str = at("change.obstacle", "Why it cannot be taken. Empty if it can.")


class WordSection(Output):
    key: str = at("edited.key")
    title: str = at("edited.title")
    has_changed: bool = about("In Pilotlab, since the file was made.")
    present: str
    text_of_file: str
    changes: list[WordChange] = at("offers")


class WordDifference(Output):
    place: str
    what: str
    before: str
    after: str


class WordComment(Output):
    place: str
    author: str
    about: str
    text: str


class WordChanges(WordReturn):
    state: str = about("Send it back when you take changes.")
    sections: list[WordSection]
    differences: list[WordDifference] = about("Changes that are never taken.")
    comments: list[WordComment]


class WordChoice(Input):
    change_ids: list[str]
    state: str = about("As you last got it. If a text has changed since, nothing is taken.")


@operation("GET", "word-returns/", Action.WRITE_REPORT)
def list_word_returns(access: Access, pager: Pager) -> Page[WordReturn]:
    return pager.of(selectors.word_returns(access), WordReturn.of)


@operation("POST", "word-returns/", Action.WRITE_REPORT, 201)
def return_word_file(access: Access, body: ReturnedFile) -> WordChanges:
    """Find the changes in a Word file that Pilotlab made. The text stays as it is."""
    returned = services.return_word_file(access, name=body.file.name, content=body.file.content)
    return get_word_changes(access, returned.id)


@operation("GET", RETURN, Action.WRITE_REPORT)
def get_word_changes(access: Access, wordreturn_id: UUID) -> WordChanges:
    review = WordReview(access, wordreturn_id)
    return WordChanges.of(
        review.returned,
        state=review.state,
        sections=review.merges,
        differences=review.found.differences,
        comments=review.found.comments,
    )


@operation("POST", RETURN + "take/", Action.WRITE_REPORT)
def take_word_changes(access: Access, body: WordChoice, wordreturn_id: UUID) -> WordChanges:
    services.take_word_changes(access, return_id=wordreturn_id, **body.given())
    return get_word_changes(access, wordreturn_id)


@operation("POST", VERSION + "signed/", Action.RELEASE)
def add_signed_pdf(access: Access, body: ReturnedFile, reportversion_id: UUID) -> ReportFile:
    """One of the prepared PDFs with signatures added. It replaces that file in the release."""
    content = body.file.content
    return ReportFile.of(
        services.add_signed_pdf(access, version_id=reportversion_id, content=content)
    )


@operation("DELETE", "report-files/<uuid:reportfile_id>/signatures/", Action.RELEASE)
def remove_signatures(access: Access, reportfile_id: UUID) -> None:
    """Only before the release. The file is again as it was prepared."""
    services.remove_signatures(access, file_id=reportfile_id)
