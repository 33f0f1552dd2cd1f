"""Check the homogeneity and stability of test items. Needs no database or server.

One row is one result: item, repeat and value, and optionally measurand.
"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="CSV, xlsx, xls or ods; - for standard input")
    add("--sigma-pt", required=True, metavar="S", help="a number, 10%%, horwitz, or a formula of y")
    add("--stability", metavar="FILE", help="later results of some items, in the same form")
    add("--json", action="store_true", help="print unrounded JSON instead of sentences")
    add("--answer", action="append", default=[], metavar="KEY=VALUE", help="settle a doubt")


def run(options: argparse.Namespace) -> int:
    from analysis.standalone.homogeneity import output

    print(output(options))
    return 0
