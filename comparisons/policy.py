"""Who may see and do what in a comparison. Pages, API, files and mail all ask here.

A participant never sees another lab's live rows; a release gives it a frozen edition.
Owning the installation grants nothing.
"""

from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cached_property
from typing import TypeVar
from uuid import UUID

from django.db.models import Exists, F, Model, OuterRef, Q, QuerySet

from comparisons.errors import Hidden
from comparisons.models import Comparison
from comparisons.protocol.models import Measurand
from comparisons.roster.models import Membership, Participation, Role, Unblinding
from comparisons.sight import Sight, sight_of_labs
from comparisons.submissions.models import Submission
from participants.models import User

AnyModel = TypeVar("AnyModel", bound=Model)


class Action(StrEnum):
    VIEW = auto()  # The overview, and those released editions that are meant for the role.
    VIEW_PROTOCOL = auto()
    EDIT_PROTOCOL = auto()
    VIEW_ROSTER = auto()  # Labs and visits, as far as `sight` goes; not their codes.
    MANAGE_ROSTER = auto()  # Labs, invitations, registrations and codes.
    MANAGE_SCHEDULE = auto()  # The plan, incidents and the event log.
    ACT_FOR_LAB = auto()  # Register, receive, ship, report: always with `require_lab`.
    VIEW_FORMS = auto()  # Forms and budgets, filtered by `with_visible_results`.
    VIEW_RESULTS = auto()  # Every lab's numbers, by name.
    ENTER_ON_BEHALF = auto()
    SCREEN = auto()
    VIEW_EVALUATIONS = auto()  # Under the labels that `label_of` gives.
    EVALUATE = auto()
    WRITE_REPORT = auto()  # Prose, and drafts that are not released.
    RELEASE = auto()
    VIEW_RECORDS = auto()  # The audit log and the outbox.
    EXPORT = auto()


_STAFF = frozenset({Role.PILOT, Role.COORDINATOR})
_STAFF_AND_LABS = _STAFF | {Role.PARTICIPANT}
_STAFF_AND_ANALYSTS = _STAFF | {Role.ANALYST}
ROLES_FOR: dict[Action, frozenset[Role]] = {
    Action.VIEW: frozenset(Role),
    Action.VIEW_PROTOCOL: _STAFF_AND_LABS | {Role.ANALYST},
    Action.EDIT_PROTOCOL: frozenset({Role.PILOT}),
    Action.VIEW_ROSTER: _STAFF_AND_LABS,
    Action.MANAGE_ROSTER: _STAFF,
    Action.MANAGE_SCHEDULE: _STAFF,
    Action.ACT_FOR_LAB: _STAFF_AND_LABS,
    Action.VIEW_FORMS: _STAFF_AND_LABS,
    Action.VIEW_RESULTS: _STAFF,
    Action.ENTER_ON_BEHALF: _STAFF,
    Action.SCREEN: _STAFF,
    Action.VIEW_EVALUATIONS: _STAFF_AND_ANALYSTS,
    Action.EVALUATE: _STAFF_AND_ANALYSTS,
    Action.WRITE_REPORT: _STAFF,
    Action.RELEASE: _STAFF,
    Action.VIEW_RECORDS: _STAFF,
    Action.EXPORT: _STAFF,
}
_SHOWS_OTHERS_RESULTS = frozenset(
    {
        Action.VIEW_RESULTS,
        Action.ENTER_ON_BEHALF,
        Action.SCREEN,
        Action.VIEW_EVALUATIONS,
        Action.EVALUATE,
        Action.WRITE_REPORT,
        Action.RELEASE,
        Action.EXPORT,
    }
)


class Blinded(Hidden):
    """The role allows it, but this person's own lab has not reported yet."""


