"""The verdicts that hang on a single laboratory."""

from analysis import engine
from analysis.evaluate import Progress
from analysis.evaluate.questions import questions
from analysis.formats.outcome import Dependence
from analysis.formats.snapshot import Snapshot
from analysis.rules import RULES


def dependences(
    snapshot: Snapshot, progress: Progress | None = None, rules: int = RULES
) -> list[Dependence]:
    found = []
    done, total = 0, sum(len(series.points) for series in snapshot.series)
    for question in questions(snapshot, rules):
        if question.answer().reference is not None:
            for each in engine.single_lab_dependence(question.point, question.options):
                row = question.rows[each.result]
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
        done += len(question.places)
        if progress:
            progress(done, total)
    return found
