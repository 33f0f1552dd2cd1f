"""The choices of an evaluation in a metrologist's words."""

from collections.abc import Iterator, Mapping

from analysis.formats.method import EXCLUSION_RULES, Method
from analysis.formats.sigma_pt import in_words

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
VERDICT_SCORES = {
    "z-or-z-prime": "z, or z′ where u(y) > 0.3 σ_pt",
    "z": "z = d / σ_pt",
    "z-prime": "z′ = d / √(σ_pt² + u(y)²)",
    "zeta": "ζ = d / √(u² + u(y)²)",
    "en": "En",
    "percent": "The difference in per cent",
}
CENSORED_TREATMENTS = {
    "leave-out": "Listed, but left out and not scored",
    "limit": "Replaced by their limit",
    "half-limit": "Replaced by half their limit",
}
GROUP_USES = {
    "none": "No groups",
    "statistics": "Statistics for each group",
    "scores": "Statistics for each group, and scores against large ones",
}


def within_sentence(text: str) -> str:
    return text[0].lower() + text[1:]


def method_in_words(method: Method, labels: Mapping[str, str], *, joined: bool = False) -> str:
    return "; ".join(_method_parts(method, labels, joined))


def _method_parts(method: Method, labels: Mapping[str, str], joined: bool) -> Iterator[str]:
    lab = labels.get(method.reference_lab or "")
    yield f"{method.title}: {lab}" if lab else method.title
    options = method.declared.options
    if "mean_uncertainty" in options:
        yield f"uncertainty from the {method.mean_uncertainty.replace('stated', 'stated ones')}"
    if "tau_uncertainty" in options and method.tau_uncertainty != "formula":
        yield within_sentence(TAU_UNCERTAINTIES[method.tau_uncertainty])
    if "effects" in options:
        yield f"{method.effects.capitalize()} effects"
    if "score_with_tau" in options:
        yield f"scored {'with' if method.score_with_tau else 'without'} dark uncertainty"
    if method.drift:
        yield "linear drift" + f" at {', '.join(method.drift_points)}" * bool(method.drift_points)
    if joined:
        yield "loops joined"
    yield EXCLUSION_RULES[method.exclusion]
    if method.significance != Method().significance:
        yield f"significance level {method.significance:g}"
    if method.pilot_run != 1:
        yield f"the pilot’s {method.run_title}"
    yield from _scoring_parts(method)
    if method.score == "proficiency":
        yield "En as in proficiency tests"
    if method.limits != Method().limits:
        yield f"passes up to {method.pass_limit:g}, warning up to {method.warning_limit:g}"
    if method.inconclusive != "none":
        yield f"inconclusive by the {method.inconclusive} rule, limit {method.inconclusive_limit:g}"


def _scoring_parts(method: Method) -> Iterator[str]:
    if method.verdict_by != "en":
        limit = f", up to {method.percent_limit:g} %" if method.percent_limit else ""
        yield f"verdicts by {method.score_symbol}{limit}"
    for words, rule in (
        ("σ_pt is", method.sigma_pt),
        ("σ_pt at least", method.sigma_floor),
        ("σ_pt at most", method.sigma_ceiling),
    ):
        if rule:
            yield f"{words} {in_words(rule)}"
    if method.censored != "leave-out":
        yield f"censored results {within_sentence(CENSORED_TREATMENTS[method.censored])}"
    if method.groups != "none":
        scores = f", and scores against those of {method.group_size} results or more"
        yield "statistics for each group" + scores * (method.groups == "scores")
    if method.precision:
        yield "precision from the repeats"


def transfer_in_words(source: str, placement: str) -> str:
    if source == "none":
        return U_TS_SOURCES[source]
    return f"{U_TS_SOURCES[source]}; {within_sentence(U_TS_PLACES[placement])}"
