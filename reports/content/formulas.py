"""The formulas that a report may print, and the symbols that they use."""

from collections.abc import Iterable

from analysis.display.words import Words
from reports.document.model import Block, Equation, Terms
from reports.document.text import rich

_GAP = r",\qquad "
_LINEAR = r"y=\sum_i w_i\,x_i"
_OVER_ARTEFACTS = r"x_i=\dfrac{1}{N}\sum_a\Delta_a"
_WITH_ITEM = r"u_i^2=u_{\mathrm{lab},i}^2+u_{\mathrm{item},i}^2"
_TS = r"u_{\mathrm{ts}}"
_PT = r"\sigma_{\mathrm{pt}}"
_Z = rf"z=\dfrac{{d_i}}{{{_PT}}}"
_Z_PRIME = rf"z'=\dfrac{{d_i}}{{\sqrt{{{_PT}^2+u^2(y)}}}}"
_ROBUST_U = r"u(y)=\dfrac{1.25\,s^*}{\sqrt{n}}"
_EN = r"E_{\mathrm{n}}"

# By name: the parts of one line, and the symbols that are new in it.
_FORMULAS: dict[str, tuple[list[str], str]] = {
    "transfer-in-labs": ([rf"u_i^2=u_{{\mathrm{{lab}},i}}^2+{_TS}^2"], "u_{'ts'}"),
    "transfer-in-reference": ([rf"u^2(y)=u_0^2(y)+{_TS}^2"], "u_{'ts'} u_0(y)"),
    "transfer-range": (
        [rf"{_TS}=\dfrac{{\max\,(x_r)-\min\,(x_r)}}{{\sqrt{{12}}}}"],
        "u_{'ts'} x_r",
    ),
    "transfer-sd": ([rf"{_TS}^2=\dfrac{{1}}{{m-1}}\sum_r(x_r-\bar{{x}}\,)^2"], "u_{'ts'} x_r m"),
    "weighted-mean": (
        [
            _LINEAR,
            r"w_i=\dfrac{1/u_i^2}{\Sigma_j\,1/u_j^2}",
            r"u^2(y)=\dfrac{1}{\Sigma_j\,1/u_j^2}",
        ],
        "w_i",
    ),
    "correlated-mean": (
        [_LINEAR, r"w_i=\dfrac{1/u_i^2}{\Sigma_j\,1/u_j^2}", r"u^2(y)=\sum_{i,j}w_i\,w_j\,V_{ij}"],
        "w_i V",
    ),
    "mean-scatter": (
        [r"y=\dfrac{1}{n}\sum_i x_i", r"u^2(y)=\dfrac{1}{n\,(n-1)}\sum_i(x_i-y)^2"],
        "",
    ),
    "mean-stated": ([r"y=\dfrac{1}{n}\sum_i x_i", r"u^2(y)=\dfrac{1}{n^2}\sum_{i,j}V_{ij}"], "V"),
    "median": (
        [
            r"y=\mathrm{median}\,(x_i)",
            r"u(y)=\dfrac{1.858}{\sqrt{n-1}}\;\mathrm{median}\,(|x_i-y|)",
        ],
        "",
    ),
    "median-mc": (
        [
            r"m_t=\mathrm{median}_i\,(x_{i,t})",
            r"y=\dfrac{1}{M}\sum_t m_t",
            r"u^2(y)=\dfrac{1}{M-1}\sum_t(m_t-y)^2",
        ],
        "M",
    ),
    "cutoff": (
        [_LINEAR, r"w_i\propto\dfrac{1}{\max\,(u_i,\,c)^2}", r"u^2(y)=\sum_{i,j}w_i\,w_j\,V_{ij}"],
        "w_i c V",
    ),
    "cutoff-own": (
        [
            _LINEAR,
            r"w_i\propto\dfrac{1}{\max\,(u_{\mathrm{lab},i},\,c)^2+u_i^2-u_{\mathrm{lab},i}^2}",
            r"u^2(y)=\sum_{i,j}w_i\,w_j\,V_{ij}",
        ],
        "w_i c V",
    ),
    "combination-relative": (
        [r"\Delta_a=\dfrac{x_{\mathrm{lab},a}}{x_{\mathrm{pilot},a}}-1", _OVER_ARTEFACTS],
        "Δ_a",
    ),
    "combination-absolute": (
        [r"\Delta_a=x_{\mathrm{lab},a}-x_{\mathrm{pilot},a}", _OVER_ARTEFACTS],
        "Δ_a",
    ),
    "transfer-combined": (
        [r"u_i=\dfrac{1}{N}\sum_a\sqrt{u_{\mathrm{lab},a}^2+u_{\mathrm{ts},a}^2}"],
        "u_{'ts'}",
    ),
    "random-effects": ([_LINEAR, r"w_i\propto\dfrac{1}{u_i^2+\tau^2}"], "w_i τ"),
    "random-effects-u": ([r"u^2(y)=\sum_{i,j}w_i\,w_j\,V_{ij}+\tau^2\sum_i w_i^2"], "V"),
    "knapp-hartung": (
        [
            r"u^2(y)=\dfrac{\max\,(1,\,q)}{\Sigma_i\,1/(u_i^2+\tau^2)}",
            r"q=\dfrac{1}{n-1}\sum_i\dfrac{(x_i-y)^2}{u_i^2+\tau^2}",
        ],
        "",
    ),
    "mandel-paule": ([r"\sum_i\dfrac{(x_i-y)^2}{u_i^2+\tau^2}=n-1"], "τ"),
    "dersimonian-laird": (
        [
            r"\tau^2=\max\,\left(0,\;\dfrac{Q-n+1}{S_1-S_2/S_1}\right)",
            r"Q=\sum_i\dfrac{(x_i-y_{\mathrm{w}})^2}{u_i^2}",
            r"S_k=\sum_i u_i^{-2k}",
        ],
        "τ y_{'w'}",
    ),
    "reml": (
        [
            r"\sum_i\left[\ln\,(u_i^2+\tau^2)+\dfrac{(x_i-y)^2}{u_i^2+\tau^2}\right]"
            r"+\ln\sum_i\dfrac{1}{u_i^2+\tau^2}"
        ],
        "τ",
    ),
    "power-moderated": (
        [
            _LINEAR,
            r"w_i=\dfrac{g_i}{\Sigma_j\,g_j}",
            r"u^2(y)=\dfrac{1}{\Sigma_j\,g_j}",
            r"g_i=\dfrac{1}{(u_i^2+\tau^2)^{a/2}\,S^{2-a}}",
        ],
        "w_i τ",
    ),
    "bayes": ([r"x_i=y+\lambda_i+\varepsilon_i"], "τ"),
    "linear-pool": (
        [r"y=\dfrac{1}{n}\sum_i x_i", r"u^2(y)=\dfrac{1}{n}\sum_i\left[u_i^2+(x_i-y)^2\right]"],
        "",
    ),
    "gls": (
        [
            r"b=(X^{\mathrm{T}}V^{-1}X)^{-1}X^{\mathrm{T}}V^{-1}x",
            r"\mathrm{cov}\,(b)=(X^{\mathrm{T}}V^{-1}X)^{-1}",
        ],
        "V",
    ),
    "drift": ([r"y(t)=y+\beta\,(t-t_0)"], "β t_0"),
    "algorithm-a": ([_ROBUST_U], "s^*"),
    "made": ([r"s^*=1.483\;\mathrm{median}\,(|x_i-y|)", _ROBUST_U], "s^*"),
    "niqr": ([r"s^*=0.7413\,(Q_3-Q_1)", _ROBUST_U], "s^*"),
    "q-hampel": ([r"\sum_i\psi\left(\dfrac{x_i-y}{s^*}\right)=0", _ROBUST_U], "s^*"),
    "deviation": ([r"d_i=x_i-y"], ""),
    "deviation-items": ([r"d_i=x_i-y_i"], "y_i"),
    "z-alone": ([_Z, _Z_PRIME], "z σ_{'pt'}"),
    "z-only": ([_Z], "σ_{'pt'}"),
    "z-prime": ([_Z_PRIME], "σ_{'pt'}"),
    "zeta": ([r"\zeta=\dfrac{d_i}{\sqrt{u_i^2+u^2(y)}}"], ""),
    "percent": ([r"D=\dfrac{100\,d_i}{y}"], ""),
    "horwitz": ([rf"{_PT}=0.02\,y^{{0.8495}}"], "σ_{'pt'}"),
    "sigma-from-precision": ([rf"{_PT}^2=\sigma_R^2-\sigma_r^2\,(1-1/m)"], "σ_{'pt'}"),
    "homogeneity": ([r"s_{\mathrm{s}}^2=\max\,(0,\;s_x^2-s_{\mathrm{w}}^2/m)"], ""),
    "precision": (
        [r"s_r^2=\dfrac{\Sigma_i\,(n_i-1)\,s_i^2}{\Sigma_i\,(n_i-1)}", r"s_R^2=s_r^2+s_L^2"],
        "s_r s_L s_R",
    ),
    "chi-squared": (
        [r"\chi^2=\sum_i\dfrac{(x_i-y_{\mathrm{w}})^2}{u_i^2}", r"\nu=n-1"],
        "χ^2 ν p y_{'w'}",
    ),
    "chi-squared-fit": ([r"\chi^2=r^{\mathrm{T}}V^{-1}r"], "χ^2 ν p V"),
    "birge": ([r"R_{\mathrm{B}}=\sqrt{\chi^2/\nu}"], "R_{'B'}"),
    "link-offset": (
        [
            r"D=\sum_i w_i\,(x_{\mathrm{P},i}-x_i)",
            r"w_i=\dfrac{1/u_i^2}{\Sigma_j\,1/u_j^2}",
            r"u^2(D)=\dfrac{1}{\Sigma_j\,1/u_j^2}",
        ],
        "D w_i x_{'P',i}",
    ),
    "link-reference": ([r"y=y_{\mathrm{P}}-D", r"u(y)=u(y_{\mathrm{P}})"], "y_{'P'}"),
    "link-gls": (
        [
            r"y=\sum_i w_i\,[\,x_i-b_i\,(x_{\mathrm{P},i}-y_{\mathrm{P}})\,]",
            r"b_i=\rho\,\dfrac{u_{\mathrm{lab},i}}{u_{\mathrm{P},i}}",
            r"D=y_{\mathrm{P}}-y",
        ],
        "D w_i x_{'P',i} y_{'P'}",
    ),
    "equivalence": ([r"d_i=x_i-y", r"U(d_i)=2\,u(d_i)"], ""),
    "equivalence-items": ([r"d_i=x_i-y_i", r"U(d_i)=2\,u(d_i)"], "y_i"),
    "item": ([_WITH_ITEM], "y_i u_{'item',i}"),
    "item-and-transfer": ([rf"{_WITH_ITEM}+{_TS}^2"], "y_i u_{'item',i} u_{'ts'}"),
    "pairs-items": ([r"d_{ij}=d_i-d_j", r"U(d_{ij})=2\,\sqrt{u_i^2+u_j^2}"], "d_{ij}"),
    "pairs-items-correlated": (
        [r"d_{ij}=d_i-d_j", r"U(d_{ij})=2\,\sqrt{u_i^2+u_j^2-2\,V_{ij}}"],
        "d_{ij} V",
    ),
    "inside": ([r"u^2(d_i)=u_i^2-u^2(y)"], ""),
    "outside": ([r"u^2(d_i)=u_i^2+u^2(y)"], ""),
    "linear": ([r"u^2(d_i)=u_i^2-2\sum_j w_j\,V_{ij}+u^2(y)"], "w_i V"),
    "moderated": ([r"u^2(d_i)=(1-2\,w_i)\,u_i^2+u^2(y)"], "w_i"),
    "with-tau": ([r"u^2(d_i)=u_i^2+\tau^2-2\sum_j w_j\,V_{ij}-2\,w_i\,\tau^2+u^2(y)"], "V"),
    "without-tau": ([r"u^2(d_i)=u_i^2-2\sum_j w_j\,V_{ij}-w_i^2\,\tau^2+u^2(y)"], "V"),
    "predictive": ([r"u^2(d_i)=\mathrm{E}\,(\sigma_i^2)+\mathrm{E}\,(\tau^2)+u^2(y)"], "τ"),
    "fitted": ([r"u^2(d_i)=u_i^2-2\,\mathrm{cov}\,(x_i,\,y)+u^2(y)"], ""),
    "linked": ([r"u^2(d_i)=u_i^2+u^2(y)+u^2(D)"], ""),
    "score": ([rf"{_EN}=\dfrac{{d_i}}{{U(d_i)}}"], ""),
    "score-proficiency": ([rf"{_EN}=\dfrac{{d_i}}{{\sqrt{{U_i^2+U^2(y)}}}}"], ""),
    "score-proficiency-ts": (
        [rf"{_EN}=\dfrac{{d_i}}{{\sqrt{{U_i^2+(2\,{_TS})^2+U^2(y)}}}}"],
        "u_{'ts'}",
    ),
    "score-transfer": ([rf"{_EN}=\dfrac{{d_i}}{{\sqrt{{U_i^2+(2\,{_TS})^2}}}}"], "u_{'ts'}"),
    "z": (
        [
            r"z=\dfrac{d_i}{\sigma_{\mathrm{pt}}}",
            r"z'=\dfrac{d_i}{\sqrt{\sigma_{\mathrm{pt}}^2+u^2(y)}}",
            r"\zeta=\dfrac{d_i}{\sqrt{u_i^2+u^2(y)}}",
        ],
        "z σ_{'pt'}",
    ),
    "ratio": (
        [rf"R=\dfrac{{\sqrt{{{_TS}^2+u_{{\mathrm{{rep}}}}^2}}}}{{u_{{\mathrm{{base}}}}}}"],
        "u_{'base'} u_{'rep'}",
    ),
    "probability": (
        [
            r"P=\Phi\left(\dfrac{d_i+1.96\,u_{\mathrm{base}}}{u(y)}\right)"
            r"-\Phi\left(\dfrac{d_i-1.96\,u_{\mathrm{base}}}{u(y)}\right)"
        ],
        "u_{'base'}",
    ),
    "pairs": ([r"d_{ij}=x_i-x_j", r"U(d_{ij})=2\,\sqrt{u_i^2+u_j^2}"], "d_{ij}"),
    "pairs-correlated": (
        [r"d_{ij}=x_i-x_j", r"U(d_{ij})=2\,\sqrt{u_i^2+u_j^2-2\,V_{ij}}"],
        "d_{ij} V",
    ),
    "pairs-fitted": ([r"d_{ij}=d_i-d_j", r"U(d_{ij})=2\,u(d_i-d_j)"], "d_{ij}"),
}

