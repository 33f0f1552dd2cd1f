"""One member's released scores over the rounds. They are read anew each time, never stored."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cache
from uuid import UUID

from django.db.models import Q, QuerySet

from analysis.display import numbers
from analysis.figures.chart import Axis, Chart, Line, Markers, Panel, Tone
from comparisons.sight import names_of
from pilotlab.schemes.models import Entry, FollowUp, Member, Round
from pilotlab.schemes.policy import Standing
from pilotlab.schemes.trends import BAD, Mark, Trend, trends_in
from reports.released_scores import ReleasedScore, released_final, released_scores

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


def scores_in(round_: Round, lab_ids: Collection[UUID] | None = None) -> list[Score]:
    """As in a coded report, an artefact or a measurand must not give a lab's name away."""
    comparison = round_.comparison
    found = released_scores(comparison, lab_ids)
    labs = comparison.participations
    told = cache(names_of(labs.all() if found and comparison.is_coded else labs.none()).hidden)
    return [
        Score(round_, e, told(e.series.measurand), told(e.series.artefact), told(e.point.label))
        for e in found
    ]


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
        return [f"{each.measurand}: {trend}" for each in self.courses for trend in each.trends]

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
    rounds, scores = [], []
    for entry in member.entries.select_related("round__comparison", "participation"):
        if member.id not in standing.own_member_ids and standing.is_blind_in(entry.round):
            rounds.append(Taken(entry, "Hidden until your own lab has reported"))
            continue
        found = scores_in(entry.round, [entry.participation_id])
        scores += found
        rounds.append(Taken(entry, _state(entry, has_scores=bool(found))))
    follow_ups = follow_ups_for(standing).filter(entry__member=member)
    return History(member, rounds, courses_of(scores), list(follow_ups))


def _state(entry: Entry, *, has_scores: bool) -> str:
    report = released_final(entry.round.comparison)
    if has_scores:
        return f"{report}, {report.date.isoformat()}" if report else "The lab's own report"
    if entry.participation.withdrawn_on:
        return "The lab withdrew"
    return "The report has no result of the lab" if report else "No scores are released yet"
