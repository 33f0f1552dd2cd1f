"""The evaluation that a protocol announces."""

from analysis.display.choices import within_sentence
from analysis.formats import sigma_pt
from analysis.formats.method import Method
from comparisons.models import Comparison
from comparisons.protocol.models import FormColumn, Measurand, Protocol
from comparisons.protocol.scoring import Rules


def announced_method(comparison: Comparison) -> Method:
    """For all measurands. Each may add its own σ_pt: see `with_own_sigma_pt`."""
    protocol = Protocol.in_force(comparison.id)
    method = _method_of(protocol)
    if FormColumn.objects.filter(measurand__artefact__comparison=comparison, groups=True).exists():
        method = method.but(groups="statistics")
    replicated = Measurand.objects.filter(artefact__comparison=comparison, repeats__gt=1)
    return method.but(precision=method.verdict_by != "en" and replicated.exists())


def with_own_sigma_pt(method: Method, measurand: Measurand) -> Method:
    return method.but(sigma_pt=method.sigma_pt or measurand.sigma_pt or None)


def _method_of(protocol: Protocol) -> Method:
    return Method.checked(
        {
            "name": protocol.method,
            "exclusion": protocol.exclusion,
            "pilot_run": 1 if protocol.pilot_run == "first" else protocol.pilot_run,
            "verdict_by": protocol.verdict_by,
            "percent_limit": float(protocol.percent_limit) if protocol.percent_limit else None,
            "censored": "leave-out" if protocol.censored == "refused" else protocol.censored,
        }
    )


def _read_sigma_pt(text: str, unit: str) -> str:
    rule = sigma_pt.read_rule(text)
    if rule == "horwitz":
        sigma_pt.mass_fraction(unit)
    return rule


RULES = Rules(
    read_sigma_pt=_read_sigma_pt,
    sigma_pt_in_words=sigma_pt.in_words,
    sigma_pt_help=f"It can be: {within_sentence(sigma_pt.HELP)}",
    is_robust=lambda name: Method.checked({"name": name}).declared.is_robust,
    needs_uncertainties=lambda protocol: _method_of(protocol).needs_uncertainties,
)
