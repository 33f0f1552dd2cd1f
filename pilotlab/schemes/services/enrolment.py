"""Labs ask to take part, and the staff decide. An applicant learns nothing of anybody else."""

from collections.abc import Sequence
from datetime import timedelta
from uuid import UUID, uuid4

from django.conf import settings
from django.core.signing import BadSignature
from django.db.models import QuerySet
from django.utils import timezone

from comparisons.checks import Checks
from comparisons.errors import Hidden, Refused
from comparisons.lookup import one_of
from comparisons.mail.outbox import queue_mail
from pilotlab.schemes.models import Application, Member, Scheme
from pilotlab.schemes.policy import Standing, writing_scheme
from pilotlab.schemes.services.changes import record_change
from pilotlab.schemes.services.members import DETAILS, save_member
from pilotlab.schemes.services.telling import tell_staff

MOST_QUESTIONS = 20
LONGEST_QUESTION = 300
LONGEST_ANSWER = 2000
PER_SOURCE = 10  # In an hour.
PER_SCHEME = 200  # In an hour, of those that are not confirmed.
DAYS_TO_CONFIRM = 14
_HOUR = timedelta(hours=1)


def set_enrolment(
    standing: Standing, *, is_open: bool, text: str = "", questions: Sequence[str] = ()
) -> Scheme:
    """Closing ends the link for good: opening again makes a new one."""
    standing.require_staff()
    checks = Checks()
    text = checks.fill(Scheme(), {"enrolment_text": text}, at="text").enrolment_text
    asked = [" ".join(each.split()) for each in questions if each.strip()]
    if len(asked) > MOST_QUESTIONS:
        raise Refused(f"Ask at most {MOST_QUESTIONS} questions.", field="questions")
    for number, question in enumerate(asked, 1):
        _check_text(checks, question, LONGEST_QUESTION, "questions", f"Question {number}")
    checks.close()
    scheme = standing.scheme
    with writing_scheme(scheme):
        scheme.refresh_from_db()
        if is_open != bool(scheme.enrolment_key):
            record_change(standing, "Opened enrolment." if is_open else "Closed enrolment.")
        scheme.enrolment_key = (scheme.enrolment_key or uuid4()) if is_open else None
        scheme.enrolment_text, scheme.questions = text, list(dict.fromkeys(asked))
        scheme.save()
    return scheme


def _check_text(checks: Checks, text: str, most: int, field: str, place: str = "") -> None:
    if len(text) > most:
        checks.fault(f"This is longer than {most} characters.", field, place)
    else:
        with checks.gathering(field, place):
            own = Checks()
            own.fill(Application(), {"reason": text})
            own.close()


def open_scheme(key: UUID) -> Scheme:
    scheme = Scheme.objects.filter(enrolment_key=key).first()
    if scheme is None:
        raise Hidden
    return scheme


def _expired() -> QuerySet[Application]:
    since = timezone.now() - timedelta(days=DAYS_TO_CONFIRM)
    return Application.objects.filter(confirmed_at=None, created_at__lt=since)


def living_applications() -> QuerySet[Application]:
    return Application.objects.exclude(id__in=_expired())


def apply(key: UUID, *, source: str, answers: dict[str, str], **details: str) -> Application:
    """`answers` are by question. The answer is the same whoever has applied or is a member."""
    scheme, checks = open_scheme(key), Checks()
    application = Application(scheme=scheme, source=source, by_mail=settings.HAS_MAIL_SERVER)
    checks.fill(application, details)
    application.contact_email = application.contact_email.lower()
    for question in scheme.questions:
        answer = answers.get(question, "").strip()
        _check_text(checks, answer, LONGEST_ANSWER, "", question)
        application.answers.append({"question": question, "answer": answer})
    checks.close()
    with writing_scheme(scheme):
        _expired().delete()
        recent = Application.objects.filter(created_at__gt=timezone.now() - _HOUR)
        if (
            recent.filter(source=source).count() >= PER_SOURCE
            or recent.filter(scheme=scheme, confirmed_at=None).count() >= PER_SCHEME
        ):
            raise Refused("Too many requests have come in. Try again in an hour.")
        application.save()
        if application.by_mail:
            # None of the applicant's words: the address may be a stranger's.
            queue_mail(
                to=application.contact_email,
                subject=f"Confirm your request to take part in {scheme}",
                body=f"Somebody asked to take part in {scheme}, and gave this address. If it was "
                f"you, confirm it here within {DAYS_TO_CONFIRM} days:\n\n{application.link}\n\n"
                "If it was not you, ignore this message.",
                secret=True,
                once=f"apply:{scheme.id}:{timezone.now().timestamp() // _HOUR.total_seconds()}",
            )
    return application


def applications_behind(token: str) -> QuerySet[Application]:
    """All from the address that the link went to, as it gets one mail in an hour at most."""
    try:
        application_id = Application.signer().unsign(token)
    except BadSignature:
        raise Hidden from None
    living = living_applications().select_related("scheme")
    one = one_of(living, application_id)
    if not one.by_mail:  # Staff have seen this link, so it must confirm no other.
        return living.filter(id=one.id)
    return living.filter(scheme=one.scheme, contact_email=one.contact_email)


def confirm(token: str, *, application_id: object) -> None:
    application = one_of(applications_behind(token), application_id)
    with writing_scheme(application.scheme):
        waiting = Application.objects.filter(id=application.id, confirmed_at=None, decision="")
        if waiting.update(confirmed_at=timezone.now()):
            text = "A lab has asked to take part, and has confirmed its address."
            tell_staff(application.scheme, "A lab asks to take part", text, "schemes:enrolment")


def applications_of(standing: Standing) -> QuerySet[Application]:
    standing.require_staff()
    return living_applications().filter(scheme=standing.scheme)


def decide(
    standing: Standing, *, application_id: UUID, accept: bool, reason: str = "", acronym: str = ""
) -> tuple[Application, Member | None]:
    """Accepting makes a member, under another `acronym` if one is given."""
    with writing_scheme(standing.scheme):
        application = one_of(applications_of(standing), application_id)
        if application.decision:
            raise Refused(
                f"The request of {application.acronym} is {application.decision} already."
            )
        if accept and not application.confirmed_at:
            raise Refused(f"{application.contact_email} has not confirmed the request yet.")
        checks = Checks()
        checks.fill(application, {"reason": reason})
        checks.close()
        details = {name: getattr(application, name) for name in DETAILS}
        details["acronym"] = acronym.strip() or application.acronym
        member = save_member(standing, **details) if accept else None
        kinds = Application.Decision
        application.decision = kinds.ACCEPTED if accept else kinds.DECLINED
        application.decided_by, application.decided_at = standing.user, timezone.now()
        application.save()
        asker = f"{application.name} ({application.contact_email})"
        record_change(standing, f"{kinds(application.decision).label} the request of {asker}.")
        if application.confirmed_at:
            queue_mail(
                to=application.contact_email,
                subject=f"Your request to take part in {standing.scheme}",
                body=f"Your request was {application.decision}. Read more here:\n\n"
                f"{application.link}",
                secret=True,
            )
    return application, member
