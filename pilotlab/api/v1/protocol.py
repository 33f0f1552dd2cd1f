"""The protocol: read whole, edited part by part, and published as versions."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from django.http import FileResponse

from analysis.methods import METHODS
from comparisons.files.stored import attachment
from comparisons.lookup import one_of
from comparisons.policy import Access, Action
from comparisons.protocol import selectors, services
from comparisons.protocol.selectors import TERMS, fields_of
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Changes, Count, Day, Input, Number, Output, about, at

_ARTEFACT = "protocol/artefacts/<uuid:artefact_id>/"
_MEASURAND = "protocol/measurands/<uuid:measurand_id>/"
_SECTION = "protocol/sections/<uuid:prosesection_id>/"
_VERSION = "protocol/versions/<uuid:protocolversion_id>/"


# The parts that are read as they are written have one shape for both.
class Terms(Changes):
    """Ambient limits are in °C, % and hPa; an empty one is no limit."""

    weeks_per_lab: Count = 4
    reporting_days: Count = 28
    appeal_days: Count = 60
    registration_due: Day | None = None
    circulation_starts: Day | None = None
    draft_a_due: Day | None = None
    final_report_due: Day | None = None
    temperature_min: Number = ""
    temperature_max: Number = ""
    humidity_min: Number = ""
    humidity_max: Number = ""
    pressure_min: Number = ""
    pressure_max: Number = ""
    method: str = about(f"One of: {', '.join(METHODS)}.", "")
    exclusion: Literal["none", "sequential", "lcs"] = "none"
    pilot_run: Literal["first", "last", "mean"] = "first"
    parent: str = about("The comparison that the reference value is to be linked to.", "")
    privacy_statement: str = ""
    lists_participants: bool = about("In a proficiency test, each lab sees all labs' names.", False)
    combination: Literal["relative", "absolute"] = about(
        "With `own-artefacts`: which differences from the pilot are averaged.", "relative"
    )
    arrangement: Literal["circulation", "distribution", "own-artefacts"] = about(
        "One artefact travels, each lab gets its own item, or each lab sends its own artefacts.",
        "circulation",
    )
    uncertainty: Literal["required", "optional", "none"] = about("Of a result.", "required")
    censored: Literal["refused", "leave-out", "limit", "half-limit"] = about(
        "What is done with a result such as `<0.5`.", "refused"
    )
    joint_form: bool = about("A lab reports all measurands on one form.", False)
    verdict_by: Literal["en", "z", "z-prime", "zeta", "percent", "z-or-z-prime"] = about(
        "The score that decides.", "en"
    )
    lab_reports: Literal["together", "by-staff", "on-sealing"] = about(
        "The last two make a continuous audit: each lab gets its report by itself.", "together"
    )
    percent_limit: Number = about("For `percent`. If it is empty, σ_pt gives the limits.", "")


class ChecklistSteps(Input):
    receipt: list[str]
    shipment: list[str]


class Axis(Input):
    name: str
    unit: str = ""
    symbol: str = about("For the point in the formula of a claim, such as `L`.", "")


class Column(Input):
    """A reading that the form asks for at each point. The formula uses its `key`."""

    key: str
    heading: str
    unit: str = ""
    required: bool = False
    kind: Literal["number", "text", "choice"] = "number"
    choices: list[str] = []
    groups: bool = about("This choice is the lab's method, and groups the results.", False)


class Constant(Input):
    name: str
    values: list[Number] = about("One for all points, or one for each in their order.")


class MeasurandChanges(Changes):
    name: str = ""
    symbol: str = ""
    unit: str = ""
    formula: str = about("Of the columns' keys, such as `reference / indicated`.", "")
    relative_base: Literal["result", "reference"] = about("What per cent is of.", "result")
    tolerance_percent: Number = ""
    repeats: Count | None = None
    averaging_seconds: Number = ""
    axes: list[Axis] = []
    points: list[list[Number]] = about("Each point has one coordinate for each axis.", [])
    columns: list[Column] = []
    correction: str = about("Added to each result. Of `value`, `point`, keys and constants.", "")
    u_correction: str = about("Its standard uncertainty, also a formula.", "")
    constants: list[Constant] = []
    uncertainty_unit: str = about("Of what the labs report, if it is not `unit`.", "")
    sensitivity: str = about("A formula: `unit` for each `uncertainty_unit`.", "")
    period: Number = about("For angles, a full turn.", "")
    sigma_pt: str = about("A rule, as for `pilotlab evaluate --sigma-pt`.", "")


class NewMeasurand(MeasurandChanges):
    artefact_id: UUID
    name: str


class Measurand(MeasurandChanges):
    id: UUID


class Analyte(Input):
    name: str
    unit: str = ""
    sigma_pt: str = about("A rule, as for `pilotlab evaluate --sigma-pt`.", "")
    methods: list[str] = about("A lab chooses one, and they group the results.", [])


class Analytes(Input):
    samples: list[str] = about("The names of artefacts. Those that are missing are added.")
    analytes: list[Analyte]
    replicates: int | None = None


class AnalyteMeasurands(Output):
    measurands: list[Measurand]


class ArtefactChanges(Changes):
    name: str = ""
    owner_id: UUID | None = about("The lab whose own artefact it is.", None)
    maker: str = ""
    type: str = ""
    serial_number: str = ""
    range: str = ""
    resolution: str = ""
    description: str = ""
    parts: list[str] = about("The packing list.", [])
    sensors: list[str] = about("The shock sensors.", [])


class NewArtefact(ArtefactChanges):
    name: str


class Artefact(ArtefactChanges):
    id: UUID
    measurands: list[Measurand]


class SectionText(Input):
    title: str
    text: str


class Section(SectionText):
    id: UUID


class Protocol(Output):
    version_id: UUID | None = about("Null while it has changes that are not published.")
    terms: Terms
    sections: list[Section]
    artefacts: list[Artefact]
    checklists: ChecklistSteps


class ProtocolVersion(Output):
    id: UUID
    number: int
    note: str
    published_at: datetime


class NewProtocolVersion(Input):
    note: str = about("What has changed.", "")


class Acceptance(Output):
    lab_id: UUID = at("participation_id")
    accepted_at: datetime


class NewAcceptance(Input):
    lab_id: UUID


@operation("GET", "protocol/", Action.VIEW_PROTOCOL)
def get_protocol(access: Access) -> Protocol:
    """The latest version. The pilot gets the working copy."""
    content, version = selectors.protocol_for(access)
    return Protocol.model_validate({**content, "version_id": version and version.id})


@operation("GET", "protocol/pdf/", Action.VIEW_PROTOCOL)
def download_protocol(access: Access) -> FileResponse:
    from reports.protocol.document import protocol_document  # Late: WeasyPrint is slow to load.
    from reports.renderers.pdf import render_pdf

    document = protocol_document(access.comparison, *selectors.protocol_for(access))
    return attachment(f"{document.identifier} protocol.pdf", render_pdf(document))


@operation("PATCH", "protocol/terms/", Action.EDIT_PROTOCOL)
def change_terms(access: Access, body: Terms) -> Terms:
    return Terms.model_construct(**fields_of(services.save_terms(access, **body.given()), TERMS))


@operation("PUT", "protocol/checklists/", Action.EDIT_PROTOCOL)
def set_checklist_steps(access: Access, body: ChecklistSteps) -> ChecklistSteps:
    """The steps that a lab ticks off, beside the case, its parts and its sensors."""
    services.save_checklists(access, **body.given())
    return get_protocol(access).checklists


@operation("POST", "protocol/artefacts/", Action.EDIT_PROTOCOL, 201)
def add_artefact(access: Access, body: NewArtefact) -> Artefact:
    return Artefact(**selectors.artefact_content(services.save_artefact(access, **body.given())))


@operation("PATCH", _ARTEFACT, Action.EDIT_PROTOCOL)
def change_artefact(access: Access, body: ArtefactChanges, artefact_id: UUID) -> Artefact:
    artefact = services.save_artefact(access, artefact_id=artefact_id, **body.given())
    return Artefact(**selectors.artefact_content(artefact))


@operation("DELETE", _ARTEFACT, Action.EDIT_PROTOCOL)
def remove_artefact(access: Access, artefact_id: UUID) -> None:
    services.delete_artefact(access, artefact_id=artefact_id)


@operation("POST", "protocol/measurands/", Action.EDIT_PROTOCOL, 201)
def add_measurand(access: Access, body: NewMeasurand) -> Measurand:
    """A quantity of one artefact. A lab fills one form for it on each visit."""
    return Measurand(**selectors.measurand_content(services.save_measurand(access, **body.given())))


@operation("POST", "protocol/analytes/", Action.EDIT_PROTOCOL)
def save_analytes(access: Access, body: Analytes) -> AnalyteMeasurands:
    """Add or change a measurand for each analyte in each sample. Nothing is removed."""
    saved = services.save_analytes(access, **body.model_dump())
    return AnalyteMeasurands(
        measurands=[Measurand(**selectors.measurand_content(m)) for m in saved]
    )


@operation("PATCH", _MEASURAND, Action.EDIT_PROTOCOL)
def change_measurand(access: Access, body: MeasurandChanges, measurand_id: UUID) -> Measurand:
    measurand = services.save_measurand(access, measurand_id=measurand_id, **body.given())
    return Measurand(**selectors.measurand_content(measurand))


@operation("DELETE", _MEASURAND, Action.EDIT_PROTOCOL)
def remove_measurand(access: Access, measurand_id: UUID) -> None:
    services.delete_measurand(access, measurand_id=measurand_id)


@operation("POST", "protocol/sections/", Action.EDIT_PROTOCOL, 201)
def add_section(access: Access, body: SectionText) -> Section:
    section = services.save_section(access, **body.given())
    return Section.model_validate(section, from_attributes=True)


@operation("PUT", _SECTION, Action.EDIT_PROTOCOL)
def replace_section(access: Access, body: SectionText, prosesection_id: UUID) -> Section:
    section = services.save_section(access, section_id=prosesection_id, **body.given())
    return Section.model_validate(section, from_attributes=True)


@operation("DELETE", _SECTION, Action.EDIT_PROTOCOL)
def remove_section(access: Access, prosesection_id: UUID) -> None:
    services.delete_section(access, section_id=prosesection_id)


@operation("GET", "protocol/versions/", Action.VIEW_PROTOCOL)
def list_protocol_versions(access: Access, pager: Pager) -> Page[ProtocolVersion]:
    versions = access.comparison.protocol_versions.defer("content")
    return pager.of(versions, lambda v: ProtocolVersion.of(v, note=access.sight.told(v.note)))


@operation("POST", "protocol/versions/", Action.EDIT_PROTOCOL, 201)
def publish_protocol(access: Access, body: NewProtocolVersion) -> ProtocolVersion:
    """Freeze the working copy, and ask every lab to accept it."""
    return ProtocolVersion.of(services.publish_version(access, **body.given()))


@operation("GET", _VERSION + "acceptances/", Action.ACT_FOR_LAB)
def list_acceptances(access: Access, pager: Pager, protocolversion_id: UUID) -> Page[Acceptance]:
    """A participant gets its own lab's only."""
    version = one_of(access.comparison.protocol_versions.defer("content"), protocolversion_id)
    rows = version.acceptances.order_by("accepted_at")
    if not access.can(Action.MANAGE_ROSTER):
        rows = rows.filter(participation__in=access.own_lab_ids)
    return pager.of(rows, Acceptance.of)


@operation("POST", _VERSION + "acceptances/", Action.ACT_FOR_LAB, 201)
def accept_protocol(access: Access, body: NewAcceptance, protocolversion_id: UUID) -> Acceptance:
    accepted = {"version_id": protocolversion_id, "participation_id": body.lab_id}
    return Acceptance.of(services.accept_version(access, **accepted))
