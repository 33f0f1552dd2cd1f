"""Which results stand out. For the pilot's eyes only: all of this depends on other labs' numbers.

Each result is scored against the weighted mean of the largest consistent subset, whatever the
protocol's method, since one gross slip would drag a plain mean away from everybody.
"""

import statistics
import zlib
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from pickle import UnpicklingError
from uuid import UUID

from django.core.cache import cache

from analysis.formats.decimals import mean_of
from analysis.formats.snapshot import software_version
from analysis.rules import RULES
from analysis.snapshots import midway
from comparisons.circulation.selectors import failures_of
from comparisons.metrology.angles import straddles_the_cut
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand
from comparisons.rounding import MINUS, beside_limits, significant, with_uncertainty
from comparisons.submissions.checks import standard_uncertainty
from comparisons.submissions.models import Result, Submission
from comparisons.submissions.selectors import current_submissions

EN_LIMIT = 1.0
UNCERTAINTY_RATIO = 10  # To the median of the other labs, either way.
AFTER_FAILURE = "Measured after the artefact failed."
ACROSS_THE_CUT = "Not compared: the labs’ angles lie more than half a turn apart."


@dataclass(frozen=True)
class Finding:
    """One form at one point. Without `En`, `remark` says why."""

    point_id: UUID
    value: Decimal
    u: float = 0.0
    d: float | None = None
    U_d: float | None = None
    En: float | None = None
    has_odd_uncertainty: bool = False
    remark: str = ""

    @property
    def is_far(self) -> bool:
        """By the figure as it is shown, in which float noise does not pass the limit."""
        return self.En is not None and Decimal(self.En_text.lstrip(MINUS)) > EN_LIMIT

    @property
    def is_anomalous(self) -> bool:
        return self.is_far or self.has_odd_uncertainty

    @property
    def En_text(self) -> str:
        return "" if self.En is None else beside_limits(self.En, (EN_LIMIT,))

    @property
    def value_text(self) -> str:
        return f"{self.value:f}"

    @property
    def u_text(self) -> str:
        return significant(self.u) if self.u else ""

    @property
    def d_texts(self) -> tuple[str, str]:
        return ("", "") if self.d is None or not self.U_d else with_uncertainty(self.d, self.U_d)


def screened_forms(access: Access) -> list[Submission]:
    """The latest revisions of labs that still take part, in the order of their visits."""
    access.require(Action.SCREEN)
    return _forms_of(access.comparison)


def _forms_of(comparison: Comparison) -> list[Submission]:
    forms = current_submissions(comparison).filter(
        visit__cancelled=False, visit__participation__withdrawn_on=None
    )
    related = forms.select_related(
        "visit__participation__laboratory", "measurand__artefact__comparison"
    )
    return list(related.order_by("visit__position", "id"))


def findings(access: Access, forms: list[Submission]) -> dict[UUID, list[Finding]]:
    """By form. `forms` are all the screened forms of one measurand."""
    access.require(Action.SCREEN)
    return _kept_findings(forms)


def screen_ahead(measurand: Measurand) -> None:
    """Work the findings out now, so that the pilot does not wait for them."""
    forms = _forms_of(measurand.artefact.comparison)
    if forms := [form for form in forms if form.measurand_id == measurand.id]:
        _kept_findings(forms)


def _kept_findings(forms: list[Submission]) -> dict[UUID, list[Finding]]:
    measurand = forms[0].measurand
    void = _after_failure(measurand, forms)
    # Sealed forms never change, so their ids say whether a stored answer still holds.
    inputs = [measurand.version, measurand.relative_base, void, *(form.id for form in forms)]
    key = f"screening-{software_version()}-{RULES}-{measurand.id}"
    with suppress(OSError, EOFError, UnpicklingError, zlib.error):  # A crash can cut it short.
        kept_for, kept = cache.get(key, (None, None))
        if kept_for == inputs:
            return kept
    found = _findings(measurand, forms, void)
    with suppress(OSError):  # The page must open on a full disk too.
        cache.set(key, (inputs, found), timeout=None)
    return found


