"""A lab, or one of its artefacts, over all points. Pages and reports show the same figures."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import fmean, median

from analysis.display.numbers import size, with_u
from analysis.display.series import SeriesView
from analysis.formats.outcome import ArtefactDifference, LabOutcome
from analysis.formats.snapshot import Point


@dataclass(frozen=True)
class LabSummary:
    lab: str
    points: int
    mean_d: str
    median_U: str
    verdicts: Counter[str]
    worst: tuple[Point, LabOutcome] | None  # with the largest |En|


def lab_summaries(view: SeriesView) -> list[LabSummary]:
    found, by_lab = [], defaultdict(list)
    for point, _, row in view.rows():
        if row.d is not None:
            by_lab[row.lab].append((point, row))
    for lab in view.labs:
        if own := by_lab[lab]:
            typical = median(row.U_d or 0 for _, row in own)
            mean = fmean(row.d or 0 for _, row in own)
            scored = [each for each in own if each[1].En is not None]
            found.append(
                LabSummary(
                    lab,
                    len(own),
                    with_u(mean, typical)[0] if typical else size(mean),
                    size(typical or None),
                    Counter[str](row.verdict for _, row in own if row.verdict),
                    max(scored, key=lambda each: abs(each[1].En or 0), default=None),
                )
            )
    return found


@dataclass(frozen=True)
class ArtefactSummary:
    lab: str
    artefact: str
    points: int
    rounds: int
    difference: str  # the mean over the points
    change: str  # the largest in size, with its sign
    change_at: Point | None
    status: str


def artefact_summaries(view: SeriesView) -> list[ArtefactSummary]:
    own: dict[tuple[str, str], list[tuple[Point, ArtefactDifference]]] = defaultdict(list)
    for point, _, row in view.rows():
        for part in row.artefacts:
            own[row.lab, part.artefact].append((point, part))
    found = []
    for (lab, artefact), parts in sorted(own.items(), key=lambda e: view.labs.index(e[0][0])):
        u = median(part.u_lab for _, part in parts)
        changed = [each for each in parts if each[1].change is not None]
        at, most = max(changed, key=lambda each: abs(each[1].change or 0), default=(None, None))
        dropped = [part for _, part in parts if not part.used]
        status = ""
        if dropped:
            where = f" at {len(dropped)} of its points" * (len(dropped) < len(parts))
            status = f"Dropped{where}: {' '.join(dict.fromkeys(p.reason for p in dropped))}"
        found.append(
            ArtefactSummary(
                lab,
                artefact,
                len(parts),
                max(part.rounds for _, part in parts),
                with_u(fmean(float(part.difference) for _, part in parts), u)[0],
                with_u(most.change, u)[0] if most else "",
                at,
                status,
            )
        )
    return found


def shown_artefact(part: ArtefactDifference) -> tuple[str, str, str, str]:
    """Its difference from the pilot, the lab's u, u_ts, and the change between the rounds."""
    difference, u = with_u(part.difference, part.u_lab)
    return difference, u, size(part.u_ts), with_u(part.change, part.u_lab)[0]
