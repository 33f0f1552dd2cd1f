"""The one place that says who gets a mail, who does not, and why."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from comparisons.mail.recipients import Recipient, recipients_of
from comparisons.models import Mail
from comparisons.phrases import listed
from comparisons.policy import Access, Action

_NAMES_SHOWN = 12
_GOES = "goes"
_SENTENCES = {
    _GOES: "A mail goes to {}.",
    "delayed": "The mail to {} has to wait, because the mail server does not accept mail now.",
    "refused": "The mail to {} may not arrive: the mail server refused the last mail to that "
    "address.",
    "no-server": "No mail goes to {}, because this site has no mail server.",
    "no-account": "No mail goes to {}, where nobody has an account or an invitation.",
    "made-up": "No mail goes to {}, because the address is not a real one.",
}


@dataclass(frozen=True)
class Note:
    mail_id: UUID
    recipient: Recipient
    subject: str
    page: str  # The ordinary page that the mail points to, if there is one.


_notes: ContextVar[list[Note] | None] = ContextVar("mail_notes", default=None)


@contextmanager
def noting() -> Iterator[None]:
    """Remember the mail that one request writes."""
    token = _notes.set([])
    try:
        yield
    finally:
        _notes.reset(token)


def note(mail: Mail, recipient: Recipient, page: str) -> None:
    if (notes := _notes.get()) is not None:
        notes.append(Note(mail.id, recipient, mail.subject, page))


def forecast(access: Access, **whom: Any) -> str:
    """Sentences for a page before the act. `whom` is as for `outbox.notify`."""
    found = [each for each in recipients_of(access.comparison, **whom) if _may_know(access, each)]
    return " ".join(_sentences(access, _by_outcome(found)))


def said_of(address: str) -> str:
    """For a mail that belongs to no comparison."""
    (outcome,) = _by_outcome([Recipient(address)])
    return _SENTENCES[outcome].format(address)


def tally(access: Access) -> str:
    """The mail of this request for a script, such as "goes=2, no-account=1"."""
    outcomes = _by_outcome([each.recipient for each in _take_notes(access)])
    return ", ".join(f"{outcome}={len(each)}" for outcome, each in outcomes.items())


class NoticeMiddleware:
    """Puts the notice about a request's mail on the next page that is shown."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with noting():
            response = self.get_response(request)
            add_notice(request)
        return response


def add_notice(request: HttpRequest) -> dict[str, Any]:
    """Also a context processor, for a view that answers with a page and not with a redirect."""
    # Outside a comparison nothing is said: the page for a forgotten password is public.
    access = getattr(request, "access", None)
    if access and (notes := _worth_saying(access, _take_notes(access))):
        outcomes = _by_outcome([each.recipient for each in notes])
        missed = {each for key, some in outcomes.items() if key != _GOES for each in some}
        context = {
            "sentences": _sentences(access, outcomes),
            "links": _links(access, [each for each in notes if each.recipient in missed]),
        }
        level = messages.WARNING if missed else messages.INFO
        messages.add_message(request, level, render_to_string("comparisons/mail.html", context))
    return {}


def _worth_saying(access: Access, notes: list[Note]) -> list[Note]:
    """With no mail server, nobody needs a warning that they are not told of their own act."""
    if settings.HAS_MAIL_SERVER:
        return notes
    return [each for each in notes if each.recipient.address != access.user.email]


def _take_notes(access: Access) -> list[Note]:
    notes = _notes.get() or []
    taken, notes[:] = list(notes), []
    # The mail of a transaction that was rolled back has no row.
    kept = set(Mail.objects.filter(id__in=[n.mail_id for n in taken]).values_list("id", flat=True))
    return [each for each in taken if each.mail_id in kept and _may_know(access, each.recipient)]


def _may_know(access: Access, recipient: Recipient) -> bool:
    lab = recipient.lab
    if lab is None or lab.id in access.own_lab_ids or access.can(Action.MANAGE_ROSTER):
        return True
    return access.can(Action.VIEW_ROSTER) and not access.comparison.is_coded


def _by_outcome(recipients: Sequence[Recipient]) -> dict[str, list[Recipient]]:
    if not recipients:
        return {}
    ended = Mail.objects.filter(
        to__in=[each.address for each in recipients],
        state__in=[Mail.State.SENT, Mail.State.REFUSED],
    )
    last_state = dict(ended.order_by("created_at").values_list("to", "state"))
    tried = Mail.objects.filter(state=Mail.State.WAITING).exclude(error="")
    waiting_since = tried.order_by("-created_at").values_list("created_at", flat=True).first()
    is_down = waiting_since and not Mail.objects.filter(sent_at__gt=waiting_since).exists()

    def outcome(recipient: Recipient) -> str:
        if recipient.state == Mail.State.NO_SERVER and settings.HAS_MAIL_SERVER:
            return "made-up"
        if recipient.state != Mail.State.WAITING:
            return recipient.state.value if settings.HAS_MAIL_SERVER else "no-server"
        if last_state.get(recipient.address) == Mail.State.REFUSED:
            return "refused"
        return "delayed" if is_down else _GOES

    found = defaultdict(list)
    for recipient in dict.fromkeys(recipients):
        found[outcome(recipient)].append(recipient)
    return {key: found[key] for key in _SENTENCES if key in found}


def _sentences(access: Access, outcomes: dict[str, list[Recipient]]) -> list[str]:
    return [_SENTENCES[key].format(_names(access, some)) for key, some in outcomes.items()]


def _names(access: Access, recipients: Iterable[Recipient]) -> str:
    found = {_name(access, each) for each in recipients}
    names = sorted(
        found, key=lambda name: (name != "you", not name.startswith("the "), name.lower())
    )
    if len(names) > _NAMES_SHOWN + 1:
        names[_NAMES_SHOWN:] = [f"{len(names) - _NAMES_SHOWN} others"]
    return listed(names)


def _name(access: Access, recipient: Recipient) -> str:
    if recipient.address == access.user.email:
        return "you"
    if recipient.lab:
        return str(recipient.lab)
    return f"the {recipient.role}" if recipient.role else recipient.address


def _links(access: Access, missed: Iterable[Note]) -> list[tuple[str, str]]:
    """What to pass on by hand, each link once, with the words that go above it."""
    pages, subjects, invitations = defaultdict(list), {}, {}
    for each in missed:
        recipient, invitation = each.recipient, each.recipient.invitation
        if invitation and invitation.may_be_copied_by(access.user):
            invitations[invitation.link] = f"The invitation, only for {invitation.email}:"
        elif each.page and recipient.has_account and recipient.address != access.user.email:
            pages[each.page].append(recipient)
            subjects[each.page] = each.subject.removeprefix(f"[{access.comparison.identifier}] ")
    labels = {to: f"You can send this link to {_names(access, who)}" for to, who in pages.items()}
    uses = Counter(labels.values())
    found = [
        (f"{label} ({subjects[to]}):" if uses[label] > 1 else f"{label}:", to)
        for to, label in labels.items()
    ]
    return (found + [(words, link) for link, words in invitations.items()])[:_NAMES_SHOWN]
