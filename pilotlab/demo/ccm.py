"""CCM.FF-K3.2011, the CIPM key comparison of air speed, from its published inputs."""

import calendar
from collections.abc import Iterator
from datetime import date
from itertools import groupby

from analysis.services import mark_traceable, set_transfer_standard
from comparisons.protocol.models import Measurand
from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.services import save_artefact, save_measurand, save_section
from pilotlab.demo.claims import state_published_claims
from pilotlab.demo.example import AIR_SPEED, Example, Rows, form_file, published

IDENTIFIER = "CCM.FF-K3.2011"
FOLDER = "ccm-ff-k3-2011"
PILOT_LABS = ("PTB", "CETIAT")
ARTEFACTS = {"ultrasonic": "Ultrasonic anemometer", "lda": "Laser Doppler anemometer"}
COLUMNS = ["point", "reference", "indicated", "sd", "value", "U", "k"]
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
    measurands = {key: _measurand(example, ARTEFACTS[key], list(u_ts[key])) for key in ARTEFACTS}
    for row in labs:
        example.add_lab(row["lab"], country=row["country"], is_pilot=row["lab"] in PILOT_LABS)
        example.register(row["lab"])
    example.publish_protocol()

    results = published(FOLDER, "results.csv")
    for lab, start, end in stays(labs):
        visit = example.past_visit(lab, start, end)
        for key, measurand in measurands.items():
            rows = [row for row in results if (row["lab"], row["artefact"]) == (lab, key)]
            example.report(visit, measurand, form_file(rows, COLUMNS))

    for key, measurand in measurands.items():
        set_transfer_standard(pilot, measurand_id=measurand.id, values=u_ts[key], percent=True)
    for row in labs:
        if source := row["traceable_to"]:
            lab_id, source_id = example.labs[row["lab"]].id, example.labs[source].id
            mark_traceable(pilot, lab_id=lab_id, source_id=source_id)
    state_published_claims(example, measurands["lda"])
    example.evaluate()
    return example


def _measurand(example: Example, artefact: str, points: list[str]) -> Measurand:
    return save_measurand(
        example.pilot,
        artefact_id=save_artefact(example.pilot, name=artefact).id,
        axes=AIR_SPEED,
        points=points,
        tolerance_percent="5",
        **preset_measurand("ratio", reading_unit="m/s"),
    )


def stays(labs: Rows) -> Iterator[tuple[str, date, date]]:
    """Labs that measured in the same month share its days."""
    for month, group in groupby(labs, lambda row: row["month"]):
        first, names = date.fromisoformat(f"{month}-01"), [row["lab"] for row in group]
        days = calendar.monthrange(first.year, first.month)[1]
        for n, name in enumerate(names):
            start, end = days * n // len(names) + 1, days * (n + 1) // len(names)
            yield name, first.replace(day=start), first.replace(day=end)
