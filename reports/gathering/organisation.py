"""Who took part, with what, and when."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.utils import timezone

from comparisons.circulation.models import ItemValues
from comparisons.circulation.parcels import distribution_of
from comparisons.circulation.selectors import events_of, schedule_of
from comparisons.files.stored import read_file
from comparisons.models import Comparison
from comparisons.protocol.models import Attachment, Measurand, Protocol
from comparisons.roster.models import Participation
from comparisons.roster.selectors import other_names_of
from comparisons.rounding import as_typed
from comparisons.submissions.models import Submission
from reports.content.cells import listed, span
from reports.content.facts import OWNER, Artefact, Event, Illustration, Participant, Visit
from reports.document.model import Picture, long_date
from reports.gathering.documents import facility_pictures


def participants_of(
    comparison: Comparison, labs: Sequence[Participation], visits: Sequence[Visit]
) -> list[Participant]:
    others, pictures = other_names_of(comparison, labs), facility_pictures(comparison)
    return [
        Participant(
            lab=str(lab.id),
            label=lab.laboratory.acronym,
            name=lab.laboratory.name,
            country=lab.laboratory.country,
            contact=lab.contact_name,
            pilot=lab.is_pilot,
            remark="; ".join(_remarks(lab, visits)),
            facility_type=lab.facility_type,
            traceability=lab.traceability,
            range=span(lab.range_min, lab.range_max, lab.range_unit),
            facility=lab.facility,
            illustrations=pictures.get(str(lab.id), ()),
            other_names=others[lab.id],
        )
        for lab in labs
    ]


def _remarks(lab: Participation, visits: Sequence[Visit]) -> Iterator[str]:
    own = (visit for visit in visits if visit.lab == str(lab.id))
    days = [day for visit in own if (day := visit.start or visit.end or visit.planned_start)]
    # A lab that was only entered after its visit did not join on that day.
    if lab.joined_late_on and all(lab.joined_late_on <= day for day in days):
        yield f"joined on {long_date(lab.joined_late_on)}"
    if lab.withdrawn_on:
        withdrew = f"withdrew on {long_date(lab.withdrawn_on)}"
        yield f"{withdrew}: {lab.withdrawal_reason}" if lab.withdrawal_reason else withdrew


def visits_of(comparison: Comparison) -> list[Visit]:
    """A visit without a receipt takes its dates from its forms; one with no date is left out."""
    rows = schedule_of(comparison)
    forms = defaultdict(list)
    sealed = Submission.objects.filter(visit__participation__comparison=comparison, revision=1)
    for form in sealed.only("visit", "measured_from", "measured_to", "is_late"):
        forms[form.visit_id].append(form)
    several_loops = len({row.loop for row in rows}) > 1
    visits = []
    for row in rows:
        own = forms[row.visit_id]
        days = [day for form in own for day in (form.measured_from, form.measured_to) if day]
        start = row.received_on or min(days, default=None)
        end = row.shipped_on or max(days, default=None)
        if start or end or row.planned_start or row.planned_end:
            visits.append(
                Visit(
                    lab=str(row.participation_id),
                    start=start,
                    end=end,
                    planned_start=row.planned_start,
                    planned_end=row.planned_end,
                    loop=row.loop if several_loops else "",
                    remark="reported late" if any(form.is_late for form in own) else "",
                )
            )
    return visits


def event_log_of(comparison: Comparison) -> list[Event]:
    events = []
    for event in events_of(comparison):
        heading = ["" if event.kind == event.Kind.OTHER else event.get_kind_display()]
        heading.append(event.artefact.name if event.artefact else "")
        if event.ended_on and event.ended_on != event.started_on:
            heading.append(f"until {long_date(event.ended_on)}")
        text = ": ".join(filter(None, (", ".join(filter(None, heading)), event.description)))
        events.append(Event(event.started_on, text))
    changes = ItemValues.objects.filter(measurand__artefact__comparison=comparison)
    for each in changes.exclude(reason="").select_related("measurand__artefact"):
        text = f"The pilot changed the items’ values ({each.measurand})"
        if comparison.is_coded:
            text += ". The reason is on record. It is left out here, as it could give a value."
        else:
            text += f": {each.reason}"
        events.append(Event(timezone.localdate(each.entered_at), text))
    return events


def artefacts_of(comparison: Comparison) -> list[Artefact]:
    photos = defaultdict(list)
    attached = comparison.protocol_attachments.filter(kind=Attachment.Kind.PHOTO, removed_at=None)
    for photo in attached.exclude(artefact=None).select_related("file"):
        photos[photo.artefact_id].append(photo)
    return [
        Artefact(
            name=artefact.name,
            details=_filled(
                (OWNER, str(artefact.owner or "")),
                ("Maker", artefact.maker),
                ("Type", artefact.type),
                ("Serial number", artefact.serial_number),
                ("Range", artefact.range),
                ("Resolution", artefact.resolution),
            ),
            description=artefact.description,
            illustrations=[
                Illustration(Picture(read_file(photo.file)), photo.caption or artefact.name)
                for photo in photos[artefact.id]
            ],
        )
        for artefact in comparison.artefacts.select_related("owner__laboratory")
    ]


def _filled(*rows: tuple[str, str]) -> list[tuple[str, str]]:
    return [row for row in rows if row[1]]


def instructions_of(comparison: Comparison) -> list[tuple[str, str]]:
    measurands = Measurand.objects.filter(artefact__comparison=comparison)
    measurands = measurands.select_related("artefact").prefetch_related("points")
    terms = defaultdict(list)
    for measurand in measurands:
        for term, text in _instructions_for(measurand):
            terms[term].append((measurand, text))
    rows = []
    for term, entries in terms.items():
        names = defaultdict(list)
        for measurand, text in entries:
            only = sum(other.artefact_id == measurand.artefact_id for other in measurands) == 1
            names[text].append(str(measurand.artefact if only else measurand))
        shared = len(entries) == len(measurands) and len(names) == 1
        lines = (text if shared else f"{listed(own)}: {text}" for text, own in names.items())
        rows.append((term, "\n".join(lines)))
    protocol = Protocol.in_force(comparison.id)
    plan = distribution_of(comparison)
    return rows + _filled(
        ("Closing date", long_date(plan.closes_on) if plan else ""),
        ("Ambient temperature", span(protocol.temperature_min, protocol.temperature_max, "°C")),
        ("Relative humidity", span(protocol.humidity_min, protocol.humidity_max, "%")),
        ("Ambient pressure", span(protocol.pressure_min, protocol.pressure_max, "hPa")),
    )


def _instructions_for(measurand: Measurand) -> list[tuple[str, str]]:
    tolerance, seconds = measurand.tolerance_percent, measurand.averaging_seconds
    points = [point_name(measurand, point.coordinates) for point in measurand.points.all()]
    return _filled(
        ("Set points", ("; " if len(measurand.axes) > 1 else ", ").join(filter(None, points))),
        ("Nearness to a set point", tolerance and f"within {tolerance}\xa0%"),
        ("Repeats at each point", str(measurand.repeats or "")),
        ("Averaging time", seconds and f"{seconds}\xa0s"),
    )


def point_name(measurand: Measurand, coordinates: Sequence[str]) -> str:
    """With its units: "0.5 m/s"."""
    return ", ".join(
        f"{as_typed(value) if axis['unit'] else value}\xa0{axis['unit']}".strip()
        for axis, value in zip(measurand.axes, coordinates, strict=True)
    )
