"""What the labs' results say by themselves: their summary, their groups and their precision."""

import math
import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from decimal import Decimal

from analysis import engine
from analysis.engine.verdicts import z_verdict
from analysis.evaluate.item_checks import allowance_in
from analysis.evaluate.scales import divisor, sigma_at, z_or_z_prime
from analysis.formats.assessment import SMALLEST_GROUP, Cell, Flag, Group, Precision, Summary
from analysis.formats.decimals import restored
from analysis.formats.outcome import LabOutcome
from analysis.formats.snapshot import Point, Series
from comparisons.errors import Refused


@dataclass(frozen=True)
class Participants:
    """`results` are as the engine got them, above `origin`, and follow `rows`."""

    series: Series
    point: Point
    origin: Decimal
    rows: Sequence[LabOutcome]
    results: Sequence[engine.Result]

    def counted(self) -> list[int]:
        """The positions of the results that were not left out."""
        return [n for n, row in enumerate(self.rows) if row.excluded is None]

    def robust(self, positions: Sequence[int]) -> engine.Reference | None:
        """By the series' method if it is a robust one. For the median it is MADe."""
        method = self.series.method
        other = "median-made" if method.name == "median" else "algorithm-a"
        own = (self.results[n] for n in positions)
        bare = tuple(engine.Result(r.lab, r.value, None, deviations=r.deviations) for r in own)
        name = method.name if method.declared.is_robust else other
        (found,) = engine.evaluate([engine.Point(bare)], engine.Options(name, pairwise=False))
        return found.reference

    def summary(self, robust: engine.Reference | None) -> Summary | None:
        values = [self.results[n].value for n in self.counted()]
        if not values:
            return None
        return Summary(
            n=len(values),
            mean=restored(statistics.mean(values), self.origin),
            median=restored(statistics.median(values), self.origin),
            lowest=restored(min(values), self.origin),
            highest=restored(max(values), self.origin),
            sd=statistics.stdev(values) if values[1:] else None,
            robust_mean=restored(robust.value, self.origin) if robust else None,
            robust_sd=robust.s if robust else None,
        )

    def groups(self) -> tuple[tuple[Group, ...], dict[int, dict[str, object]]]:
        """The largest first, and the fields that each row gets from its group."""
        members: dict[str, list[int]] = defaultdict(list)
        for n, row in enumerate(self.rows):
            if row.group and row.excluded != "invalid":
                members[" ".join(row.group.casefold().split())].append(n)
        groups, fields = [], {}
        for own in members.values():
            spellings = sorted(self.rows[n].group for n in own)
            counted = [n for n in own if self.rows[n].excluded is None]
            group, robust = self._group(statistics.mode(spellings), counted)
            groups.append(group)
            for n in own:
                fields[n] = dict[str, object](group=group.name)
                if robust and group.sigma_pt and self.rows[n].lab not in self.series.unscored:
                    below = divisor(group.scored_by or "", group.sigma_pt, group.u or 0.0)
                    z = (self.results[n].value - robust.value) / below
                    fields[n] |= {"group_score": z, "group_verdict": z_verdict(z, engine.Options())}
        return tuple(sorted(groups, key=lambda group: (-group.n, group.name))), fields

    def _group(self, name: str, counted: list[int]) -> tuple[Group, engine.Reference | None]:
        group, method = Group(name=name, n=len(counted)), self.series.method
        robust = self.robust(counted) if len(counted) >= SMALLEST_GROUP else None
        if robust is None:
            return group, None
        value = restored(robust.value, self.origin)
        # The items differ as much within a group as among all labs.
        u = math.hypot(robust.u, allowance_in("assigned", self.point.item_study))
        group = group.but(value=value, u=u, robust_sd=robust.s)
        if method.groups == "scores" and len(counted) >= method.group_size:
            with suppress(Refused):
                sigma = sigma_at(self.series, self.point, float(value), robust.s).value
                sigma = math.hypot(sigma, allowance_in("sigma-pt", self.point.item_study))
                plain = method.verdict_by in ("z", "z-prime")
                name = method.verdict_by if plain else z_or_z_prime(sigma, u)
                group = group.but(sigma_pt=sigma, scored_by=name)
        return group, robust

    def precision(self, order: Mapping[str, int]) -> Precision | None:
        results = [self.results[n] for n in self.counted()]
        cells = [[r.value + each for each in r.deviations or (0.0,)] for r in results]
        found = engine.estimate_precision(cells)
        if found is None:
            return None
        figures = {k: v for k, v in asdict(found).items() if k in Precision.model_fields}
        flags = (
            Flag(test=f.test, finding=f.finding, labs=tuple(results[n].lab for n in f.cells))
            for f in found.flags
        )
        figures |= {f"{name}_limits": limits for name, limits in found.limits.items()}
        figures["m"] = restored(found.m, self.origin)
        figures["flags"] = sorted(flags, key=lambda flag: (flag.test, order[flag.labs[0]]))
        figures["cells"] = [
            Cell(lab=result.lab, n=len(cell), s=s, h=h, k=k)
            for result, cell, s, h, k in zip(results, cells, found.s, found.h, found.k, strict=True)
        ]
        return Precision(**figures)
