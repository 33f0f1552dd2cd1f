"""Every change to a comparison's reports."""

from reports.services.appeals import answer_appeal, raise_appeal
from reports.services.public_page import set_public_page
from reports.services.review import add_comment, answer_comment, approve_version
from reports.services.versions import discard_version, make_draft, prepare_release, release_version
from reports.services.writing import (
    remove_picture,
    remove_reference,
    save_picture,
    save_reference,
    save_section,
    save_settings,
)

__all__ = [
    "add_comment",
    "answer_appeal",
    "answer_comment",
    "approve_version",
    "discard_version",
    "make_draft",
    "prepare_release",
    "raise_appeal",
    "release_version",
    "remove_picture",
    "remove_reference",
    "save_picture",
    "save_reference",
    "save_section",
    "save_settings",
    "set_public_page",
]
