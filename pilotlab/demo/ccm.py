"""CCM.FF-K3.2011, the CIPM key comparison of air speed, from its published inputs."""

import calendar
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from typing import Any

from analysis.services import mark_traceable, set_transfer_standard
from comparisons.protocol.models import Measurand
from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.services import save_artefact, save_measurand, save_section
from pilotlab.demo.claims import state_published_claims
from pilotlab.demo.example import AIR_SPEED, Example, Rows, form_file, published

IDENTIFIER = "CCM.FF-K3.2011"
FOLDER = "ccm-ff-k3-2011"
PILOT_LABS = ("PTB", "CETIAT")
ARTEFACTS = {
    "ultrasonic": "Ultrasonic anemometer",
    "lda": "Laser Doppler anemometer",
    "wheel": "Laser Doppler anemometer with a rotating wheel",
}
DESCRIPTIONS = {
    "ultrasonic": "All nine laboratories calibrated it. CETIAT and NIM applied corrections of "
    "their own, so their results are not the reference speed over the indicated speed.",
    "lda": "All nine laboratories calibrated it.",
    "wheel": "This optional series uses the same laser Doppler anemometer. Five laboratories "
    "calibrated it against a rotating wheel. The rows of each laboratory are averaged, and its "
    "largest uncertainty is taken.",
}
COLUMNS = ["reference", "indicated", "sd", "value", "U", "k"]
PROVENANCE = (
    "Recomputed from the figures in the final report of CCM.FF-K3.2011 (March 2017; pilots PTB "
    "and LNE-CETIAT). This is not the official report. The source gives the month of each visit, "
    "so the days are nominal."
)
SECTIONS = {
    "Purpose": "Two anemometers travel to nine laboratories, to find how well their air speed "
    "standards agree from 0.5 m/s to 40 m/s.",
    "Measurement": "At each set point within its range, a laboratory reports the calibration "
    "factor, which is its reference speed over the indicated speed, with its expanded uncertainty.",
}


def load() -> Example:
    example = Example(
        identifier=IDENTIFIER,
        kind="key",
        title="CIPM key comparison of air speed, 0.5 m/s to 40 m/s",
        provenance=PROVENANCE,
    )
    pilot, labs = example.pilot, published(FOLDER, "labs.csv")
    for title, text in SECTIONS.items():
        save_section(pilot, title=title, text=text)
    stability = published(FOLDER, "transfer_standard.csv")
    u_ts = {
        key: {row["point"]: row["u_ts_percent"] for row in stability if row["artefact"] == key}
        for key in ARTEFACTS
    }
    measurands = {key: _measurand(example, key, list(u_ts[key])) for key in ARTEFACTS}
    forms = {row["lab"]: _forms(row["lab"]) for row in labs}
    artefacts = {lab: [measurands[key].artefact_id for key in own] for lab, own in forms.items()}
    for row in labs:
        lab, source = row["lab"], row["traceable_to"]
        pilots = lab in PILOT_LABS
        example.add_lab(lab, country=row["country"], is_pilot=pilots, artefact_ids=artefacts[lab])
        example.register(lab, traceability=source and f"Traceable to {source}")
    example.publish_protocol()

    for lab, start, end in stays(labs):
        visit = example.past_visit(lab, start, end, artefact_ids=artefacts[lab])
        for key, form in forms[lab].items():
            example.report(visit, measurands[key], form)

    for key, measurand in measurands.items():
        set_transfer_standard(pilot, measurand_id=measurand.id, values=u_ts[key], percent=True)
    for row in labs:
        if source := row["traceable_to"]:
            lab_id, source_id = example.labs[row["lab"]].id, example.labs[source].id
            mark_traceable(pilot, lab_id=lab_id, source_id=source_id)
    state_published_claims(example, measurands["lda"])
    state_published_claims(example, measurands["wheel"], "cmc_wheel.csv")
    example.evaluate()
    return example


def _measurand(example: Example, key: str, points: list[str]) -> Measurand:
    artefact = save_artefact(example.pilot, name=ARTEFACTS[key], description=DESCRIPTIONS[key])
    at: dict[str, Any] = {"axes": AIR_SPEED, "points": points, "tolerance_percent": "5"}
    return save_measurand(
        example.pilot,
        artefact_id=artefact.id,
        **({} if key == "wheel" else at),
        **preset_measurand("ratio", reading_unit="m/s"),
    )


def _forms(lab: str) -> dict[str, bytes]:
    """By the key of their artefact. Five labs have one for the wheel."""
    results = [row for row in published(FOLDER, "results.csv") if row["lab"] == lab]
    forms = {
        key: form_file([row for row in results if row["artefact"] == key], ["point", *COLUMNS])
        for key in ("ultrasonic", "lda")
    }
    if own := [row for row in published(FOLDER, "wheel_results.csv") if row["lab"] == lab]:
        rows = [{**row, "repeat": str(number)} for number, row in enumerate(own, 1)]
        forms["wheel"] = form_file(rows, ["repeat", *COLUMNS])
    return forms


def stays(labs: Rows) -> Iterator[tuple[str, date, date]]:
    """Labs that measured in the same month share its days."""
    for month, group in groupby(labs, lambda row: row["month"]):
        first, names = date.fromisoformat(f"{month}-01"), [row["lab"] for row in group]
        days = calendar.monthrange(first.year, first.month)[1]
        for n, name in enumerate(names):
            start, end = days * n // len(names) + 1, days * (n + 1) // len(names)
            yield name, first.replace(day=start), first.replace(day=end)
