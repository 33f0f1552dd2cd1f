"""Publishing the protocol, and the labs' acceptance of it."""

from uuid import UUID

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import notify
from comparisons.policy import Access
from comparisons.protocol.continuous import check_audit
from comparisons.protocol.models import Acceptance, Protocol, ProtocolVersion
from comparisons.protocol.selectors import (
    FIXED_BY_RESULTS,
    Content,
    fingerprint,
    latest_version,
    working_copy,
)
from comparisons.protocol.services.editing import editing
from comparisons.roster.selectors import has_results
from participants.links import absolute_url


def publish_version(access: Access, *, note: str = "", seen: str = "") -> ProtocolVersion:
    """Freeze the working copy and ask every lab to accept it.

    `seen` is the `fingerprint` of what the pilot reviewed, in case a colleague has edited since.
    """
    comparison = access.comparison
    with editing(access):
        content, last = working_copy(comparison), latest_version(comparison)
        if last and last.content == content:
            return last
        version = ProtocolVersion(
            comparison=comparison,
            number=last.number + 1 if last else 1,
            content=content,
            published_by=access.user,
        )
        checks = Checks()
        checks.fill(version, {"note": note})
        if seen and seen != fingerprint(content):
            checks.fault("Someone has changed the protocol meanwhile. Check it, then publish it.")
        if not any(artefact["measurands"] for artefact in content["artefacts"]):
            checks.fault("A protocol needs an artefact with a measurand.")
        if last and not note.strip():
            checks.fault("Tell the labs why the protocol changes.", "note")
        if last and has_results(comparison) and _announced(last.content) != _announced(content):
            checks.fault(
                f"Labs have reported results under the evaluation of version {last.number}, so it "
                "cannot change. Under “Evaluation”, choose again what that version says."
            )
        check_audit(checks, Protocol.objects.get(comparison=comparison), field="")
        checks.close()
        version.save()
        summary = f"Published version {version.number} of the protocol"
        record_event(comparison, access.user, "protocol.published", summary, seals=[version])
        for lab_id in access.own_lab_ids:
            accept_version(access, version_id=version.id, participation_id=lab_id)
        labs = comparison.participations.filter(withdrawn_on=None)
        notify(
            comparison,
            subject=f"Please accept version {version.number} of the protocol",
            body=f"Version {version.number} of the protocol has been published. "
            "Please read and accept it here:\n\n" + absolute_url("protocol:index", comparison.id),
            lab_ids=labs.exclude(id__in=access.own_lab_ids).values_list("id", flat=True),
        )
    return version


def _announced(content: Content) -> list[str]:
    return [content["terms"].get(name, "") for name in FIXED_BY_RESULTS]


def accept_version(access: Access, *, version_id: UUID, participation_id: UUID) -> Acceptance:
    access.require_lab(participation_id)
    comparison = access.comparison
    with writing(comparison):
        version = one_of(comparison.protocol_versions.all(), version_id)
        if version != latest_version(comparison):
            raise Refused("The protocol has a newer version. Read and accept that one.")
        acceptance, created = Acceptance.objects.get_or_create(
            version=version,
            participation_id=participation_id,
            defaults={"accepted_by": access.user},
        )
        if created:
            summary = f"{acceptance.participation} accepted protocol version {version.number}"
            record_event(comparison, access.user, "protocol.accepted", summary, seals=[acceptance])
    return acceptance