def _after_failure(measurand: Measurand, forms: list[Submission]) -> set[int]:
    """Their positions. They are dated as in the evaluation, which declares them invalid."""
    failure = failures_of(measurand.artefact.comparison).get(measurand.artefact_id)
    days = {
        n: midway(form.measured_from, form.measured_to)
        or midway(form.visit.received_on, form.visit.shipped_on)
        for n, form in enumerate(forms)
    }
    return {n for n, day in days.items() if failure and day and day >= failure.started_on}


def _findings(
    measurand: Measurand, forms: list[Submission], void: set[int]
) -> dict[UUID, list[Finding]]:
    # Forms go by their position in `forms`, which is far quicker to hash than a record.
    positions = {form.id: n for n, form in enumerate(forms)}
    labs = [form.visit.participation_id.int for form in forms]
    repeats: dict[UUID, dict[int, list[Result]]] = defaultdict(lambda: defaultdict(list))
    for result in Result.objects.filter(submission__in=forms).order_by("point__position"):
        if result.point_id:
            repeats[result.point_id][positions[result.submission_id]].append(result)
    found: list[list[Finding]] = [[] for _ in forms]
    for point_id, by_form in repeats.items():
        entries = {n: _entry(point_id, by_form[n], measurand) for n in sorted(by_form)}
        for n in void & entries.keys():
            entries[n] = Finding(point_id, entries[n].value, remark=AFTER_FAILURE)
        usable = {n: entry for n, entry in entries.items() if entry.u}
        if straddles_the_cut([entry.value for entry in usable.values()], measurand.unit):
            entries |= {n: replace(entry, remark=ACROSS_THE_CUT) for n, entry in usable.items()}
        else:
            entries |= _scored(usable, labs)
        for n, entry in entries.items():
            found[n].append(entry)
    return dict(zip(positions, found, strict=True))


def _entry(point_id: UUID, repeats: list[Result], measurand: Measurand) -> Finding:
    """The mean of repeats, with the largest uncertainty, as in the evaluation."""
    values = [Decimal(result.value) for result in repeats]
    value = values[0] if len(values) == 1 else mean_of(values)
    u = float(max(standard_uncertainty(result, measurand) for result in repeats))
    if not u:
        remark = "Its uncertainty comes to zero, or is in per cent of a missing reading."
        return Finding(point_id, value, has_odd_uncertainty=True, remark=remark)
    return Finding(point_id, value, u)


def _scored(entries: dict[int, Finding], labs: list[int]) -> dict[int, Finding]:
    from analysis import engine  # SciPy

    runs: dict[int, list[int]] = defaultdict(list)
    for form in entries:
        runs[labs[form]].append(form)
    if len(runs) < 2:
        remark = "No other lab has reported this point."
        return {form: replace(entry, remark=remark) for form, entry in entries.items()}
    origin = statistics.median_low(entry.value for entry in entries.values())
    offsets = {form: float(entry.value - origin) for form, entry in entries.items()}
    first_runs = {own[0] for own in runs.values()}
    results = tuple(
        engine.Result(
            str(form),
            offsets[form],
            entry.u,
            role="counted" if form in first_runs else "withheld",
        )
        for form, entry in entries.items()
    )
    # No allowance for the transfer standard: a slip in a pilot's run would then hide all others.
    point, options = engine.Point(results), engine.Options(exclusion="lcs", pairwise=False)
    remark = ""
    try:
        (evaluation,) = engine.evaluate([point], options)
        if evaluation.reference is None:
            remark = "No subset of labs stands out as consistent: the mean of all is used."
            (evaluation,) = engine.evaluate([point], replace(options, exclusion="none"))
    except engine.InvalidInput as error:
        return {form: replace(entry, remark=str(error)) for form, entry in entries.items()}
    typical = sorted(entries[own[0]].u for own in runs.values())
    scored = {}
    for (form, entry), each in zip(entries.items(), evaluation.equivalences, strict=True):
        others = typical.copy()
        others.remove(entries[runs[labs[form]][0]].u)
        ratio = entry.u / statistics.median(others)
        odd = round(max(ratio, 1 / ratio), 9) > UNCERTAINTY_RATIO
        size = (
            f"Its uncertainty is {significant(ratio)} times the other labs' median." if odd else ""
        )
        scored[form] = replace(
            entry,
            d=each.d,
            U_d=each.U_d,
            En=each.En,
            has_odd_uncertainty=odd,
            remark=f"{size} {remark}".strip(),
        )
    return scored
