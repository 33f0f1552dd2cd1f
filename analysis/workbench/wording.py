"""Settings and decisions in a metrologist's words."""

from collections.abc import Iterator

from analysis.decided import SETTINGS, Decided
from analysis.formats.method import EXCLUSION_RULES, Method
from analysis.formats.snapshot import Series
from analysis.methods import LINK_TITLES
from analysis.models import Decision
from analysis.reader import Reader
from analysis.snapshots import Sources
from analysis.workbench.bench import Bench
from comparisons.rounding import as_typed

Kind = Decision.Kind
U_TS_SOURCES = {
    "stated": "Stated for each point",
    "range": "Range of the repeated runs, over √12",
    "sd": "Standard deviation of the repeated runs",
    "none": "Not taken into account",
}
U_TS_PLACES = {
    "labs": "In each laboratory’s uncertainty, before weighting",
    "reference": "In the uncertainty of the reference value only",
    "en": "In En only",
}
TAU_UNCERTAINTIES = {
    "formula": "By formula",
    "knapp-hartung": "Modified Knapp-Hartung",
    "bootstrap": "Parametric bootstrap",
}


def _within(text: str) -> str:
    return text[0].lower() + text[1:]


def method_in_words(method: Method, bench: Reader, *, joined: bool = False) -> str:
    return "; ".join(_method_parts(method, bench, joined))


def _method_parts(method: Method, bench: Reader, joined: bool) -> Iterator[str]:
    lab = bench.labels.get(method.reference_lab or "")
    yield f"{method.title}: {lab}" if lab else method.title
    options = method.declared.options
    if "mean_uncertainty" in options:
        yield f"uncertainty from the {method.mean_uncertainty.replace('stated', 'stated ones')}"
    if "tau_uncertainty" in options and method.tau_uncertainty != "formula":
        yield _within(TAU_UNCERTAINTIES[method.tau_uncertainty])
    if "effects" in options:
        yield f"{method.effects.capitalize()} effects"
    if "score_with_tau" in options:
        yield f"scored {'with' if method.score_with_tau else 'without'} dark uncertainty"
    if method.drift:
        yield "linear drift"
    if joined:
        yield "loops joined"
    yield EXCLUSION_RULES[method.exclusion]
    if method.significance != Method().significance:
        yield f"significance level {method.significance:g}"
    if method.pilot_run != 1:
        yield f"the pilot’s {method.run_title}"
    if method.score == "proficiency":
        yield "En as in proficiency tests"
    if method.limits != Method().limits:
        yield f"passes up to {method.pass_limit:g}, warning up to {method.warning_limit:g}"
    if method.inconclusive != "none":
        yield f"inconclusive by the {method.inconclusive} rule, limit {method.inconclusive_limit:g}"


def transfer_in_words(source: str, placement: str) -> str:
    if source == "none":
        return U_TS_SOURCES[source]
    return f"{U_TS_SOURCES[source]}; {_within(U_TS_PLACES[placement])}"


def traceability_in_words(series: Series, bench: Reader) -> str:
    sources = {each.lab: each.source for each in series.traceability}
    labels = bench.labels
    return "; ".join(f"{labels[lab]} to {labels[sources[lab]]}" for lab in bench.in_order(sources))


def decision_in_words(decision: Decision, bench: Reader) -> str:
    terms, kind = decision.terms, decision.kind
    lab, other = (
        bench.labels.get(str(key), "") for key in (decision.lab_id, decision.other_lab_id)
    )
    if kind in (Kind.EXCLUDE, Kind.INVALIDATE):
        run = f", run {terms['run']}" if terms["run"] else ""
        after = f", measured after {terms['after']}" if terms["after"] else ""
        return f"{lab or 'All results'}{run}{after}"
    if kind == Kind.TRACEABLE:
        return f"{lab} to {other}"
    if kind == Kind.CORRECT:
        return f"{lab}: {as_typed(terms['amount'])} added, with u = {as_typed(terms['u'])}"
    if kind == Kind.COVARIANCE:
        return f"{lab} and {other}: {terms['kind']} {as_typed(terms['value'])}"
    if kind == Kind.METHOD:
        return method_in_words(Method(**terms["method"]), bench, joined=terms["join_loops"])
    if kind == Kind.TRANSFER_STANDARD:
        whose = f". The runs of {lab} show the stability" if lab else ""
        return transfer_in_words(terms["source"], terms["placement"]) + whose
    if kind == Kind.ASSIGNED:
        return f"At {len(terms['points'])} of the points"
    if kind == Kind.LINK:
        how = _within(LINK_TITLES[terms["link"]["method"]])
        labs = {row["lab"] for point in terms["points"].values() for row in point["results"]}
        through = f" through {bench.listed(labs & bench.labels.keys())}" if bench.named else ""
        origin = f"Copied from {terms['origin']}" if "origin" in terms else "Taken from its report"
        notes = terms.get("notes", ()) if bench.named and "origin" in terms else ()
        parent = bench.said(terms["link"]["parent"])
        return " ".join([f"To {parent}{through}, by {how}. {origin}.", *notes])
    if kind == Kind.UNDO and decision.undoes:
        return f"Decision {decision.undoes.number}"
    return lab


def exceptions_to(decision: Decision, bench: Bench) -> list[str]:
    """The scenarios in which a setting that was saved for all of them does not hold whole."""
    if decision.scenario_id or decision.kind not in SETTINGS or len(bench.scenarios) < 2:
        return []
    sources, found = Sources(bench.comparison), []
    for scenario in bench.scenarios:
        name = f"“{bench.said(scenario.name)}”"
        for key in (m.id for m in sources.measurands if decision.measurand_id in (None, m.id)):
            if decision.kind == Kind.METHOD:
                own, shared = sources.method(scenario.id, key), sources.method(None, key)
                if own and shared and own.method != shared.method:
                    words = method_in_words(own.method, bench, joined=own.join_loops)
                    found.append(f"{name} has choices of its own, and now uses this: {words}.")
            else:
                latest = Decided(sources.decisions, scenario.id, key).latest(decision.kind)
                if latest and latest.scenario_id:
                    found.append(f"{name} keeps its own setting, from decision {latest.number}.")
    return list(dict.fromkeys(found))
