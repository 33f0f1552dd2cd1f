"""Decisions on some labs' results. They add up."""

from __future__ import annotations

import datetime
from typing import TYPE_CHECKING, ClassVar, Literal

from analysis.decisions.terms import Scope, Terms
from analysis.formats import snapshot
from analysis.formats.snapshot import Series
from comparisons.rounding import as_typed

if TYPE_CHECKING:
    from analysis.models import Decision
    from analysis.reader import Reader


class SetAside(Terms):
    effect: ClassVar[Literal["invalid", "pilot"]]
    run: int | None = None
    after: datetime.date | None = None

    def rule(self) -> snapshot.Exclusion:
        return snapshot.Exclusion(kind=self.effect, reason="", run=self.run, after=self.after)

    def applied(self, series: Series, scope: Scope) -> Series:
        rule = self.rule().but(reason=scope.reason, lab=scope.lab or None, point=scope.point)
        return series.but(exclusions=(*series.exclusions, rule))

    def in_words(self, decision: Decision, reader: Reader) -> str:
        run = f", run {self.run}" if self.run else ""
        after = f", measured after {self.after}" if self.after else ""
        return f"{reader.label(decision.lab_id) or 'All results'}{run}{after}"


class Exclude(SetAside):
    name, title = "exclude", "Left out of the reference value"
    effect = "pilot"


class Invalidate(SetAside):
    name, title = "invalidate", "Declared invalid"
    effect = "invalid"


class Drop(Terms):
    name, title = "drop", "Artefact dropped"
    names_labs = True  # Its lab's result changes.
    artefact_id: str

    def applied(self, series: Series, scope: Scope) -> Series:
        rule = snapshot.Exclusion(
            kind="invalid", reason=scope.reason, point=scope.point, artefact=self.artefact_id
        )
        return series.but(exclusions=(*series.exclusions, rule))

    def in_words(self, decision: Decision, reader: Reader) -> str:
        artefacts = (each.artefact for each in reader.sources.groups.every if reader.named)
        return next((a.name for a in artefacts if str(a.id) == self.artefact_id), "One artefact")


class Unscored(Terms):
    name, title = "unscored", "No degree of equivalence"

    def applied(self, series: Series, scope: Scope) -> Series:
        reason = snapshot.Reason(lab=scope.lab, reason=scope.reason)
        return series.but(
            unscored=tuple(sorted({*series.unscored, scope.lab})),
            unscored_reasons=(*series.unscored_reasons, reason),
        )


class Traceable(Terms):
    name, title = "traceable", "Traceable to another participant"

    def applied(self, series: Series, scope: Scope) -> Series:
        by_lab = {each.lab: each for each in series.traceability}
        by_lab[scope.lab] = snapshot.Traceability(lab=scope.lab, source=scope.other_lab)
        return series.but(traceability=tuple(by_lab.values()))

    def in_words(self, decision: Decision, reader: Reader) -> str:
        return f"{reader.label(decision.lab_id)} to {reader.label(decision.other_lab_id)}"


class Correct(Terms):
    name, title = "correct", "Corrected"
    amount: str
    u: str

    def applied(self, series: Series, scope: Scope) -> Series:
        new = snapshot.Correction(
            lab=scope.lab, point=scope.point, reason=scope.reason, amount=self.amount, u=self.u
        )
        return series.but(corrections=(*series.corrections, new))

    def in_words(self, decision: Decision, reader: Reader) -> str:
        lab = reader.label(decision.lab_id)
        return f"{lab}: {as_typed(self.amount)} added, with u = {as_typed(self.u)}"


class Correlate(Terms):
    name, title = "covariance", "Correlated"
    kind: Literal["correlation", "covariance"]
    value: str

    def applied(self, series: Series, scope: Scope) -> Series:
        new = snapshot.Covariance(
            labs=(scope.lab, scope.other_lab), point=scope.point, kind=self.kind, value=self.value
        )
        return series.but(covariances=(*series.covariances, new))

    def in_words(self, decision: Decision, reader: Reader) -> str:
        labs = f"{reader.label(decision.lab_id)} and {reader.label(decision.other_lab_id)}"
        return f"{labs}: {self.kind} {as_typed(self.value)}"


class Undo(Terms):
    """The decision that it undoes is no longer in force, and neither is ever applied."""

    name, title = "undo", "Undone"

    def in_words(self, decision: Decision, reader: Reader) -> str:
        return f"Decision {decision.undoes.number}" if decision.undoes else ""
