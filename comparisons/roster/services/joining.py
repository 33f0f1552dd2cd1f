"""Labs join a comparison: one, or a list of thousands in a few statements."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any
from uuid import UUID

from django.db.models import Q
from django.utils import timezone

from comparisons.audit.events import Event, record_events
from comparisons.checks import Checks
from comparisons.circulation.models import Visit
from comparisons.errors import Hidden, Refused
from comparisons.locking import writing
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.protocol.models import Artefact, Protocol
from comparisons.roster.models import Participation
from comparisons.roster.services.codes import free_codes
from comparisons.roster.services.labs import Listed, add_undated_visits, why_no_lab_can_join
from participants.models import Laboratory

MOST_LABS = 2000


def add_lab(access: Access, **lab: Any) -> Participation:
    """A lab with a random code, and one undated visit. It takes the arguments of `Joining.add`."""
    access.require(Action.MANAGE_ROSTER)
    with writing(access.comparison):
        joining = Joining(access, 1)
        joining.add(**lab)
        return joining.store()[0]


def add_labs(
    access: Access,
    *,
    labs: Sequence[Mapping[str, Any]],
    artefact_ids: Collection[UUID] | None = None,
) -> list[Participation]:
    """All or none. Each of `labs` has arguments of `add_lab`."""
    access.require(Action.MANAGE_ROSTER)
    checks = Checks()
    with writing(access.comparison):
        with checks.gathering("labs"):
            joining = Joining(access, len(labs))
        checks.close()
        for number, lab in enumerate(labs, 1):
            with checks.gathering("labs", f"Lab {number} ({str(lab.get('acronym', ''))[:40]})"):
                joining.add(**{"artefact_ids": artefact_ids, **lab})
        checks.close()
        return joining.store()


def require_room(count: int) -> None:
    if count > MOST_LABS:
        raise Refused(f"A comparison can have at most {MOST_LABS} labs. This would make {count}.")


class Joining:
    """Use it inside `writing`. `count` labs are checked one by one, and stored together."""

    def __init__(self, access: Access, count: int) -> None:
        access.require(Action.MANAGE_ROSTER)
        self.access, self.comparison = access, access.comparison
        if obstacle := why_no_lab_can_join(self.comparison):
            raise Refused(obstacle)
        taken = set(self.comparison.participations.values_list("code", flat=True))
        require_room(len(taken) + count)
        self.codes, self.listed = free_codes(taken, count), Listed(self.comparison.participations)
        self.artefacts = {each.id: each for each in self.comparison.artefacts.all()}
        self.late_on = timezone.localdate() if _is_under_way(self.comparison) else None
        self.labs: list[tuple[Participation, list[Artefact]]] = []

    def add(
        self,
        *,
        acronym: str,
        name: str = "",
        country: str = "",
        contact_email: str = "",
        is_pilot: bool = False,
        artefact_ids: Collection[UUID] | None = None,
    ) -> None:
        """Without `artefact_ids`, the lab measures all that belong to no lab."""
        checks = Checks()
        names = {"acronym": acronym, "name": name, "country": country}
        laboratory = checks.fill(Laboratory(), names)
        lab = Participation(comparison=self.comparison, laboratory=laboratory, is_pilot=is_pilot)
        checks.fill(lab, {"contact_email": contact_email})
        self.listed.check(checks, lab)
        checks.close()
        artefacts = self._artefacts(artefact_ids)
        lab.code, lab.joined_late_on = self.codes.pop(), self.late_on
        self.listed.add(lab)
        self.labs.append((lab, artefacts))

    def _artefacts(self, ids: Collection[UUID] | None) -> list[Artefact]:
        if ids is None:
            return [each for each in self.artefacts.values() if each.owner_id is None]
        if not ids and self.artefacts:
            raise Refused("Choose at least one artefact.", field="artefact_ids")
        known = {str(key): each for key, each in self.artefacts.items()}
        if not known.keys() >= (chosen := dict.fromkeys(map(str, ids))).keys():
            raise Hidden
        return [known[key] for key in chosen]

    def store(self) -> list[Participation]:
        labs = [lab for lab, _ in self.labs]
        Laboratory.objects.bulk_create(lab.laboratory for lab in labs)
        Participation.objects.bulk_create(labs)
        add_undated_visits(self.comparison, self.labs)
        remark = ", which joins late" if self.late_on else ""
        events = [Event("lab.added", f"Added {lab}{remark}", {"lab": lab.id}) for lab in labs]
        record_events(self.comparison, self.access.user, events)
        return labs


def _is_under_way(comparison: Comparison) -> bool:
    """Dates and forms that staff enter do not show it: they may be copying a past comparison."""
    if Protocol.in_force(comparison.id).is_audit:  # It has no start that a lab could miss.
        return False
    own_form = Q(submissions__on_behalf=False, participation__is_pilot=False)
    visits = Visit.objects.filter(participation__comparison=comparison)
    return (
        comparison.stage != Comparison.Stage.MEASUREMENT
        or visits.filter(Q(checklists__isnull=False) | own_form).exists()
    )
