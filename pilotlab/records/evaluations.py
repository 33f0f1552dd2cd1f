"""The evaluations in an export, read with no database."""

from collections import defaultdict
from collections.abc import Iterator

from analysis.formats.outcome import Outcome, SeriesOutcome
from analysis.formats.parts import joined
from analysis.formats.snapshot import Snapshot
from analysis.rules import FIRST_RULES
from comparisons.audit.chain import Tables
from pilotlab.records.archive import damaged


def evaluations_in(tables: Tables) -> Iterator[tuple[str, Snapshot, Outcome]]:
    """Each finished evaluation, with a name for it."""
    try:
        (comparison,) = tables["comparisons.comparison"]
        points = defaultdict(list)
        for row in sorted(tables["analysis.evaluatedpoint"], key=lambda row: row["position"]):
            parts = (row[name]["data"] for name in ("summary", "labs", "pairs"))
            points[row["evaluation"], row["series_key"]].append(joined(*parts))
        for row in sorted(tables["analysis.evaluation"], key=lambda row: row["number"]):
            if row["finished_at"]:
                snapshot = Snapshot.from_json(row["snapshot_json"])
                series = tuple(
                    SeriesOutcome(key=each.key, points=tuple(points[row["id"], each.key]))
                    for each in snapshot.series
                )
                name = f"{comparison['identifier']}, evaluation {row['number']}"
                rules = row.get("rules", FIRST_RULES)
                yield name, snapshot, Outcome(software=row["software"], rules=rules, series=series)
    except (LookupError, TypeError, ValueError):
        raise damaged("its evaluations cannot be read") from None