_ALWAYS = "x_i U_i k u_{'lab',i} u_i y u(y) U(y) n d_i U(d_i) E_{'n'}"
_SYMBOLS = {
    "x_i": "result of laboratory $i$",
    "U_i": "its expanded uncertainty",
    "k": "coverage factor",
    "u_{'lab',i}": "the laboratory’s own standard uncertainty, $U_i/k$",
    "u_i": "standard uncertainty of $x_i$ in the evaluation",
    "u_{'ts'}": "standard uncertainty of the transfer standard",
    "Δ_a": "a laboratory’s difference from the pilot on its artefact $a$",
    "x_r": "result of run $r$",
    "m": "number of the repeated runs",
    "V": "covariance matrix of the results, with $u_i^2$ on its diagonal",
    "y_i": "reference value of the item that laboratory $i$ measured",
    "y": "reference value",
    "u(y)": "its standard uncertainty",
    "u_{'item',i}": "the part that no other item shares",
    "u_0(y)": "the same, without the uncertainty of the transfer standard",
    "U(y)": "its expanded uncertainty",
    "n": "number of results in the reference value",
    "w_i": "weight of a result; the weights add up to one",
    "y_{'w'}": "mean of the results with weights $1/u_i^2$",
    "c": "cut-off: the smallest uncertainty that is used for a weight",
    "τ": "dark uncertainty: the scatter that the stated uncertainties do not explain",
    "s^*": "robust standard deviation of the results",
    "M": "number of Monte Carlo trials",
    "β": "drift of the transfer standard",
    "t_0": "date for which the reference value is stated",
    "χ^2": "statistic of the consistency test",
    "ν": "degrees of freedom",
    "p": "probability of a $χ^2$ at least as large, if the results are consistent",
    "R_{'B'}": "Birge ratio",
    "x_{'P',i}": "a link laboratory’s result in the parent comparison",
    "y_{'P'}": "the parent’s reference value",
    "D": "offset between the parent comparison and this one",
    "d_i": "degree of equivalence with the reference value",
    "U(d_i)": "its expanded uncertainty",
    "d_{ij}": "degree of equivalence between two laboratories",
    "E_{'n'}": "normalised error",
    "z": "score against $σ_{'pt'}$; $z′$ also allows for $u(y)$, and $ζ$ uses $u_i$ instead",
    "σ_{'pt'}": "standard deviation for proficiency assessment",
    "s_r": "repeatability standard deviation, from each laboratory’s $n_i$ repeats",
    "s_L": "standard deviation between laboratories",
    "s_R": "reproducibility standard deviation",
    "u_{'base'}": "standard uncertainty of a laboratory’s reference standard alone",
    "u_{'rep'}": "standard uncertainty from a laboratory’s repeatability",
}


