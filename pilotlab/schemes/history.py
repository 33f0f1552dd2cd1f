"""One member's released scores over the rounds. They are read anew each time, never stored."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from uuid import UUID

from django.db.models import Q, QuerySet

from analysis.display import numbers
from analysis.figures.chart import Axis, Chart, Line, Markers, Panel, Tone
from comparisons.roster.models import Participation
from comparisons.sight import names_by_comparison
from pilotlab.schemes.models import Entry, FollowUp, Member, Round
from pilotlab.schemes.policy import Standing
from pilotlab.schemes.trends import BAD, Mark, Trend, trends_in
from reports.models import ReportVersion
from reports.released_scores import Released, ReleasedScore, released_in

_VERDICTS = {
    "pass": "Pass",
    "warning": "Warning",
    "fail": "Fail",
    "inconclusive": "Inconclusive",
    None: "Not scored",
}
_LOOKS: dict[str | None, tuple[int, Tone]] = {
    "pass": (0, ""),
    "warning": (2, "warning"),
    "fail": (1, "fail"),
    "inconclusive": (3, "pale"),
    None: (4, "pale"),
}


@dataclass(frozen=True)
class Score:
    round: Round
    released: ReleasedScore
    measurand: str
    artefact: str
    point: str

    @property
    def place(self) -> str:
        return ", ".join(filter(None, (self.artefact, self.point)))

    @property
    def shown(self) -> str:
        return numbers.score(self.released.score, self.released.limits)

    @property
    def verdict(self) -> str:
        return _VERDICTS[self.released.verdict] + " (preliminary)" * self.released.is_preliminary

    @property
    def remarks(self) -> str:
        """In an audit, a lab can have several reports in one round."""
        report = self.released.report
        return " ".join([f"Report of {report.date}.", *self.released.cautions] if report else [])


def scores_in(
    rounds: Collection[Round], released: dict[UUID, Released]
) -> dict[Round, list[Score]]:
    """As in a coded report, an artefact or a measurand must not give a lab's name away."""
    coded = [each.comparison_id for each in rounds if each.comparison.is_coded]
    names = names_by_comparison(Participation.objects.filter(comparison__in=coded))
    found = {}
    for round_ in rounds:
        told = cache(names[round_.comparison_id].hidden)
        found[round_] = [
            Score(round_, e, told(e.series.measurand), told(e.series.artefact), told(e.point.label))
            for e in released[round_.comparison_id].scores
        ]
    return found


@dataclass
class Course:
    """One measurand over the rounds, with all its artefacts and points."""

    measurand: str
    scores: list[Score] = field(default_factory=list)

    def by_round(self) -> dict[Round, list[ReleasedScore]]:
        found: dict[Round, list[ReleasedScore]] = {}
        for each in self.scores:
            found.setdefault(each.round, []).append(each.released)
        return found

    @property
    def has_remarks(self) -> bool:
        return any(each.remarks for each in self.scores)

    @property
    def trends(self) -> list[Trend]:
        marks = [
            [Mark(each.score, each.verdict) for each in scores if each.score is not None]
            for scores in self.by_round().values()
        ]
        return list(trends_in(marks))

    def chart(self) -> Chart | None:
        """Scores with other limits, such as En and z, get a panel of their own."""
        rounds = self.by_round()
        across = Axis("category", tuple(map(str, rounds)))
        kinds: dict[tuple[float, ...], list[tuple[float, float, ReleasedScore]]] = {}
        for place, scores in enumerate(rounds.values()):
            step = min(0.12, 0.6 / len(scores))
            for number, each in enumerate(scores):
                if each.score is not None:
                    x = place + step * (number - (len(scores) - 1) / 2)
                    kinds.setdefault(each.limits, []).append((x, each.score, each))
        panels = tuple(_panel(limits, marks, across) for limits, marks in kinds.items())
        return Chart(panels, x_label="Round", panel_height=130) if panels else None


def _panel(
    limits: tuple[float, ...], marks: list[tuple[float, float, ReleasedScore]], across: Axis
) -> Panel:
    lines = [Line((), (0.0,))] + [
        Line((), (-each, each), "dashed" if each == max(limits) else "dotted", f"±{each:g}")
        for each in sorted(set(limits))
    ]
    markers = []
    for verdict, (style, tone) in _LOOKS.items():
        if found := [(x, y) for x, y, each in marks if each.verdict == verdict]:
            xs, ys = zip(*found, strict=True)
            markers.append(Markers(xs, ys, style=style, label=_VERDICTS[verdict], tone=tone))
    title = " or ".join(dict.fromkeys(each.symbol for *_, each in marks))
    return Panel((*lines, *markers), across, title=f"Score: {title}", own_legend=True)


def courses_of(scores: Iterable[Score]) -> list[Course]:
    """`scores` are oldest first. Rounds share a measurand if they give it the same name."""
    courses: dict[str, Course] = {}
    for each in scores:
        name = each.measurand
        courses.setdefault(name.casefold(), Course(name)).scores.append(each)
    return list(courses.values())


@dataclass(frozen=True)
class Taken:
    """A round that the member entered."""

    entry: Entry
    state: str


@dataclass(frozen=True)
class History:
    member: Member
    rounds: list[Taken]
    courses: list[Course]
    follow_ups: list[FollowUp]

    @property
    def warnings(self) -> list[str]:
        return [f"Measurand “{c.measurand}”: {trend}" for c in self.courses for trend in c.trends]

    @property
    def bad_scores(self) -> list[tuple[Round, str]]:
        """Where a follow-up can be recorded: the round and the measurand, newest first."""
        found = [
            (score.round, course.measurand)
            for course in self.courses
            for score in course.scores
            if score.released.verdict in BAD
        ]
        return sorted(dict.fromkeys(found), key=lambda each: -each[0].number)


def follow_ups_for(standing: Standing) -> QuerySet[FollowUp]:
    """A follow-up tells of a bad score, so it is for those who may see that score."""
    which = Q(entry__member__in=standing.own_member_ids)
    if standing.is_staff:
        which |= Q(entry__round__in=[r for r in standing.rounds if not standing.is_blind_in(r)])
    related = ("entry__round__comparison", "entry__member", "recorded_by", "answered_by")
    return FollowUp.objects.filter(which).select_related(*related)


def history_of(standing: Standing, member: Member) -> History:
    """`member` comes from `standing.member`."""
    entries = list(member.entries.select_related("round__comparison", "participation"))
    is_own = member.id in standing.own_member_ids
    shown = [each for each in entries if is_own or not standing.is_blind_in(each.round)]
    released = released_in(
        [each.round.comparison_id for each in shown], [each.participation_id for each in shown]
    )
    scores = scores_in([each.round for each in shown], released)
    states = {each: _state(each, released[each.round.comparison_id]) for each in shown}
    rounds = [Taken(e, states.get(e, "Hidden until your own lab has reported")) for e in entries]
    follow_ups = follow_ups_for(standing).filter(entry__member=member)
    return History(member, rounds, courses_of(chain(*scores.values())), list(follow_ups))


def _state(entry: Entry, released: Released) -> str:
    withdrawn = ReportVersion.Standing.WITHDRAWN
    if released.scores or any(each.standing == withdrawn for each in released.reports):
        return "; ".join(f"{each}, {each.date}" for each in released.reports)
    if entry.participation.withdrawn_on:
        return "The lab withdrew"
    if released.reports:
        return "The report has no result of the lab"
    return "No scores are released yet"
