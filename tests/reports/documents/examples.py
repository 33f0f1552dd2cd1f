"""Reports as plain data: the published comparisons, and a synthetic one with every part."""

import datetime
import random
from io import BytesIO

from PIL import Image

from analysis.evaluate import evaluate
from analysis.formats.method import Method
from analysis.formats.snapshot import (
    Coordinate,
    Lab,
    Point,
    Result,
    Series,
    Snapshot,
    TransferStandard,
    Uncertainty,
)
from reports.content import facts as f
from reports.document.model import Paragraph, Picture, Section

DAY = datetime.date(2025, 1, 6)
NAMES = ["Nordlab", "Südmetrik", "中国计量院", "한국표준원", "Ostwerk", "Westflow", "Altamira"]
ALL_ON = dict.fromkeys(("calculation", "pairs", "claim-points", "protocol"), True)


def picture(colour="steelblue", size=(300, 120), **options):
    out = BytesIO()
    Image.new("RGB", size, colour).save(out, "JPEG", **options)
    return Picture(out.getvalue())


def report_of(snapshot, *others, prose=None, **facts):
    scenarios = [f.Scenario(each, evaluate(each)) for each in (snapshot, *others)]
    facts = {"identifier": snapshot.comparison, "title": "Air speed", "date": DAY} | facts
    return f.Report(f.Facts(**facts), scenarios, prose or f.Prose())


def synthetic_snapshot(names=NAMES, points=3, *, runs=3, method=None, **series):
    """The first lab is the pilot. The last one is far off at the last point."""
    rng = random.Random(4)
    keys = [f"key-{index:03}" for index in range(len(names))]

    def result(index, run, far):
        U = rng.choice(["0.0060", "0.0080", "0.012"])
        days = 20 * index + (run - 1) * 10 * (len(names) + 1)
        return Result(
            lab=keys[index],
            value=f"{1 + rng.gauss(0, float(U) / 3) + 0.04 * far:.4f}",
            uncertainty=Uncertainty(value=U, k="2"),
            run=run,
            date=DAY + datetime.timedelta(days),
            u_base=Uncertainty(value="0.002"),
        )

    def point(number):
        last = len(names) - 1
        results = [result(i, 1, i == last and number == points) for i in range(len(names))]
        return Point(
            key=f"p{number}",
            label=f"{2 * number} m/s",
            coordinates=[Coordinate(name="Air speed", value=str(2 * number), unit="m/s")],
            results=results + [result(0, run, False) for run in range(2, runs + 1)],
            u_ts=Uncertainty(value="0.001"),
            assigned={"value": "1.0000", "uncertainty": {"value": "0.002"}},
        )

    series = {
        "key": "vane",
        "artefact": "Vane anemometer",
        "measurand": "Calibration factor",
        "points": [point(number) for number in range(1, points + 1)],
        "method": Method(**(method or {})),
        "pilot": keys[0],
        "transfer_standard": TransferStandard(source="stated"),
    } | series
    labs = [Lab(key=key, label=name) for key, name in zip(keys, names, strict=True)]
    return Snapshot(comparison="PT-2025-1", labs=labs, series=[Series(**series)])


def full_report(snapshot=None, *others, prose=None, **more):
    snapshot = snapshot or synthetic_snapshot()
    labs = snapshot.labs
    days = [DAY + datetime.timedelta(20 * index) for index in range(len(labs) + 4)]
    facts = {
        "kind": "proficiency",
        "switches": ALL_ON,
        "status": "Final report",
        "provenance": "Synthetic data.",
        "provider": "The provider",
        "authorised_by": "Head of the scheme",
        "appeal_days": 60,
        "logo": picture(),
        "authors": [f.Author("Coordinator", "The provider"), f.Author("Analyst", "Statistics")],
        "purpose": "To check calibrations of vane anemometers.",
        "participants": [
            f.Participant(
                lab.key,
                lab.label,
                f"Institute {lab.label}",
                "Ruritania",
                f"Contact at {lab.label}",
                pilot=not index,
                facility_type=("Open jet", "Closed tunnel")[index % 2],
                method="Against a laser Doppler anemometer",
                facility=f"A tunnel with a nozzle of {300 + index} mm.",
            )
            for index, lab in enumerate(labs)
        ],
        "visits": [
            f.Visit(lab.key, days[i], days[i + 1], days[i] - datetime.timedelta(i), days[i + 1])
            for i, lab in enumerate(labs)
        ],
        "events": [
            f.Event(days[1], f"Held in customs on the way to {labs[1].label}.", labs[1].key)
        ],
        "artefacts": [
            f.Artefact(
                "Vane anemometer",
                [("Serial number", "4711")],
                "A vane of 100 mm.",
                [f.Illustration(picture("tan"), "The vane in its case.")],
            )
        ],
        "instructions": [("Repeats", "Five at each point")],
        "budgets": [
            f.Budget(
                labs[1].key,
                "2 m/s",
                ["Source", "Type", "Contribution"],
                [["Fringe spacing", "B", "0.0021"], ["Repeatability", "A", "0.00085"]],
                [("Combined standard uncertainty", "0.0023")],
            )
        ],
        "revisions": [
            f.Revision(
                labs[1].key,
                days[3],
                "A digit was mistyped.",
                "Vane anemometer",
                [f.Change("2 m/s", "Result", "1.0910", "1.0019")],
            )
        ],
        "overrides": [f.Override(days[4], "An open request", "No answer came in six weeks.")],
        "protocol": [Section("protocol-handling", "Handling", [Paragraph("Keep it dry.")])],
    } | more
    return report_of(snapshot, *others, prose=prose, **facts)


def codes_for(snapshot):
    """In an order that is neither the roster's nor the alphabet's."""
    numbers = random.Random(9).sample(range(10, 10 + 5 * len(snapshot.labs)), len(snapshot.labs))
    return {lab.key: f"L{n}" for lab, n in zip(snapshot.labs, numbers, strict=True)}
