"""How each method gets a reference value and degrees of equivalence, in words and formulas."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from analysis.display.series import SeriesView
from reports.content.cells import where
from reports.content.describing import Formula, say
from reports.document.model import Block

Passage = Callable[[SeriesView, Formula], Iterator[Block]]


class Description(NamedTuple):
    reference: Passage
    equivalence: Passage


def _weighted_mean(view: SeriesView, shown: Formula) -> Iterator[Block]:
    yield say(
        "The reference value is the weighted mean of the $n$ results that are included, as in "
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
        "$U(y)$ is half the width of the shortest interval that contains 95\xa0% of the medians."
    )


def _mean(view: SeriesView, shown: Formula) -> Iterator[Block]:
    stated = view.series.method.mean_uncertainty == "stated"
    yield say(
        "The reference value is the arithmetic mean, "
        "with its uncertainty from {source} [JCGM 100]:",
        source="the stated uncertainties" if stated else "the scatter of the results",
    )
    yield shown("mean-stated" if stated else "mean-scatter")


def _simple(name: str, text: str) -> Passage:
    return lambda view, shown: iter((say(text), shown(name)))


_TAU = {
    "mandel-paule": "The dark uncertainty $τ$ solves this equation, and is zero if there is no "
    "solution [Paule 1982]:",
    "dersimonian-laird": "The dark uncertainty $τ$ comes from the scatter about the plain weighted "
    "mean [DerSimonian 1986]:",
    "reml": "The dark uncertainty $τ$ has the greatest restricted likelihood "
    "[Viechtbauer 2005]. It is the value, not below zero, that minimises",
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
        yield say("The uncertainty of $y$ has the modified Knapp-Hartung correction [Knapp 2003]:")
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
    yield say(
        "The reference value is the mean of the linear pool [Stone 1961], which is a mixture of "
        "the results’ distributions with equal weights:"
    )
    yield shown("linear-pool")
    yield say("$U(y)$ is half the width of the mixture’s central 95\xa0% interval.")


def _cutoff(view: SeriesView, shown: Formula) -> Iterator[Block]:
    opening = "The reference value is a weighted mean with a cut-off $c$, which is the mean of the "
    if view.series.combination:
        yield say(
            f"{opening}laboratories’ own uncertainties at or below their median. The adjusted "
            "uncertainties give the weights, and take the place of $u_i$ in the $χ^2$ test:"
        )
        yield shown("cutoff-own")
    else:
        yield say(
            f"{opening}uncertainties at or below their median. The cut-off changes the weights "
            "only:"
        )
        yield shown("cutoff")


def _gls(view: SeriesView, shown: Formula) -> Iterator[Block]:
    series = view.series
    yield say(
        "The reference value is fitted by generalised least squares [Aitken 1936]. The design "
        "matrix $X$ relates the results $x$ to the parameters $b$, which are {what}:",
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
            "The fit uses every valid run of the pilot. Each result is compared with the line "
            "at its own date $t$, and $y$ is stated for the date $t_0$ at which it is best known:"
        )
        yield shown("drift")
    if series.method.drift_points:
        drifting = [place for place in view.places if place[1].drift]
        yield say(
            "A drift is fitted at {points} only. Elsewhere the reference value is constant, and "
            "one result of each laboratory enters the fit.",
            points=where(view, drifting) or "no point",
        )


def _reference_lab(view: SeriesView, shown: Formula) -> Iterator[Block]:
    lab = view.labels.get(view.series.method.reference_lab or "", "the reference laboratory")
    yield say("The reference value $y$ is the result of {lab}, with its uncertainty.", lab=lab)


def _assigned(view: SeriesView, shown: Formula) -> Iterator[Block]:
    yield say(
        "The pilot has stated the reference value $y$ and its uncertainty. They do not depend on "
        "the results."
    )


_WITH_WEIGHTS = "With $w_i = 0$ for a result outside the reference value,"
_linear = _simple("linear", _WITH_WEIGHTS)
_independent = _simple("outside", "The reference value is taken as independent of each result:")


def _in_weighted_mean(view: SeriesView, shown: Formula) -> Iterator[Block]:
    if view.correlated:
        yield from _linear(view, shown)
        return
    yield say("A result that is included in the weighted mean is correlated with it, so that")
    yield shown("inside")
    if any(row.excluded in ("test", "pilot") for _, _, row in view.rows()):
        yield say("A result that was removed from the mean is independent of it:")
        yield shown("outside")


def _in_median_mc(view: SeriesView, shown: Formula) -> Iterator[Block]:
    yield say(
        "The interval is the shortest one for the differences between the laboratory’s draw "
        "and the median of the same trial."
    )


def _in_bayes(view: SeriesView, shown: Formula) -> Iterator[Block]:
    yield say(
        "The uncertainty is that of a further result from the laboratory, with posterior means "
        "for its true variance $σ_i^2$ and for $τ^2$. The score is calculated {scored} the "
        "term in $τ$:",
        scored="with" if view.series.method.score_with_tau else "without",
    )
    yield shown("predictive")


def _in_random_effects(view: SeriesView, shown: Formula) -> Iterator[Block]:
    scored = "with" if view.series.method.score_with_tau else "without"
    how = f"calculated {scored} the laboratory’s dark uncertainty $τ$."
    if view.series.method.tau_uncertainty == "bootstrap":
        yield say(f"The interval comes from the same bootstrap. It is {how}")
    else:
        yield say(f"The uncertainty is {how} With $w_i = 0$ outside the reference value,")
        yield shown(f"{scored}-tau")


DESCRIPTIONS = {
    "weighted-mean": Description(_weighted_mean, _in_weighted_mean),
    "median-mc": Description(_median_mc, _in_median_mc),
    "mean": Description(_mean, _linear),
    "median": Description(
        _simple("median", "The reference value is the median of the results [Müller 2000]:"),
        _independent,
    ),
    "cutoff": Description(_cutoff, _linear),
    **dict.fromkeys(_TAU, Description(_random_effects, _in_random_effects)),
    "power-moderated": Description(_power_moderated, _simple("moderated", _WITH_WEIGHTS)),
    "bayes": Description(_bayes, _in_bayes),
    "linear-pool": Description(_linear_pool, _independent),
    "gls": Description(
        _gls,
        _simple("fitted", "A result’s covariance with its reference value follows from the fit:"),
    ),
    "reference-lab": Description(_reference_lab, _linear),
    "assigned": Description(_assigned, _independent),
    "median-made": Description(
        _simple("made", "The reference value is the median of the results [ISO 13528]:"),
        _independent,
    ),
    "median-niqr": Description(
        _simple(
            "niqr",
            "The reference value is the median of the results [ISO 13528]. The quartiles $Q_1$ "
            "and $Q_3$ are interpolated linearly between the sorted results:",
        ),
        _independent,
    ),
    "q-hampel": Description(
        _simple(
            "q-hampel",
            "The robust standard deviation $s^*$ comes from the differences between all results "
            "of different laboratories, by the Q method of [ISO 13528]. The reference value is "
            "the Hampel mean, the solution nearest to the median. The odd function $ψ$ rises to "
            "1.5 at 1.5, stays there up to 3, and falls to zero at 4.5:",
        ),
        _independent,
    ),
    "algorithm-a": Description(
        _simple(
            "algorithm-a",
            "The reference value is the robust mean by Algorithm A of [ISO 13528]. The results are "
            "clipped to $y ± 1.5s^*$; $y$ becomes their mean and $s^*$ 1.134 times their standard "
            "deviation; and this is repeated until neither changes. Then",
        ),
        _independent,
    ),
}
