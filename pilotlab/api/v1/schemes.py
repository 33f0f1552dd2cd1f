"""Schemes: their rounds, members, enrolment, histories and follow-ups."""

from datetime import date, datetime
from typing import Literal
from uuid import UUID

from django.http import FileResponse

from analysis.formats.outcome import Verdict
from comparisons.policy import Access, Action
from participants.models import User
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Changes, Input, Output, about, at
from pilotlab.records import scheme_exports
from pilotlab.schemes import models
from pilotlab.schemes.document import history_pdf
from pilotlab.schemes.history import follow_ups_for, history_of
from pilotlab.schemes.overview import overview_of
from pilotlab.schemes.people import people_of
from pilotlab.schemes.policy import Standing, standing_in, standings_of
from pilotlab.schemes.services import changes, enrolment, follow_up, members, rounds, schemes

_SCHEME = "schemes/<uuid:scheme_id>/"
_MEMBER = _SCHEME + "members/<uuid:member_id>/"
TrendKind = Literal["bad-in-a-row", "above", "below"]


class Scheme(Output):
    id: UUID
    name: str
    is_staff: bool
    own_member_ids: list[UUID]


class SchemeName(Input):
    name: str


class SchemeRound(Output):
    id: UUID
    number: int
    comparison_id: UUID
    identifier: str = at("comparison.identifier")


class SchemeChange(Output):
    text: str
    made_by: str = at("made_by.name")
    made_at: datetime


class NextRound(Input):
    identifier: str
    title: str = ""
    member_ids: list[UUID] | None = about("By default all that have not left.", None)


class MembersToEnter(Input):
    member_ids: list[UUID]


class EnteredRound(Output):
    round: SchemeRound
    notes: list[str] = about("What you still have to see to.")


class SchemePerson(Output):
    user_id: UUID = at("user.id")
    name: str = at("user.name")
    email: str = at("user.email")


class SchemeStaff(SchemePerson):
    id: UUID


class PossibleStaff(Output):
    user_id: UUID = at("id")
    name: str
    email: str


class KnownPerson(Input):
    user_id: UUID


class MemberPerson(SchemePerson):
    is_admitted: bool = about("Reads the history, and is carried over to the next round.")


class SchemeMember(Output):
    id: UUID
    acronym: str
    name: str
    country: str
    contact_email: str
    joined_on: date
    left_on: date | None
    people: list[MemberPerson]


class NewSchemeMember(Input):
    acronym: str
    name: str = ""
    country: str = ""
    contact_email: str = ""


class SchemeMemberChanges(Changes):
    acronym: str = ""
    name: str = ""
    country: str = ""
    contact_email: str = ""
    has_left: bool = False


class UnmatchedLab(Output):
    lab_id: UUID = at("id")
    comparison_id: UUID
    acronym: str = at("laboratory.acronym")


class LabMatch(Input):
    lab_id: UUID
    member_id: UUID | None = about("Without it, the lab becomes a new member.", None)


class Enrolment(Output):
    link: str = at("enrolment_link", "Empty while enrolment is closed.")
    text: str = at("enrolment_text")
    questions: list[str]


class NewEnrolment(Input):
    is_open: bool
    text: str = ""
    questions: list[str] = []


class ApplicationAnswer(Output):
    question: str
    answer: str


class Application(Output):
    id: UUID
    acronym: str
    name: str
    country: str
    contact_name: str
    contact_email: str
    answers: list[ApplicationAnswer]
    created_at: datetime
    confirmed_at: datetime | None
    link_to_pass_on: str = about("With no mail server: send it to the lab, to confirm its address.")
    decision: Literal["", "accepted", "declined"]
    reason: str


class ApplicationDecision(Input):
    accept: bool
    reason: str = about("The lab reads it.", "")
    acronym: str = about("For the new member, instead of the one that the lab gave.", "")


class FollowUp(Output):
    id: UUID
    member_id: UUID = at("entry.member_id")
    round_id: UUID = at("entry.round_id")
    measurand: str
    cause: str
    action: str
    recorded_at: datetime
    answer: str
    answered_at: datetime | None


class NewFollowUp(Input):
    round_id: UUID
    measurand: str = about("As the history names it.")
    cause: str
    action: str


class FollowUpAnswer(Input):
    answer: str


class HistoryRound(Output):
    round: SchemeRound = at("entry.round")
    code: str = at("entry.participation.code")
    state: str


class HistoryScore(Output):
    round_id: UUID = at("round.id")
    artefact: str
    point: str
    score_name: str = at("released.score_name")
    score: float | None = at("released.score")
    verdict: Verdict | None = at("released.verdict")
    is_preliminary: bool = at("released.is_preliminary")
    cautions: list[str] = at("released.cautions", "In an audit: why the score proves less.")


class Trend(Output):
    kind: TrendKind
    rounds: int


class HistoryMeasurand(Output):
    measurand: str
    scores: list[HistoryScore]
    trends: list[Trend]


class History(Output):
    rounds: list[HistoryRound]
    measurands: list[HistoryMeasurand] = at("courses")
    follow_ups: list[FollowUp]


