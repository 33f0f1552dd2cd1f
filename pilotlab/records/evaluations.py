"""The evaluations in an export, read with no database."""

from collections import defaultdict
from collections.abc import Iterator

from analysis.formats.outcome import Outcome, SeriesOutcome
from analysis.formats.parts import joined
from analysis.formats.snapshot import Snapshot
from analysis.rules import FIRST_RULES
from comparisons.audit.chain import Tables
from pilotlab.records.archive import Archive, damaged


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


def lab_reports_in(
    archive: Archive, tables: Tables
) -> Iterator[tuple[str, Snapshot, Outcome, str]]:
    """Each released report of an audit: a name for it, its evaluation, and the key of its lab."""
    try:
        files = {row["id"]: f"files/{row['sha256']}" for row in tables["comparisons.storedfile"]}
        labs = {row["id"]: row["participation"] for row in tables["circulation.visit"]}
        codes = {row["id"]: row["code"] for row in tables["roster.participation"]}
        released = (row for row in tables["reports.reportversion"] if row.get("outcome"))
        for row in sorted(released, key=lambda row: row["released_at"]):
            lab = labs[row["visit"]]
            snapshot = Snapshot.from_json(archive.read(files[row["snapshot"]]))
            outcome = Outcome.from_json(archive.read(files[row["outcome"]]))
            yield f"{codes[lab]}, {row['name']}", snapshot, outcome, lab
    except (LookupError, TypeError, ValueError):
        raise damaged("its reports cannot be read") from None
