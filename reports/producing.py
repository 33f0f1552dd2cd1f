"""Renders the files of a version, and stores all of them or none."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from analysis.selectors import figure_cache
from comparisons.files.stored import store_file
from comparisons.jobs import Attempt
from comparisons.roster.models import Participation
from reports.changed_numbers import stored_form
from reports.content.facts import Recipient
from reports.content.report import printed_numbers
from reports.gathering import Gathered, gather
from reports.gathering.evaluations import stale_among
from reports.models import ReportFile, ReportVersion
from reports.word_basis import word_basis

# Takes the share of one file's work that is done, and what is being done.
Progress = Callable[[float, str], None]


@dataclass(frozen=True)
class _Order:
    kind: str
    title: str
    ending: str
    render: Callable[[Progress], bytes]
    effort: float  # Roughly, against the main PDF's; it paces the progress bar.
    lab: Participation | None = None


def produce(attempt: Attempt) -> None:
    version = ReportVersion.objects.get(id=attempt.subject_id)
    attempt.progress(0, "Gathering the facts")
    gathered = gather(version, all_pairs=version.all_formats or version.is_final)
    if not version.stage and stale_among(gathered.evaluations):
        version.name += ", from an evaluation that is out of date"
        gathered = gather(version, all_pairs=gathered.all_pairs)
    orders = list(_orders(version, gathered))
    total, done, contents = sum(order.effort for order in orders), 0.0, []
    for order in orders:
        tell = partial(_tell, attempt, order, done / total, order.effort / total)
        tell(0, "")
        contents.append(order.render(tell))
        done += order.effort
    numbers = stored_form(printed_numbers(gathered.edition))
    basis = word_basis(version, gathered)
    comparison = version.comparison
    stem = re.sub(r"[\s,]+", "-", f"{comparison.identifier} {version.name}")
    with attempt.finishing():
        for position, (order, content) in enumerate(zip(orders, contents, strict=True)):
            version.files.create(
                position=position,
                kind=order.kind,
                title=order.title,
                participation=order.lab,
                file=store_file(comparison, name=stem + order.ending, content=content),
            )
        # Not `save`: the version may have been discarded meanwhile.
        ReportVersion.objects.filter(id=version.id).update(
            name=version.name,
            content_sha256=gathered.digest(),
            numbers=store_file(comparison, name="numbers.json", content=numbers),
            word_basis=basis and store_file(comparison, name="word-basis.json", content=basis),
            evaluations=[
                {"id": str(each.id), "scenario": each.scenario.name, "sha256": each.sha256}
                for each in gathered.evaluations
            ],
        )


def _tell(
    attempt: Attempt, order: _Order, start: float, width: float, share: float, step: str
) -> None:
    step = ": ".join(filter(None, (order.title, step)))
    attempt.progress(start + width * share, step, is_new_stage=share == 0)


def _orders(version: ReportVersion, gathered: Gathered) -> Iterator[_Order]:
    # Only workers load WeasyPrint and the other renderers.
    from reports.renderers import files

    edition, figures = gathered.edition, figure_cache()
    # It is the drafts that the labs of a named comparison check.
    carries = version.is_final or (bool(version.stage) and not edition.coded)

    def whole(name: str, progress: Progress) -> bytes:
        return files.render_file(
            edition, name, carry_data=carries, figures=figures, progress=progress, origin=version.id
        )

    def own_report(recipient: Recipient, progress: Progress) -> bytes:
        return files.lab_report_pdf(edition, recipient, figures=figures)

    def statement(recipient: Recipient, progress: Progress) -> bytes:
        return files.participation_pdf(edition, recipient)

    for name, form in files.FORMATS.items():
        if name == ReportFile.PDF or version.all_formats:
            effort = 1 if name == ReportFile.PDF else 0.2
            yield _Order(name, form.title, form.suffix, partial(whole, name), effort)
    if gathered.codes is None or not version.is_final:
        return
    evaluated = {label for view in edition.views for label in view.labs}
    for lab in gathered.labs:
        if lab.code in evaluated:
            laboratory = lab.laboratory
            to = Recipient(laboratory.name or laboratory.acronym, lab.code, laboratory.country)
            title, render = "Confidential report", partial(own_report, to)
            yield _Order(ReportFile.LAB_REPORT, title, f"-{lab.code}.pdf", render, 0.2, lab)
            # A lab shows its statement to others, so not even the file's name has the code.
            title, render = "Statement of participation", partial(statement, to)
            yield _Order(ReportFile.STATEMENT, title, "-participation.pdf", render, 0.1, lab)