def formula(name: str, *, before_transfer: bool = False) -> Equation:
    """`before_transfer` writes u_0(y), for a reference value that still lacks u_ts."""
    tex = _GAP.join(_FORMULAS[name][0])
    bare = tex.replace("u^2(y)", "u_0^2(y)").replace("u(y)", "u_0(y)")
    if before_transfer and bare != tex:
        return Equation(f"equation:{name}-0", bare)
    return Equation(f"equation:{name}", tex)


def nomenclature(blocks: Iterable[Block], words: Words) -> list[Block]:
    """The symbols of the formulas among these blocks."""
    used = set(_ALWAYS.split())
    equations = [block for block in blocks if isinstance(block, Equation)]
    for block in equations:
        if block.key.startswith("equation:"):
            name = block.key.removeprefix("equation:").removesuffix("-0")
            used.update(_FORMULAS[name][1].split())
    meanings = {s: words(text) for s, text in _SYMBOLS.items()} | {"y": words.introduced}
    if "y_i" in used and not any(b.key == "equation:equivalence" for b in equations):
        used -= {"y", "n"}
        meanings["u(y)"] = "the part of the standard uncertainty of $y_i$ that all items share"
        meanings["U(y)"] = "twice $u(y)$"
    keys = {block.key.removeprefix("equation:") for block in equations}
    if keys & {"deviation", "deviation-items"} and not any(
        k.startswith("equivalence") for k in keys
    ):
        used -= {"U(d_i)", "E_{'n'}"}
        meanings["d_i"] = words("deviation from the reference value")
        if "zeta" not in keys:
            used -= {"U_i", "k", "u_{'lab',i}", "u_i"}
            meanings["z"] = "score against $σ_{'pt'}$; $z′$ also allows for $u(y)$"
    rows = [(rich(f"${s}$"), rich(text)) for s, text in meanings.items() if s in used]
    return [Terms(rows, narrow=True)]
