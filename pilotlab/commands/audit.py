"""Check the audit logs, sealed records and stored files. Exits with 1 if any was altered."""

import argparse

from pilotlab.commands._lookup import comparison_named
from pilotlab.installation import add_demo_option, open_installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", nargs="?", help="only this comparison")
    add_demo_option(parser)


def run(options: argparse.Namespace) -> int:
    open_installation(demo=options.demo, migrate=True)

    from comparisons.models import Comparison
    from pilotlab.records.integrity import faults_in

    everything = Comparison.objects.order_by("identifier")
    chosen = [comparison_named(options.code)] if options.code else list(everything)
    altered = False
    for comparison in chosen:
        faults = faults_in(comparison)
        altered |= bool(faults)
        last = comparison.audit_events.last()
        end = f"The log ends with event {last.number}, {last.sha256}." if last else ""
        print(f"{comparison}: {'ALTERED' if faults else 'intact'}. {end}")
        for fault in faults:
            print(f"  {fault}")
    if not chosen:
        print("This installation has no comparison.")
    return int(altered)
