"""What a protocol needs for a continuous audit, in which each lab gets its report by itself."""

from comparisons.checks import Checks
from comparisons.circulation.models import Visit
from comparisons.models import Comparison
from comparisons.protocol.models import Protocol

METHODS_FOR_ONE_LAB = ("assigned", "reference-lab")  # They use no result of another participant.


def is_audit(comparison: Comparison) -> bool:
    """By the protocol in force."""
    return comparison.is_coded and Protocol.in_force(comparison.id).is_audit


def check_audit(checks: Checks, protocol: Protocol, field: str = "lab_reports") -> None:
    comparison = protocol.comparison
    if not protocol.is_audit:
        if Visit.objects.filter(participation__comparison=comparison).exclude(scored_on=None):
            checks.fault("A lab has got its own report, so this must stay an audit.", field)
        return
    needs = {
        "a proficiency test": not comparison.is_coded,
        "a reference value that is assigned or comes from a reference laboratory": bool(
            protocol.method not in METHODS_FOR_ONE_LAB or protocol.parent
        ),
        "participants that are not listed": protocol.lists_participants,
        "artefacts that the pilot provides": protocol.arrangement
        == Protocol.Arrangement.OWN_ARTEFACTS,
        "a comparison in which no report has been released to all labs": comparison.stage
        != Comparison.Stage.MEASUREMENT,
    }
    for need, is_lacking in needs.items():
        if is_lacking:
            checks.fault(f"A report for each lab by itself needs {need}.", field)
