"""The verdicts that hang on a single laboratory. Only verdicts by En are examined."""

from analysis import engine
from analysis.evaluate import Progress
from analysis.evaluate.to_engine import calculations
from analysis.formats.outcome import Dependence
from analysis.formats.snapshot import Snapshot
from analysis.rules import RULES


def dependences(
    snapshot: Snapshot, progress: Progress | None = None, rules: int = RULES
) -> list[Dependence]:
    found = []
    done, total = 0, sum(len(series.points) for series in snapshot.series)
    for calculation in calculations(snapshot, rules):
        by_en = calculation.places[0][0].method.verdict_by == "en"
        if by_en and calculation.run().reference is not None:
            for each in engine.single_lab_dependence(calculation.point, calculation.options):
                row = calculation.rows[each.result]
                found.append(
                    Dependence(
                        series=row.series.key,
                        point=row.point.key,
                        lab=row.entry.lab,
                        without=each.without,
                        verdict=each.verdict,
                        verdict_without=each.verdict_without,
                        En_without=each.En_without,
                    )
                )
        done += len(calculation.places)
        if progress:
            progress(done, total)
    return found