class Turnout(Output):
    round: SchemeRound
    is_hidden: bool = about("Its scores are left out until your own lab has reported.")
    labs: int
    withdrawn: int
    scored: int
    with_bad_score: int


class Spread(Output):
    measurand: str
    round_id: UUID = at("round.id")
    unit: str
    scores: int
    passes: int
    lowest: float | None = about("Of the robust standard deviations at its artefacts and points.")
    highest: float | None


class Concern(Output):
    member_id: UUID = at("member.id")
    measurand: str
    trend: Trend


class SchemeOverview(Output):
    rounds: list[Turnout]
    spreads: list[Spread]
    concerns: list[Concern]


def _scheme(standing: Standing) -> Scheme:
    own = sorted(standing.own_member_ids)
    return Scheme.of(standing.scheme, is_staff=standing.is_staff, own_member_ids=own)


def _as_staff(scheme_id: UUID, user: User) -> Standing:
    standing = standing_in(scheme_id, user)
    standing.require_staff()
    return standing


def _members(rows: list[models.Member]) -> list[SchemeMember]:
    people = people_of(models.Member.objects.filter(id__in=[each.id for each in rows]))
    return [SchemeMember.of(each, people=people[each.id]) for each in rows]


@operation("POST", "scheme/", Action.EDIT_PROTOCOL, 201)
def start_scheme(access: Access, body: SchemeName) -> Scheme:
    """This comparison becomes the first round, its labs the members, and you the staff."""
    return _scheme(schemes.start_scheme(access, name=body.name))


@operation("GET", "schemes/", None)
def list_schemes(user: User, pager: Pager) -> Page[Scheme]:
    """Those in which you are staff, or act for a member or a former member."""
    return pager.of(standings_of(user), _scheme)


@operation("PATCH", _SCHEME, None)
def rename_scheme(user: User, scheme_id: UUID, body: SchemeName) -> Scheme:
    """For the staff."""
    schemes.rename_scheme(standing := standing_in(scheme_id, user), name=body.name)
    return _scheme(standing)


@operation("GET", _SCHEME + "overview/", None)
def get_scheme_overview(user: User, scheme_id: UUID) -> SchemeOverview:
    """For the staff: participation and spread by round, and the members with warnings."""
    return SchemeOverview.of(overview_of(standing_in(scheme_id, user)))


@operation("GET", _SCHEME + "rounds/", None)
def list_rounds(user: User, scheme_id: UUID, pager: Pager) -> Page[SchemeRound]:
    """A member gets those that it entered."""
    return pager.of(standing_in(scheme_id, user).rounds, SchemeRound.of)


@operation("POST", _SCHEME + "rounds/", None, 201)
def start_next_round(user: User, scheme_id: UUID, body: NextRound) -> EnteredRound:
    """For the staff: a copy of the latest round, with the members and their people."""
    return EnteredRound.of(rounds.next_round(standing_in(scheme_id, user), **body.given()))


@operation("POST", _SCHEME + "entries/", None, 201)
def enter_members(user: User, scheme_id: UUID, body: MembersToEnter) -> EnteredRound:
    """For the staff: add members to the latest round."""
    return EnteredRound.of(rounds.enter_members(standing_in(scheme_id, user), **body.given()))


@operation("GET", _SCHEME + "staff/", None)
def list_scheme_staff(user: User, scheme_id: UUID, pager: Pager) -> Page[SchemeStaff]:
    """For the staff."""
    return pager.of(schemes.current_staff(_as_staff(scheme_id, user).scheme), SchemeStaff.of)


@operation("GET", _SCHEME + "changes/", None)
def list_scheme_changes(user: User, scheme_id: UUID, pager: Pager) -> Page[SchemeChange]:
    """For the staff: who changed the staff, the members or the rounds, newest first."""
    return pager.of(changes.changes_of(standing_in(scheme_id, user)), SchemeChange.of)


@operation("GET", _SCHEME + "possible-staff/", None)
def list_possible_staff(user: User, scheme_id: UUID, pager: Pager) -> Page[PossibleStaff]:
    """For the staff: the other pilots and coordinators of the rounds."""
    return pager.of(schemes.possible_staff(standing_in(scheme_id, user)), PossibleStaff.of)


@operation("POST", _SCHEME + "staff/", None, 201)
def add_scheme_staff(user: User, scheme_id: UUID, body: KnownPerson) -> SchemeStaff:
    """For the staff. The person is one of `possible-staff/`."""
    return SchemeStaff.of(schemes.add_staff(standing_in(scheme_id, user), user_id=body.user_id))


@operation("DELETE", _SCHEME + "staff/<uuid:staff_id>/", None)
def end_scheme_staff(user: User, scheme_id: UUID, staff_id: UUID) -> None:
    """For the staff. The person's roles in the rounds stay."""
    schemes.end_staff(standing_in(scheme_id, user), staff_id=staff_id)


@operation("GET", _SCHEME + "members/", None)
def list_scheme_members(user: User, scheme_id: UUID, pager: Pager) -> Page[SchemeMember]:
    """A member gets only itself."""
    return pager.of_all(standing_in(scheme_id, user).members, _members)


