"""From an empty protocol to one that every lab has accepted."""

from collections.abc import Iterator, Sequence

from django.db.models import Exists, OuterRef, Subquery
from django.urls import reverse

from comparisons.models import AuditEvent, Comparison
from comparisons.pages.agenda import Item, agenda_source
from comparisons.policy import Access, Action
from comparisons.protocol.models import Acceptance, Artefact, Measurand, Protocol, ProtocolVersion
from comparisons.protocol.selectors import protocol_for
from comparisons.roster.models import Participation


@agenda_source
def protocol_items(accesses: Sequence[Access]) -> Iterator[Item]:
    running = {
        access.comparison.id: access
        for access in accesses
        if access.comparison.stage == Comparison.Stage.MEASUREMENT
    }
    artefacts = Artefact.objects.filter(comparison=OuterRef("id"))
    bare = artefacts.filter(~Exists(Measurand.objects.filter(artefact=OuterRef("id"))))
    versions = ProtocolVersion.objects.filter(comparison=OuterRef("id")).order_by("-number")
    edits = AuditEvent.objects.filter(comparison=OuterRef("id"), action__startswith="protocol.")
    edits = edits.exclude(action="protocol.accepted").order_by("-number")
    states = Comparison.objects.filter(id__in=running).annotate(
        has_artefacts=Exists(artefacts),
        has_analytes=Exists(Protocol.objects.filter(comparison=OuterRef("id"), joint_form=True)),
        bare_id=Subquery(bare.values("id")[:1]),
        bare_name=Subquery(bare.values("name")[:1]),
        number=Subquery(versions.values("number")[:1]),
        last_edit=Subquery(edits.values("action")[:1]),
    )
    own_labs = [lab for access in running.values() for lab in access.own_lab_ids]
    accepted = set(
        Acceptance.objects.filter(participation__in=own_labs).values_list(
            "participation", "version__number"
        )
    )
    gone = set(
        Participation.objects.filter(id__in=own_labs)
        .exclude(withdrawn_on=None)
        .values_list("id", flat=True)
    )
    for state in states:
        access, index = running[state.id], reverse("protocol:index", args=[state.id])
        labs = [lab for lab in access.own_lab_ids - gone if access.acts_for(lab)]
        if state.number and any((lab, state.number) not in accepted for lab in labs):
            yield Item(state.id, f"Read and accept version {state.number} of the protocol", index)
        if not access.can(Action.EDIT_PROTOCOL):
            continue
        if state.has_analytes and (state.bare_id or not state.has_artefacts):
            url = reverse("protocol:analytes", args=[state.id])
            yield Item(state.id, "Name the samples and the analytes", url)
        elif not state.has_artefacts:
            url = reverse("protocol:add-artefact", args=[state.id])
            yield Item(state.id, "Add an artefact to the protocol", url)
        elif state.bare_id:
            url = reverse("protocol:add-measurand", args=[state.id, state.bare_id])
            yield Item(state.id, f"Say what is measured on {state.bare_name}", url)
        elif not state.number:
            detail = "Artefacts, deadlines, the text, and the method of evaluation"
            yield Item(state.id, "Check the protocol and publish it", index, detail=detail)
        # The whole protocol is compared only where the log shows an edit since the last version.
        elif state.last_edit != "protocol.published" and protocol_for(access)[1] is None:
            url = reverse("protocol:publish", args=[state.id])
            yield Item(state.id, "Publish your changes to the protocol", url)
