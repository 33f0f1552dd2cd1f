"""The protocol as plain data: what a version stores, and what pages and documents show."""

import hashlib
import json
from typing import Any

from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.protocol.models import (
    Artefact,
    Attachment,
    ChecklistItem,
    FormColumn,
    Measurand,
    PackingItem,
    Protocol,
    ProtocolVersion,
)

Content = dict[str, Any]

DATES = ("registration_due", "circulation_starts", "draft_a_due", "final_report_due")
ANNOUNCED = ("method", "exclusion", "pilot_run")
# A version has these only if one of them is not the usual one.
SCORING = ("uncertainty", "censored", "joint_form", "verdict_by", "percent_limit")
FIXED_BY_RESULTS = (*ANNOUNCED, "parent", "combination", "verdict_by", "percent_limit")
AMBIENT = ("temperature", "humidity", "pressure")
TERMS = (
    "weeks_per_lab",
    "reporting_days",
    "appeal_days",
    *DATES,
    *(f"{quantity}_{end}" for quantity in AMBIENT for end in ("min", "max")),
    *ANNOUNCED,
    "parent",
    "privacy_statement",
    "lists_participants",
    "arrangement",
    "combination",
    "lab_reports",
    *SCORING,
)
ARTEFACT_FIELDS = ("name", "maker", "type", "serial_number", "range", "resolution", "description")
MEASURAND_FIELDS = (
    "name",
    "symbol",
    "unit",
    "formula",
    "relative_base",
    "tolerance_percent",
    "repeats",
    "averaging_seconds",
)
# A version has these only where they are used, so that earlier versions do not look changed.
CORRECTION_FIELDS = ("correction", "u_correction", "sensitivity", "uncertainty_unit", "period")
COLUMN_FIELDS = ("key", "heading", "unit", "required")


def working_copy(comparison: Comparison) -> Content:
    """The protocol as it stands. It names no lab, so a coded report can print it."""
    protocol = Protocol.objects.select_related("comparison").get(comparison=comparison)
    terms = fields_of(protocol, TERMS)
    if not protocol.lists_participants:  # Or versions from before this term would look changed.
        del terms["lists_participants"]
    if protocol.arrangement == Protocol.Arrangement.CIRCULATION:
        del terms["arrangement"]
    if protocol.arrangement != Protocol.Arrangement.OWN_ARTEFACTS:
        del terms["combination"]
    if not protocol.is_audit:
        del terms["lab_reports"]
    if not has_scoring(protocol):
        terms = {name: value for name, value in terms.items() if name not in SCORING}
    artefacts = comparison.artefacts.prefetch_related(
        "packing_items", "measurands__points", "measurands__columns"
    )
    files = comparison.protocol_attachments.filter(removed_at=None).select_related("file")
    checklist = list(comparison.checklist_items.all())
    return {
        **fields_of(protocol.comparison, ("identifier", "title", "kind")),
        "terms": terms | {name: terms[name] and terms[name].isoformat() for name in DATES},
        "sections": [
            {"id": str(section.id), "title": section.title, "text": section.text}
            for section in comparison.protocol_sections.all()
        ],
        "artefacts": [artefact_content(artefact) for artefact in artefacts],
        "checklists": {
            moment: [item.text for item in checklist if item.moment == moment]
            for moment in ChecklistItem.Moment.values
        },
        "attachments": [_attachment_content(attachment) for attachment in files],
    }


def has_scoring(protocol: Protocol) -> bool:
    """Whether it asks for other results, or another score, than a key comparison does."""
    return fields_of(protocol, SCORING) != fields_of(Protocol(), SCORING)


def asks_for_uncertainty(comparison: Comparison) -> bool:
    """False in a proficiency test whose protocol in force asks for none."""
    return not comparison.is_coded or Protocol.in_force(comparison.id).uncertainty != "none"


def has_unused_sigma_pt(content: Content) -> bool:
    """Whether a measurand has a σ_pt although En decides, which the pilot may not intend."""
    measurands = (each for artefact in content["artefacts"] for each in artefact["measurands"])
    by_en = content["terms"].get("verdict_by", "en") == "en"
    return by_en and any(each.get("sigma_pt") for each in measurands)


def fits_joint_form(measurand: Content) -> bool:
    """One row of a form can hold it. `measurand` is its content, or `vars` of its record."""
    return not any(measurand.get(name) for name in ("axes", "formula", "uncertainty_unit"))


def has_test_items(comparison: Comparison) -> bool:
    """Whether it is a proficiency test in which each lab gets items of its own."""
    own_items = Protocol.objects.filter(arrangement=Protocol.Arrangement.DISTRIBUTION)
    return comparison.is_coded and own_items.filter(comparison=comparison).exists()


def artefact_content(artefact: Artefact) -> Content:
    items = artefact.packing_items.all()
    return {
        "id": str(artefact.id),
        **fields_of(artefact, ARTEFACT_FIELDS),
        **({"owner_id": str(artefact.owner_id)} if artefact.owner_id else {}),
        "parts": [item.name for item in items if item.kind == PackingItem.Kind.PART],
        "sensors": [item.name for item in items if item.kind == PackingItem.Kind.SENSOR],
        "measurands": [measurand_content(measurand) for measurand in artefact.measurands.all()],
    }


def measurand_content(measurand: Measurand) -> Content:
    further = fields_of(measurand, (*CORRECTION_FIELDS, "constants", "sigma_pt"))
    return {
        "id": str(measurand.id),
        **fields_of(measurand, (*MEASURAND_FIELDS, "axes")),
        **{name: value for name, value in further.items() if value},
        "points": [point.coordinates for point in measurand.points.all()],
        "columns": [column_content(column) for column in measurand.columns.all()],
    }


def column_content(column: FormColumn) -> Content:
    is_number = column.kind == FormColumn.Kind.NUMBER
    return fields_of(column, COLUMN_FIELDS + ("kind", "choices", "groups") * (not is_number))


def _attachment_content(attachment: Attachment) -> Content:
    return {
        "id": str(attachment.id),
        "artefact": str(attachment.artefact_id or ""),
        **fields_of(attachment, ("kind", "caption")),
        **fields_of(attachment.file, ("name", "sha256")),
    }


def fields_of(record: object, names: tuple[str, ...]) -> Content:
    return {name: getattr(record, name) for name in names}


def latest_version(comparison: Comparison) -> ProtocolVersion | None:
    return comparison.protocol_versions.last()


def content_in_force(comparison: Comparison) -> Content:
    """The last published version, or the working copy if there is none."""
    version = latest_version(comparison)
    return version.content if version else working_copy(comparison)


def protocol_for(access: Access) -> tuple[Content, ProtocolVersion | None]:
    """What this person reads, with its version if it is one. Only the pilot reads ahead."""
    access.require(Action.VIEW_PROTOCOL)
    version = latest_version(access.comparison)
    if version and not access.can(Action.EDIT_PROTOCOL):
        return content_for(access, version.content), version
    content = working_copy(access.comparison)
    is_published = version and version.content == content
    return content_for(access, content), version if is_published else None


def content_for(access: Access, content: Content) -> Content:
    """Without the names that this person may not know, and without other labs' own artefacts."""
    hidden = {a["id"] for a in content["artefacts"] if not access.sees_artefact(a.get("owner_id"))}
    seen = {
        "artefacts": [each for each in content["artefacts"] if each["id"] not in hidden],
        "attachments": [each for each in content["attachments"] if each["artefact"] not in hidden],
    }
    return access.sight.told_in(content | seen)


def fingerprint(content: Content) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
