"""The protocol as a document of its own."""

from collections.abc import Iterator

from comparisons.circulation.questions import OUTSIDE
from comparisons.models import Comparison
from comparisons.phrases import with_unit
from comparisons.protocol.models import ProtocolVersion
from comparisons.protocol.selectors import Content, fits_joint_form
from comparisons.protocol.wording import wording_of
from comparisons.rounding import as_typed
from reports.document.model import Block, Column, Document, Paragraph, Section, Table, Terms
from reports.document.text import rich
from reports.protocol.annex import protocol_sections

_BOX = "\N{WHITE SQUARE}"
_FOR_NOTES = "This form is for notes. Results count only when they are confirmed online."
_MOST_RESULT_COLUMNS = 6  # More do not fit on the page.
_CHECKLISTS = {
    "receipt": ("Received on", ("Present", "Damaged", "Missing"), ("Normal", "Activated")),
    "shipment": ("Shipped on", ("Packed", "Damaged", "Missing"), ("Reset", "Cannot be reset")),
}


def protocol_document(
    comparison: Comparison, content: Content, version: ProtocolVersion | None
) -> Document:
    # A lab does not send a test item on.
    moments = ["receipt"] if wording_of(content).has_test_items else list(_CHECKLISTS)
    return Document(
        title=content["title"] or content["identifier"],
        identifier=content["identifier"],
        kind="Technical protocol",
        status=f"Version {version.number}" if version else "Draft",
        date=version.published_at.date() if version else None,
        watermark="" if version else "Draft",
        notices=[comparison.provenance] if comparison.provenance else [],
        sections=[
            *protocol_sections(comparison, content),
            *_report_forms(content),
            *(_checklist(content, moment) for moment in moments),
        ],
    )


def _report_forms(content: Content) -> Iterator[Section]:
    terms, joint = content["terms"], []
    for artefact in content["artefacts"]:
        for measurand in artefact["measurands"]:
            if terms.get("joint_form") and fits_joint_form(measurand):
                joint.append((artefact["name"], measurand))
                continue
            key = f"form-{measurand['id']}"
            labels = ["Laboratory", "Serial number", "First day", "Last day", "Measured by"]
            ambient = ["Temperature (°C)", "Relative humidity (%)", "Pressure (hPa)"]
            blocks: list[Block] = [
                Terms([(label, "") for label in labels], form=True),
                Table(
                    f"{key}-ambient",
                    "",
                    [Column("Ambient conditions"), Column("Before"), Column("After")],
                    [[label, "", ""] for label in ambient],
                    form=True,
                ),
                _results(key, measurand, terms),
                Paragraph(_FOR_NOTES, "note"),
            ]
            title = f"Report form: {artefact['name']}, {measurand['name']}"
            yield Section(key, title, blocks, "appendix", new_page=True)
    if joint:
        yield _joint_form(joint, terms)


def _joint_form(measurands: list[tuple[str, Content]], terms: Content) -> Section:
    count = min(max(each["repeats"] or 1 for _, each in measurands), _MOST_RESULT_COLUMNS)
    own = dict.fromkeys(column["heading"] for _, each in measurands for column in each["columns"])
    to_fill = [Column(f"Result {n}" if count > 1 else "Result") for n in range(1, count + 1)]
    to_fill += [*_uncertainty("", terms), *map(Column, own)]
    rows = [[name, each["name"], each["unit"], *[""] * len(to_fill)] for name, each in measurands]
    columns = [*map(Column, ("Sample", "Analyte", "Unit")), *to_fill]
    blocks: list[Block] = [
        Terms([(label, "") for label in ("Laboratory", "First day", "Last day")], form=True),
        Table("form-results", "", columns, rows, stub=3, form=True),
        Paragraph(_FOR_NOTES, "note"),
    ]
    return Section("form", "Report form", blocks, "appendix", new_page=True)


def _uncertainty(unit: str, terms: Content) -> list[Column]:
    expanded = Column(rich("Expanded uncertainty $U${unit}", unit=with_unit("", unit)))
    return [expanded, Column(rich("Coverage factor $k$"))] * (terms.get("uncertainty") != "none")


def _results(key: str, measurand: Content, terms: Content) -> Table:
    unit = measurand["unit"]
    axes = [Column(with_unit(axis["name"], axis["unit"]), "number") for axis in measurand["axes"]]
    to_fill = [
        *(Column(with_unit(each["heading"], each["unit"])) for each in measurand["columns"]),
        Column(with_unit(measurand["name"], unit)),
        *_uncertainty(unit, terms),
    ]
    rows = [[*map(as_typed, point), *[""] * len(to_fill)] for point in measurand["points"]]
    return Table(f"{key}-results", "", [*axes, *to_fill], rows, stub=len(axes), form=True)


def _checklist(content: Content, moment: str) -> Section:
    day, part_states, sensor_states = _CHECKLISTS[moment]
    checks: list[tuple[str, tuple[str, ...]]] = [(OUTSIDE, ("Intact", "Damaged"))]
    for artefact in content["artefacts"]:
        name = artefact["name"]
        parts = [f"{name}: {part}" for part in artefact["parts"]] or [name]
        checks += [(part, part_states) for part in parts]
        checks += [(f"{name}, shock sensor: {each}", sensor_states) for each in artefact["sensors"]]
    checks += [(step, ("Done", "Not done")) for step in content["checklists"][moment]]
    labels = ["Laboratory", day, "Checked by"]
    if moment == "shipment":
        labels += ["Carrier", "Tracking number"]
    rows = [
        [text, "\u2003".join(f"{_BOX}\xa0{each}" for each in states)] for text, states in checks
    ]
    blocks: list[Block] = [
        Terms([(label, "") for label in labels], form=True),
        Table(f"{moment}-items", "", [Column("Item"), Column("State")], rows, form=True),
        Terms([("Remarks", ""), ("Signature", "")], form=True),
    ]
    return Section(moment, f"Checklist on {moment}", blocks, "appendix", new_page=True)
