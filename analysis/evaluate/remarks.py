"""What a reader must know about the scores at a point."""

from collections.abc import Iterable, Iterator

from analysis.engine.homogeneity import NEGLIGIBLE
from analysis.engine.verdicts import NOISE
from analysis.formats.assessment import SCORE_SYMBOLS, Assessment
from analysis.formats.outcome import Note, PointOutcome
from analysis.formats.sigma_pt import mass_fraction
from analysis.formats.snapshot import Point, Series

FEWEST_FOR_A_CONSENSUS = 12


def _about(code: str, text: str, labs: Iterable[str]) -> list[Note]:
    concerned = tuple(labs)
    return [Note(code=code, text=text, labs=concerned)] if concerned else []


def remarks_on(outcome: PointOutcome, series: Series, point: Point) -> Iterator[Note]:
    found = outcome.assessment
    assert found
    yield from _on_censored(outcome, series)
    if series.method.precision and outcome.precision is None:
        text = "The precision needs the results of two laboratories or more, and repeats."
        yield Note(code="no-precision", text=text)
    if outcome.reference:
        yield from _on_scale(outcome, found, series)
        yield from _on_labs(outcome, found)
        yield from _on_items(found, point)


def _on_censored(outcome: PointOutcome, series: Series) -> Iterator[Note]:
    censored = outcome.censored
    unused = [each.lab for each in censored if each.value_used is None]
    if len(censored) > len(outcome.labs) + len(unused) - len(censored):
        how = "leaves them out" if len(unused) == len(censored) else "rests on their treatment"
        text = f"Most results are censored. The evaluation {how}, so it may be far from the truth."
        yield Note(code="mostly-censored", text=text)
    if series.method.censored != "leave-out":
        text = "{labs}: the treatment gives this censored result no value, so it is left out."
        yield from _about("censored-left-out", text, unused)
    for side, where in (("<", "below y − 2 σ_pt"), (">", "above y + 2 σ_pt")):
        labs = (each.lab for each in censored if each.is_contradicted and each.side == side)
        text = f"{{labs}}: the limit of the censored result lies {where}."
        yield from _about("limit-contradicted", text, labs)


def _on_scale(outcome: PointOutcome, found: Assessment, series: Series) -> Iterator[Note]:
    method, sigma = series.method, found.sigma_pt
    assert outcome.reference
    count = found.summary.n if found.summary else 0
    uses_scatter = found.sigma_rule == "robust" and sigma and not found.sigma_bound
    if count < FEWEST_FOR_A_CONSENSUS and (method.declared.is_consensus or uses_scatter):
        text = (
            f"There are few results for a consensus ({count}, fewer than "
            f"{FEWEST_FOR_A_CONSENSUS}). Read the scores with care."
        )
        yield Note(code="few-for-consensus", text=text)
    if method.verdict_by == "z-or-z-prime" and found.verdict_by == "z-prime":
        yield Note(code="z-prime", text="u(y) is above 0.3 σ_pt, so z′ gives the verdicts.")
    elif (
        sigma
        and found.verdict_by == "z"
        and outcome.reference.u > NEGLIGIBLE * sigma * (1 + 2 * NOISE)
    ):
        text = "u(y) is above 0.3 σ_pt, and z does not allow for it. z′ would."
        yield Note(code="u-not-negligible", text=text)
    if found.sigma_bound:
        side = "below" if found.sigma_bound == "floor" else "above"
        text = f"The rule for σ_pt gives a value {side} its {found.sigma_bound}, so that is used."
        yield Note(code="sigma-bound", text=text)
    if sigma and found.sigma_rule == "horwitz" and mass_fraction(series.unit)[1]:
        text = "For the Horwitz function, one litre is taken as one kilogram."
        yield Note(code="litre-as-kilogram", text=text)
    if sigma and found.verdict_by == "percent" and not method.percent_limit:
        text = "No limit in per cent is stated, so the limits are 2 σ_pt and 3 σ_pt."
        yield Note(code="percent-by-sigma", text=text)
    if found.consensus and not found.consensus.agrees:
        text = (
            "The assigned value and the participants’ robust mean differ by more than the "
            "expanded uncertainty of their difference."
        )
        yield Note(code="consensus-differs", text=text)


def _on_labs(outcome: PointOutcome, found: Assessment) -> Iterator[Note]:
    scored = [row for row in outcome.labs if row.d is not None]
    if found.verdict_by in ("en", "zeta"):
        symbol = SCORE_SYMBOLS[found.verdict_by]
        text = f"{{labs}}: no uncertainty is stated, so there is no {symbol} and no verdict."
        yield from _about("no-score", text, (row.lab for row in scored if row.u_lab is None))
    elif found.verdict_by == "percent" and any(row.score is None for row in scored):
        text = "A difference in per cent needs an assigned value or a reading that is not zero."
        yield Note(code="no-score", text=text)
    for flag, size in (
        ("low", "below that of the assigned value, so it may be too small"),
        ("high", "above 1.5 robust standard deviations, so it may be too large"),
    ):
        labs = (row.lab for row in scored if row.u_flag == flag)
        yield from _about(f"u-{flag}", f"{{labs}}: the standard uncertainty is {size}.", labs)


def _on_items(found: Assessment, point: Point) -> Iterator[Note]:
    items, study = found.items, point.item_study
    if items is None or study is None:
        return
    if items.homogeneous is False:
        yield Note(code="not-homogeneous", text="The test items differ by more than 0.3 σ_pt.")
    if items.stability and items.stability.stable is False:
        yield Note(code="not-stable", text="The test items changed by more than 0.3 σ_pt.")
    if study.allowance == "assigned" or (study.allowance == "sigma-pt" and found.sigma_pt):
        where = "σ_pt" if study.allowance == "sigma-pt" else "u(y)"
        what = "differences and the change" if items.stability else "differences"
        yield Note(code="items-allowed-for", text=f"{where} includes the {what} of the test items.")
