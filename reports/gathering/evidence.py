"""What the labs sent beside their results, what they corrected, and which rules were set aside."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from django.db.models import Q
from django.utils import timezone

from analysis.screening.selectors import screening_history
from analysis.snapshots import Sources
from comparisons.budgets.display import shown
from comparisons.budgets.selectors import current_budgets
from comparisons.models import Comparison
from comparisons.protocol import models as protocol
from comparisons.protocol.models import Measurand
from comparisons.rounding import as_typed
from comparisons.submissions.models import Consent, Result, Submission
from comparisons.submissions.selectors import current_submissions
from reports.content.facts import (
    USUAL_READINGS,
    Budget,
    Change,
    ExtraPoint,
    FormColumn,
    Override,
    Revision,
    RowsAtPoint,
)
from reports.gathering.organisation import point_name
from reports.models import HoldOverride, ReportVersion
from reports.selectors import releases_of


def budgets_of(comparison: Comparison, evaluated_labs: set[str]) -> list[Budget]:
    """Those that came as tables. An attached document is not read, and cannot be printed."""
    budgets = []
    current = current_budgets(comparison)
    current.sort(key=lambda each: (str(each.budget.participation), str(each.budget.measurand)))
    for each in current:
        budget, measurand = each.budget, each.budget.measurand
        if budget.is_table and str(budget.participation_id) in evaluated_labs:
            table = shown(budget.rows, budget.gum, budget.unit)
            points = ", ".join(point_name(measurand, point.coordinates) for point in each.points)
            model = [("Model", budget.model)] if budget.model else []
            budgets.append(
                Budget(
                    lab=str(budget.participation_id),
                    title=", ".join(
                        filter(None, (measurand.artefact.name, measurand.name, points))
                    ),
                    headings=table.headings,
                    rows=table.rows,
                    summary=[*model, *table.summary],
                )
            )
    return budgets


def extra_points_of(comparison: Comparison) -> list[ExtraPoint]:
    results = (
        Result.objects.filter(submission__in=current_submissions(comparison), point=None)
        .select_related("submission__visit", "submission__measurand__artefact")
        .order_by("submission__visit__position", "submission__sealed_at", "position")
    )
    found = []
    for result in results:
        form = result.submission
        axes, unit = form.measurand.axes, form.measurand.unit
        point_unit = axes[0]["unit"] if len(axes) == 1 else ""
        coverage = f"k\xa0=\xa0{result.k}" if result.k else "standard"
        found.append(
            ExtraPoint(
                lab=str(form.visit.participation_id),
                artefact=f"{form.measurand.artefact.name}, {form.measurand.name}",
                point=_with_unit(result.point_text, point_unit),
                value=_with_unit(result.shown, unit),
                uncertainty=_with_unit(
                    result.uncertainty,
                    "%" if result.is_relative else form.measurand.unit_of_uncertainty,
                )
                + f" ({coverage})"
                if result.uncertainty
                else "",
            )
        )
    return found


def form_columns_of(comparison: Comparison) -> dict[str, list[FormColumn]]:
    columns = defaultdict(list)
    readings = protocol.FormColumn.objects.filter(kind=protocol.FormColumn.Kind.NUMBER)
    for column in readings.filter(measurand__artefact__comparison=comparison):
        columns[str(column.measurand_id)].append(
            FormColumn(column.key, column.heading, column.unit)
        )
    return dict(sorted(columns.items()))


def own_readings_of(sources: Sources) -> dict[RowsAtPoint, list[dict[str, str]]]:
    """What the labs wrote in the pilot's own columns, for each repeat in the order of the form."""
    own = protocol.FormColumn.objects.exclude(key__in=USUAL_READINGS)
    rows = Result.objects.filter(
        submission__in=current_submissions(sources.comparison),
        submission__measurand__in=own.values("measurand"),
        point__isnull=False,
    )
    found = defaultdict(list)
    for form_id, point_id, readings in rows.values_list("submission", "point", "readings"):
        form = sources.forms[form_id]
        typed = {key: text for key, text in sorted(readings.items()) if key not in USUAL_READINGS}
        found[str(point_id), form.lab, form.run, form.revision].append(typed)
    return {where: repeats for where, repeats in sorted(found.items()) if any(repeats)}


def _with_unit(number: str, unit: str) -> str:
    return as_typed(number) + f"\xa0{unit}" * (unit not in ("", "1"))


