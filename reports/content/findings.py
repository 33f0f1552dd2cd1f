"""What an evaluation found, in sentences that prose can quote and that so stay true."""

from collections import Counter
from collections.abc import Sequence

from analysis.display.series import Place, SeriesView, in_sentence
from reports.content import cells
from reports.content.cells import counted, listed
from reports.content.edition import Edition
from reports.content.facts import KIND_TITLES, days_of_measurement
from reports.content.usual import is_bilateral
from reports.document.text import Text, inlines, joined

_MOST_NAMED = 8
_MOST_GROUPS = 3
_MANY_TESTS = 5


def _at(edition: Edition, found: Sequence[tuple[SeriesView, Sequence[Place]]]) -> str:
    """Some points of some series, in words."""
    parts = []
    everywhere = all(len(places) == len(view.places) > 1 for view, places in found)
    if everywhere and len(found) == len(edition.views):
        return "all points"
    for view, places in found:
        if places:
            points = cells.where(view, places)
            if len(places) > _MOST_NAMED and len(places) < len(view.places):
                points = counted(len(places), "point")
            series = in_sentence(view.title) if len(edition.views) > 1 else ""
            parts.append(f"{points} ({series})" if points and series else points or series)
    return "; ".join(filter(None, parts))


def scope(edition: Edition) -> str:
    """A sentence for each group of series that have the same points."""
    groups: dict[frozenset[str], list[SeriesView]] = {}
    for view in edition.views:
        groups.setdefault(frozenset(point.label for point, _ in view.places), []).append(view)
    if len(groups) == 1 or len(groups) > _MOST_GROUPS:
        return _scope(edition, edition.views, edition.lab_count)
    return " ".join(
        # With a code for each series, one lab has several.
        _scope(
            edition, views, min(len({lab for v in views for lab in v.reporting}), edition.lab_count)
        )
        for views in groups.values()
    )


def _scope(edition: Edition, views: Sequence[SeriesView], lab_count: int) -> str:
    measurands = listed(
        dict.fromkeys(in_sentence(v.series.measurand) for v in views if v.series.measurand)
    )
    artefacts = list(dict.fromkeys(v.series.artefact for v in views if v.series.artefact))
    text = counted(lab_count, "laboratory", "laboratories", words=True)
    text = f"A total of {text}" if text[0].isdecimal() else text.capitalize()
    text += f" measured the {measurands}" if measurands else " reported results"
    kinds = sorted({view.series.combination.kind for view in views if view.series.combination})
    if kinds:
        text += f" {'of' if measurands else 'for'} the participants’ own artefacts"
    elif edition.facts.has_items or any(view.has_items for view in views):
        items = "test items" if edition.words.is_test else "items"
        text += f" {'of' if measurands else 'for'} their own {items}"
        text += f" ({listed(map(in_sentence, artefacts))})" * bool(artefacts)
    elif artefacts:
        standards = counted(len(artefacts), edition.words("transfer standard"), words=True)
        text += (
            f" {'of' if measurands else 'for'} {standards} ({listed(map(in_sentence, artefacts))})"
        )
    points = {p.label: p for view in views for p, _ in view.places if p.label}
    ordered = sorted((p.nominal, label) for label, p in points.items() if p.nominal is not None)
    if len(points) == 1:
        text += f" at {next(iter(points))}"
    elif points:
        text += f" at {counted(len(points), 'point', words=True)}"
        units = {tuple(c.unit for c in point.coordinates) for point in points.values()}
        if len(ordered) == len(points) and len(units) == 1 and len(units.pop()) == 1:
            text += f" from {ordered[0][1]} to {ordered[-1][1]}"
    if kinds:
        relative = "relative " * (kinds == ["relative"])
        text += f". A laboratory’s result is its mean {relative}difference from the pilot"
    return text + "."


