"""The capabilities that labs claim, and the pilot's conclusion on each."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from uuid import UUID

from analysis.decided import Decided, decisions_in_force
from analysis.decisions.settings import StateClaim
from analysis.models import Decision
from analysis.services.settings import for_measurand
from comparisons.locking import writing
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.roster.models import CapabilityClaim
from comparisons.submissions.selectors import current_submissions


def state_claim(
    access: Access,
    *,
    measurand_id: UUID,
    lab_id: UUID,
    pieces: Sequence[Mapping[str, str]],
    conclusion: str = "",
) -> Decision:
    """A lab's claimed expanded uncertainty, to be judged on this measurand.

    A piece has a "formula" of the point (`v`, `x` or the protocol's symbol), a "unit" (percent,
    result or point) and optionally the ends of its range, "low" and "high". Where two pieces meet,
    the first counts.
    """
    from comparisons.formulas import FormulaError, typed_formula

    access.require(Action.VIEW_RESULTS)
    proposal = for_measurand(access, StateClaim, None, measurand_id)
    proposal.decision.lab = proposal.lab(lab_id)
    if proposal.decision.lab is None:
        proposal.fault("Choose the laboratory.", "lab_id")
    if not pieces:
        proposal.fault("State the claimed uncertainty.", "pieces")
    checked, symbols = [], [each.point_symbol() for each in proposal.measurands]
    for number, piece in enumerate(pieces, 1):
        place, known = f"Range {number}", len(proposal.problems)
        low, high = (
            proposal.number(piece[end], "pieces", place=place) if piece.get(end) else None
            for end in ("low", "high")
        )
        if low and high and len(proposal.problems) == known and Decimal(low) > Decimal(high):
            proposal.fault("It ends before it begins.", "pieces", place)
        text = piece.get("formula", "").strip()
        try:
            formula = typed_formula(text, symbols)
            text = formula.text
            if not formula.names and formula.evaluate({}) <= 0:
                proposal.fault("The claimed uncertainty must be above zero.", "pieces", place)
        except FormulaError as error:
            proposal.fault(str(error), "pieces", place)
        unit = proposal.choice(piece.get("unit", ""), ("percent", "result", "point"), "pieces")
        checked.append({"formula": text, "unit": unit, "low": low, "high": high})
    return proposal.append(pieces=checked, conclusion=proposal.text(conclusion, "conclusion"))


def registered_claims(comparison: Comparison) -> dict[str, list[dict[str, str]]]:
    """What the labs claimed when they registered, as pieces, by their keys."""
    pieces: dict[str, list[dict[str, str]]] = {}
    for piece in CapabilityClaim.objects.filter(participation__comparison=comparison):
        stated = {name: getattr(piece, name) for name in ("low", "high", "formula", "unit")}
        pieces.setdefault(str(piece.participation_id), []).append(stated)
    return pieces


def take_registered_claims(access: Access, *, measurand_id: UUID) -> list[Decision]:
    """Judge the registered claims on this measurand, of the labs that have none on it yet."""
    access.require(Action.VIEW_RESULTS)
    comparison = access.comparison
    measurand = for_measurand(access, StateClaim, None, measurand_id).measurands[0]
    with writing(comparison):
        decided = Decided(decisions_in_force(comparison), None, measurand.id)
        stated = decided.latest_by_lab(StateClaim)
        forms = current_submissions(comparison).filter(measurand=measurand)
        reported = set(map(str, forms.values_list("visit__participation", flat=True)))
        return [
            state_claim(access, measurand_id=measurand.id, lab_id=UUID(lab), pieces=pieces)
            for lab, pieces in registered_claims(comparison).items()
            if lab in reported and lab not in stated
        ]
