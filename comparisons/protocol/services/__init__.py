"""Every change to a protocol."""

from comparisons.protocol.services.analytes import save_analytes
from comparisons.protocol.services.artefacts import delete_artefact, save_artefact
from comparisons.protocol.services.attachments import add_attachment, remove_attachment
from comparisons.protocol.services.creation import create_comparison, set_up_comparison
from comparisons.protocol.services.measurands import delete_measurand, save_measurand
from comparisons.protocol.services.prose import delete_section, move_section, save_section
from comparisons.protocol.services.terms import save_checklists, save_identity, save_terms
from comparisons.protocol.services.versions import accept_version, publish_version

__all__ = [
    "accept_version",
    "add_attachment",
    "create_comparison",
    "delete_artefact",
    "delete_measurand",
    "delete_section",
    "move_section",
    "publish_version",
    "remove_attachment",
    "save_analytes",
    "save_artefact",
    "save_checklists",
    "save_identity",
    "save_measurand",
    "save_section",
    "save_terms",
    "set_up_comparison",
]
