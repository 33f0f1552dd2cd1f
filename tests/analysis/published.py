"""The two published key comparisons as snapshots, built from ../shared/published."""

import csv

from analysis.evaluate import evaluate
from analysis.formats.method import Method
from analysis.formats.snapshot import (
    Claim,
    ClaimPiece,
    Coordinate,
    Lab,
    Link,
    ParentPoint,
    ParentResult,
    Point,
    Result,
    Series,
    Snapshot,
    StatedValue,
    Traceability,
    TransferStandard,
    Uncertainty,
)

CCM, APMP = "ccm-ff-k3-2011", "apmp-m-ff-k3-2020"


def rows(shared, folder, name):
    with (shared / "published" / folder / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def result(row, **more):
    return Result(
        lab=row["lab"],
        value=row["value"],
        uncertainty=Uncertainty(value=row["U"], k=row["k"]),
        reference_reading=row.get("reference") or None,
        indicated=row.get("indicated") or None,
        sd=row.get("sd") or None,
        **more,
    )


def points(shared, folder, artefact):
    results = [row for row in rows(shared, folder, "results") if row["artefact"] == artefact]
    return [
        Point(
            key=stability["point"],
            label=f"{stability['point']} m/s",
            coordinates=[Coordinate(name="Air speed", value=stability["point"], unit="m/s")],
            results=[result(row) for row in results if row["point"] == stability["point"]],
            u_ts=Uncertainty(value=stability["u_ts_percent"], percent_of="result"),
        )
        for stability in rows(shared, folder, "transfer_standard")
        if stability["artefact"] == artefact
    ]


def claims(shared):
    pieces = {}
    for row in rows(shared, CCM, "cmc"):
        if " to " not in row["U_formula"]:  # only the two ends of that claim are published
            unit = "percent" if row["U_unit"] == "%" else "point"
            piece = ClaimPiece(formula=row["U_formula"], unit=unit, low=row["from"], high=row["to"])
            pieces.setdefault(row["lab"], []).append(piece)
    return [Claim(lab=lab, pieces=own) for lab, own in pieces.items()]


def ccm_snapshot(shared, *, wheel=False, **method):
    series = [
        Series(
            key=artefact,
            artefact=name,
            measurand="Calibration factor",
            points=points(shared, CCM, artefact),
            method=Method(**method),
            pilot="PTB",
            transfer_standard=TransferStandard(source="stated"),
            traceability=[Traceability(lab="E+E", source="PTB")],
            claims=claims(shared) if artefact == "lda" else (),
        )
        for artefact, name in [("ultrasonic", "Ultrasonic anemometer"), ("lda", "LDA")]
    ]
    if wheel:
        results = [result(row) for row in rows(shared, CCM, "wheel_results")]
        point = Point(key="wheel", results=results)
        series.append(Series(key="wheel", artefact="LDA on a rotating wheel", points=[point]))
    labs = [Lab(key=row["lab"], label=row["lab"]) for row in rows(shared, CCM, "labs")]
    return Snapshot(comparison="CCM.FF-K3.2011", labs=labs, series=series)


def apmp_snapshot(shared, **link):
    inputs = ccm_snapshot(shared)
    parent = evaluate(inputs).series_by_key("ultrasonic")
    linked = []
    for point in points(shared, APMP, "ultrasonic"):
        reference = parent.point(point.key).reference
        earlier = ParentPoint(
            reference=StatedValue(
                value=str(reference.value), uncertainty=Uncertainty(value=repr(reference.u))
            ),
            results=[
                ParentResult(lab=row.lab, value=row.value, uncertainty=row.uncertainty)
                for row in inputs.series[0].point(point.key).results
                if row.lab in {"NMIJ", "NIM", "CMS"}
            ],
        )
        linked.append(point.but(parent=earlier))
    names = dict.fromkeys(row["lab"] for row in rows(shared, APMP, "results"))
    series = Series(
        key="ultrasonic",
        artefact="Ultrasonic anemometer",
        measurand="Calibration factor",
        points=linked,
        pilot="CMS",
        transfer_standard=TransferStandard(source="stated", placement="reference"),
        link=Link(parent="CCM.FF-K3.2011", **link),
    )
    labs = [Lab(key=name, label=name) for name in names]
    return Snapshot(comparison="APMP.M.FF-K3.2020", labs=labs, series=[series])
