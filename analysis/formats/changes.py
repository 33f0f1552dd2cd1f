"""Says in plain words how the inputs of two evaluations differ."""

from collections.abc import Iterator, Mapping

from analysis.formats.snapshot import Point, Series, Snapshot

_PARTS = {
    "method": "the method",
    "announced": "the method announced in the protocol",
    "pilot": "the laboratory that counts as the pilot",
    "stability_lab": "the laboratory whose runs show the stability",
    "transfer_standard": "the choices for the uncertainty of the {artefact}",
    "traceability": "traceability",
    "covariances": "the covariances",
    "exclusions": "the exclusions",
    "unscored": "who gets a degree of equivalence",
    "unscored_reasons": "the reasons for giving no degree of equivalence",
    "method_reason": "the reason for the method",
    "corrections": "the corrections",
    "link": "the link",
    "claims": "the capability claims",
    "loop_group": "the joining of loops",
    "loop_correlation": "the correlation within a laboratory",
    "artefact": "the artefact’s name",
    "measurand": "the measurand",
    "unit": "the unit",
    "formulas": "the formulas of the correction",
    "is_error": "what per cent refers to",
}
# A part that has no words here goes by its own name, so that no change is passed over.
_PARTS |= {
    name: "the " + name.replace("_", " ")
    for name in Series.model_fields
    if name not in ("key", "points", *_PARTS)
}
_POINT_PARTS = {
    "u_ts": "the {artefact}’s uncertainty",
    "assigned": "the assigned value",
    "sigma_pt": "the standard deviation for proficiency assessment",
    "sigma_floor": "the floor of σ_pt",
    "sigma_ceiling": "the ceiling of σ_pt",
    "item_study": "the study of the test items",
    "parent": "the parent comparison’s values",
    "constants": "the constants",
    "items": "the items or their reference values",
    "coordinates": "the set points",
}


Marks = dict[str, dict[str, str]]  # By series and lab, a text that changes with its results.


def changes(
    before: Snapshot,
    after: Snapshot,
    labels: Mapping[str, str],
    marks: tuple[Marks, Marks] | None = None,
    artefact: str = "transfer standard",
) -> list[str]:
    """One sentence for each change. `labels` names the labs as the reader may know them.

    `marks` stand in for the results of snapshots that come without them. `artefact` is what this
    kind of comparison calls the thing that the labs measure.
    """
    before = before.but(series=tuple(map(_without_conclusions, before.series)))
    old = {series.key: series for series in before.series}
    new = {series.key: series for series in after.series}
    found = [f"{old[key].title} is no longer evaluated." for key in old if key not in new]
    for key, series in new.items():
        if key in old:
            sides = (marks[0][key], marks[1][key]) if marks else map(_results, (old[key], series))
            texts = [*_in_results(labels, *sides), *_in_series(old[key], series, labels, artefact)]
            found += [f"{series.title}: {text}." for text in texts]
        else:
            found.append(f"{series.title} is new.")
    if before.seed != after.seed:
        found.append("The seed of the random methods changed.")
    if not found and before.digest() != after.digest():
        found.append("A name or a heading changed.")
    return found


def _without_conclusions(series: Series) -> Series:
    return series.but(claims=tuple(claim.but(conclusion="") for claim in series.claims))


def _in_results(
    labels: Mapping[str, str], before: Mapping[str, object], after: Mapping[str, object]
) -> Iterator[str]:
    for lab in sorted({*before, *after}, key=lambda lab: labels.get(lab, "")):
        name = labels.get(lab, "a laboratory")
        if lab not in before:
            yield f"results of {name} arrived"
        elif lab not in after:
            yield f"the results of {name} were withdrawn"
        elif before[lab] != after[lab]:
            yield f"the results of {name} changed"


def _in_series(old: Series, new: Series, labels: Mapping[str, str], artefact: str) -> Iterator[str]:
    for part, title in _PARTS.items():
        if getattr(old, part) != getattr(new, part):
            whose = set()
            if part in ("exclusions", "corrections", "traceability", "claims"):
                different = set(getattr(old, part)) ^ set(getattr(new, part))
                whose = {labels.get(each.lab, "any laboratory") for each in different}
            yield f"{title.format(artefact=artefact)} changed" + (
                f" for {', '.join(sorted(whose))}" if whose else ""
            )
    earlier: dict[str, Point] = {point.key: point for point in old.points}
    if list(earlier) != [point.key for point in new.points]:
        yield "the list of points changed"
    for part, title in _POINT_PARTS.items():
        if changed := [
            point.label
            for point in new.points
            if point.key in earlier and getattr(point, part) != getattr(earlier[point.key], part)
        ]:
            where = ", ".join(changed) if len(changed) <= 3 else f"{len(changed)} points"
            yield f"{title.format(artefact=artefact)} changed" + (f" at {where}" if where else "")


def _results(series: Series) -> dict[str, set[object]]:
    by_lab: dict[str, set[object]] = {}
    for point in series.points:
        for result in point.reported:
            by_lab.setdefault(result.lab, set()).add((point.key, result))
    return by_lab
