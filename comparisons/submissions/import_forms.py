"""The forms of an import, made ready before the lock is taken and stored in a few statements."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from comparisons.audit.chain import Row
from comparisons.audit.events import Event, record_events, seal_over
from comparisons.audit.rows import plain_row
from comparisons.circulation.models import Visit
from comparisons.errors import Refused
from comparisons.files.stored import write_bytes
from comparisons.inserts import ReadyRows
from comparisons.models import StoredFile
from comparisons.phrases import counted
from comparisons.policy import Access
from comparisons.submissions.display import cells_of, point_heading, used_headings
from comparisons.submissions.entry import Entry
from comparisons.submissions.layout import FormLayout, plain_number
from comparisons.submissions.models import Result, Submission, Way
from comparisons.submissions.sealing import Confirmed, require_open, submission_of


@dataclass(frozen=True)
class ImportedForm:
    visit: Visit
    layout: FormLayout
    entry: Entry


class ReadyForms:
    def __init__(self, access: Access, forms: Sequence[ImportedForm], whole: StoredFile) -> None:
        self.access, self.forms = access, forms
        extracts = [_extract(form.entry, form.layout) for form in forms]
        with ThreadPoolExecutor(16) as writers:  # They wait for the disk together.
            hashes = list(writers.map(write_bytes, extracts))
        self.files = [
            StoredFile(
                comparison=access.comparison, name="imported.csv", sha256=sha, size=len(text)
            )
            for sha, text in zip(hashes, extracts, strict=True)
        ]
        self.submissions = [
            self._submission(form, file, whole)
            for form, file in zip(forms, self.files, strict=True)
        ]
        self.events = list(self._events(whole))
        self.tables = [
            ReadyRows(StoredFile, self.files),
            ReadyRows(Submission, self.submissions),
            ReadyRows(Result, [result for form in forms for result in form.entry.results]),
        ]

    def _submission(self, form: ImportedForm, file: StoredFile, whole: StoredFile) -> Submission:
        for result in form.entry.results:
            result.point = form.layout.point_at(result.point_text)
        confirmed = Confirmed(
            visit=form.visit,
            measurand=form.layout.measurand,
            entry=form.entry,
            way=Way.IMPORT,
            file=file,
            entered_by=self.access.user,
            on_behalf=not self.access.acts_for(form.visit.participation_id),
            imported_from=whole,
        )
        return submission_of(confirmed, None)

    def _events(self, whole: StoredFile) -> Iterator[Event]:
        """One for each lab."""
        by_lab = defaultdict(list)
        for form, submission in zip(self.forms, self.submissions, strict=True):
            by_lab[form.visit.participation].append((submission, form.entry.results))
        for lab, own in by_lab.items():
            seals = [seal for each in own for seal in _seals(*each)]
            seals.append(seal_over(StoredFile, "id", whole.id, [plain_row(whole)]))
            summary = f"Sealed {counted(len(own), 'imported form')} of {lab}"
            summary += ", on the lab's behalf" * own[0][0].on_behalf
            yield Event("form.sealed", summary, {"seals": seals})

    def store(self) -> list[Submission]:
        """Inside `writing`."""
        self._require_still_open()
        for rows in self.tables:
            rows.insert()
        record_events(self.access.comparison, self.access.user, self.events)
        return self.submissions

    def _require_still_open(self) -> None:
        comparison = self.access.comparison
        visits = Visit.objects.filter(participation__comparison=comparison)
        usable = visits.filter(cancelled=False, participation__withdrawn_on=None)
        cargo = set(usable.values_list("id", "artefacts"))
        sealed = Submission.objects.filter(visit__participation__comparison=comparison)
        reported = set(sealed.values_list("visit", "measurand"))
        for form in self.forms:
            visit, measurand = form.visit, form.layout.measurand
            if (visit.id, measurand.artefact_id) not in cargo:
                if not visits.filter(id=visit.id).exists():
                    raise Refused(f"{visit.participation} has just been removed or planned again.")
                require_open(visit, measurand)
            if (visit.id, measurand.id) in reported:
                raise Refused(f"{visit.participation} has just reported. Check the table again.")


def _seals(submission: Submission, results: list[Result]) -> Iterator[Row]:
    yield seal_over(Submission, "id", submission.id, [plain_row(submission)])
    yield seal_over(StoredFile, "id", submission.file_id, [plain_row(submission.file)])
    yield seal_over(Result, "submission", submission.id, map(plain_row, results))


def _extract(entry: Entry, layout: FormLayout) -> bytes:
    """One lab's rows: the file that the lab itself may download."""
    rows = [cells_of(result, layout) for result in entry.results]
    headings, text = used_headings(rows), io.StringIO()
    table = [[point_heading(layout), *headings]] + [
        [result.point_text, *(row.get(heading, "") for heading in headings)]
        for result, row in zip(entry.results, rows, strict=True)
    ]
    csv.writer(text).writerows([map(_never_a_formula, row) for row in table])
    return text.getvalue().encode("utf-8-sig")


def _never_a_formula(text: str) -> str:
    risky = text.startswith(("=", "+", "-", "@")) and plain_number(text) is None
    return f"'{text}" if risky else text
