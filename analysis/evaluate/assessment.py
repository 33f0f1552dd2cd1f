"""Judges the results at a point as a proficiency test does, once the engine has given each d."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal

from analysis import engine
from analysis.engine.verdicts import NOISE, z_verdict
from analysis.evaluate.censoring import censored_runs
from analysis.evaluate.entries import Entry, matches
from analysis.evaluate.item_checks import check_items
from analysis.evaluate.participants import Participants
from analysis.evaluate.remarks import remarks_on
from analysis.evaluate.scales import divisor, rule_at, sigma_at, z_or_z_prime
from analysis.evaluate.to_engine import Calculation
from analysis.formats.assessment import Assessment, CensoredResult, Consensus
from analysis.formats.decimals import EXACT, above, restored
from analysis.formats.method import Method
from analysis.formats.outcome import LabOutcome, Note, PointOutcome
from analysis.formats.sigma_pt import kind_of
from analysis.formats.snapshot import Point, Series
from comparisons.errors import Refused

_CHOICES = ("verdict_by", "sigma_pt", "sigma_floor", "sigma_ceiling", "censored", "groups")
_PLAIN = Method()


def is_assessed(series: Series, point: Point) -> bool:
    """Evaluations that use none of this stay as they were before it existed."""
    method = series.method
    return bool(
        any(getattr(method, name) != getattr(_PLAIN, name) for name in (*_CHOICES, "precision"))
        or not method.pairs
        or (method.declared.is_robust and method.name != "algorithm-a")
        or (point.sigma_pt and kind_of(point.sigma_pt) != "number")
        or (point.sigma_floor or point.sigma_ceiling or point.censored or point.item_study)
        or any(result.uncertainty is None for result in point.results)
    )


def assessed(
    outcome: PointOutcome,
    calculation: Calculation,
    answer: engine.Evaluation,
    series: Series,
    point: Point,
    order: Mapping[str, int],
) -> PointOutcome:
    if not is_assessed(series, point):
        return outcome
    method, rows = series.method, calculation.rows
    at = {row.entry.lab: n for n, row in enumerate(rows) if row.series is series and row.counts}
    places = [at[row.lab] for row in outcome.labs]
    entries = [rows[n].entry for n in places]
    labs = list(map(_with_entry, outcome.labs, entries, [method] * len(places)))
    results = [calculation.point.results[n] for n in places]
    everyone = Participants(series, point, outcome.origin, labs, results)
    usable = not (outcome.notes and outcome.notes[0].code == "invalid-input")
    robust = everyone.robust(everyone.counted()) if usable else None
    scores = (answer.equivalences[n].scores for n in places)
    u_each = [each.u_reference if each else 0.0 for each in scores]

    found, notes = _scale(outcome, series, point, robust, max(u_each, default=0.0), usable)
    labs = [_scored(row, found, u_y, method) for row, u_y in zip(labs, u_each, strict=True)]
    if not series.has_items:
        labs = [_with_plausibility(row, outcome, robust) for row in labs]
    found = found.but(
        summary=everyone.summary(robust), consensus=_consensus(outcome, series, robust)
    )
    if method.groups != "none" and usable:
        groups, fields = replace(everyone, rows=labs).groups()
        labs = [row.but(**fields.get(n, {})) for n, row in enumerate(labs)]
        found = found.but(groups=groups)
    censored = sorted(_censored(outcome, series, point, found, entries), key=lambda c: order[c.lab])
    outcome = outcome.but(
        labs=tuple(labs),
        censored=tuple(censored),
        assessment=_with_ranges(found, outcome, series, u_each),
        precision=everyone.precision(order) if method.precision and usable else None,
    )
    if found.sigma_rule == "robust" and outcome.robust_sd is None and robust:
        outcome = outcome.but(robust_sd=robust.s)
    if not method.uses_uncertainties:
        outcome = outcome.but(
            consistency=None,
            labs=tuple(row.but(chi2_term=None) for row in labs),
            notes=tuple(note for note in outcome.notes if note.code != "inconsistent"),
        )
    return outcome.but(notes=(*outcome.notes, *notes, *remarks_on(outcome, series, point)))


def _with_entry(row: LabOutcome, entry: Entry, method: Method) -> LabOutcome:
    repeats = tuple(EXACT.add(row.value, each) for each in entry.deviations)
    return row.but(repeats=repeats, group=entry.group if method.groups != "none" else "")


def _scale(
    outcome: PointOutcome,
    series: Series,
    point: Point,
    robust: engine.Reference | None,
    u_y: float,
    usable: bool,
) -> tuple[Assessment, list[Note]]:
    """σ_pt, and the score that decides."""
    method, rule, study = series.method, rule_at(series, point), point.item_study
    sigma, bound, notes = None, None, []
    spread = outcome.robust_sd or (robust.s if robust else None)
    if outcome.reference and (rule or method.needs_sigma_pt):
        try:
            found = sigma_at(series, point, float(outcome.reference.value), spread)
            sigma, bound = found.value, found.bound
        except Refused as refusal:
            lack = "no verdicts" if method.needs_sigma_pt else "no z scores"
            notes.append(Note(code="no-sigma-pt", text=f"There is no σ_pt, so {lack}. {refusal}"))
    items = check_items(study, sigma) if study and usable else None
    if sigma and items and study and study.allowance == "sigma-pt":
        sigma = math.hypot(sigma, items.u_items)
    name = method.verdict_by
    score = z_or_z_prime(sigma, u_y) if name == "z-or-z-prime" else name
    limits: tuple[float, float] | None = method.limits if score == "en" else (2.0, 3.0)
    if score == "percent":
        y = abs(float(outcome.reference.value)) if outcome.reference and not series.is_error else 0
        limits = (200 * sigma / y, 300 * sigma / y) if sigma and y else None
        limits = (method.percent_limit,) * 2 if method.percent_limit else limits
    count = sum(row.excluded is None for row in outcome.labs)
    width = 0.9 * spread / count**0.2 if spread and count else None
    return Assessment(
        verdict_by=score,
        limits=limits,
        sigma_pt=sigma,
        sigma_rule=rule,
        sigma_bound=bound,
        bandwidth=0.75 * sigma if sigma and rule != "robust" else width,
        items=items,
    ), notes


def _scored(row: LabOutcome, found: Assessment, u_y: float, method: Method) -> LabOutcome:
    sigma, name, options = found.sigma_pt, found.verdict_by, engine.Options()
    if row.scores is None or row.d is None:
        return row.but(score=row.En) if name == "en" else row.but(verdict=None)
    z = row.d / sigma if sigma else None
    scores = row.scores.but(
        z=z,
        z_prime=row.d / math.hypot(sigma, u_y) if sigma else None,
        z_verdict=None if z is None else z_verdict(z, options),
    )
    if name == "en":
        return row.but(scores=scores, score=row.En)
    score = getattr(scores, name.replace("-", "_"))
    verdict = None if score is None else z_verdict(score, options)
    if name == "percent" and score is not None:
        verdict = scores.z_verdict
        if method.percent_limit:
            verdict = "pass" if abs(score) <= method.percent_limit * (1 + NOISE) else "fail"
    return row.but(scores=scores, score=score, verdict=verdict)


def _with_plausibility(
    row: LabOutcome, outcome: PointOutcome, robust: engine.Reference | None
) -> LabOutcome:
    """A lab is hardly better than the assigned value, or much worse than all labs' scatter."""
    if not (row.u_lab and outcome.reference and row.d is not None):
        return row
    least = outcome.reference.u
    most = 1.5 * robust.s if robust and robust.s else math.inf
    if least < most and not least <= row.u_lab * (1 + NOISE) <= most * (1 + 2 * NOISE):
        return row.but(u_flag="low" if row.u_lab < least else "high")
    return row


