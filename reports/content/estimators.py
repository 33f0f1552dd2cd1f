"""Says how a series' reference value was computed, from the choices that the engine was given."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from reports.content.cells import listed
from reports.content.formulas import formula
from reports.content.views import SeriesView
from reports.document.model import Block, Equation, Paragraph
from reports.document.text import Inline, Span, Text, inlines, rich

Formula = Callable[[str], Equation]


def say(template: str, **values: Text | Inline) -> Paragraph:
    return Paragraph(rich(template, **values))


def described(
    views: Sequence[SeriesView], describe: Callable[[SeriesView], Iterator[Block]]
) -> list[Block]:
    """One description for all series. A step that holds only for some names them."""
    steps: list[tuple[Block, ...]] = []
    titles: dict[tuple[Block, ...], list[str]] = {}
    for view in views:
        position = 0
        own = _steps(describe(view))
        for index, step in enumerate(own):
            if step not in titles:
                # It goes as late as it can: before the next step that is shared.
                shared = [steps.index(later) for later in own[index:] if later in titles]
                position = max(position, shared[0] if shared else len(steps))
                steps.insert(position, step)
            position = steps.index(step) + 1
            titles.setdefault(step, []).append(view.title)
    blocks: list[Block] = []
    for lead, *rest in steps:
        if len(names := titles[lead, *rest]) < len(views) and isinstance(lead, Paragraph):
            lead = Paragraph((Span(f"{listed(names)}. ", italic=True), *inlines(lead.text)))
        blocks += [lead, *rest]
    return blocks


def _steps(blocks: Iterator[Block]) -> list[tuple[Block, ...]]:
    """Each paragraph, with the formula that it leads to."""
    steps: list[tuple[Block, ...]] = []
    for block in blocks:
        steps.append((*steps.pop(), block) if isinstance(block, Equation) else (block,))
    return steps


def formulas_of(view: SeriesView) -> Formula:
    return partial(formula, before_transfer=view.u_ts_in == "reference")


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
        yield from _ESTIMATORS[method.name](view, formulas_of(view))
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
        "Each point is evaluated by itself. A laboratory’s standard uncertainty $u_{'lab',i}$ is "
        "its expanded uncertainty divided by its own coverage factor [JCGM 100]."
    )
    if view.u_ts_in == "labs":
        yield say("The transfer standard’s uncertainty is added to it before any weighting:")
        yield formula("transfer-in-labs")
    else:
        rest = " The transfer standard’s uncertainty enters only $E_{'n'}$."
        yield say("Nothing is added to it, so $u_i = u_{'lab',i}$." + rest * (view.u_ts_in == "en"))
    if view.series.pilot and view.repeated and not view.series.method.drift:
        yield say(
            "The pilot measured more than once, and enters with {run}.",
            run={1: "its first run", "last": "its last run", "mean": "the mean of its runs"}.get(
                view.series.method.pilot_run, f"its run {view.series.method.pilot_run}"
            ),
        )


def _weighted_mean(view: SeriesView, shown: Formula) -> Iterator[Block]:
    yield say(
        "The reference value is the weighted mean of the $n$ results that enter it, by "
        "procedure A of [Cox 2002]:"
    )
    yield shown("correlated-mean" if view.correlated else "weighted-mean")


def _trials(view: SeriesView) -> str:
    counts = {o.reference.trials for _, o in view.places if o.reference and o.reference.trials}
    return f"{max(counts, default=0):,}".replace(",", "\N{NARROW NO-BREAK SPACE}")


def _median_mc(view: SeriesView, shown: Formula) -> Iterator[Block]:
    yield say(
        "The reference value follows procedure B of [Cox 2002]. In each of $M$ = {trials} trials "
        "(seed {seed}) every result is drawn from its distribution, which is Student’s $t$ where "
        "it has more than two, but finite, degrees of freedom and Gaussian otherwise. With the "
        "median $m_t$ of trial $t$:",
        trials=_trials(view),
        seed=str(view.seed),
    )
    yield shown("median-mc")
    yield say(
        "$U(y)$ is half the width of the shortest interval that holds 95\xa0% of the medians."
    )


def _mean(view: SeriesView, shown: Formula) -> Iterator[Block]:
    stated = view.series.method.mean_uncertainty == "stated"
    yield say(
        "The reference value is the arithmetic mean, with its uncertainty from {source}:",
        source="the stated uncertainties" if stated else "the scatter of the results",
    )
    yield shown("mean-stated" if stated else "mean-scatter")


def _simple(name: str, text: str) -> Callable[[SeriesView, Formula], Iterator[Block]]:
    return lambda view, shown: iter((say(text), shown(name)))


_TAU = {
    "mandel-paule": "The dark uncertainty $τ$ solves this equation, and is zero if there is no "
    "solution [Paule 1982]:",
    "dersimonian-laird": "The dark uncertainty $τ$ comes from the scatter about the plain weighted "
    "mean [DerSimonian 1986]:",
    "reml": "The dark uncertainty $τ$ has the greatest restricted likelihood. It is the value, not "
    "below zero, that minimises",
}


def _random_effects(view: SeriesView, shown: Formula) -> Iterator[Block]:
    method = view.series.method
    yield say(
        "The reference value is a weighted mean that allows for scatter beyond the stated "
        "uncertainties:"
    )
    yield shown("random-effects")
    yield say(_TAU[method.name])
    yield shown(method.name)
    if method.tau_uncertainty == "bootstrap":
        yield say(
            "The uncertainty of $y$ comes from a parametric bootstrap of {trials} simulated "
            "comparisons (seed {seed}) [Koepke 2017]. $U(y)$ is half the width of its 95\xa0% "
            "interval.",
            trials=_trials(view),
            seed=str(view.seed),
        )
    elif method.tau_uncertainty == "knapp-hartung":
        yield say("The uncertainty of $y$ has the modified Knapp-Hartung correction:")
        yield shown("knapp-hartung")
        yield say("$U(y)$ is for 95\xa0%, by Student’s $t$ with $n − 1$ degrees of freedom.")
    else:
        yield say("The uncertainty of $y$ is")
        yield shown("random-effects-u")


def _power_moderated(view: SeriesView, shown: Formula) -> Iterator[Block]:
    yield say("The reference value is the power-moderated mean [Pommé 2015]:")
    yield shown("power-moderated")
    yield say(
        "Here $a = 2 − 3/n$, and $τ$ is the Mandel-Paule estimate [Paule 1982]. $S^2$ is the "
        "sample variance of the results, or $n$ times the variance of the Mandel-Paule mean if "
        "that is larger."
    )


def _bayes(view: SeriesView, shown: Formula) -> Iterator[Block]:
    yield say("The reference value comes from a hierarchical Bayesian model [Koepke 2017]:")
    yield shown("bayes")
    yield say(
        "The laboratory effects $λ_i$ have a {shape} distribution with standard deviation $τ$, and "
        "the errors $ε_i$ are Gaussian. The prior is flat for $y$ and half-Cauchy for $τ$, with "
        "the scaled median absolute deviation of the results as its scale. Where a result has "
        "finite degrees of freedom, its true standard deviation has a half-Cauchy prior with the "
        "median $u_i$ as its scale. $y$ and $u(y)$ are the posterior mean and standard deviation, "
        "found by quadrature, and $U(y)$ is half the width of the 95\xa0% credible interval.",
        shape=view.series.method.effects.capitalize(),
    )


def _linear_pool(view: SeriesView, shown: Formula) -> Iterator[Block]:
    yield say("The reference value is the mean of an equal mixture of the results’ distributions:")
    yield shown("linear-pool")
    yield say("$U(y)$ is half the width of the mixture’s central 95\xa0% interval.")


def _gls(view: SeriesView, shown: Formula) -> Iterator[Block]:
    series = view.series
    yield say(
        "The reference value is fitted by generalised least squares. The design matrix $X$ relates "
        "the results $x$ to the parameters $b$, which hold {what}:",
        what=("a reference value for each loop" if series.loop_group else "the reference value")
        + (" and its drift" if series.method.drift else ""),
    )
    yield shown("gls")
    if series.loop_correlation:
        yield say(
            "Any two results of one laboratory have a correlation of {r}.",
            r=f"{series.loop_correlation:g}",
        )
    if series.method.drift:
        yield say(
            "Every valid run of the pilot enters the fit. Each result is compared with the line "
            "at its own date $t$, and $y$ is stated for the date $t_0$ at which it is best known:"
        )
        yield shown("drift")


def _reference_lab(view: SeriesView, shown: Formula) -> Iterator[Block]:
    lab = view.labels.get(view.series.method.reference_lab or "", "the reference laboratory")
    yield say("The reference value $y$ is the result of {lab}, with its uncertainty.", lab=lab)


def _assigned(view: SeriesView, shown: Formula) -> Iterator[Block]:
    yield say("The reference value $y$ and its uncertainty are assigned. No result enters them.")


_ESTIMATORS: dict[str, Callable[[SeriesView, Formula], Iterator[Block]]] = {
    "weighted-mean": _weighted_mean,
    "median-mc": _median_mc,
    "mean": _mean,
    "median": _simple("median", "The reference value is the median of the results:"),
    "cutoff": _simple(
        "cutoff",
        "The reference value is a weighted mean with a cut-off $c$, which is the mean of the "
        "uncertainties at or below their median. The cut-off changes the weights only:",
    ),
    **dict.fromkeys(_TAU, _random_effects),
    "power-moderated": _power_moderated,
    "bayes": _bayes,
    "linear-pool": _linear_pool,
    "gls": _gls,
    "reference-lab": _reference_lab,
    "assigned": _assigned,
    "algorithm-a": _simple(
        "algorithm-a",
        "The reference value is the robust mean by Algorithm A of [ISO 13528]. The results are "
        "clipped to $y ± 1.5s^*$; $y$ becomes their mean and $s^*$ 1.134 times their standard "
        "deviation; and this is repeated until neither changes. Then",
    ),
}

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
    applies = view.has_own_reference and method.name not in ("reference-lab", "assigned")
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
    else:
        yield say(
            "The offset $D$ from {parent} is the weighted mean of the differences between each "
            "link laboratory’s two results:",
            parent=link.parent,
        )
        yield shown("link-offset")
        yield say("It carries the parent’s reference value over to this comparison:")
        yield shown("link-reference")
    yield say(
        "The link laboratories’ differences are tested for agreement, with their uncertainties "
        "from both comparisons. The outcome of this test changes no value."
    )
