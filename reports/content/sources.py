"""The publications that the description of the methods cites, by author and year."""

from collections.abc import Mapping

from reports.document.model import Block, Terms

SOURCES = {
    "Cox 2002": "M. G. Cox, The evaluation of key comparison data, Metrologia 39 (2002) 589–595.",
    "Cox 2007": "M. G. Cox, The evaluation of key comparison data: determining the largest "
    "consistent subset, Metrologia 44 (2007) 187–200.",
    "DerSimonian 1986": "R. DerSimonian and N. Laird, Meta-analysis in clinical trials, "
    "Controlled Clinical Trials 7 (1986) 177–188.",
    "ISO 13528": "ISO 13528, Statistical methods for use in proficiency testing by "
    "interlaboratory comparison.",
    "JCGM 100": "JCGM 100:2008, Evaluation of measurement data – Guide to the expression of "
    "uncertainty in measurement.",
    "Koepke 2017": "A. Koepke, T. Lafarge, A. Possolo and B. Toman, Consensus building for "
    "interlaboratory studies, key comparisons, and meta-analysis, Metrologia 54 (2017) S34–S62.",
    "Paule 1982": "R. C. Paule and J. Mandel, Consensus values and weighting factors, Journal of "
    "Research of the National Bureau of Standards 87 (1982) 377–385.",
    "Pommé 2015": "S. Pommé and J. Keightley, Determination of a reference value and its "
    "uncertainty through a power-moderated mean, Metrologia 52 (2015) S200–S212.",
    "Wright 2016": "J. Wright et al., Transfer standard uncertainty can cause inconclusive "
    "inter-laboratory comparisons, Metrologia 53 (2016) 1243–1258.",
}


def reference_list(text: str, own: Mapping[str, str]) -> list[Block]:
    """The pilot's references, and those of ours that `text` cites."""
    cited = {key: source for key, source in SOURCES.items() if f"[{key}]" in text} | dict(own)
    rows = [(f"[{key}]", cited[key]) for key in sorted(cited, key=str.casefold)]
    return [Terms(rows)] if rows else []
