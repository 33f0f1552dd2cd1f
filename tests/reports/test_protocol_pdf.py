import io

import pytest
from pypdf import PdfReader

from comparisons.protocol import services
from reports.document.model import Terms, walk
from reports.protocol.annex import annex_of


@pytest.mark.slow
def test_the_pdf_has_the_published_protocol_and_its_blank_forms(world):
    pilot = world.access("pilot")
    services.save_section(pilot, title="Handling", text="Keep <dry> & $cool$.")
    services.save_artefact(pilot, artefact_id=world.artefact.id, parts=["Cable"], sensors=["Lid"])
    services.save_measurand(pilot, artefact_id=world.artefact.id, name="Mass", unit="g")
    services.publish_version(pilot)
    services.save_section(pilot, title="Later", text="Unpublished words.")
    response = world.client("Alpha").get(world.url("printing:protocol"))
    pages = PdfReader(io.BytesIO(response.getvalue())).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    for expected in (
        "Keep <dry> & $cool$.",
        "K = reference / indicated",
        "Report form: Anemometer, Calibration factor",
        "Report form: Anemometer, Mass",
        "Anemometer, shock sensor: Lid",
        "Tracking number",
    ):
        assert expected in text
    # Two report forms and two checklists, each on a sheet of its own.
    assert [page.extract_text().count("Appendix") for page in pages[-4:]] == [1, 1, 1, 1]
    assert "Unpublished" not in text
    assert world.client("reviewer").get(world.url("printing:protocol")).status_code == 404


def test_the_annex_holds_the_set_points_and_names_no_lab(world):
    annex = annex_of(world.comparison)
    facts = [row for block in walk(annex) if isinstance(block, Terms) for row in block.rows]
    assert ("Set points", "1; 5; 10") in facts
    assert not any(name in repr(annex) for name in world.labs)
