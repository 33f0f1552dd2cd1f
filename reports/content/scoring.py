"""Says how a series' degrees of equivalence and verdicts were computed."""

from collections.abc import Iterator

from analysis.display.series import SeriesView
from reports.content.assessing import sigma_method, verdict_method
from reports.content.describing import formulas_of, say
from reports.content.estimators import DESCRIPTIONS
from reports.content.formulas import formula
from reports.document.model import Block

_LINKED = {
    "gls": ("With the link, a result’s covariance with $y$ follows from the fit:", "fitted"),
    "weighted-difference": (
        "With the link, the uncertainty of the offset is added for every laboratory:",
        "linked",
    ),
}


def scoring_method(view: SeriesView) -> Iterator[Block]:
    by_en = view.series.method.verdict_by == "en"
    if by_en:
        yield from _equivalence(view)
        yield from _normalised_error(view)
        yield from _verdicts(view)
    else:
        yield say("A laboratory’s deviation is")
        yield formula("deviation-items" if view.has_items else "deviation")
    if view.has_z and view.is_assessed:
        yield from sigma_method(view)
    elif view.has_z:
        stated = any(point.sigma_pt for point, _ in view.places)
        yield say(
            "Further scores use the standard deviation for proficiency assessment $σ_{'pt'}$ "
            "[ISO 13528], which is {source}:",
            source="stated by the pilot" if stated else "the robust standard deviation",
        )
        yield formula("z")
    if not by_en:
        yield from verdict_method(view)
    yield from _linked_scores(view)


def _equivalence(view: SeriesView) -> Iterator[Block]:
    if any(row.d_interval for _, _, row in view.rows()):
        yield say(
            "A laboratory’s degree of equivalence is $d_i = x_i − y$. It has a 95\xa0% interval, "
            "and $U(d_i)$ is half the width of that interval."
        )
    else:
        yield say("A laboratory’s degree of equivalence and its expanded uncertainty are")
        yield formula("equivalence-items" if view.has_items else "equivalence")
    if view.series.link:
        text, name = _LINKED[view.series.link.method]
        yield from (say(text), formula(name))
    if view.has_own_reference:
        yield from DESCRIPTIONS[view.series.method.name].equivalence(view, formulas_of(view))
        if view.u_ts_in == "reference":
            yield say("To this, $u_{'ts'}$ is added in quadrature.")
    if any(row.excluded == "dependent" for _, _, row in view.rows()):
        yield _dependent(view)


def _linked_scores(view: SeriesView) -> Iterator[Block]:
    scores_use_u_y = view.series.method.score == "proficiency" or view.has_z
    uses_u_y = scores_use_u_y or view.series.method.inconclusive == "probability"
    if uses_u_y and view.series.link and view.series.link.method == "weighted-difference":
        yield say(
            "In these scores, a linked reference value has its whole uncertainty: $u^2(y)$ is "
            "replaced by $u^2(y) + u^2(D)$, and $U(y)$ by twice the square root of that."
        )


def _dependent(view: SeriesView) -> Block:
    plain_mean = view.series.method.name == "weighted-mean" and not view.series.link
    return say(
        "A laboratory that is traceable to another participant is not included in the reference "
        "value, but shares the error of its source. "
        + ("Unless a covariance is stated for it, its" if view.correlated else "Its")
        + " covariance with $y$ is taken to be that of its source"
        + (
            ", so its $u^2(d_i)$ has the same minus sign."
            if plain_mean and not view.correlated
            else "."
        )
    )


def _normalised_error(view: SeriesView) -> Iterator[Block]:
    method = view.series.method
    yield say("The normalised error" + " of [ISO 13528]" * (method.score == "proficiency") + " is")
    if method.score == "proficiency":
        yield formula("score-proficiency" + "-ts" * (view.u_ts_in in ("labs", "en")))
    else:
        yield formula("score-transfer" if view.u_ts_in == "en" else "score")


def _verdicts(view: SeriesView) -> Iterator[Block]:
    method = view.series.method
    passing, warning = (f"{limit:g}" for limit in method.limits)
    yield say(
        "A result passes if |$E_{'n'}$|\xa0≤\xa0{passing}"
        + (", gets a warning up to {warning}," if warning != passing else "")
        + " and fails above that. This is decided with unrounded values.",
        passing=passing,
        warning=warning,
    )
    limit = f"{method.inconclusive_limit or 0:g}"
    if method.inconclusive == "ratio":
        yield say(
            "A result that would pass is inconclusive if the comparison was not precise enough to "
            "test it [Wright 2016]. This is so if $R$ exceeds {limit}:",
            limit=limit,
        )
        yield formula("ratio")
    elif method.inconclusive == "probability":
        yield say(
            "A result that would pass is inconclusive if |$d_i$| exceeds $2u_{'base'}$ and $P$ is "
            "below {limit}. Here Φ is the standard normal distribution function:",
            limit=limit,
        )
        yield formula("probability")


def pairs_method(view: SeriesView) -> Iterator[Block]:
    method = view.series.method
    if not view.has_pairs:
        return
    yield say("The degree of equivalence between two laboratories is")
    if method.name == "gls" and not view.series.link:
        yield formula("pairs-fitted")
    elif view.has_items:
        yield formula("pairs-items-correlated" if view.correlated else "pairs-items")
        yield say("The uncertainty that all items share cancels in this difference.")
    else:
        yield formula("pairs-correlated" if view.correlated else "pairs")
    if method.score_with_tau and any(row.U_d_with_tau for _, _, row in view.rows()):
        yield say("The dark uncertainty adds $2τ^2$ under the root.")
    if view.u_ts_in == "en":
        yield say("In a pair’s $E_{'n'}$, $2u_{'ts'}$ is added to $U(d_{ij})$ in quadrature.")
