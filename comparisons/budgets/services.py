"""Entering budgets. A budget is never changed: a later one replaces it, with a reason."""

import csv
import hashlib
import io
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from uuid import UUID

from django.db.models import QuerySet

from comparisons.audit.events import record_event
from comparisons.budgets.models import Budget
from comparisons.budgets.points import Points
from comparisons.budgets.reading import read_budgets
from comparisons.budgets.selectors import Current, current_among
from comparisons.errors import Problem, Refused
from comparisons.files.stored import store_file
from comparisons.jobs import queue_job
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand, SetPoint
from comparisons.roster.models import Participation
from comparisons.tables import Sheet
from comparisons.tables.questions import Answers

MAX_DOCUMENT_BYTES = 20_000_000
MAX_REASON = 2000
SIMULATION = "budget-simulation"

# An uploaded file, pasted text, or the cells of a grid with its headings first.
BudgetTable = bytes | str | Sequence[Sequence[str]]


@dataclass(frozen=True)
class Subject:
    """Whose budget, and for what."""

    lab: Participation
    measurand: Measurand
    points: list[SetPoint]


def subject_of(access: Access, participation_id: UUID, measurand_id: UUID) -> Subject:
    access.require_lab(participation_id, or_else=Action.ENTER_ON_BEHALF)
    labs = access.comparison.participations.select_related("laboratory")
    measurands = Measurand.objects.filter(artefact__comparison=access.comparison)
    lab = one_of(labs, participation_id)
    measurand = one_of(measurands.select_related("artefact"), measurand_id)
    return Subject(lab, measurand, list(measurand.points.all()))


def check_budgets(
    access: Access,
    *,
    participation_id: UUID,
    measurand_id: UUID,
    table: BudgetTable,
    is_relative: bool,
    point_ids: Collection[UUID] = (),
    model: str = "",
    correlations: str = "",
    answers: Answers | None = None,
) -> list[Current]:
    """Read and recompute a table, and store nothing. One that names its points gives several."""
    from comparisons.budgets.recomputing import by_gum, read_correlations  # SciPy

    subject = subject_of(access, participation_id, measurand_id)
    measurand, model, pairs = subject.measurand, model.strip(), read_correlations(correlations)
    axis_unit = measurand.axes[0]["unit"] if len(measurand.axes) == 1 else ""
    reading = read_budgets(
        table if isinstance(table, bytes | str) else Sheet.of(table),
        unit="%" if is_relative else measurand.unit_of_uncertainty or "1",
        points=Points([str(point) for point in subject.points], axis_unit),
        has_model=bool(model),
        answers=answers,
        measurand_unit=measurand.unit_of_uncertainty or "1",
        correlations=pairs,
    )
    checked = []
    for positions, lines in reading.budgets.items():
        points = [subject.points[n] for n in positions] or _chosen(subject, point_ids)
        try:
            gum = by_gum(lines, model, pairs, is_relative=is_relative)
        except Refused as refusal:
            at = f"At {points[0]}: " if positions else ""
            raise Refused(*(Problem(f"{at}{p}", field=p.field) for p in refusal.problems)) from None
        budget = Budget(
            participation=subject.lab,
            measurand=measurand,
            is_table=True,
            is_relative=is_relative,
            model=model,
            rows=lines,
            correlations=pairs,
            gum=gum,
            notes=reading.notes,
        )
        checked.append(Current(budget, points))
    return checked


def enter_budgets(
    access: Access,
    *,
    participation_id: UUID,
    measurand_id: UUID,
    table: BudgetTable,
    is_relative: bool,
    point_ids: Collection[UUID] = (),
    model: str = "",
    correlations: str = "",
    answers: Answers | None = None,
    file_name: str = "",
    reason: str = "",
) -> list[Budget]:
    """`point_ids` count only if the table does not name its points itself."""
    checked = check_budgets(
        access,
        participation_id=participation_id,
        measurand_id=measurand_id,
        table=table,
        is_relative=is_relative,
        point_ids=point_ids,
        model=model,
        correlations=correlations,
        answers=answers,
    )
    return _seal(access, checked, file_name or "budget.txt", _as_sent(table), reason)


