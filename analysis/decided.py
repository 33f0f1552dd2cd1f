"""What the decisions in force make of a series."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from analysis.formats.snapshot import (
    Claim,
    Correction,
    Covariance,
    Exclusion,
    Link,
    Point,
    Reason,
    Series,
    Traceability,
    TransferStandard,
)
from analysis.models import Decision
from comparisons.models import Comparison
from comparisons.protocol.models import Measurand

Kind = Decision.Kind
SETTINGS = (Kind.METHOD, Kind.TRANSFER_STANDARD, Kind.ASSIGNED, Kind.LINK, Kind.CLAIM)


def decisions_in_force(comparison: Comparison) -> list[Decision]:
    return list(comparison.decisions.filter(undone_by=None).exclude(kind=Kind.UNDO))


class Decided:
    """The decisions that bear on one measurand in one scenario."""

    def __init__(
        self, decisions: Sequence[Decision], scenario_id: UUID | None, measurand_id: UUID | None
    ) -> None:
        bearing = [
            decision
            for decision in decisions
            if decision.scenario_id in (None, scenario_id)
            and decision.measurand_id in (None, measurand_id)
        ]
        # A scenario's own decision outranks one for all scenarios; then the later one counts.
        self._decisions = sorted(bearing, key=lambda d: (d.scenario_id is not None, d.number))

    def all(self, *kinds: str) -> list[Decision]:
        return [decision for decision in self._decisions if decision.kind in kinds]

    def latest(self, kind: str) -> Decision | None:
        return next(reversed(self.all(kind)), None)

    def latest_by_lab(self, kind: str) -> dict[str, Decision]:
        return {str(decision.lab_id): decision for decision in self.all(kind)}

    def terms(self, kind: str) -> dict[str, Any]:
        decision = self.latest(kind)
        return decision.terms if decision else {}


def with_decisions(
    series: Series, measurand: Measurand, decided: Decided, keys: dict[str, str], labs: set[str]
) -> Series:
    """`keys` gives `Point.key` for each set point's text; `labs` are those that have results."""

    def bearing(*kinds: str) -> list[Decision]:
        return [
            decision
            for decision in decided.all(*kinds)
            if (not decision.point or decision.point in keys)
            and (decision.lab_id is None or str(decision.lab_id) in labs)
        ]

    def place(decision: Decision) -> dict[str, Any]:
        lab = str(decision.lab_id) if decision.lab_id else None
        return {"lab": lab, "point": keys[decision.point] if decision.point else None}

    texts = {key: text for text, key in keys.items()}
    transfer, link = decided.terms(Kind.TRANSFER_STANDARD), decided.terms(Kind.LINK)
    return series.but(
        points=tuple(
            _point(point, texts[point.key], measurand, decided) for point in series.points
        ),
        transfer_standard=TransferStandard(
            source=transfer.get("source", "none"), placement=transfer.get("placement", "labs")
        ),
        exclusions=tuple(
            Exclusion(
                kind="pilot" if each.kind == Kind.EXCLUDE else "invalid",
                reason=each.reason,
                **place(each),
                **each.terms,
            )
            for each in bearing(Kind.EXCLUDE, Kind.INVALIDATE)
        ),
        unscored=tuple(sorted({str(each.lab_id) for each in bearing(Kind.UNSCORED)})),
        unscored_reasons=tuple(
            Reason(lab=str(each.lab_id), reason=each.reason) for each in bearing(Kind.UNSCORED)
        ),
        corrections=tuple(
            Correction(reason=each.reason, **place(each), **each.terms)
            for each in bearing(Kind.CORRECT)
        ),
        traceability=tuple(
            Traceability(lab=lab, source=str(each.other_lab_id))
            for lab, each in decided.latest_by_lab(Kind.TRACEABLE).items()
            if lab in labs
        ),
        covariances=tuple(
            Covariance(
                labs=(str(each.lab_id), str(each.other_lab_id)),
                point=place(each)["point"],
                **each.terms,
            )
            for each in bearing(Kind.COVARIANCE)
        ),
        claims=tuple(
            Claim(lab=lab, pieces=each.terms["pieces"])
            for lab, each in sorted(decided.latest_by_lab(Kind.CLAIM).items())
            if lab in labs
        ),
        link=Link(**link["link"]) if link else None,
    )


def _point(point: Point, text: str, measurand: Measurand, decided: Decided) -> Point:
    transfer = decided.terms(Kind.TRANSFER_STANDARD)
    stated = dict(decided.terms(Kind.ASSIGNED).get("points", {}).get(text, {}))
    if transfer.get("source") == "stated" and text in transfer["values"]:
        base = measurand.relative_base if transfer["percent"] else None
        stated["u_ts"] = {"value": transfer["values"][text], "percent_of": base}
    stated["parent"] = decided.terms(Kind.LINK).get("points", {}).get(text)
    return Point(**{**dict(point), **stated})
