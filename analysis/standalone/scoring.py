"""The options of `pilotlab evaluate` that say how results are scored, and what they print."""

from argparse import Namespace
from collections.abc import Iterator, Sequence

from analysis.formats.method import Method
from analysis.formats.sigma_pt import mass_fraction
from comparisons.errors import Problem, Refused
from comparisons.tables import ResultRow


def fitted_to_table(
    method: Method, options: Namespace, rows: Sequence[ResultRow]
) -> tuple[Method, list[str]]:
    """With the choices whose default depends on the table, and notes that say so."""
    notes = []
    treats = method.censored != "leave-out"
    used = [row for row in rows if not row.censored or (treats and row.value)]
    lacking = [row for row in used if not row.uncertainty]
    if options.verdict_by is None and (lacking or not used):
        method = method.but(verdict_by="z-or-z-prime")
        which = "Not every result has an" if len(lacking) < len(used) else "No result has an"
        notes.append(
            f"{which} uncertainty, so z gives the verdicts, or z′ where u(y) > 0.3 σ_pt. "
            "Choose another score with --verdict-by."
        )
    if any(row.group for row in rows):
        method = method.but(groups="scores" if options.score_by_group else "statistics")
    if problems := list(_problems(method, options, rows, lacking, len(used))):
        raise Refused(*problems)
    return method, notes


def _problems(
    method: Method,
    options: Namespace,
    rows: Sequence[ResultRow],
    lacking: Sequence[ResultRow],
    count: int,
) -> Iterator[Problem]:
    has_sigma = bool(options.sigma_pt) or method.declared.is_robust
    if method.needs_uncertainties and any(row.include for row in lacking):
        text = "A censored result has no uncertainty, and this evaluation needs one."
        yield Problem(text, "--censored")
    elif method.needs_sigma_pt and not has_sigma:
        why = "" if options.verdict_by else "Without uncertainties, z or z′ gives the verdicts. "
        other = ", or the limit with --percent-limit" * (method.verdict_by == "percent")
        text = f"{why}This score needs σ_pt. State it, for example as 0.25, 10% or robust{other}."
        yield Problem(text, "--sigma-pt")
    elif not has_sigma and (options.sigma_floor or options.sigma_ceiling or options.score_by_group):
        yield Problem("A floor, a ceiling and scores against a group need σ_pt.", "--sigma-pt")
    if method.verdict_by in ("en", "zeta") and lacking and len(lacking) == count:
        yield Problem("This score needs uncertainties, and the table has none.", "--verdict-by")
    if options.percent_limit and method.verdict_by != "percent":
        yield Problem("It applies to --verdict-by percent only.", "--percent-limit")
    for name in ("pass_limit", "warning_limit", "inconclusive"):
        if getattr(options, name) not in (None, "none") and method.verdict_by != "en":
            yield Problem("It applies to --verdict-by en only.", "--" + name.replace("_", "-"))
    if options.score_by_group and method.groups == "none":
        yield Problem("The table names no methods in a column “group”.", "--score-by-group")
    if options.group_size and not options.score_by_group:
        yield Problem("It needs --score-by-group.", "--group-size")
    for unit in dict.fromkeys(row.unit for row in rows if row.value and not row.censored):
        try:
            if method.sigma_pt == "horwitz":
                mass_fraction(unit)
        except Refused as refusal:
            yield Problem(f"{refusal} Give it in the heading, as in “value (mg/kg)”.", "--sigma-pt")