@operation("POST", _SCHEME + "members/", None, 201)
def add_scheme_member(user: User, scheme_id: UUID, body: NewSchemeMember) -> SchemeMember:
    """For the staff."""
    return _members([members.save_member(standing_in(scheme_id, user), **body.given())])[0]


@operation("PATCH", _MEMBER, None)
def change_scheme_member(
    user: User, scheme_id: UUID, member_id: UUID, body: SchemeMemberChanges
) -> SchemeMember:
    """For the staff. A member that has left keeps its history."""
    standing = standing_in(scheme_id, user)
    member = members.save_member(standing, member_id=member_id, **body.given("has_left"))
    if "has_left" in body.model_fields_set:
        member = members.set_left(standing, member_id=member_id, has_left=body.has_left)
    return _members([member])[0]


@operation("POST", _MEMBER + "admissions/", None)
def admit_person(user: User, scheme_id: UUID, member_id: UUID, body: KnownPerson) -> None:
    """For the staff: let one of the member's `people` read its history."""
    members.admit(standing_in(scheme_id, user), member_id=member_id, user_id=body.user_id)


@operation("GET", _SCHEME + "unmatched-labs/", None)
def list_unmatched_labs(user: User, scheme_id: UUID, pager: Pager) -> Page[UnmatchedLab]:
    """For the staff: labs that were added to a round, and belong to no member."""
    return pager.of(members.unmatched_labs(standing_in(scheme_id, user)), UnmatchedLab.of)


@operation("POST", _SCHEME + "unmatched-labs/", None)
def match_lab(user: User, scheme_id: UUID, body: LabMatch) -> SchemeMember:
    """For the staff: say which member such a lab is."""
    return _members([members.match_lab(standing_in(scheme_id, user), **body.given())])[0]


@operation("GET", _SCHEME + "enrolment/", None)
def get_enrolment(user: User, scheme_id: UUID) -> Enrolment:
    """For the staff."""
    return Enrolment.of(_as_staff(scheme_id, user).scheme)


@operation("PUT", _SCHEME + "enrolment/", None)
def set_enrolment(user: User, scheme_id: UUID, body: NewEnrolment) -> Enrolment:
    """For the staff. Closing ends the link for good."""
    return Enrolment.of(enrolment.set_enrolment(standing_in(scheme_id, user), **body.given()))


@operation("GET", _SCHEME + "applications/", None)
def list_applications(user: User, scheme_id: UUID, pager: Pager) -> Page[Application]:
    """For the staff: the requests to take part, newest first."""
    return pager.of(enrolment.applications_of(standing_in(scheme_id, user)), Application.of)


@operation("POST", _SCHEME + "applications/<uuid:application_id>/decision/", None)
def decide_application(
    user: User, scheme_id: UUID, application_id: UUID, body: ApplicationDecision
) -> Application:
    """For the staff. Accepting makes a member, and needs a confirmed address."""
    standing = standing_in(scheme_id, user)
    decided, _ = enrolment.decide(standing, application_id=application_id, **body.given())
    return Application.of(decided)


@operation("GET", _MEMBER + "history/", None)
def get_history(user: User, scheme_id: UUID, member_id: UUID) -> History:
    """For the member and the staff: its released scores, by measurand."""
    standing = standing_in(scheme_id, user)
    return History.of(history_of(standing, standing.member(member_id)))


@operation("GET", _MEMBER + "history/pdf/", None)
def download_history(user: User, scheme_id: UUID, member_id: UUID) -> FileResponse:
    """For the member and the staff."""
    standing = standing_in(scheme_id, user)
    return history_pdf(history_of(standing, standing.member(member_id)))


@operation("GET", _SCHEME + "follow-ups/", None)
def list_follow_ups(user: User, scheme_id: UUID, pager: Pager) -> Page[FollowUp]:
    """A member gets its own."""
    return pager.of(follow_ups_for(standing_in(scheme_id, user)), FollowUp.of)


@operation("POST", _MEMBER + "follow-ups/", None, 201)
def record_follow_up(user: User, scheme_id: UUID, member_id: UUID, body: NewFollowUp) -> FollowUp:
    """For the member, after a warning or a failure."""
    standing = standing_in(scheme_id, user)
    return FollowUp.of(follow_up.record_follow_up(standing, member_id=member_id, **body.given()))


@operation("POST", _SCHEME + "follow-ups/<uuid:followup_id>/answer/", None)
def answer_follow_up(
    user: User, scheme_id: UUID, followup_id: UUID, body: FollowUpAnswer
) -> FollowUp:
    """For the staff, once."""
    standing = standing_in(scheme_id, user)
    answered = follow_up.answer_follow_up(standing, followup_id=followup_id, answer=body.answer)
    return FollowUp.of(answered)


@operation("GET", _SCHEME + "export/", None)
def export_scheme(user: User, scheme_id: UUID) -> FileResponse:
    """For staff who may export each round: the ZIP archive that `pilotlab import` reads."""
    return scheme_exports.export_scheme(standing_in(scheme_id, user))
