"""Many measurands in one step: each analyte in each sample."""

from collections.abc import Mapping, Sequence
from typing import Any

from comparisons.checks import Checks
from comparisons.models import Comparison
from comparisons.policy import Access
from comparisons.protocol.models import Artefact, FormColumn, Measurand
from comparisons.protocol.selectors import column_content
from comparisons.protocol.services.artefacts import save_artefact
from comparisons.protocol.services.editing import editing
from comparisons.protocol.services.measurands import (
    MOST_MEASURANDS,
    delete_measurand,
    save_measurand,
)

METHOD = "method"  # The key of the column that this step adds.


def save_analytes(
    access: Access,
    *,
    samples: Sequence[str],
    analytes: Sequence[Mapping[str, Any]],
    replicates: int | None = None,
) -> list[Measurand]:
    """Add or change each analyte in each of `samples`. Nothing else is changed or removed.

    An analyte has a `name`, and may have a `unit`, a `sigma_pt` and a list of `methods`. With
    `was`, it takes the place of the analyte of that name; with `was` and no name, it is removed.
    """
    with editing(access):
        checks, saved = Checks(), []
        _check_lists(checks, samples, analytes)
        checks.close()
        known = {each.name.casefold(): each for each in access.comparison.artefacts.all()}
        for sample in samples:
            with checks.gathering("samples"):
                artefact = known.get(_key(sample)) or save_artefact(access, name=sample)
                for number, analyte in enumerate(analytes, 1):
                    with checks.gathering("analytes", analyte.get("name") or f"Analyte {number}"):
                        saved += _save(access, artefact, analyte, replicates)
        checks.problems = list(dict.fromkeys(checks.problems))
        checks.close()
    return saved


def analytes_of(comparison: Comparison) -> dict[str, Any]:
    """Arguments with which `save_analytes` changes nothing.

    Samples whose analytes differ from those of the first are not among them.
    """
    artefacts = comparison.artefacts.prefetch_related("measurands__columns")
    tables = {
        each.name: [(_row(own), own.repeats) for own in each.measurands.all()] for each in artefacts
    }
    first = next(filter(None, tables.values()), [])
    return {
        "samples": [name for name, table in tables.items() if table in (first, [])],
        "analytes": [row for row, _ in first],
        "replicates": first[0][1] if first else None,
    }


def _row(measurand: Measurand) -> dict[str, Any]:
    methods: list[str] = next((each.choices for each in measurand.columns.all() if each.groups), [])
    row = {name: getattr(measurand, name) for name in ("name", "unit", "sigma_pt")}
    return row | {"methods": methods, "was": measurand.name}


def _key(name: str) -> str:
    return " ".join(name.split()).casefold()


def _check_lists(
    checks: Checks, samples: Sequence[str], analytes: Sequence[Mapping[str, Any]]
) -> None:
    names = [each["name"] for each in analytes if each.get("name")]
    for field, texts in (("samples", samples), ("analytes", names)):
        if not texts:
            checks.fault(f"Name at least one {field[:-1]}.", field)
        seen = set()
        for text in texts:
            if _key(text) in seen:
                checks.fault(f"“{text[:100]}” is listed twice.", field)
            seen.add(_key(text))
    if len(samples) * len(names) > MOST_MEASURANDS:
        checks.fault(f"A comparison can have at most {MOST_MEASURANDS} measurands.", "analytes")


def _save(
    access: Access, artefact: Artefact, analyte: Mapping[str, Any], replicates: int | None
) -> list[Measurand]:
    known = {_key(each.name): each for each in artefact.measurands.all()}
    name, was = analyte.get("name") or "", analyte.get("was") or ""
    old = known.get(_key(was)) or known.get(_key(name))
    if was and not name:
        if old:
            delete_measurand(access, measurand_id=old.id)
        return []
    fields: dict[str, Any] = {key: analyte.get(key) or "" for key in ("name", "unit", "sigma_pt")}
    methods = list(analyte.get("methods") or ())
    if old and (_row(old), old.repeats) == (fields | {"methods": methods, "was": name}, replicates):
        return [old]
    columns = [column_content(each) for each in old.columns.all()] if old else []
    grouping = next((each for each in columns if each.get("groups")), None)
    columns = [each for each in columns if each is not grouping]
    if methods:
        usual = {"key": METHOD, "heading": "Method", "kind": FormColumn.Kind.CHOICE, "groups": True}
        columns.append((grouping or usual) | {"choices": methods})
    return [
        save_measurand(
            access,
            artefact_id=artefact.id,
            measurand_id=old.id if old else None,
            repeats=replicates,
            columns=columns,
            **fields,
        )
    ]
