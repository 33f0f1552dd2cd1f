"""Notes what a Word file is made from, so that its edits can be read when it comes back."""

from comparisons.names import Names
from reports.content.names import names_in
from reports.gathering import Gathered
from reports.models import ReportVersion
from reports.returned.basis import basis_of
from reports.returned.records import stored_form


def word_basis(version: ReportVersion, gathered: Gathered) -> bytes | None:
    if not version.all_formats:
        return None
    names = Names(()) if gathered.codes is None else names_in(gathered.report, gathered.codes)
    return stored_form(basis_of(gathered.edition, gathered.prose, names))
