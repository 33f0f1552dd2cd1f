"""Says how a series was evaluated, from the choices that the engine was given."""

from collections.abc import Iterator
from typing import assert_never

from analysis.display.series import SeriesView
from reports.content.assessing import results_method
from reports.content.cells import listed
from reports.content.describing import formulas_of, say
from reports.content.estimators import DESCRIPTIONS
from reports.content.formulas import formula
from reports.content.sections.items import items_method
from reports.content.sections.preparation import preparation_method
from reports.content.sources import parent_label
from reports.document.model import Block
from reports.document.text import Span


def reference_method(view: SeriesView) -> Iterator[Block]:
    series, method = view.series, view.series.method
    if series.departures:
        yield say(
            "The evaluation departs from the protocol: it uses {what}. {why}",
            what=listed(
                text[0].lower() + text[1:] if text.startswith(_COMMON) else text
                for text in series.departures
            ),
            why=series.method_reason and Span(f"The pilot’s reason: {series.method_reason}"),
        )
    yield from _uncertainties(view)
    if series.link:
        yield say(
            "{where} reference value $y$ is transferred from {parent} by the link.",
            where="Where the link covers a point, the" if view.has_own_reference else "The",
            parent=series.link.parent,
        )
    if view.has_items:
        yield from items_method(view)
    elif view.has_own_reference:
        yield from DESCRIPTIONS[method.name].reference(view, formulas_of(view))
    if view.u_ts_in == "reference":
        yield say(
            "The uncertainty of the transfer standard is added to that of the reference value:"
        )
        yield formula("transfer-in-reference")
    has_interval = any(each.reference and each.reference.interval for _, each in view.places)
    if not (has_interval or view.has_items):
        yield say("The expanded uncertainty of the reference value is $U(y) = 2u(y)$.")
    yield from _test(view)


# Titles of methods that begin with a common word, and not with a name.
_COMMON = (
    *("Weighted", "Median", "Arithmetic", "Restricted", "Power", "Hierarchical", "Linear"),
    *("Generalised", "Reference", "Assigned", "Robust"),
)


def _uncertainties(view: SeriesView) -> Iterator[Block]:
    if view.has_points:
        yield say("Each point is evaluated separately.")
    yield from results_method(view)
    if view.is_assessed and not any(row.u_lab for _, _, row in view.rows()):
        yield from preparation_method(view)
        return
    yield say(
        "A laboratory’s standard uncertainty $u_{'lab',i}$ is its expanded uncertainty divided "
        "by its own coverage factor [JCGM 100]."
    )
    yield from preparation_method(view)
    if view.has_items:
        return
    if view.u_ts_in == "labs" and view.series.combination:
        yield say("The uncertainty of each artefact is added before the mean is taken:")
        yield formula("transfer-combined")
    elif view.u_ts_in == "labs":
        yield say("The uncertainty of the transfer standard is added to it before any weighting:")
        yield formula("transfer-in-labs")
    else:
        rest = " The uncertainty of the transfer standard is used only in $E_{'n'}$."
        more = "more is added" if view.is_corrected or view.series.combination else "is added to it"
        yield say(f"Nothing {more}, so $u_i = u_{{'lab',i}}$." + rest * (view.u_ts_in == "en"))
    if view.series.pilot and view.repeated and not view.series.method.drift:
        yield say(
            "{lab} measured more than once, and its result is {run}."
            + " Where that run is invalid, a note on the results says what is used instead."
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
    "lcs": "Where the test fails, only the largest consistent subset is used for the reference "
    "value [Cox 2007]. Of several such subsets, the one with the smallest $χ^2$ is taken.",
}


def _test(view: SeriesView) -> Iterator[Block]:
    method = view.series.method
    if not any(outcome.consistency for _, outcome in view.places):
        return
    fitted = method.name == "gls" and view.has_own_reference
    if fitted or view.correlated:
        yield say(
            "Consistency is tested on the residuals $r$ of a least-squares fit. The "
            "number of degrees of freedom $ν$ is the number of results minus that of parameters:"
        )
        yield formula("chi-squared-fit")
    else:
        yield say(
            "The chi-squared test [Cox 2002] compares the results that are not left out with their "
            "weighted mean $y_{'w'}$:"
        )
        yield formula("chi-squared")
    applies = view.has_own_reference and method.declared.is_consensus
    yield say(
        "The results are inconsistent if the probability $p$ of a larger $χ^2$ is below {level}. "
        + _RULES[method.exclusion if applies else "none"],
        level=f"{method.significance:g}",
    )
    yield say(
        "The Birge ratio [Birge 1932] is near 1 if the uncertainties explain the scatter of the "
        "results:"
    )
    yield formula("birge")


def link_method(view: SeriesView) -> Iterator[Block]:
    link, shown = view.series.link, formulas_of(view)
    if link is None:
        return
    yield say("The parent comparison is described in [{label}].", label=parent_label(link))
    if link.method == "gls":
        yield say(
            "The link to {parent} is a generalised least-squares fit [Aitken 1936] to the link "
            "laboratories’ results in both comparisons. The parent’s reference value $y_{'P'}$ is "
            "not changed by it. "
            "A laboratory’s two results have the correlation $ρ$ = {r}. The weights $w_i$ are "
            "those of least squares for the terms in brackets:",
            parent=link.parent,
            r=f"{link.correlation:g}".replace("-", "−"),
        )
        yield shown("link-gls")
    elif link.method == "weighted-difference":
        yield say(
            "The offset $D$ from {parent} is the weighted mean of the differences between each "
            "link laboratory’s two results, as in [Chen 2026]:",
            parent=link.parent,
        )
        yield shown("link-offset")
        yield say("It transfers the parent’s reference value to this comparison:")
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
