"""The options of `pilotlab evaluate`."""

import argparse
import re

from analysis.formats.assessment import SCORE_SYMBOLS
from analysis.formats.method import EXCLUSION_RULES
from analysis.methods import LINKS, METHOD_TITLES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # Otherwise "--assigned -1e-3 ..." or "--correction -s*t" is taken for an option.
    parser._negative_number_matcher = re.compile(r"-[^-]")
    add = parser.add_argument
    add("file", metavar="FILE", help="CSV, xlsx, xls or ods; - for standard input")
    add(
        "--method",
        choices=list(METHOD_TITLES),
        default="weighted-mean",
        metavar="NAME",
        help=f"one of {', '.join(METHOD_TITLES)} (default: %(default)s)",
    )
    add("--exclusion", choices=list(EXCLUSION_RULES), default="none")
    add("--seed", type=int, default=1, metavar="N", help="of the random methods (default: 1)")
    add("--trials", type=int, metavar="N", help="of the random methods")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print unrounded JSON instead of tables")
    add("--pdf", metavar="OUT.pdf", help="also write a report")
    add("--title", help="of that report (default: the file's name)")
    add("--pairs", action="store_true", help="add the degrees of equivalence between labs")
    add("--advice", action="store_true", help="add the method that the data suggest")

    add = parser.add_argument_group("reading the table").add_argument
    add("--uncertainty", choices=["standard", "expanded"], help="where the headings leave doubt")
    add("--answer", action="append", default=[], metavar="KEY=VALUE", help="settle another doubt")
    add(
        "--relative-base",
        choices=["result", "reference"],
        default="result",
        help="what a per cent is of: the value (default), or the column `reference`",
    )

    add = parser.add_argument_group("choices within a method").add_argument
    add("--significance", type=float, metavar="P", help="of the chi-squared test (default: 0.05)")
    add("--mean-uncertainty", choices=["scatter", "stated"])
    add("--tau-uncertainty", choices=["formula", "knapp-hartung", "bootstrap"])
    add("--score-without-tau", action="store_true", help="leave dark uncertainty out of U(d)")
    add("--effects", choices=["gaussian", "laplace"], help="for bayes")
    add("--reference-lab", metavar="LAB", help="for reference-lab")
    add("--assigned", nargs=2, metavar=("VALUE", "u"), help="for assigned, at every point")
    add("--assigned-table", metavar="FILE", help="for assigned: point, value, and u or U")
    add("--u-assigned-common", metavar="u", help="shared by all values of the column `assigned`")
    add("--correlation", nargs=3, action="append", default=[], metavar=("LAB", "LAB", "R"))
    add("--drift", action="store_true", help="for gls: fit a linear drift to the dates")
    add("--drift-at", action="append", default=[], metavar="POINT", help="only at this point")
    add("--join-loops", action="store_true", help="for gls: fit all artefacts together")
    add("--loop-correlation", type=float, default=0.0, metavar="R", help="within one lab, for gls")

    add = parser.add_argument_group("the transfer standard").add_argument
    add("--pilot", metavar="LAB", help="the lab whose repeats are separate runs")
    add("--pilot-run", metavar="N|last|mean", help="the run that counts (default: 1)")
    add("--u-ts-from", choices=["stated", "range", "sd"], default="stated")
    add("--u-ts-in", choices=["labs", "reference", "en"], default="labs")

    add = parser.add_argument_group("before the method is applied").add_argument
    add("--correction", metavar="FORMULA", help="added to each result; of value, point and columns")
    add("--u-correction", metavar="FORMULA", help="its standard uncertainty")
    add("--uncertainty-unit", metavar="UNIT", help="where it is not the result's, such as mK")
    add("--sensitivity", metavar="FORMULA", help="the change of the result for one such unit")
    add("--period", metavar="P", help="the results are angles, and a turn is P, such as 360")
    add("--combine", choices=["relative", "absolute"], help="average differences from --pilot")
    add("--drop", nargs=2, action="append", default=[], metavar=("ARTEFACT", "REASON"))

    add = parser.add_argument_group("verdicts").add_argument
    add("--score", choices=["equivalence", "proficiency"])
    add("--pass-limit", type=float, metavar="EN", help="default: 1")
    add("--warning-limit", type=float, metavar="EN", help="default: 1.2")
    add("--inconclusive", choices=["none", "ratio", "probability"], help="needs a column u_base")
    add("--inconclusive-limit", type=float, metavar="X", help="default for ratio: 2")
    add(
        "--verdict-by",
        choices=list(SCORE_SYMBOLS),
        help="default: en, or z-or-z-prime if a result has no uncertainty",
    )
    add("--percent-limit", type=float, metavar="P", help="for --verdict-by percent")

    add = parser.add_argument_group("proficiency tests").add_argument
    add("--sigma-pt", metavar="S", help="for z scores: 0.25, 10%%, horwitz, robust, a formula of y")
    add("--sigma-floor", metavar="S", help="the least sigma_pt: a number or a percentage")
    add("--sigma-ceiling", metavar="S", help="the largest sigma_pt")
    add("--censored", choices=["leave-out", "limit", "half-limit"], help="for results such as <0.5")
    add("--precision", action="store_true", help="add repeatability and reproducibility")
    add("--score-by-group", action="store_true", help="also score each lab against its `group`")
    add("--group-size", type=int, metavar="N", help="the fewest results for that (default: 8)")

    add = parser.add_argument_group("link to a parent comparison").add_argument
    add("--parent-references", metavar="FILE", help="its reference values")
    add("--parent-results", metavar="FILE", help="the link labs' results in it")
    add("--parent-name", default="the parent comparison", metavar="NAME")
    add("--link-method", choices=list(LINKS), default="weighted-difference")
    add("--link-correlation", type=float, default=0.0, metavar="R")