def arrangement(edition: Edition) -> str:
    if not edition.words.under_mra:
        return ""
    return (
        f"{KIND_TITLES[edition.facts.kind]}s support the calibration and measurement capabilities "
        "(CMCs) that institutes declare under the Mutual Recognition Arrangement of the "
        "International Committee for Weights and Measures (CIPM MRA) [CIPM MRA-G-11]."
    )


def period(edition: Edition) -> str:
    dates = days_of_measurement(edition.facts, edition.scenarios[0].snapshot)
    dates += edition.facts.months
    if not dates:
        return ""
    first, last = f"{min(dates):%B %Y}", f"{max(dates):%B %Y}"
    span = f"in {first}" if first == last else f"from {first} to {last}"
    return f"The measurements were made {span}."


def pilots(edition: Edition) -> str:
    names = [lab.label for lab in edition.facts.participants if lab.pilot]
    if edition.facts.provider:
        return f"It was provided by {edition.facts.provider}."
    verb = "was the pilot laboratory" if len(names) == 1 else "were the pilot laboratories"
    return f"{listed(names)} {verb}." if names else ""


def method_of(view: SeriesView) -> str:
    """It ends the sentence "The reference value is"."""
    link = view.series.link
    if view.has_items:
        return "a value that the pilot has stated for each item"
    own = view.series.method.declared.phrase
    own += " with a linear drift in time" * view.series.method.drift
    own += " at some points" * bool(view.series.method.drift_points)
    if link and not view.has_own_reference:
        return f"transferred from {link.parent} by a link"
    if link and any(outcome.link for _, outcome in view.places):
        return f"transferred from {link.parent} where the link covers a point, or else {own}"
    return own


def method(edition: Edition) -> str:
    kinds: dict[str, list[str]] = {}
    for view in edition.views:
        kinds.setdefault(method_of(view), []).append(in_sentence(view.title))
    parts = [f"{kind} ({listed(titles)})" for kind, titles in kinds.items()]
    return f"The {edition.words.introduced} is {' or '.join(parts if parts[1:] else kinds)}."


def _link_disagrees(place: Place) -> bool:
    link = place[1].link
    return bool(link and link.agreement and not link.agreement.consistent)


def _set_aside(edition: Edition, kind: str) -> str:
    """Whose results have this status: all that a lab has on some series, or else how many."""
    marked: dict[str, list[SeriesView]] = {}
    count, partly = 0, False
    for view in edition.views:
        by_lab: dict[str, list[bool]] = {lab: [] for lab in view.labs}
        for _, _, row in view.rows():
            by_lab[row.lab].append(row.excluded == kind)
        for lab, own in by_lab.items():
            count, partly = count + sum(own), partly or (any(own) and not all(own))
            if any(own):
                marked.setdefault(view.labels[lab], []).append(view)
    if partly or len(marked) > _MOST_NAMED:
        return counted(count, "result", words=True)
    parts = [
        name
        if len(views) == len(edition.views)
        else f"{name} ({listed(in_sentence(view.title) for view in views)})"
        for name, views in marked.items()
    ]
    return f"the result{'s' * (count > 1)} of {listed(parts)}" if parts else ""


