"""What a lab tells the pilot about itself."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any
from uuid import UUID

from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.errors import Refused
from comparisons.locking import claim_edit, writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import notify
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand
from comparisons.roster.models import BlockedPeriod, CapabilityClaim, Participation, Role
from comparisons.roster.selectors import open_invitations
from comparisons.roster.services.departures import cancel_invitations
from participants.links import absolute_url

DETAILS = (
    "contact_name",
    "contact_email",
    "contact_phone",
    "shipping_address",
    "range_min",
    "range_max",
    "range_unit",
    "facility_type",
    "facility",
    "traceability",
)
NEEDED = ("contact_name", "contact_email", "shipping_address")
MOST_ROWS = 50
_CLAIM_FIELDS = ("low", "high", "formula", "unit")


def register(
    access: Access,
    *,
    participation_id: UUID,
    accept_privacy: bool = False,
    blocked: Sequence[tuple[date | str | None, date | str | None]] | None = None,
    claims: Sequence[Mapping[str, Any]] | None = None,
    version: int | None = None,
    **details: str,
) -> Participation:
    """Store any of `DETAILS`; what is left out stays as it is.

    A lab's own registration must be complete. Staff may enter parts of any lab's, but cannot
    accept the privacy statement for it.
    """
    access.require_lab(participation_id, or_else=Action.MANAGE_ROSTER)
    if unknown := sorted(set(details) - set(DETAILS)):
        raise Refused(f"A registration has no {', '.join(unknown)}.")
    comparison, own = access.comparison, access.acts_for(participation_id)
    with writing(comparison):
        lab = one_of(comparison.participations.all(), participation_id)
        checks = Checks()
        before = {name: getattr(lab, name) for name in DETAILS}
        checks.fill(lab, details)
        checks.ordered(lab, "range_min", "range_max")
        if accept_privacy and own and not lab.privacy_accepted_at:
            lab.privacy_accepted_at = timezone.now()
        if accept_privacy or not access.can(Action.MANAGE_ROSTER):
            _check_complete(checks, lab)
        periods = _periods(checks, lab, blocked or [])
        pieces = _claims(checks, lab, claims or [])
        changed = [name.replace("_", " ") for name in DETAILS if getattr(lab, name) != before[name]]
        if blocked is not None and _differ(periods, lab.blocked_periods.all(), ("start", "end")):
            changed.append("blocked dates")
            lab.blocked_periods.all().delete()
            BlockedPeriod.objects.bulk_create(periods)
        if claims is not None and _differ(pieces, lab.claims.all(), _CLAIM_FIELDS):
            released = comparison.stage != Comparison.Stage.MEASUREMENT
            if released and not access.can(Action.MANAGE_ROSTER):
                checks.fault("A report has been released. Ask the pilot to change this.", "claims")
            changed.append("claimed capabilities")
            lab.claims.all().delete()
            CapabilityClaim.objects.bulk_create(pieces)
        checks.close()
        claim_edit(lab, lab.version if version is None else version)
        first = bool(lab.privacy_accepted_at and not lab.registered_at)
        if first:
            lab.registered_at = timezone.now()
        lab.save()
        if (former := before["contact_email"].lower()) != lab.contact_email.lower():
            # The address may have been a stranger's.
            wrong = open_invitations().filter(participation=lab, email=former)
            cancel_invitations(access.user, list(wrong))
        if first or changed:
            _announce(access, lab, "registered" if first else f"changed its {', '.join(changed)}")
    return lab


def _announce(access: Access, lab: Participation, what: str) -> None:
    summary = f"{lab} {what}" + ("" if access.acts_for(lab.id) else " (entered on its behalf)")
    record_event(access.comparison, access.user, "lab.registered", summary, lab=lab.id)
    if not access.can(Action.MANAGE_ROSTER):
        notify(
            access.comparison,
            subject=f"Registration of {lab}",
            body=f"{summary}.\n\n{absolute_url('roster:lab', access.comparison.id, lab.id)}",
            roles=[Role.PILOT, Role.COORDINATOR],
        )


def _check_complete(checks: Checks, lab: Participation) -> None:
    faulty = {problem.field for problem in checks.problems}
    for name in NEEDED:
        if not getattr(lab, name) and name not in faulty:
            checks.fault("This is needed.", name)
    if not lab.privacy_accepted_at:
        checks.fault("To register, the lab itself accepts the privacy statement.", "accept_privacy")


def _periods(
    checks: Checks, lab: Participation, blocked: Sequence[tuple[Any, Any]]
) -> list[BlockedPeriod]:
    if len(blocked) > MOST_ROWS:
        raise Refused(f"Give at most {MOST_ROWS} periods.", field="blocked")
    periods = []
    for number, (start, end) in enumerate(blocked, 1):
        own, place = Checks(), f"Period {number}"
        period = BlockedPeriod(participation=lab)
        own.fill(period, {"start": start, "end": end or start}, "blocked", place)
        own.ordered(period, "start", "end", "blocked", place)
        checks.problems += own.problems
        if not own.problems:
            periods.append(period)
    return sorted(periods, key=lambda period: period.start)


def _claims(
    checks: Checks, lab: Participation, claims: Sequence[Mapping[str, Any]]
) -> list[CapabilityClaim]:
    if len(claims) > MOST_ROWS:
        raise Refused(f"Give at most {MOST_ROWS} ranges.", field="claims")
    measurands = Measurand.objects.filter(artefact__comparison=lab.comparison_id)
    pieces, symbols = [], [each.point_symbol() for each in measurands] if claims else []
    for number, claim in enumerate(claims, 1):
        own, place = Checks(), f"Range {number}"
        piece = CapabilityClaim(participation=lab, position=number)
        own.fill(piece, {name: claim.get(name) for name in _CLAIM_FIELDS}, "claims", place)
        own.ordered(piece, "low", "high", "claims", place)
        if not own.problems:
            with own.gathering("claims", place):
                _check_uncertainty(piece, symbols)
        checks.problems += own.problems
        if not own.problems:
            pieces.append(piece)
    pieces.sort(key=lambda piece: Decimal(piece.low))
    for lower, upper in pairwise(pieces):
        if Decimal(upper.low) < Decimal(lower.high):
            checks.fault(f"Ranges {lower.position} and {upper.position} overlap.", "claims")
    for position, piece in enumerate(pieces):
        piece.position = position
    return pieces


def _check_uncertainty(piece: CapabilityClaim, symbols: Sequence[str]) -> None:
    from comparisons.formulas import at_point, typed_formula  # NumPy

    formula = typed_formula(piece.formula, symbols)
    piece.formula, symbol = formula.text, (*formula.names, "v")[0]
    # A range may start at zero, where a formula such as 0.4/v has no value.
    for point in (end for end in (piece.low, piece.high) if Decimal(end)):
        if at_point(piece.formula, point) <= 0:
            raise Refused(f"The uncertainty is not above zero at {symbol} = {point}.")


def _differ(new: Any, old: Any, names: Sequence[str]) -> bool:
    def plain(rows: Any) -> list[list[Any]]:
        return [[getattr(row, name) for name in names] for row in rows]

    return plain(new) != plain(old)
