"""The parts of a snapshot and an outcome that proficiency tests add. See docs/methods.md."""

import datetime
from decimal import Decimal
from typing import Literal

from analysis.formats.frozen import DecimalText, Frozen

Verdict = Literal["pass", "warning", "fail", "inconclusive"]
ScoreName = Literal["en", "z", "z-prime", "zeta", "percent"]
Side = Literal["<", ">"]

# A smaller group has no statistics, and a coded reader never learns its name.
SMALLEST_GROUP = 5

SCORE_SYMBOLS: dict[str, str] = {
    "en": "En",
    "z": "z",
    "z-prime": "z′",
    "zeta": "ζ",
    "percent": "D %",
    "z-or-z-prime": "z or z′",
}


class CensoredRow(Frozen):
    """A reported row such as "<0.5". It is no `Result`, so nothing takes its limit for a value."""

    lab: str
    side: Side
    limit: DecimalText | None = None  # None for "not detected" and "<LOQ"
    text: str  # as typed
    run: int = 1
    repeat: int | None = None
    date: datetime.date | None = None
    group: str = ""
    revision: int = 1


class StudiedItem(Frozen):
    name: str
    values: tuple[DecimalText, ...]


class ItemStudy(Frozen):
    """The provider's own measurements of the test items."""

    homogeneity: tuple[StudiedItem, ...]
    stability: tuple[StudiedItem, ...] = ()
    # Where the pilot allows for the differences between the items, and for their change.
    allowance: Literal["none", "sigma-pt", "assigned"] = "none"


class CensoredResult(Frozen):
    """A lab's censored result. With repeats, the limit is that of their mean."""

    lab: str
    side: Side
    limit: Decimal | None = None
    text: str
    value_used: Decimal | None = None  # by a treatment; the lab is then among the point's `labs`
    is_contradicted: bool = False  # "<" with a limit below y − 2 σ_pt, or ">" above y + 2 σ_pt
    group: str = ""


class Summary(Frozen):
    """Of the results that were not left out."""

    n: int
    mean: Decimal
    median: Decimal
    lowest: Decimal
    highest: Decimal
    sd: float | None = None
    robust_mean: Decimal | None = None  # by the series' method if it is robust, else Algorithm A
    robust_sd: float | None = None


class Consensus(Frozen):
    """The participants' robust mean beside a value that was not taken from them."""

    value: Decimal
    u: float
    difference: float  # the assigned value minus this one
    U_difference: float
    agrees: bool


class Group(Frozen):
    """The labs that named one method. With too few results it has only their number."""

    name: str
    n: int
    value: Decimal | None = None
    u: float | None = None
    robust_sd: float | None = None
    # Only if its labs are scored against it.
    sigma_pt: float | None = None
    scored_by: ScoreName | None = None


class ItemStability(Frozen):
    mean: Decimal
    difference: float
    limit: float | None = None
    expanded_limit: float | None = None
    stable: bool | None = None
    within_expanded_limit: bool | None = None


class ItemCheck(Frozen):
    """Without a σ_pt it has no limits and no findings."""

    g: int
    m: float
    mean: Decimal
    s_x: float
    s_w: float
    s_s: float
    sigma_pt: float | None = None  # before any allowance
    limit: float | None = None
    expanded_limit: float | None = None
    homogeneous: bool | None = None
    within_expanded_limit: bool | None = None
    F: float | None = None
    F_critical: float | None = None
    stability: ItemStability | None = None
    u_items: float  # what an allowance adds in quadrature


class Assessment(Frozen):
    """How the results at a point were judged."""

    verdict_by: ScoreName
    limits: tuple[float, float] | None = None  # of that score: for a pass, and for a failure
    sigma_pt: float | None = None
    sigma_rule: str = ""
    sigma_bound: Literal["floor", "ceiling"] | None = None  # if that took the rule's place
    # The results between which a lab passes, and beyond which it fails, if all share them.
    pass_range: tuple[Decimal, Decimal] | None = None
    fail_range: tuple[Decimal, Decimal] | None = None
    bandwidth: float | None = None  # for the kernel density
    summary: Summary | None = None
    consensus: Consensus | None = None
    groups: tuple[Group, ...] = ()
    items: ItemCheck | None = None


class Cell(Frozen):
    """One lab's repeats, with Mandel's statistics."""

    lab: str
    n: int
    s: float | None = None
    h: float | None = None
    k: float | None = None


class Flag(Frozen):
    test: str  # the name of the statistic in `Precision` or `Cell`
    finding: Literal["straggler", "outlier"]
    labs: tuple[str, ...]


class Precision(Frozen):
    p: int
    m: Decimal
    s_r: float
    s_L: float
    s_R: float
    s_r_robust: float | None = None  # Algorithm S
    cochran: float | None = None
    grubbs_low: float | None = None
    grubbs_high: float | None = None
    grubbs_two_low: float | None = None
    grubbs_two_high: float | None = None
    # Each is for 5 % and for 1 %.
    cochran_limits: tuple[float, float] | None = None
    grubbs_limits: tuple[float, float] | None = None
    grubbs_two_limits: tuple[float, float] | None = None
    h_limits: tuple[float, float] | None = None
    k_limits: tuple[float, float] | None = None
    cells: tuple[Cell, ...] = ()
    flags: tuple[Flag, ...] = ()