def consistency(edition: Edition) -> str:
    places = [(view, place) for view in edition.views for place in view.places]
    tested = [test for _, (_, outcome) in places if (test := outcome.consistency)]
    # A test that is passed means little unless the reader knows who was kept out of it.
    sentences, reference = [], edition.words.reference
    if invalid := _set_aside(edition, "invalid"):
        one = invalid.startswith(("one result", "the result of"))
        sentences.append(f"{invalid[0].upper()}{invalid[1:]} {'is' if one else 'are'} invalid.")
        rows = (row for view in edition.views for _, _, row in view.rows())
        reasons = {row.reason.rstrip(". ") for row in rows if row.excluded == "invalid"}
        if len(reasons) == 1 and (reason := reasons.pop()):  # It may not be the laboratory's fault.
            sentences[0] = f"{sentences[0][:-1]}: {reason}."
    parts = (part for view in edition.views for _, _, row in view.rows() for part in row.artefacts)
    if dropped := dict.fromkeys(part.artefact for part in parts if not part.used):
        sentences.append(f"Results for {listed(dropped)} were dropped.")
    if left_out := _set_aside(edition, "pilot"):
        sentences.append(f"The pilot left {left_out} out of the {reference}.")
    if dependent := _set_aside(edition, "dependent"):
        sentences.append(
            f"The {reference} does not include {dependent}, because of traceability to another "
            "participant."
        )
    removed = sum(row.excluded == "test" for view in edition.views for _, _, row in view.rows())
    opening = f"After {counted(removed, 'result was', 'results were', words=True)} removed, the"
    opening = (opening if removed else "The") + " other" * bool(sentences)
    failing = [
        (view, [p for p in view.places if p[1].consistency and not p[1].consistency.consistent])
        for view in edition.views
    ]
    if any(places for _, places in failing):
        at = _at(edition, failing) if len(places) > 1 else ""
        others = ", and pass it elsewhere" * any(test.consistent for test in tested)
        sentences.append(
            f"{opening} results fail the chi-squared test{at and ' at ' + at}{others}."
        )
    elif tested:
        every = " at every point" + " that could be tested" * (len(tested) < len(places))
        several = len(places) > 1 and any(view.has_points for view in edition.views)
        where = every if several else " where it can be made" * (len(tested) < len(places))
        sentences.append(f"{opening} results pass the chi-squared test{where}.")
    disputed = [(view, [p for p in view.places if _link_disagrees(p)]) for view in edition.views]
    if any(places for _, places in disputed):
        at = _at(edition, disputed)
        sentences.append(f"The link laboratories disagree{at and ' at ' + at}.")
    lacking = [(view, [p for p in view.places if not p[1].reference]) for view in edition.views]
    if any(places for _, places in lacking):
        at = _at(edition, lacking)
        sentences.append(f"There is no {reference}{at and ' at ' + at}.")
    return " ".join(sentences)


def _by_limits(edition: Edition) -> list[tuple[Text, dict[str, str], list[SeriesView]]]:
    """The series that share their score and its limits, with both in words."""
    return [(*cells.deciding_in(views), views) for views in cells.by_limits(edition.views)]


def verdicts(edition: Edition) -> Text:
    sentences: list[Text] = []
    for score, ranges, views in _by_limits(edition):
        rows = [row for view in views for _, _, row in view.rows()]
        counts = Counter[str](row.verdict for row in rows if row.verdict)
        if not (total := counts.total()):
            continue
        within = counts["pass"] + counts["inconclusive"]
        is_all = total == len(rows) and not any(o.censored for v in views for _, o in v.places)
        result = "result" if is_all else "scored result"
        whole = {1: f"the one {result}", 2: f"both {result}s"}.get(total, f"all {total} {result}s")
        which = whole if within == total else f"{within or 'none'} of {counted(total, result)}"
        if len(views) < len(edition.views):
            which += f" ({listed(in_sentence(view.title) for view in views)})"
        # A bilateral report has an En of its pair too.
        against = "Against the reference value, " * is_bilateral(edition.facts)
        sentences.append((against, *inlines(score), f" {ranges['pass']} for {which}."))
        if beyond := [
            f"{ranges[verdict]} for {counted(counts[verdict], 'result', words=True)}"
            for verdict in ("warning", "fail")
            if counts[verdict]
        ]:
            sentences.append(f"It {', and '.join(beyond)}.")
        if count := counts["inconclusive"]:
            results = counted(count, "result", words=True)
            sentences.append(f"For {results} within the limit, the comparison is inconclusive.")
    return joined(sentences) or "No result has a score."


def exceptions(edition: Edition) -> Text:
    """Whose score is beyond a limit or says nothing, and where."""
    sentences: list[Text] = []
    for verdict in ("fail", "warning", "inconclusive"):
        for score, ranges, views in _by_limits(edition):
            if whose := _whose(edition, views, verdict):
                opening: Text = "The comparison is inconclusive"
                if verdict in ranges:
                    opening = (*inlines(score), f" {ranges[verdict]}")
                sentences.append((*inlines(opening), f" {whose}."))
    return joined(sentences)


