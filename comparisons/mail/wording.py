"""The words of invitations and reminders, which staff can change for their comparison."""

import re
from collections.abc import Iterator, Mapping

from comparisons.models import Comparison

LONGEST = 3000
_TASK = "\n\n{task}\n{link}\n\n"
DEFAULTS = {
    "invitation": "{sender} invites you to {comparison}, as {role}.\n\n"
    "Accept the invitation here:\n\n{link}",
    "reminder": "This is due on {due}:" + _TASK + "If you need more time, please tell the pilot.",
    "overdue": "This was due on {due}:"
    + _TASK
    + "Please do it now, or tell the pilot when you can.",
}
_OF_A_REMINDER = ("comparison", "lab", "task", "due", "link")
PLACEHOLDERS = {
    "invitation": ("comparison", "sender", "role", "link"),
    "reminder": _OF_A_REMINDER,
    "overdue": _OF_A_REMINDER,
}
_PLACEHOLDER = re.compile(r"\{([^{}\n]*)\}")


def wordings_of(comparison: Comparison) -> dict[str, str]:
    return DEFAULTS | dict(comparison.mail_wordings.values_list("kind", "text"))


def faults_in(kind: str, text: str) -> Iterator[str]:
    if len(text) > LONGEST:
        yield f"The text can have {LONGEST} characters."
    for name in sorted(set(_PLACEHOLDER.findall(text)) - set(PLACEHOLDERS[kind]))[:5]:
        known = ", ".join(f"{{{each}}}" for each in PLACEHOLDERS[kind])
        yield f"{{{name}}} is not known here. You can use {known}."
    # Inside another address, the secret of an invitation would go to another site.
    if [line.strip() for line in text.splitlines() if "{link}" in line] != ["{link}"]:
        yield "Write {link} once, on a line of its own."


def filled(comparison: Comparison, text: str, values: Mapping[str, str]) -> str:
    title = f" ({comparison.title})" if comparison.title else ""
    known = {"comparison": f"{comparison.identifier}{title}", **values}
    return _PLACEHOLDER.sub(lambda found: known.get(found[1], found[0]), text)


def worded(comparison: Comparison, kind: str, values: Mapping[str, str]) -> str:
    return filled(comparison, wordings_of(comparison)[kind], values)