def attach_budget(
    access: Access,
    *,
    participation_id: UUID,
    measurand_id: UUID,
    point_ids: Collection[UUID],
    file_name: str,
    content: bytes,
    reason: str = "",
) -> Budget:
    """Keep a document as the budget of some points. It is not read."""
    subject = subject_of(access, participation_id, measurand_id)
    if not content:
        raise Refused("The file is empty.", field="file")
    if len(content) > MAX_DOCUMENT_BYTES:
        raise Refused(f"A file can have at most {MAX_DOCUMENT_BYTES // 10**6} MB.", field="file")
    budget = Budget(participation=subject.lab, measurand=subject.measurand, is_table=False)
    current = Current(budget, _chosen(subject, point_ids))
    return _seal(access, [current], file_name, content, reason)[0]


def _chosen(subject: Subject, point_ids: Collection[UUID]) -> list[SetPoint]:
    wanted = set(map(str, point_ids))
    points = [point for point in subject.points if str(point.id) in wanted]
    if len(points) < len(wanted):
        raise Refused("One of these points does not belong to this measurand.", field="points")
    if not points:
        raise Refused("Choose the points that this budget is for.", field="points")
    return points


def _as_sent(table: BudgetTable) -> bytes:
    if isinstance(table, bytes):
        return table
    if isinstance(table, str):
        return table.encode()
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(table)
    return text.getvalue().encode()


def stated(each: Current) -> list[object]:
    """All that a budget's figures follow from."""
    names = ("is_table", "is_relative", "model", "correlations", "rows")
    return [[point.id for point in each.points], *(getattr(each.budget, name) for name in names)]


def _repeated(
    earlier: QuerySet[Budget], checked: list[Current], content: bytes, reason: str
) -> list[Budget]:
    """The budgets in force, if they came from this very request: it was sent twice."""
    sha256 = hashlib.sha256(content).hexdigest()

    twins = [
        each
        for each in current_among(earlier)
        if (each.budget.file.sha256, each.budget.reason) == (sha256, reason)
    ]
    found = [twin.budget for each in checked for twin in twins if stated(twin) == stated(each)]
    return found if len(found) == len(checked) else []


def _seal(
    access: Access, checked: list[Current], name: str, content: bytes, reason: str
) -> list[Budget]:
    first, reason = checked[0].budget, reason.strip()
    lab = first.participation
    if lab.withdrawn_on:
        raise Refused(f"{lab} has withdrawn from this comparison.")
    if len(reason) > MAX_REASON:
        raise Refused(f"The reason can have at most {MAX_REASON} characters.", field="reason")
    with writing(access.comparison):
        earlier = lab.budgets.filter(measurand=first.measurand)
        if repeated := _repeated(earlier, checked, content, reason):
            return repeated
        points = [point for each in checked for point in each.points]
        if not reason and earlier.filter(is_table=first.is_table, points__in=points).exists():
            raise Refused("This replaces an earlier budget. Say why.", field="reason")
        file = store_file(access.comparison, name=name, content=content)
        for number, each in enumerate(checked, earlier.count() + 1):
            budget = each.budget
            budget.number, budget.file, budget.reason = number, file, reason
            budget.entered_by, budget.on_behalf = access.user, not access.acts_for(lab.id)
            budget.save()
            budget.points.set(each.points)
            if budget.model:
                queue_job(access, kind=SIMULATION, subject_id=budget.id)
        record_event(
            access.comparison,
            access.user,
            "budget.sealed",
            f"Sealed an uncertainty budget of {lab} for {first.measurand}",
            budgets=[each.budget.id for each in checked],
            sha256=file.sha256,
            seals=[each.budget for each in checked],
        )
    return [each.budget for each in checked]
