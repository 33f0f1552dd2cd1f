"""Synthetic snapshots that between them take every path of the report."""

from typing import get_args

from analysis.formats.method import MethodName
from analysis.formats.snapshot import (
    Correction,
    Covariance,
    Exclusion,
    Link,
    ParentPoint,
    Traceability,
    TransferStandard,
)
from tests.reports.documents.examples import NAMES, synthetic_snapshot


def made(method=None, points=2, **series):
    method = {"trials": 2000, "reference_lab": "key-001"} | (method or {})
    return synthetic_snapshot(points=points, method=method, **series)


def changed(snapshot, change):
    series = snapshot.series[0]
    return snapshot.but(series=(series.but(points=tuple(map(change, series.points))),))


def linked(**link):
    stated = {"value": "1.0100", "uncertainty": {"value": "0.003"}}
    labs = [{"lab": lab, **stated} for lab in ("key-000", "key-002")]
    parent = ParentPoint(
        reference={"value": "1.009", "uncertainty": {"value": "0.001"}}, results=labs
    )
    snapshot = made(link=Link(parent="CCM.X-K1", **link), **transfer(placement="reference"))
    return changed(snapshot, lambda point: point.but(parent=parent))


def transfer(source="stated", placement="labs"):
    return {"transfer_standard": TransferStandard(source=source, placement=placement)}


def loops():
    snapshot = made({"name": "gls"}, loop_group="both", loop_correlation=0.5)

    def loop(key, labs):
        def only(point):
            return point.but(results=tuple(r for r in point.results if r.lab[-1] in labs))

        return changed(snapshot, only).series[0].but(key=key, artefact=f"Vane {key}")

    return snapshot.but(series=(loop("A", "0123"), loop("B", "0456")))


def many_digits():
    def shifted(point):
        results = (r.but(value=f"429228004229873{r.value}") for r in point.results)
        return point.but(results=tuple(results))

    return changed(made(unit="Hz"), shifted)


DECIDED = {
    "traceability": [Traceability(lab="key-003", source="key-000")],
    "exclusions": [
        Exclusion(kind="pilot", reason="A leak.", lab="key-004", point="p1"),
        Exclusion(kind="invalid", reason="Wrong probe.", lab="key-005", point="p2"),
    ],
    "corrections": [Correction(lab="key-001", amount="0.001", u="0.0005", reason="Blockage.")],
}

VARIETY = {name: lambda name=name: made({"name": name}) for name in get_args(MethodName)} | {
    "decided": lambda: made({"exclusion": "sequential"}, **DECIDED),
    "lcs": lambda: made({"exclusion": "lcs", "pilot_run": "mean"}, **transfer("range")),
    "in-reference": lambda: made(**DECIDED, **transfer("sd", "reference")),
    "in-en": lambda: made(**transfer(placement="en")),
    "proficiency": lambda: made({"score": "proficiency"}, **transfer(placement="en")),
    "ratio": lambda: made({"inconclusive": "ratio", "inconclusive_limit": 0.1}),
    "probability": lambda: made({"inconclusive": "probability", "inconclusive_limit": 0.5}),
    "knapp-hartung": lambda: made({"name": "reml", "tau_uncertainty": "knapp-hartung"}),
    "bootstrap": lambda: made({"name": "mandel-paule", "tau_uncertainty": "bootstrap"}),
    "without-tau": lambda: made({"name": "mandel-paule", "score_with_tau": False}),
    "stated-mean": lambda: made({"name": "mean", "mean_uncertainty": "stated"}),
    "correlated": lambda: made(covariances=[Covariance(labs=("key-001", "key-002"), value="0.4")]),
    "drift": lambda: made({"name": "gls", "drift": True}),
    "loops": loops,
    "link": linked,
    "gls-link": lambda: linked(method="gls", correlation=0.5),
    "many-digits": many_digits,
    "two-labs": lambda: made({"exclusion": "lcs"}, names=NAMES[:2]),
    "one-lab": lambda: synthetic_snapshot(NAMES[:1], 1),
    "unscored": lambda: made(unscored=["key-002"]),
}
