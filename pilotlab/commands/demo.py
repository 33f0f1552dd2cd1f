"""Load the example comparisons, evaluated and with their reports. Harmless to repeat."""

import argparse

from pilotlab.installation import open_installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(options: argparse.Namespace) -> int:
    open_installation(demo=True, migrate=True)

    from django.conf import settings

    from comparisons.jobs import finish_jobs
    from comparisons.models import Job
    from pilotlab.demo.accounts import demo_accounts
    from pilotlab.demo.loading import load_examples

    load_examples()
    for job in (failed := finish_jobs(Job.objects.filter(requested_by__in=demo_accounts()))):
        print(f"{job.comparison}: {job.error}")
    print(f"The demo is in {settings.DATA_FOLDER}. Open it with `pilotlab serve --demo`.")
    return 1 if failed else 0