def _whose(edition: Edition, views: Sequence[SeriesView], verdict: str) -> str:
    found: dict[str, dict[int, list[Place]]] = {}
    for index, view in enumerate(views):
        for point, outcome, row in view.rows():
            if row.verdict == verdict:
                found.setdefault(row.lab, {}).setdefault(index, []).append((point, outcome))
    names = {lab: label for lab, label in edition.labels.items() if lab in found}
    if len(names) > _MOST_NAMED:
        return f"at least once for each of {listed(names.values())}"
    parts = []
    for lab, label in names.items():
        at = _at(edition, [(views[i], places) for i, places in found[lab].items()])
        pointless = not any(views[i].has_points for i in found[lab])
        parts.append(f"for {label}" + (f" ({at})" if pointless else f" at {at}") * bool(at))
    return ", and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))


_RUNS = {
    "drift": "show a drift",
    "step": "show a step",
    "runs disagree": "differ by more than their uncertainties explain",
    "negligible drift": "show a drift that is negligible",
    "negligible step": "show a step that is negligible",
    "no drift or step": "show no significant drift or step",
    "no drift; too few runs to test a step": (
        "show no significant drift, and are too few to test for a step,"
    ),
    "too few runs or dates to test": "are too few to test for a drift or a step",
}


def stability(edition: Edition) -> str:
    """Every point is accounted for: also one at which nothing could be tested."""

    def having(finding: str | None) -> list[tuple[SeriesView, list[Place]]]:
        return [
            (v, [p for p in v.places if (p[1].stability and p[1].stability.finding) == finding])
            for v in edition.views
        ]

    examined = [o.stability for view in edition.views for _, o in view.places if o.stability]
    sentences = []
    for finding, words in _RUNS.items():
        if any(each.finding == finding for each in examined):
            at = _at(edition, having(finding))
            place = f" at {at}" if at else ""
            sentences.append(f"The repeated runs {words}{place}".rstrip(",") + ".")
    if examined and any(places for _, places in having(None)):
        at = _at(edition, having(None))
        sentences.append(f"There are no repeated runs{at and ' at ' + at}.")
    tested = [each for each in examined if each.pattern]
    alarms = [each for each in tested if each.pattern not in ("stable", "negligible")]
    # Runs that disagree beyond their whole uncertainties are no matter of chance.
    by_scatter = all(each.agreement and each.agreement.consistent for each in alarms)
    if len(tested) >= _MANY_TESTS and len(alarms) == 1 and by_scatter:
        sentences.append(f"One {alarms[0].finding} in {len(tested)} tests can be due to chance.")
    return " ".join(sentences)


_CLAIMS = {
    "supported-at-reported": "For {}, the reported uncertainty is above the CMC, so only that "
    "larger uncertainty is supported.",
    "covers-deviation": "For {}, the reported uncertainty is too small, but the CMC covers the "
    "deviation.",
    "not-supported": "For {}, the CMC is not supported.",
    "cannot-tell": "For {}, the CMC cannot be judged.",
}


def claims(edition: Edition) -> str:
    checks = [row.claim for view in edition.views for _, _, row in view.rows() if row.claim]
    counts = Counter[str](check.status for check in checks)
    if not checks:
        return ""
    declared = "the CMC that its laboratory declares"
    if counts["supported"] == len(checks):
        return f"Every result that was compared with {declared} supports that CMC."
    supporting = counted(counts["supported"], "supports", "support")
    sentences = [
        f"Of {counted(len(checks), 'result')} compared with a declared CMC, {supporting} the CMC."
    ]
    sentences += [
        text.format(counted(counts[status], "result", words=True))
        for status, text in _CLAIMS.items()
        if counts[status]
    ]
    return " ".join(sentences)