@dataclass(frozen=True)
class Access:
    """One person in one comparison, for the length of one request."""

    user: User
    comparison: Comparison
    roles: frozenset[Role]
    own_lab_ids: frozenset[UUID]  # Participations.
    # Staff whose own lab takes part could shape its result after seeing the others'.
    is_blind: bool
    has_withdrawn: bool = False  # The person's own lab has.

    def role_includes(self, action: Action) -> bool:
        return bool(self.roles & ROLES_FOR[action])

    def can(self, action: Action) -> bool:
        blocked = self.is_blind and action in _SHOWS_OTHERS_RESULTS
        return self.role_includes(action) and not blocked

    def require(self, action: Action) -> None:
        if not self.can(action):
            raise Blinded if self.role_includes(action) else Hidden

    @cached_property
    def may(self) -> dict[str, bool]:
        """For templates: `{% if access.may.edit_protocol %}`."""
        return {action.value: self.can(action) for action in Action}

    @property
    def role_names(self) -> str:
        return ", ".join(role.label for role in Role if role in self.roles)

    def acts_for(self, participation_id: UUID) -> bool:
        return self.can(Action.ACT_FOR_LAB) and participation_id in self.own_lab_ids

    def require_lab(self, participation_id: UUID, *, or_else: Action | None = None) -> None:
        """Pass for the lab's own people, and for those who may do `or_else` for any lab."""
        if not self.acts_for(participation_id):
            if or_else is None:
                raise Hidden
            self.require(or_else)

    def with_visible_results(self, rows: QuerySet[AnyModel], lab: str) -> QuerySet[AnyModel]:
        """Those of `rows` whose numbers this person may see.

        `lab` is the path from a row to its participation, such as "visit__participation".
        """
        rows = rows.filter(**{f"{lab}__comparison": self.comparison})
        if self.can(Action.VIEW_RESULTS):
            return rows
        if not self.can(Action.VIEW_FORMS):
            return rows.none()
        return rows.filter(**{f"{lab}__in": self.own_lab_ids})

    def label_of(self, participation: Participation) -> str:
        """What to call a lab beside its results. Sort by this too: order can give a lab away."""
        named = self.can(Action.VIEW_RESULTS)
        return participation.laboratory.acronym if named else participation.code

    def may_see_code(self, participation_id: UUID) -> bool:
        return self.can(Action.MANAGE_ROSTER) or participation_id in self.own_lab_ids

    @cached_property
    def sight(self) -> Sight:
        """The labs and visits that this person may know of."""
        if self.can(Action.MANAGE_ROSTER):
            return Sight(self.comparison, is_whole=True)
        if not self.can(Action.VIEW_ROSTER):
            return Sight(self.comparison, is_whole=False)
        return sight_of_labs(self.comparison, self.own_lab_ids)

    def sees_artefact(self, owner_id: UUID | str | None) -> bool:
        """A lab's own artefact is seen by that lab, by the pilot labs and by the staff."""
        if not owner_id or self.can(Action.MANAGE_ROSTER):
            return True
        return UUID(str(owner_id)) in self.own_lab_ids or self._is_of_a_pilot_lab

    @cached_property
    def _is_of_a_pilot_lab(self) -> bool:
        return Participation.objects.filter(id__in=self.own_lab_ids, is_pilot=True).exists()

    def may_see_standing(self, participation_id: UUID) -> bool:
        """Whether a lab has withdrawn or joined late. Under codes, its code came or went then."""
        return self.may_see_code(participation_id) or not self.comparison.is_coded

    @property
    def sees_who_measures_what(self) -> bool:
        """Results under codes show which code skipped an artefact, so its lab would be known."""
        reads_codes = self.comparison.is_coded or Role.ANALYST in self.roles
        return self.can(Action.MANAGE_ROSTER) or not reads_codes

    @property
    def takes_part(self) -> bool:
        """Drafts are for these. A lab that withdrew would see results without showing its own."""
        return bool(self.roles & _STAFF) or (
            Role.PARTICIPANT in self.roles and not self.has_withdrawn
        )

    def may_read_edition(self, stage: str, *, lab_id: UUID | None = None) -> bool:
        """Whether a released report is for this person. `lab_id` marks one lab's own report."""
        if self.can(Action.VIEW_RESULTS):
            return True
        if lab_id is not None:
            return self.acts_for(lab_id)
        if self.takes_part or stage == Comparison.Stage.FINAL:
            return True
        if Role.REVIEWER in self.roles and stage != Comparison.Stage.DRAFT_A:
            return True
        # A named edition would tell an analyst whose code is whose.
        return Role.ANALYST in self.roles and self.comparison.is_coded


def access_to(comparison_id: UUID, user: User) -> Access:
    found = _accesses(user, Q(comparison_id=comparison_id))
    if not found:
        raise Hidden
    return found[0]


def accesses_of(user: User) -> list[Access]:
    """All of a person's comparisons, newest first, in a fixed number of queries."""
    return _accesses(user, Q())


def _accesses(user: User, which: Q) -> list[Access]:
    unreported = Measurand.objects.filter(
        ~Exists(
            Submission.objects.filter(
                measurand=OuterRef("id"), visit__participation=OuterRef(OuterRef("participation"))
            )
        ),
        artefact__visits__participation=OuterRef("participation"),
        artefact__visits__participation__withdrawn_on=None,
        artefact__visits__cancelled=False,
    )
    unblinded = Unblinding.objects.filter(comparison=OuterRef("comparison"), user=user)
    memberships = (
        Membership.objects.filter(which, user=user, user__is_active=True, ended_at=None)
        .annotate(owes_result=Exists(unreported), unblinded=Exists(unblinded))
        .annotate(withdrawn_on=F("participation__withdrawn_on"))
        .select_related("comparison")
        .order_by("-comparison__created_at")
    )
    by_comparison = defaultdict(list)
    for membership in memberships:
        by_comparison[membership.comparison].append(membership)
    return [
        Access(
            user=user,
            comparison=comparison,
            roles=frozenset(Role(each.role) for each in held),
            own_lab_ids=frozenset(each.participation_id for each in held if each.participation_id),
            is_blind=any(each.owes_result and not each.unblinded for each in held),
            has_withdrawn=any(each.withdrawn_on for each in held),
        )
        for comparison, held in by_comparison.items()
    ]
