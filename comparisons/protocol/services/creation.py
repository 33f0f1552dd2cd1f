"""A new comparison, from a template or as a copy."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from django.db import IntegrityError, transaction

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.errors import Hidden, Refused
from comparisons.files.stored import read_file
from comparisons.models import Comparison
from comparisons.names import Names
from comparisons.policy import Access, Action, access_to
from comparisons.protocol.models import Protocol
from comparisons.protocol.outlines import OUTLINES, PRIVACY_STATEMENT, Outline
from comparisons.protocol.selectors import DATES, protocol_for
from comparisons.protocol.services.artefacts import save_artefact
from comparisons.protocol.services.attachments import add_attachment
from comparisons.protocol.services.measurands import save_measurand
from comparisons.protocol.services.prose import save_section
from comparisons.protocol.services.terms import fill_identity, save_checklists, save_terms
from comparisons.roster.models import Membership, Role
from comparisons.roster.services import add_labs, set_own_lab
from participants.models import User


def create_comparison(
    user: User,
    *,
    identifier: str,
    kind: str,
    title: str = "",
    template: str = "blank",
    copy_of: UUID | None = None,
    provenance: str = "",
    withheld: Names | None = None,
) -> Access:
    """`user` becomes its pilot. A copy takes the protocol without its dates, and no labs.

    The names in `withheld` are not copied.
    """
    if not user.may_create_comparisons:
        raise Hidden
    comparison, checks = Comparison(), Checks()
    fill_identity(
        checks, comparison, identifier=identifier, kind=kind, title=title, provenance=provenance
    )
    if template not in OUTLINES:
        checks.fault(f"Choose one of the templates {', '.join(OUTLINES)}.", "template")
    elif OUTLINES[template].kind not in ("", kind):
        wanted = Comparison.Kind(OUTLINES[template].kind).label
        checks.fault(f"“{OUTLINES[template].title}” needs the kind “{wanted}”.", "kind")
    checks.close()
    with transaction.atomic():
        try:
            comparison.save()
        except IntegrityError:  # Sent twice at once.
            raise Refused("This identifier has just been taken.", field="identifier") from None
        Protocol.objects.create(comparison=comparison, privacy_statement=PRIVACY_STATEMENT)
        Membership.objects.create(comparison=comparison, user=user, role=Role.PILOT)
        record_event(comparison, user, "comparison.created", f"Created {comparison}")
        access = access_to(comparison.id, user)
        if copy_of:
            _copy(access_to(copy_of, user), access, withheld)
        else:
            _start(access, OUTLINES[template])
    return access


def set_up_comparison(
    user: User,
    *,
    artefacts: Sequence[str] = (),
    measurand: Mapping[str, Any] | None = None,
    labs: Sequence[Mapping[str, Any]] = (),
    own_lab: str = "",
    **identity: Any,
) -> Access:
    """Everything up to the invitations in one step, or nothing.

    Each artefact gets `measurand` (arguments of `save_measurand`). `own_lab` is the acronym of
    the pilot's lab, which is added unless `labs` has it.
    """
    checks = Checks()
    with transaction.atomic():
        try:
            access = create_comparison(user, **identity)
        except Refused as refusal:
            # Go on under a stand-in, to give the other problems too. It is rolled back.
            checks.problems += refusal.problems
            access = create_comparison(user, identifier=str(Comparison().id), kind="key")
        for name in artefacts:
            with checks.gathering("artefacts"):
                artefact = save_artefact(access, name=name)
                if measurand:
                    with checks.gathering():
                        save_measurand(access, artefact_id=artefact.id, **measurand)
        with checks.gathering():
            _add_labs(access, labs, " ".join(own_lab.split()))
        checks.problems = list(dict.fromkeys(checks.problems))
        checks.close()
    return access_to(access.comparison.id, user)


def _add_labs(access: Access, labs: Sequence[Mapping[str, Any]], own_lab: str) -> None:
    listed = [dict(lab) for lab in labs]
    own = next((lab for lab in listed if lab["acronym"].casefold() == own_lab.casefold()), None)
    if own_lab and own is None:
        listed.append(own := {"acronym": own_lab})
    if own is not None:
        own["is_pilot"] = True
    added = add_labs(access, labs=listed)
    if own is not None:
        membership = access.comparison.memberships.get()
        lab = added[listed.index(own)]
        set_own_lab(access, membership_id=membership.id, participation_id=lab.id)


def _start(access: Access, outline: Outline) -> None:
    save_terms(access, **outline.terms)
    for title, text in outline.sections.items():
        save_section(access, title=title, text=text)
    if outline.receipt or outline.shipment:
        save_checklists(access, receipt=outline.receipt, shipment=outline.shipment)


def _copy(source: Access, access: Access, withheld: Names | None) -> None:
    source.require(Action.VIEW_PROTOCOL)
    content, _ = protocol_for(source)
    content = withheld.hidden_in(content) if withheld else content
    terms = {name: value for name, value in content["terms"].items() if name not in DATES}
    sections = {section["title"]: section["text"] for section in content["sections"]}
    _start(access, Outline("", sections, terms, **content["checklists"]))
    copies = {}
    for original in content["artefacts"]:
        artefact = save_artefact(access, **_without(original, "id", "owner_id", "measurands"))
        copies[original["id"]] = artefact.id
        for measurand in original["measurands"]:
            save_measurand(access, artefact_id=artefact.id, **_without(measurand, "id"))
    for each in content["attachments"]:
        stored = source.comparison.protocol_attachments.get(id=each["id"]).file
        add_attachment(
            access,
            kind=each["kind"],
            name=withheld.hidden(stored.name) if withheld else stored.name,
            content=read_file(stored),
            caption=each["caption"],
            artefact_id=copies.get(each["artefact"]),
        )


def _without(content: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in content.items() if name not in names}
