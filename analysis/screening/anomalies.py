"""Which results stand out. For the pilot's eyes only: all of this depends on other labs' numbers.

Each result is scored against the weighted mean of the largest consistent subset, whatever the
protocol's method, since one gross slip would drag a plain mean away from everybody. Where another
score decides, `by_score` does the work.
"""

import statistics
import zlib
from collections import defaultdict
from contextlib import suppress
from decimal import Decimal
from pickle import UnpicklingError
from uuid import UUID

from django.core.cache import cache

from analysis.combining import constants_at, formulas_of
from analysis.formats.decimals import mean_of
from analysis.formats.method import Method
from analysis.formats.outcome import PointOutcome
from analysis.formats.snapshot import (
    Exclusion,
    Lab,
    Result,
    Series,
    Snapshot,
    software_version,
)
from analysis.models import Scenario
from analysis.rules import RULES
from analysis.screening.by_score import needs_scores, scored_forms
from analysis.screening.finding import AFTER_FAILURE, Finding
from analysis.snapshots import Sources, plain_point, text_of
from comparisons.errors import Refused
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand
from comparisons.rounding import significant
from comparisons.submissions.models import Submission
from comparisons.submissions.selectors import current_submissions

UNCERTAINTY_RATIO = 10  # To the median of the other labs, either way.
ACROSS_THE_CUT = "Not compared: the labs’ angles lie more than half a turn apart."
ALONE = "No other lab has reported this point."
NO_ITEM_VALUE = "Not compared: its item has no reference value."
OWN_ITEM = "Compared with the reference value of its own item."
NO_SUBSET = "No subset of labs stands out as consistent: the mean of all is used."
NO_UNCERTAINTY = "Its uncertainty comes to zero, or a reading that it needs is missing."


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
    sources = Sources(measurand.artefact.comparison)
    if any(form.id not in sources.forms for form in forms):
        raise Refused("A form was replaced just now. Open the page again.")
    # Sealed forms never change, so their ids say whether a stored answer is still valid.
    inputs = [measurand.version, measurand.relative_base, sources.after_failure(measurand)]
    inputs += [(form.id, sources.forms[form.id].date) for form in forms]
    main = Scenario.objects.filter(comparison=sources.comparison, is_main=True).first()
    outline = sources.outline(main or Scenario())
    planned = next((each for each in outline.series if each.key == str(measurand.id)), None)
    inputs.append(planned and (planned.method, planned.points))
    key = f"screening-{software_version()}-{RULES}-{measurand.id}"
    with suppress(OSError, EOFError, UnpicklingError, zlib.error):  # A crash can cut it short.
        kept_for, kept = cache.get(key, (None, None))
        if kept_for == inputs:
            return kept
    found = _findings(sources, measurand, forms, planned)
    with suppress(OSError):  # The page must open on a full disk too.
        cache.set(key, (inputs, found), timeout=None)
    return found


def _findings(
    sources: Sources, measurand: Measurand, forms: list[Submission], planned: Series | None
) -> dict[UUID, list[Finding]]:
    # Every run is scored, so each form takes the place of a lab. Its key is its position.
    keys = {form.id: str(n) for n, form in enumerate(forms)}
    labs = {keys[form.id]: sources.forms[form.id].lab for form in forms}
    rows: dict[UUID, list[Result]] = defaultdict(list)
    found: dict[UUID, list[Finding]] = {form.id: [] for form in forms}
    reported = list(sources.reported(keys))
    if planned and needs_scores(planned, reported):
        for form_id, finding in scored_forms(planned, reported, sources.after_failure(measurand)):
            found[form_id].append(finding)
        return found
    for form_id, point_id, result in reported:
        if isinstance(result, Result):
            rows[point_id].append(result.but(lab=keys[form_id], u_base=None))
    series = Series(
        key="",
        unit=measurand.unit,
        exclusions=sources.after_failure(measurand),
        formulas=tuple(filter(None, [formulas_of(measurand)])),
        period=measurand.period or None,
    )
    for own in measurand.points.filter(id__in=rows):
        constants = tuple(constants_at(measurand, own))
        point = plain_point(own, measurand).but(results=tuple(rows[own.id]), constants=constants)
        if items := sources.items.at(measurand, text_of(own), set(labs.values())):
            known = {each.lab: each for each in items.values}
            values = (known[lab].but(lab=key) for key, lab in labs.items() if lab in known)
            point = point.but(items=items.but(values=tuple(values)))
        for key, finding in _at_point(series.but(points=(point,)), labs).items():
            found[forms[int(key)].id].append(finding)
    return found


def _at_point(series: Series, labs: dict[str, str]) -> dict[str, Finding]:
    from analysis.evaluate.entries import runs_at  # SciPy

    (point,) = series.points
    at, runs = UUID(point.key), sorted(runs_at(series, point)[0], key=lambda run: int(run.lab))
    values: dict[str, list[Decimal]] = defaultdict(list)
    for row in point.results:
        values[row.lab].append(Decimal(row.value))
    found = {
        key: Finding(at, mean_of(values[key]), has_odd_uncertainty=True, remark=NO_UNCERTAINTY)
        for key in values.keys() - {run.lab for run in runs}
    }
    found |= {run.lab: Finding(at, run.value, remark=AFTER_FAILURE) for run in runs if run.excluded}
    runs = [run for run in runs if not run.excluded]
    first = {labs[run.lab]: run for run in reversed(runs)}
    if len(first) < 2:
        return found | {run.lab: Finding(at, run.value, run.u, remark=ALONE) for run in runs}
    later = [run.lab for run in runs if run is not first[labs[run.lab]]]
    outcome, remark = _evaluated(series, later)
    typical = sorted(run.u for run in first.values())
    scores = {row.lab: row for row in outcome.labs}
    for run in runs:
        others = typical.copy()
        others.remove(first[labs[run.lab]].u)
        ratio = run.u / statistics.median(others)
        odd = round(max(ratio, 1 / ratio), 9) > UNCERTAINTY_RATIO
        size = f"Its uncertainty is {significant(ratio)} times the other labs' median." * odd
        own, said = scores.get(run.lab), f"{size} {remark}".strip()
        if own is None:
            found[run.lab] = Finding(at, run.value, run.u, remark=NO_ITEM_VALUE)
            continue
        found[run.lab] = Finding(at, run.value, run.u, own.d, own.U_d, own.En, odd, said)
    return found


def _evaluated(series: Series, later_runs: list[str]) -> tuple[PointOutcome, str]:
    """No allowance for the transfer standard: a slip in a pilot's run would then hide others."""
    from analysis.evaluate import evaluate

    withheld = (Exclusion(kind="pilot", reason="", lab=key) for key in later_runs)
    series = series.but(exclusions=(*series.exclusions, *withheld))
    keys = dict.fromkeys(row.lab for row in series.points[0].results)
    labs = tuple(Lab(key=key, label="A form") for key in sorted(keys, key=int))
    methods = [(Method(exclusion="lcs"), ""), (Method(), NO_SUBSET)]
    if series.points[0].items:
        methods = [(Method(name="assigned"), OWN_ITEM)]
    for method, remark in methods:
        snapshot = Snapshot(labs=labs, series=(series.but(method=method),), software="")
        (outcome,) = evaluate(snapshot, advice=False, pairs=False).series[0].points
        if outcome.reference:
            return outcome, remark
    obstacle = outcome.notes[0]
    is_cut = obstacle.code == "angles-across-the-cut"
    return outcome, ACROSS_THE_CUT if is_cut else obstacle.worded(snapshot.labels)
