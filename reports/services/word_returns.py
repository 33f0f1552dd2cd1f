"""A Word file that comes back from the committee: reading it, and taking its changes."""

import hashlib
from collections.abc import Collection
from uuid import UUID

from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.files.stored import read_file, store_file
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.policy import Access, Action
from reports.content.arrangement import section_of
from reports.content.report import Composition
from reports.gathering import working_edition
from reports.models import ReportFile, WordReturn
from reports.outlines import texts_of
from reports.returned.comparing import review_of
from reports.returned.limits import check_size, within_limits
from reports.returned.merging import Merge
from reports.returned.records import Basis, Review, from_stored, stored_form
from reports.returned.word_file import origin_of
from reports.services.writing import save_section

_MAKE_ONE = "Use “Make all formats”, and edit the Word file from there."


def return_word_file(access: Access, *, name: str, content: bytes) -> WordReturn:
    """Find what was changed in it. The report's text stays as it is."""
    access.require(Action.WRITE_REPORT)
    comparison = access.comparison
    check_size(content)
    origin = within_limits(origin_of, content)
    if origin is None:
        raise Refused(f"This file has no mark that says which report it is. {_MAKE_ONE}")
    version = comparison.report_versions.filter(id=origin).first()
    if version is None or version.word_basis is None:
        raise Refused(
            f"This file is not a report of {comparison.identifier}. Is it of another comparison?"
        )
    basis = from_stored(Basis, read_file(version.word_basis))
    original = read_file(version.files.get(kind=ReportFile.WORD).file)
    review = stored_form(within_limits(review_of, basis, original, content))
    with writing(comparison):
        returned = WordReturn.objects.create(
            version=version,
            file=store_file(comparison, name=name, content=content),
            review=store_file(comparison, name="review.json", content=review),
            uploaded_by=access.user,
        )
        summary = f"Uploaded an edited Word file of {version}"
        record_event(comparison, access.user, "report.returned", summary, file=returned.file_id)
    return returned


class WordReview:
    """A returned file against the report's present text."""

    def __init__(self, access: Access, return_id: UUID) -> None:
        access.require(Action.WRITE_REPORT)
        comparison = access.comparison
        self.returned = one_of(WordReturn.objects.filter(version__comparison=comparison), return_id)
        self.found = from_stored(Review, read_file(self.returned.review))
        self.titles = texts_of(comparison, with_removed=True)
        self.generated: dict[str, str] = {}
        stored = {each.key: each for each in comparison.section_texts.all()}
        self.versions = {key: each.version for key, each in stored.items()}
        if self.found.texts and (edition := working_edition(comparison)):
            shown = edition.showing(*(section_of(each.key) for each in self.found.texts))
            self.generated = Composition(shown).defaults
        written = {key: each.text for key, each in stored.items() if not each.is_generated}
        present = self.generated | written
        self.merges = [Merge(each, present.get(each.key, "")) for each in self.found.texts]

    @property
    def state(self) -> str:
        """It changes with any of the texts, so that nobody replaces what they have not seen."""
        return hashlib.sha256(ascii([each.present for each in self.merges]).encode()).hexdigest()


def take_word_changes(
    access: Access, *, return_id: UUID, change_ids: Collection[str], state: str
) -> int:
    """All of them or none. Gives the number of those that were not in the text yet."""
    review, chosen = WordReview(access, return_id), set(change_ids)
    offers = {offer.id: offer for merge in review.merges for offer in merge.offers}
    if unknown := sorted(chosen - offers.keys()):
        raise Refused(f"This file has no change “{unknown[0]}”.", field="change_ids")
    if stopped := [each for each in offers.values() if each.id in chosen and each.change.obstacle]:
        problems = (f"Change {each.id} cannot be taken. {each.change.obstacle}" for each in stopped)
        raise Refused(*problems, field="change_ids")
    chosen = {each for each in chosen if offers[each].can_be_taken}
    if chosen and state != review.state:
        raise Refused(
            "The text has changed since you looked at these changes, so nothing was taken. "
            "Look at them again.",
            field="state",
        )
    texts = {
        merge.edited.key: merge.text(chosen)
        for merge in review.merges
        if any(offer.id in chosen for offer in merge.offers)
    }
    with writing(access.comparison):
        for key, text in texts.items():
            written = None if text == review.generated.get(key) else text
            try:
                save_section(access, key=key, text=written, version=review.versions.get(key, 0))
            except Refused as refusal:
                raise Refused(f"Nothing was taken. “{review.titles[key]}”: {refusal}") from None
        if texts:
            summary = f"Took changes from an edited Word file of {review.returned.version}"
            details = {"file": review.returned.file_id, "changes": sorted(chosen)}
            record_event(access.comparison, access.user, "report.taken", summary, **details)  # type: ignore[arg-type]
    return len(chosen)
