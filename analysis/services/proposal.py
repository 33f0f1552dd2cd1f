"""A decision on its way to the record: its scope is checked, and all its problems gathered."""

from collections.abc import Collection
from decimal import Decimal
from typing import Any, Literal
from uuid import UUID

from django.db.models import Max

from analysis.combining import Groups
from analysis.decided import Decided, decisions_in_force
from analysis.decisions.on_results import Correct, Correlate
from analysis.decisions.settings import ChooseMethod, LinkToParent
from analysis.decisions.terms import Terms
from analysis.models import Decision
from analysis.selectors import scenario_of
from analysis.snapshots import text_of
from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.errors import Hidden, Refused, refuse
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.policy import Access, Action
from comparisons.roster.models import Participation
from comparisons.tables.numbers import point_key, read_number

LONGEST_TEXT = 2000
_SCOPE = ("kind", "scenario_id", "measurand_id", "lab_id", "other_lab_id", "point", "stated")


class Proposal(Checks):
    def __init__(
        self, access: Access, kind: type[Terms], scenario_id: UUID | None, measurand_id: UUID | None
    ) -> None:
        access.require(Action.EVALUATE)
        super().__init__()
        self.access, self.kind = access, kind
        self.decision = Decision(comparison=access.comparison, kind=kind.name)
        self.decision.decided_by = access.user
        if scenario_id:
            self.decision.scenario = scenario_of(access.comparison, scenario_id)
        groups = Groups(access.comparison)
        self.measurands, self.is_combined = groups.evaluated, bool(groups.kind)
        if self.is_combined and kind is LinkToParent:
            raise Refused("Differences from the pilot cannot be linked to a parent comparison.")
        if measurand_id:
            first = {str(key): value for key, value in groups.first.items()}.get(str(measurand_id))
            self.measurands = [m for m in self.measurands if m.id == first]
            if not self.measurands:
                raise Hidden
            self.decision.measurand = self.measurands[0]
        members = (each for m in self.measurands for each in groups.members[m.id])
        self.points = {text_of(point) for each in members for point in each.points.all()}

    def lab(self, lab_id: UUID | str | None) -> Participation | None:
        if not lab_id:
            return None
        return one_of(self.access.comparison.participations.select_related("laboratory"), lab_id)

    def point(self, text: str, field: str = "point") -> str:
        key = point_key(text)
        if key not in self.points:
            self.fault(f"“{text}” is not one of the protocol’s set points.", field)
        return key

    def choice(self, value: str, choices: Collection[str], field: str) -> str:
        if value not in choices:
            self.fault(f"“{value}” is not one of {', '.join(choices)}.", field)
        return value

    def number(
        self,
        text: str,
        field: str,
        sign: Literal["any", "positive", "not negative"] = "any",
        place: str = "",
    ) -> str:
        """Decimal text. A bad number is noted as a problem, and a harmless one returned."""
        if not str(text).strip():
            self.fault("A number is needed.", field, place)
            return "1"
        try:
            number = read_number(str(text))
        except Refused as refusal:
            self.fault(str(refusal), field, place)
            return "1"
        if sign == "positive" and Decimal(number) <= 0:
            self.fault("It must be above zero.", field, place)
        elif sign == "not negative" and Decimal(number) < 0:
            self.fault("It cannot be negative.", field, place)
        return number

    def text(self, text: str, field: str) -> str:
        if len(text) > LONGEST_TEXT:
            self.fault(f"Keep it within {LONGEST_TEXT} characters.", field)
        if "\0" in text:
            self.fault("It contains a character that cannot be stored (NUL).", field)
        return text.strip()

    def reasons(self, reason: str, internal_reason: str = "", *, required: bool = True) -> None:
        self.decision.reason = self.text(reason, "reason")
        self.decision.internal_reason = self.text(internal_reason, "internal_reason")
        if required and not self.decision.reason:
            self.fault("Give the reason. The report prints it.", "reason")

    def close(self) -> None:
        refuse(list(dict.fromkeys(self.problems)))

    def append(self, **terms: Any) -> Decision:
        """Record it. Sent twice, it is recorded once."""
        self.close()
        decision, comparison = self.decision, self.access.comparison
        decision.terms = self.kind.checked(terms).model_dump(mode="json", exclude_unset=True)
        with writing(comparison):
            if same := self._in_force():
                return same
            last = comparison.decisions.aggregate(last=Max("number"))["last"] or 0
            decision.number = last + 1
            decision.save()
            summary = f"Decision {decision.number} on the evaluation: {decision.title}"
            action = f"decision.{decision.kind}"
            record_event(comparison, self.access.user, action, summary, seals=[decision])
        return decision

    def _in_force(self) -> Decision | None:
        new, kind = self.decision, self.kind
        earlier = decisions_in_force(self.access.comparison)
        if kind.is_setting or kind is Correlate:
            # Going back to an earlier setting is a new decision.
            own = [d for d in earlier if d.scenario_id == new.scenario_id and d.kind == new.kind]
            if new.measurand_id:
                own = Decided(own, new.scenario_id, new.measurand_id).all(kind)
            if kind is ChooseMethod and new.scenario_id and own:
                # A later method for all scenarios has changed what the scenario's own one says.
                shared = (d for d in earlier if d.kind == new.kind and d.scenario_id is None)
                own = own if all(d.number < own[-1].number for d in shared) else []
            if kind.is_per_lab:
                own = [d for d in own if d.lab_id == new.lab_id]
            earlier = own[-1:]
        for old in earlier:
            if all(getattr(old, name) == getattr(new, name) for name in _SCOPE):
                if (old.reason, old.internal_reason) == (new.reason, new.internal_reason):
                    return old
                # Two effects can well need corrections of the same size.
                if not kind.is_setting and kind is not Correct:
                    raise Refused(
                        f"Decision {old.number} already says this. "
                        "To give another reason, undo that one first."
                    )
        return None
