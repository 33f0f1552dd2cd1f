"""Says how a series was evaluated, from the choices that the engine was given."""

from collections.abc import Iterator
from typing import assert_never

from analysis.display.series import SeriesView
from reports.content.cells import listed
from reports.content.describing import formulas_of, say
from reports.content.estimators import DESCRIPTIONS
from reports.content.formulas import formula
from reports.document.model import Block


def reference_method(view: SeriesView) -> Iterator[Block]:
    series, method = view.series, view.series.method
    if series.departures:
        yield say(
            "The evaluation departs from the protocol: it uses {what}. {why}",
            what=listed(
                text[0].lower() + text[1:] if text.startswith(_COMMON) else text
                for text in series.departures
            ),
            why=series.method_reason and f"The pilot’s reason: {series.method_reason}",
        )
    yield from _uncertainties(view)
    if series.link:
        yield say(
            "{where} reference value $y$ is carried over from {parent}, as the next section "
            "describes.",
            where="Where the link covers a point, the" if view.has_own_reference else "The",
            parent=series.link.parent,
        )
    if view.has_own_reference:
        yield from DESCRIPTIONS[method.name].reference(view, formulas_of(view))
    if view.u_ts_in == "reference":
        yield say("The transfer standard’s uncertainty enters that of the reference value:")
        yield formula("transfer-in-reference")
    if not any(outcome.reference and outcome.reference.interval for _, outcome in view.places):
        yield say("The expanded uncertainty of the reference value is $U(y) = 2u(y)$.")
    yield from _test(view)


# Titles of methods that begin with a common word, and not with a name.
_COMMON = (
    *("Weighted", "Median", "Arithmetic", "Restricted", "Power", "Hierarchical", "Linear"),
    *("Generalised", "Reference", "Assigned", "Robust"),
)


def _uncertainties(view: SeriesView) -> Iterator[Block]:
    yield say(
        "Each point is evaluated by itself. "
        * view.has_points
        + "A laboratory’s standard uncertainty $u_{'lab',i}$ is its expanded uncertainty divided "
        "by its own coverage factor [JCGM 100]."
    )
    if view.u_ts_in == "labs":
        yield say("The transfer standard’s uncertainty is added to it before any weighting:")
        yield formula("transfer-in-labs")
    else:
        rest = " The transfer standard’s uncertainty enters only $E_{'n'}$."
        yield say("Nothing is added to it, so $u_i = u_{'lab',i}$." + rest * (view.u_ts_in == "en"))
    if view.series.pilot and view.repeated and not view.series.method.drift:
        yield say(
            "{lab} measured more than once, and enters with {run}."
            + " Where that run is invalid, a note on the results says what counts instead."
            * any(note.code == "run-invalid" for _, _, row in view.rows() for note in row.notes),
            lab=view.labels[view.series.pilot],
            run={1: "its first run", "last": "its last run", "mean": "the mean of its runs"}.get(
                view.series.method.pilot_run, f"its run {view.series.method.pilot_run}"
            ),
        )


_RULES = {
    "none": "No result is removed by this test.",
    "sequential": "While the test fails, the result with the largest term of $χ^2$ is removed and "
    "the rest are tested again.",
    "lcs": "Where the test fails, only the largest consistent subset enters the reference value "
    "[Cox 2007]. Of several such subsets, the one with the smallest $χ^2$ is taken.",
}


def _test(view: SeriesView) -> Iterator[Block]:
    method = view.series.method
    if not any(outcome.consistency for _, outcome in view.places):
        return
    fitted = method.name == "gls" and view.has_own_reference
    if fitted or view.correlated:
        yield say(
            "Consistency is tested on the residuals $r$ of a least-squares fit, with one degree of "
            "freedom for each result less one for each parameter:"
        )
        yield formula("chi-squared-fit")
    else:
        yield say(
            "The consistency of the results that are not left out is tested about their weighted "
            "mean $y_{'w'}$:"
        )
        yield formula("chi-squared")
    applies = view.has_own_reference and method.declared.is_consensus
    yield say(
        "They are inconsistent if the probability $p$ of a larger $χ^2$ is below {level}. "
        + _RULES[method.exclusion if applies else "none"],
        level=f"{method.significance:g}",
    )


def link_method(view: SeriesView) -> Iterator[Block]:
    link, shown = view.series.link, formulas_of(view)
    if link is None:
        return
    if link.method == "gls":
        yield say(
            "The link to {parent} is a generalised least-squares fit to the link laboratories’ "
            "results in both comparisons, with the parent’s reference value $y_{'P'}$ held fixed. "
            "A laboratory’s two results have the correlation $ρ$ = {r}. The weights $w_i$ are "
            "those of least squares for the terms in brackets:",
            parent=link.parent,
            r=f"{link.correlation:g}".replace("-", "−"),
        )
        yield shown("link-gls")
    elif link.method == "weighted-difference":
        yield say(
            "The offset $D$ from {parent} is the weighted mean of the differences between each "
            "link laboratory’s two results:",
            parent=link.parent,
        )
        yield shown("link-offset")
        yield say("It carries the parent’s reference value over to this comparison:")
        yield shown("link-reference")
    else:
        assert_never(link.method)
    if link.parent_drifted:
        yield say(
            "The parent’s transfer standard drifted. So $x_{'P',i}$ is the result there, moved "
            "along the fitted line to the date for which $y_{'P'}$ is stated."
        )
    if any(o.link and o.link.agreement for _, o in view.places):
        yield say(
            "The link laboratories’ differences are tested for agreement, with their uncertainties "
            "from both comparisons. The outcome of this test changes no value."
        )
