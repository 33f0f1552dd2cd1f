"""A synthetic supplementary comparison of gauge blocks, with all that a named report can show."""

import random
from datetime import date, timedelta
from io import BytesIO
from math import hypot

from analysis.services import set_transfer_standard, state_claim
from analysis.services.claims import registered_claims
from comparisons.budgets.services import attach_budget
from comparisons.circulation.models import Visit
from comparisons.circulation.services.events import log_event
from comparisons.protocol.models import Measurand
from comparisons.protocol.services import (
    add_attachment,
    save_artefact,
    save_measurand,
    save_section,
)
from comparisons.submissions.services import attach_document
from pilotlab.demo import synthetic
from pilotlab.demo.example import Example
from reports.services import save_settings

IDENTIFIER = "SYNTHETIC-S1"
TITLE = "Synthetic supplementary comparison of steel gauge blocks, 1 mm to 100 mm"
PURPOSE = "Four laboratories measure the central length of four steel gauge blocks."
START = date(2024, 3, 4)
LENGTHS = {1: 12, 10: -35, 50: 64, 100: -118}  # Nominal in mm, and the true deviation in nm.
INTERFEROMETER, COMPARATOR = "Interferometer", "Mechanical comparator"
# Each lab's facility, its CMC Q[a, b*L] in nm with L in mm, and its own error in nm for each mm.
LABS = {
    "Alpha": (INTERFEROMETER, 20, 0.2, 0.02),
    "Beta": (INTERFEROMETER, 24, 0.3, -0.08),
    "Gamma": (COMPARATOR, 40, 0.5, 0.95),
    "Delta": (COMPARATOR, 50, 0.8, -0.2),
}
ROUTE = ["Alpha", "Beta", "Gamma", "Delta", "Alpha"]
FACILITIES = {
    INTERFEROMETER: "The gauge block is wrung to a steel platen, and measured with two stabilised "
    "lasers. The room is kept at 20 °C within 0.1 K.",
    COMPARATOR: "Two opposite probes compare the gauge block with a steel standard of the same "
    "nominal length. The room is kept at 20 °C within 0.3 K.",
}
TRACEABILITY = {
    INTERFEROMETER: "The laboratory’s own iodine-stabilised laser",
    COMPARATOR: "Standards calibrated by an institute that did not take part",
}
CONCLUSIONS = {"Gamma": "Gamma will check its correction for temperature before it uses this CMC."}


def load() -> Example:
    example = Example(
        identifier=IDENTIFIER,
        kind="supplementary",
        title=TITLE,
        template="any",
        provenance=synthetic.PROVENANCE,
    )
    pilot, measurand = example.pilot, _protocol(example)
    for lab, (facility, a, b, _) in LABS.items():
        example.add_lab(lab, name=synthetic.lab_name(lab), is_pilot=lab == synthetic.PILOT_LAB)
        example.register(
            lab,
            facility_type=facility,
            facility=FACILITIES[facility],
            traceability=TRACEABILITY[facility],
            range_min="0.5",
            range_max="100",
            range_unit="mm",
            claims=[{"low": "0.5", "high": "100", "formula": f"Q[{a}, {b}*L]", "unit": "result"}],
        )
    example.publish_protocol()
    for number, lab in enumerate(ROUTE):
        start = START + timedelta(weeks=6 * number)
        visit = example.past_visit(lab, start, start + timedelta(weeks=3))
        example.report(visit, measurand, _form(lab, start + timedelta(weeks=1)))
        if lab not in ROUTE[:number]:
            _attach_files(example, visit, measurand)
    log_event(
        pilot,
        kind="customs",
        started_on=START + timedelta(weeks=10),
        ended_on=START + timedelta(weeks=11),
        description="The shipping case was opened. The gauge blocks were not unpacked.",
    )
    set_transfer_standard(pilot, measurand_id=measurand.id, source="range")
    claims = registered_claims(example.comparison)
    for acronym, own in example.labs.items():
        state_claim(
            pilot,
            measurand_id=measurand.id,
            lab_id=own.id,
            pieces=claims[str(own.id)],
            conclusion=CONCLUSIONS.get(acronym, "No action is needed."),
        )
    example.evaluate()
    save_settings(pilot, plots_per_page="two", appends_documents=True)
    return example


def _protocol(example: Example) -> Measurand:
    pilot = example.pilot
    purpose = example.comparison.protocol_sections.filter(title="Purpose").first()
    save_section(pilot, section_id=purpose.id if purpose else None, title="Purpose", text=PURPOSE)
    artefact = save_artefact(
        pilot,
        name="Set of gauge blocks",
        maker="Synthetic Gauge Works",
        type="Steel, grade K",
        serial_number="0001",
        description="The four gauge blocks travel together in one wooden box.",
    )
    drawing = _drawing("Four gauge blocks", [8, 50, 230, 460], "PNG")
    caption = "The gauge blocks (a synthetic drawing)."
    add_attachment(
        pilot, name="blocks.png", content=drawing, caption=caption, artefact_id=artefact.id
    )
    return save_measurand(
        pilot,
        artefact_id=artefact.id,
        name="Deviation from nominal length",
        symbol="e",
        unit="nm",
        axes=[{"name": "Nominal length", "unit": "mm", "symbol": "L"}],
        points=list(map(str, LENGTHS)),
        columns=[{"key": "t", "heading": "Gauge temperature", "unit": "°C", "required": True}],
    )


def _form(lab: str, day: date) -> bytes:
    (_, a, b, error), chance = LABS[lab], random.Random(f"{lab} {day}")
    lines = ["Date,Set point (mm),Gauge temperature (°C),Result (nm),U (nm),k"]
    for length, deviation in LENGTHS.items():
        value = deviation + error * length + chance.gauss(0, a / 6)
        temperature = chance.gauss(20, 0.04)
        lines.append(f"{day},{length},{temperature:.2f},{value:.0f},{hypot(a, b * length):.0f},2")
    return "\n".join(lines).encode()


def _attach_files(example: Example, visit: Visit, measurand: Measurand) -> None:
    """The pilot sends a picture of its facility, and the others a PDF."""
    lab = str(visit.participation)
    kind = "PNG" if lab == synthetic.PILOT_LAB else "PDF"
    attach_document(
        example.pilot,
        visit_id=visit.id,
        measurand_id=measurand.id,
        kind="facility",
        name=f"{lab}-facility.{kind.lower()}",
        content=_drawing(f"{LABS[lab][0]} of {lab}", [160, 60, 300], kind),
    )
    attach_budget(
        example.pilot,
        participation_id=visit.participation_id,
        measurand_id=measurand.id,
        point_ids=list(measurand.points.values_list("id", flat=True)),
        file_name=f"{lab}-budget.pdf",
        content=_drawing(f"This stands for the budget of {lab}", [], "PDF"),
    )


def _drawing(title: str, widths: list[int], file_format: str) -> bytes:
    """Grey boxes in a row, which stand for a photograph."""
    from PIL import Image, ImageDraw

    image = Image.new("RGB", (900, 240), "white")
    pen, left = ImageDraw.Draw(image), 30
    pen.text((left, 20), f"{title} (synthetic)", fill="black", font_size=28)
    for width in widths:
        pen.rectangle((left, 90, left + width, 210), fill="lightgrey", outline="black", width=2)
        left += width + 30
    out = BytesIO()
    image.save(out, file_format, resolution=110)
    return out.getvalue()
