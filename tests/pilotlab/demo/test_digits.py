"""Page, terminal, PDF, Word and CSV show the same digits for CCM.FF-K3.2011."""

import csv
import io
import re
import subprocess
import zipfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from django.urls import reverse

from analysis.selectors import latest_evaluation, outcome_of
from analysis.standalone.text_output import as_text
from pilotlab.cli import main
from pilotlab.demo import ccm
from reports.gathering import gather
from reports.models import ReportVersion
from reports.renderers.files import render_file
from tests.world import client_of

pytestmark = [pytest.mark.django_db, pytest.mark.slow]


def numbers(text):
    plain = re.sub(r"<[^>]+>", "", text).replace("\N{MINUS SIGN}", "-")
    return re.findall(r"-?\d+\.\d+", re.sub(r"(?<=\d)[\u202f\u2009](?=\d)", "", plain))


def neighbours(text):
    """A table may have a standard uncertainty between a value and its U."""
    found = numbers(text)
    return {*pairwise(found), *zip(found, found[2:], strict=False)}


def test_every_output_has_the_same_digits(tmp_path):
    example = ccm.load()
    evaluation = latest_evaluation(example.comparison)
    snapshot, client = evaluation.snapshot, client_of(example.pilot.user)
    edition = gather(ReportVersion(comparison=example.comparison, name="Draft")).edition
    # In this appendix each value is beside its uncertainty.
    edition = replace(edition, facts=replace(edition.facts, switches={"calculation": True}))
    pages = "".join(
        client.get(reverse("workbench:point", args=[example.comparison.id, s.key, p.key])).text
        for s in snapshot.series
        for p in s.points
    )
    draft = render_file(edition, "pdf", carry_data=True)
    (tmp_path / "draft.pdf").write_bytes(draft)
    # Its watermark lies across the rows of tables.
    assert main(["verify", str(tmp_path / "draft.pdf")]) == 0
    pdf = subprocess.run(
        ["pdftotext", "-layout", "-", "-"],
        input=draft,
        capture_output=True,
        check=True,
    )
    word = zipfile.ZipFile(io.BytesIO(render_file(edition, "docx"))).read("word/document.xml")
    outputs = {
        "page": pages.replace("</td>", " "),
        "terminal": as_text(snapshot, outcome_of(evaluation, pairs=False), []),
        "PDF": pdf.stdout.decode(),
        "Word": word.decode().replace("</w:tc>", " "),
    }
    table = list(csv.DictReader(io.StringIO(render_file(edition, "kcdb-csv").decode("utf-8-sig"))))
    assert len(table) == 148 + 5
    expected = {(row["d"], row["U_upper"]) for row in table}
    expected |= {(row["reference"], row["U_reference"]) for row in table}
    # A computed uncertainty has two digits, and what a lab reported keeps all of its own.
    assert {len(U.replace(".", "").lstrip("0")) for _, U in expected} == {2}
    with Path(ccm.__file__).with_name("data").joinpath("ccm-ff-k3-2011/results.csv").open() as file:
        reported = {
            (row["value"], row["U"]) for row in csv.DictReader(file) if row["point"] != "32"
        }
    assert ("1.0201", "0.0136") in reported
    for name, text in outputs.items():
        assert (expected | reported) - neighbours(text) == set(), name

    scores = re.findall(r"(-?\d\.\d\d+) +(?:pass|warning|fail)", outputs["terminal"])
    levels = re.findall(r"p = (0\.\d+)", outputs["terminal"])
    assert (len(scores), len(levels) > 10) == (148 + 5, True)
    for name, text in outputs.items():
        assert {*scores, *levels} - set(numbers(text)) == set(), name
