"""The optional series of CCM.FF-K3.2011, in which five labs used a rotating wheel."""

from analysis.services import set_transfer_standard
from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.services import save_artefact, save_measurand, save_section
from pilotlab.demo import ccm
from pilotlab.demo.claims import state_published_claims
from pilotlab.demo.example import Example, form_file, published

IDENTIFIER = "CCM.FF-K3.2011-wheel"
COLUMNS = ["repeat", "reference", "indicated", "sd", "value", "U", "k"]
PURPOSE = (
    "A laboratory calibrates the laser Doppler anemometer against the rim of a rotating wheel, at "
    "speeds of its own choice. Its rows are averaged, and its largest uncertainty is taken."
)


def load() -> Example:
    example = Example(
        identifier=IDENTIFIER,
        kind="key",
        title="The rotating-wheel series of the CIPM key comparison of air speed",
        provenance=ccm.PROVENANCE,
    )
    pilot, results = example.pilot, published(ccm.FOLDER, "wheel_results.csv")
    save_section(pilot, title="Purpose", text=PURPOSE)
    measurand = save_measurand(
        pilot,
        artefact_id=save_artefact(pilot, name=ccm.ARTEFACTS["lda"]).id,
        axes=[],
        **preset_measurand("ratio", reading_unit="m/s"),
    )
    labs, measured = published(ccm.FOLDER, "labs.csv"), {row["lab"] for row in results}
    for row in labs:
        if (lab := row["lab"]) in measured:
            example.add_lab(lab, country=row["country"], is_pilot=lab in ccm.PILOT_LABS)
            example.register(lab)
    example.publish_protocol()

    for lab, start, end in ccm.stays(labs):
        if own := [row for row in results if row["lab"] == lab]:
            rows = [{**row, "repeat": str(number)} for number, row in enumerate(own, 1)]
            example.report(example.past_visit(lab, start, end), measurand, form_file(rows, COLUMNS))

    stability = published(ccm.FOLDER, "transfer_standard.csv")
    u_ts = {row["point"]: row["u_ts_percent"] for row in stability if row["artefact"] == "wheel"}
    set_transfer_standard(pilot, measurand_id=measurand.id, values=u_ts, percent=True)
    state_published_claims(example, measurand, "cmc_wheel.csv")
    example.evaluate()
    return example
