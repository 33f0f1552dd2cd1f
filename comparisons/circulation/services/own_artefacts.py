"""A star in which each lab measures its own artefacts, sends them to the pilot, and gets them
back to measure them again."""

from collections.abc import Mapping, Sequence
from datetime import date
from uuid import UUID

from comparisons.checks import Checks
from comparisons.circulation.planning.generation import Generate
from comparisons.circulation.services.schedule import apply_change
from comparisons.errors import Refused
from comparisons.lookup import one_of
from comparisons.policy import Access, Action
from comparisons.protocol.models import Artefact, Protocol
from comparisons.protocol.selectors import Content, artefact_content
from comparisons.protocol.services import save_artefact, save_measurand
from comparisons.protocol.services.editing import editing
from comparisons.roster.models import Participation

MOST_FOR_A_LAB = 20


def add_own_artefacts(
    access: Access,
    *,
    like_id: UUID,
    names: Mapping[UUID, Sequence[str]],
    start: date,
    weeks_per_lab: int = 4,
) -> list[Artefact]:
    """Copy an artefact with its measurands for each name of each lab, and plan each lab's loop.

    An artefact that belongs to no lab and is in no loop was only a model. It becomes the first.
    """
    access.require(Action.MANAGE_SCHEDULE)
    comparison, checks, made = access.comparison, Checks(), list[Artefact]()
    with editing(access):
        like = one_of(comparison.artefacts.all(), like_id)
        labs = {one_of(comparison.participations.all(), key): own for key, own in names.items()}
        pilot = _pilot_lab(access, like, labs)
        content = artefact_content(like)
        measurands = content.pop("measurands")
        del content["id"]
        is_model = not (like.owner_id or like.loops.exists())
        is_model &= not like.measurands.filter(submissions__isnull=False).exists()
        for lab, own in labs.items():
            first = len(made)
            for name in own:
                with checks.gathering(str(lab.id), name):
                    fields: Content = {"name": name, "serial_number": "", "owner_id": lab.id}
                    fields = content | fields
                    if is_model and not made:
                        made.append(save_artefact(access, artefact_id=like.id, **fields))
                        continue
                    made.append(save_artefact(access, **fields))
                    for each in measurands:
                        copy = {key: value for key, value in each.items() if key != "id"}
                        save_measurand(access, artefact_id=made[-1].id, **copy)
            if own and not checks.problems:
                loop = Generate(
                    artefact_ids=[each.id for each in made[first:]],
                    lab_ids=[pilot.id],
                    hub_id=lab.id,
                    start=start,
                    pattern="loop",
                    weeks_per_lab=weeks_per_lab,
                    transport_days=min(7, 7 * weeks_per_lab // 2),
                    name="" if comparison.is_coded or _has_a_loop(lab) else f"{lab} loop",
                )
                apply_change(access, change=loop)
        checks.close()
    return made


def _has_a_loop(lab: Participation) -> bool:
    return lab.visits.filter(loop__isnull=False).exists()


def _pilot_lab(
    access: Access, like: Artefact, labs: Mapping[Participation, Sequence[str]]
) -> Participation:
    comparison, checks = access.comparison, Checks()
    protocol = Protocol.objects.get(comparison=comparison)
    if protocol.arrangement != Protocol.Arrangement.OWN_ARTEFACTS:
        raise Refused("The protocol does not say that each lab sends its own artefacts.")
    pilot = comparison.participations.filter(is_pilot=True, withdrawn_on=None).first()
    if pilot is None:
        raise Refused("Under Labs and people, first mark the lab that measures all as the pilot.")
    if not like.measurands.exists():
        checks.fault(f"First say in the protocol what is measured on {like}.", "like_id")
    if not any(labs.values()):
        checks.fault("Name at least one artefact.")
    for lab, own in labs.items():
        if own and (lab.is_pilot or lab.withdrawn_on):
            checks.fault(f"{lab} is a pilot lab, or has withdrawn.", str(lab.id))
        if len(own) > MOST_FOR_A_LAB:
            checks.fault(f"Give at most {MOST_FOR_A_LAB} artefacts.", str(lab.id))
    checks.close()
    return pilot
