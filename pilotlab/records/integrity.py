"""Finding a record or a file that was altered behind the application's back."""

from comparisons.audit.chain import alterations
from comparisons.errors import Refused
from comparisons.files.stored import read_file
from comparisons.models import Comparison
from pilotlab.records.tables import tables_of


def faults_in(comparison: Comparison) -> list[str]:
    faults = list(alterations(tables_of(comparison)))
    for stored in comparison.files.order_by("stored_at"):
        try:
            read_file(stored)
        except Refused as fault:
            faults.append(str(fault))
    return faults
