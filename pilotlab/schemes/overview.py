"""What the staff see of all rounds: participation, spread, and the labs that keep doing badly."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from uuid import UUID

from django.db.models import Count

from comparisons.roster.models import Participation
from comparisons.rounding import significant
from pilotlab.schemes.history import Score, courses_of, scores_in
from pilotlab.schemes.models import Entry, Member, Round
from pilotlab.schemes.policy import Standing
from pilotlab.schemes.trends import BAD, Trend
from reports.released_scores import ReleasedScore, released_in

FEWEST_FOR_SPREAD = 3
_MAD_TO_SD = 1.483  # ISO 13528, annex C.


@dataclass(frozen=True)
class Turnout:
    round: Round
    can_open: bool
    is_hidden: bool
    labs: int
    withdrawn: int
    scored: int
    with_bad_score: int


@dataclass(frozen=True)
class Spread:
    """Of one measurand in one round. The ends are those of its artefacts and points."""

    measurand: str
    round: Round
    unit: str
    scores: int
    passes: int
    lowest: float | None
    highest: float | None

    @property
    def shown(self) -> str:
        ends = (significant(e) if e else "0" for e in (self.lowest, self.highest) if e is not None)
        return " to ".join(dict.fromkeys(ends))


@dataclass(frozen=True)
class Concern:
    member: Member
    measurand: str
    trend: Trend


@dataclass(frozen=True)
class Overview:
    rounds: list[Turnout]
    spreads: list[Spread]
    concerns: list[Concern]


def overview_of(standing: Standing) -> Overview:
    standing.require_staff()
    entries = Entry.objects.filter(round__scheme=standing.scheme)
    member_of = dict(entries.values_list("participation", "member"))
    labs = Participation.objects.filter(comparison__in=standing.rounds.values("comparison"))
    counted = labs.values_list("comparison").annotate(Count("id"), Count("withdrawn_on"))
    counts = {comparison: rest for comparison, *rest in counted}
    rounds = []
    scores: list[Score] = []
    every = list(standing.rounds)
    shown = [each for each in every if not standing.is_blind_in(each)]
    by_round = scores_in(shown, released_in([each.comparison_id for each in shown]))
    for round_ in every:
        is_hidden = round_ not in by_round
        scores += (new := by_round.get(round_, []))
        found = [each.released for each in new]
        entered, withdrawn = counts.get(round_.comparison_id, (0, 0))
        scored = len({each.participation_id for each in found if each.score is not None})
        bad = len({each.participation_id for each in found if each.verdict in BAD})
        can_open = round_.comparison_id in standing.accesses
        rounds.append(Turnout(round_, can_open, is_hidden, entered, withdrawn, scored, bad))
    own: dict[UUID | None, list[Score]] = defaultdict(list)
    for each in scores:
        own[member_of.get(each.released.participation_id)].append(each)
    concerns = [
        Concern(member, course.measurand, trend)
        for member in standing.members
        for course in courses_of(own[member.id])
        for trend in course.trends
    ]
    spreads = [
        _spread(course.measurand, round_, found)
        for course in courses_of(scores)
        for round_, found in course.by_round().items()
    ]
    return Overview(rounds, spreads, concerns)


def _spread(measurand: str, round_: Round, scores: Sequence[ReleasedScore]) -> Spread:
    unit, at_points = scores[0].series.unit, defaultdict(list)
    for each in scores:
        if each.knew_the_value:  # It would make the labs look closer than they are.
            continue
        if each.row and each.row.d is not None and each.series.unit == unit:
            at_points[each.series.key, each.point.key].append(each.row.d)
    sizes = [_robust_sd(found) for found in at_points.values() if len(found) >= FEWEST_FOR_SPREAD]
    return Spread(
        measurand,
        round_,
        unit,
        scores=sum(each.score is not None for each in scores),
        passes=sum(each.verdict == "pass" for each in scores),
        lowest=min(sizes, default=None),
        highest=max(sizes, default=None),
    )


def _robust_sd(values: Sequence[float]) -> float:
    centre = median(values)
    return _MAD_TO_SD * median(abs(value - centre) for value in values)
