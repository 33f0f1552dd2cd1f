"""What an evaluation found, in sentences that prose can quote and that so stay true."""

from collections import Counter
from collections.abc import Sequence

from analysis.display.series import Place, SeriesView, in_sentence
from reports.content import cells
from reports.content.cells import counted, listed
from reports.content.edition import Edition
from reports.document.text import Text, joined, rich

_MOST_NAMED = 8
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
    views = edition.views
    measurands = listed(
        dict.fromkeys(in_sentence(v.series.measurand) for v in views if v.series.measurand)
    )
    artefacts = list(dict.fromkeys(v.series.artefact for v in views if v.series.artefact))
    text = counted(edition.lab_count, "laboratory", "laboratories", words=True)
    text = f"A total of {text}" if text[0].isdecimal() else text.capitalize()
    text += f" measured the {measurands}" if measurands else " reported results"
    if artefacts:
        standards = counted(len(artefacts), "transfer standard", words=True)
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
    return text + "."


def period(edition: Edition) -> str:
    dates = [date for visit in edition.facts.visits for date in (visit.start, visit.end) if date]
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


def method(edition: Edition) -> str:
    kinds: dict[str, list[str]] = {}
    for view in edition.views:
        link = view.series.link
        kind = view.series.method.declared.phrase
        kind += " with a linear drift in time" * view.series.method.drift
        if link and not view.has_own_reference:
            kind = f"linked to that of {link.parent}"
        elif link and any(outcome.link for _, outcome in view.places):
            kind = f"linked to that of {link.parent} where the link covers a point, or else {kind}"
        kinds.setdefault(kind, []).append(in_sentence(view.title))
    if len(kinds) == 1:
        return f"The reference value is {next(iter(kinds))}."
    parts = (f"{kind} ({listed(titles)})" for kind, titles in kinds.items())
    return f"The reference value is {' or '.join(parts)}."


def _link_disagrees(place: Place) -> bool:
    link = place[1].link
    return bool(link and link.agreement and not link.agreement.consistent)


def _set_aside(edition: Edition, kind: str) -> str:
    """Whose results have this status: all that a lab has on some series, or else how many."""
    marked: dict[str, list[SeriesView]] = {}
    count, partly = 0, False
    for view in edition.views:
        for lab in view.labs:
            own = [row.excluded == kind for _, _, row in view.rows() if row.lab == lab]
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
    sentences = []
    if invalid := _set_aside(edition, "invalid"):
        one = invalid.startswith(("one result", "the result of"))
        sentences.append(f"{invalid[0].upper()}{invalid[1:]} {'is' if one else 'are'} invalid.")
        rows = (row for view in edition.views for _, _, row in view.rows())
        reasons = {row.reason.rstrip(". ") for row in rows if row.excluded == "invalid"}
        if len(reasons) == 1 and (reason := reasons.pop()):  # It may not be the laboratory's fault.
            sentences[0] = f"{sentences[0][:-1]}: {reason}."
    if left_out := _set_aside(edition, "pilot"):
        sentences.append(f"The pilot left {left_out} out of the reference value.")
    if dependent := _set_aside(edition, "dependent"):
        sentences.append(
            f"Traceability to another participant keeps {dependent} out of the reference value."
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
        sentences.append(f"There is no reference value{at and ' at ' + at}.")
    return " ".join(sentences)


def verdicts(edition: Edition) -> Text:
    counts = Counter[str](
        r.verdict for view in edition.views for _, _, r in view.rows() if r.verdict
    )
    total = counts.total()
    if not total:
        return "No result has a verdict."
    limits = {view.series.method.pass_limit for view in edition.views}
    rule = (
        rich(" (|$E_{'n'}$|\xa0≤\xa0{limit})", limit=f"{limits.pop():g}")
        if len(limits) == 1
        else ()
    )
    everything = total == sum(len(o.labs) for view in edition.views for _, o in view.places)
    if counts["pass"] == total:
        results = "results" if everything else "scored results"
        text = {1: "The one scored result passes", 2: f"Both {results} pass"}
        return (text.get(total, f"All {total} {results} pass"), *rule, ".")
    wording = {
        "warning": ("gets a warning", "get a warning"),
        "fail": ("fails", "fail"),
        "inconclusive": ("is inconclusive", "are inconclusive"),
    }
    rest = listed(counted(counts[name], *words) for name, words in wording.items() if counts[name])
    results = counted(total, "result" if everything else "scored result")
    opening = f"Of {results}, {counted(counts['pass'], 'passes', 'pass')}"
    return (opening, *rule, f"; {rest}.")


def exceptions(edition: Edition) -> Text:
    """Who did not pass, and where."""
    sentences: list[Text] = []
    wording = {"fail": "fails", "warning": "has a warning", "inconclusive": "is inconclusive"}
    for verdict, words in wording.items():
        found: dict[str, dict[int, list[Place]]] = {}
        for index, view in enumerate(edition.views):
            for point, outcome, row in view.rows():
                if row.verdict == verdict:
                    found.setdefault(row.lab, {}).setdefault(index, []).append((point, outcome))
        names = {lab: label for lab, label in edition.labels.items() if lab in found}
        if len(names) > _MOST_NAMED:
            sentences.append(f"Each of {listed(names.values())} {words} at least once.")
            continue
        for lab, label in names.items():
            at = _at(edition, [(edition.views[i], places) for i, places in found[lab].items()])
            sentences.append(f"{label} {words}{at and ' at ' + at}.")
    return joined(sentences)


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
        sentences.append(f"One {alarms[0].finding} in {len(tested)} tests may well be chance.")
    return " ".join(sentences)


_CLAIMS = {
    "supported": ("supports it", "support it"),
    "supported-at-reported": (
        "supports it only at the larger uncertainty that was reported",
        "support it only at the larger uncertainty that was reported",
    ),
    "covers-deviation": (
        "does not pass, but the claim covers its deviation",
        "do not pass, but the claim covers their deviation",
    ),
    "not-supported": ("does not support it", "do not support it"),
    "cannot-tell": ("gives no finding", "give no finding"),
}


def claims(edition: Edition) -> str:
    checks = [row.claim for view in edition.views for _, _, row in view.rows() if row.claim]
    counts = Counter[str](check.status for check in checks)
    if not checks:
        return ""
    if counts["supported"] == len(checks):
        return "Every result with a claimed capability supports that claim."
    parts = [
        counted(counts[status], *words)
        for status, words in _CLAIMS.items()
        if counts[status] or status == "supported"
    ]
    total = counted(len(checks), "result")
    return f"Of {total} checked against a claimed capability, {'; '.join(parts)}."
