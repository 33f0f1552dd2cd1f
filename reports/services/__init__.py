"""Every change to a comparison's reports."""

from reports.services.appeals import answer_appeal, raise_appeal
from reports.services.outline import add_section, change_section, remove_section
from reports.services.public_page import set_public_page
from reports.services.review import add_comment, answer_comment, approve_version
from reports.services.signing import add_signed_pdf, remove_signatures
from reports.services.styles import apply_style, delete_style, keep_style, save_style
from reports.services.versions import discard_version, make_draft, prepare_release, release_version
from reports.services.word_returns import return_word_file, take_word_changes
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
    "add_section",
    "add_signed_pdf",
    "answer_appeal",
    "answer_comment",
    "apply_style",
    "approve_version",
    "change_section",
    "delete_style",
    "discard_version",
    "keep_style",
    "make_draft",
    "prepare_release",
    "raise_appeal",
    "release_version",
    "remove_picture",
    "remove_reference",
    "remove_section",
    "remove_signatures",
    "return_word_file",
    "save_picture",
    "save_reference",
    "save_section",
    "save_settings",
    "save_style",
    "set_public_page",
    "take_word_changes",
]
