"""Renders the files of a version, and stores all of them or none."""

import re
from collections.abc import Iterator
from functools import partial

from analysis.selectors import figure_cache
from comparisons.errors import Refused
from comparisons.files.stored import new_file
from comparisons.jobs import Attempt
from comparisons.models import StoredFile
from reports.changed_numbers import stored_form
from reports.content.report import printed_numbers
from reports.gathering import Gathered, gather
from reports.gathering.evaluations import stale_among
from reports.lab_files import LabFiles
from reports.models import ReportFile, ReportVersion
from reports.word_basis import word_basis

_LAB_EFFORT = 0.2  # Efforts are rough shares of the main PDF's. They pace the progress bar.
_OTHER_FORMAT_EFFORT = 0.2


class _Pace:
    def __init__(self, attempt: Attempt, total: float, done: float) -> None:
        self.attempt, self.total, self.done, self.effort = attempt, total, done, 0.0

    def begin(self, title: str, effort: float) -> None:
        self.done, self.effort, self.title = self.done + self.effort, effort, title
        self.attempt.progress(self.done / self.total, title, is_new_stage=True)

    def tell(self, share: float, step: str) -> None:
        fraction = (self.done + share * self.effort) / self.total
        self.attempt.progress(fraction, ": ".join(filter(None, (self.title, step))))


def produce(attempt: Attempt) -> None:
    version = ReportVersion.objects.get(id=attempt.subject_id)
    if attempt.job.part is None and not attempt.job.percent:
        attempt.progress(0, "Gathering the facts")
    gathered = gather(version, all_pairs=version.all_formats or version.is_final)
    if not version.stage and stale_among(gathered.evaluations, gathered.sources):
        version.name += ", from an evaluation that is out of date"
        gathered = gather(version, all_pairs=gathered.all_pairs)
    own = LabFiles(version, gathered)
    if own.labs and version.is_discarded:
        raise Refused("This version was discarded.")
    missing, count = own.missing(), len(own.labs)
    made = count - sum(map(len, missing.values()))
    total = 1 + 5 * _OTHER_FORMAT_EFFORT * version.all_formats + count * _LAB_EFFORT
    if attempt.job.part is not None:
        for lab in missing.get(attempt.job.part, ()):
            own.make(lab)
        made = count - sum(map(len, own.missing().values()))
        with attempt.finishing():
            attempt.progress_of_whole(made * _LAB_EFFORT / total, _so_far(made, count))
    elif len(missing) > 1:
        attempt.wait_for_parts(missing, _so_far(made, count))
    else:
        pace = _Pace(attempt, total, made * _LAB_EFFORT)
        for index, lab in enumerate(lab for labs in missing.values() for lab in labs):
            pace.begin(_so_far(made + index, count), _LAB_EFFORT)
            own.make(lab)
        _store(attempt, version, gathered, list(_files(version, gathered, own, pace)))
        own.clear()


def _so_far(made: int, count: int) -> str:
    return f"The labs' own files: {made} of {count} labs are done"


def _files(
    version: ReportVersion, gathered: Gathered, own: LabFiles, pace: _Pace
) -> Iterator[ReportFile]:
    """Not yet saved. Their bytes go to the disk one by one."""
    # Only workers load WeasyPrint and the other renderers.
    from reports.renderers import files

    edition, comparison = gathered.edition, version.comparison
    stem = re.sub(r"[\s,]+", "-", f"{comparison.identifier} {version.name}")
    # It is the drafts that the labs of a named comparison check.
    carries = version.is_final or (bool(version.stage) and not edition.coded)
    render = partial(
        files.render_file, edition, carry_data=carries, figures=figure_cache(), origin=version.id
    )
    for name, form in files.FORMATS.items():
        if name == ReportFile.PDF or version.all_formats:
            pace.begin(form.title, 1 if name == ReportFile.PDF else _OTHER_FORMAT_EFFORT)
            content = render(name, progress=pace.tell)
            stored = new_file(comparison, name=stem + form.suffix, content=content)
            yield ReportFile(kind=name, title=form.title_for(edition), file=stored)
    pace.begin("Storing the files", 0)
    for lab in own.labs:
        for each in own.of(lab):
            stored = new_file(comparison, name=stem + each.ending, content=each.path.read_bytes())
            yield ReportFile(kind=each.kind, title=each.title, participation=lab, file=stored)


def _store(
    attempt: Attempt, version: ReportVersion, gathered: Gathered, files: list[ReportFile]
) -> None:
    comparison, basis = version.comparison, word_basis(version, gathered)
    printed = stored_form(printed_numbers(gathered.edition))
    numbers = new_file(comparison, name="numbers.json", content=printed)
    of_word = new_file(comparison, name="word-basis.json", content=basis) if basis else None
    for position, file in enumerate(files):
        file.version, file.position = version, position
    with attempt.finishing():
        StoredFile.objects.bulk_create(filter(None, [numbers, of_word, *(f.file for f in files)]))
        ReportFile.objects.bulk_create(files)
        # Not `save`: the version may have been discarded meanwhile.
        ReportVersion.objects.filter(id=version.id).update(
            name=version.name,
            content_sha256=gathered.digest(),
            numbers=numbers,
            word_basis=of_word,
            evaluations=[
                {"id": str(each.id), "scenario": each.scenario.name, "sha256": each.sha256}
                for each in gathered.evaluations
            ],
        )