def revisions_of(comparison: Comparison) -> list[Revision]:
    sealed = Submission.objects.filter(visit__participation__comparison=comparison)
    first = releases_of(comparison).last()
    # From the first release on, a lab knows the other results when it reports.
    informed = Q(sealed_at__gt=first.released_at) if first else Q(id=None)
    late = set(sealed.filter(informed).values_list("id", flat=True))
    revised = sealed.filter(visit__in=sealed.filter(Q(revision__gt=1) | informed).values("visit"))
    forms = revised.select_related("visit", "measurand__artefact").order_by("sealed_at", "revision")
    by_number = {(form.visit_id, form.measurand_id, form.revision): form for form in forms}
    results = defaultdict(list)
    for result in Result.objects.filter(submission__in=revised).select_related("point"):
        results[result.submission_id].append(result)
    consents = defaultdict(list)
    agreed = Consent.objects.filter(request__submission__in=sealed, agrees=True)
    for form_id, lab_id in agreed.values_list("request__submission", "participation"):
        consents[form_id].append(str(lab_id))
    asked_for = {case.correction.id for case in screening_history(comparison) if case.correction}
    revisions = []
    for form in forms:
        earlier = by_number.get((form.visit_id, form.measurand_id, form.revision - 1))
        if earlier or form.id in late:
            before = results[earlier.id] if earlier else []
            # Beside its code, a lab's own words could give it away, and nobody can edit them.
            given = "" if comparison.is_coded else form.reason
            prompt = "After a request to check the numbers" if form.id in asked_for else ""
            revisions.append(
                Revision(
                    lab=str(form.visit.participation_id),
                    date=timezone.localdate(form.sealed_at),
                    reason=": ".join(filter(None, (prompt, given))) or "On record with the pilot",
                    artefact=f"{form.measurand.artefact.name}, {form.measurand.name}",
                    changes=list(_changes(form.measurand, before, results[form.id])),
                    withdrawn=form.is_withdrawal,
                    after_draft_a=form.id in late,
                    on_behalf=form.on_behalf,
                    consents=consents.get(form.id, []),
                    is_new=not earlier or earlier.is_withdrawal,
                )
            )
    return revisions


def _changes(
    measurand: Measurand, before: Sequence[Result], after: Sequence[Result]
) -> Iterator[Change]:
    old, new = _reported(measurand, before), _reported(measurand, after)
    for key in old | new:
        if old.get(key) != new.get(key):
            yield Change(*key, old.get(key, ""), new.get(key, ""))


def _limit(result: Result) -> str:
    """Not as typed: the lab's own spelling could give its code away."""
    return result.censored + (as_typed(result.limit) or " its limit")


def _reported(measurand: Measurand, results: Sequence[Result]) -> dict[tuple[str, str], str]:
    """By point and quantity. Points outside the protocol are not evaluated, so not printed."""
    numbers, seen = {}, Counter[str]()
    for result in results:
        if result.point:
            point = point_name(measurand, result.point.coordinates)
            seen[point] += 1
            if (repeat := result.repeat or seen[point]) > 1:
                point = f"{point}, repeat {repeat}".lstrip(", ")
            is_expanded = result.uncertainty_kind == Result.UncertaintyKind.EXPANDED
            name = f"U (k = {result.k})" if is_expanded else "u"
            numbers[point, "Result"] = as_typed(result.value) or _limit(result)
            if result.uncertainty:
                numbers[point, name + ", relative, in %" * result.is_relative] = result.uncertainty
    return numbers


def overrides_of(version: ReportVersion) -> list[Override]:
    """Those of earlier releases stay on record; a hold that went on as it was is printed once."""
    comparison = version.comparison
    overrides = [
        Override(
            timezone.localdate(each.at),
            f"{each.user.name} had access to the results before their own laboratory had reported",
            each.reason,
        )
        for each in comparison.unblindings.select_related("user").order_by("at")
    ]
    holds = HoldOverride.objects.filter(
        Q(version=version.id) | Q(version__released_at__isnull=False),
        version__comparison=comparison,
        is_printed=True,
    )
    printed = set()
    for hold in holds.select_related("version").order_by("version__created_at", "key"):
        if (hold.title, hold.reason) not in printed:
            printed.add((hold.title, hold.reason))
            overrides.append(
                Override(hold.version.date, f"{hold.version}: {hold.title}", hold.reason)
            )
    return overrides