def _consensus(
    outcome: PointOutcome, series: Series, robust: engine.Reference | None
) -> Consensus | None:
    if series.method.declared.is_consensus or not (robust and outcome.reference):
        return None
    difference = above(outcome.reference.value, outcome.origin) - robust.value
    expanded = 2 * math.hypot(outcome.reference.u, robust.u)
    return Consensus(
        value=restored(robust.value, outcome.origin),
        u=robust.u,
        difference=difference,
        U_difference=expanded,
        agrees=abs(difference) <= expanded * (1 + NOISE),
    )


def _with_ranges(
    found: Assessment, outcome: PointOutcome, series: Series, u_each: list[float]
) -> Assessment:
    reference, name = outcome.reference, found.verdict_by
    if reference is None or outcome.drift or found.limits is None:
        return found
    if name == "percent" and not series.is_error:
        unit = abs(float(reference.value)) / 100
    elif found.sigma_pt and (name == "z" or (name == "z-prime" and len({*u_each} - {0}) < 2)):
        unit = divisor(name, found.sigma_pt, max(u_each, default=reference.u))
    else:
        return found
    passing, failing = (
        (restored(-limit * unit, reference.value), restored(limit * unit, reference.value))
        for limit in found.limits
    )
    return found.but(pass_range=passing, fail_range=failing) if unit else found


def _censored(
    outcome: PointOutcome, series: Series, point: Point, found: Assessment, entries: list[Entry]
) -> Iterator[CensoredResult]:
    """Of each lab, the run that was evaluated, or else the first that is valid."""
    evaluated, seen = {entry.lab: entry.run for entry in entries}, set()
    dates = {(row.lab, row.run): row.date for row in point.censored}
    for (lab, run), result in sorted(censored_runs(series, point).items()):
        stand_in = Entry(lab, run, Decimal(0), 0.0, 0.0, date=dates[lab, run])
        rules = (rule for rule in series.exclusions if rule.kind == "invalid")
        if lab in seen or evaluated.get(lab, run) != run:
            continue
        if lab not in evaluated and any(matches(rule, stand_in, point) for rule in rules):
            continue
        seen.add(lab)
        is_far = False
        reference = None if series.has_items else outcome.reference
        if result.limit is not None and reference and found.sigma_pt:
            beyond = above(result.limit, reference.value) / found.sigma_pt
            is_far = (beyond if result.side == ">" else -beyond) > 2 * (1 + NOISE)
        group = result.group if series.method.groups != "none" else ""
        yield result.but(is_contradicted=is_far, group=group)
