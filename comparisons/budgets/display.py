"""A budget as rounded text, for pages and reports alike. No Django here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from comparisons.budgets.lines import Line
from comparisons.phrases import with_unit
from comparisons.rounding import MINUS, as_typed, fixed, places_of, significant, with_uncertainty

if TYPE_CHECKING:
    from comparisons.budgets.recomputing import Gum, MonteCarlo

_VERDICTS = {
    "agree": "Monte Carlo confirms the GUM interval.",
    "differ": "Monte Carlo does not confirm the GUM interval to two digits of u.",
    "undecided": "The simulation is not precise enough to confirm or reject the GUM interval.",
}


@dataclass(frozen=True)
class Shown:
    """`numeric` says which columns hold numbers; `summary` has pairs of label and figure."""

    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    summary: list[tuple[str, str]]

    @property
    def heading_cells(self) -> list[tuple[str, bool]]:
        return list(zip(self.headings, self.numeric, strict=True))

    @property
    def row_cells(self) -> list[list[tuple[str, bool]]]:
        return [list(zip(row, self.numeric, strict=True)) for row in self.rows]


def shown(lines: Sequence[Line], gum: "Gum", unit: str) -> Shown:
    """`unit` is the budget's: "%" if it is relative. Columns with nothing in them are left out."""
    sensitivities = [
        _figure(c, 4) if gum["value"] is not None else as_typed(line["sensitivity"] or "1")
        for line, c in zip(lines, gum["sensitivities"], strict=True)
    ]
    columns = [
        ("Source", False, [line["source"] for line in lines]),
        ("Symbol", False, [line["symbol"] for line in lines]),
        ("Estimate", True, [as_typed(line["estimate"]) for line in lines]),
        ("Its unit", False, [line["estimate_unit"] for line in lines]),
        ("Type", False, [line["type"] for line in lines]),
        ("Distribution", False, [line["distribution"] for line in lines]),
        ("Uncertainty", True, [as_typed(line["uncertainty"]) for line in lines]),
        ("Unit", False, [line["unit"] for line in lines]),
        ("Divisor", True, [line["divisor"] for line in lines]),
        ("Standard uncertainty", True, [_figure(line["u"], 3) for line in lines]),
        ("Sensitivity", True, sensitivities),
        ("Unit of sensitivity", False, [line.get("sensitivity_unit", "") for line in lines]),
        (
            with_unit("Contribution", unit),
            True,
            [_figure(each, 3) for each in gum["contributions"]],
        ),
        ("Degrees of freedom", True, [line["dof"] or "∞" for line in lines]),
        ("Share (%)", True, [fixed(100 * share, 1) for share in gum["shares"]]),
    ]
    columns = [column for column in columns if any(column[2])]
    summary = [
        ("Combined standard uncertainty", f"{significant(gum['u'])} {unit}".strip()),
        ("Effective degrees of freedom", _dof(gum["dof"])),
        ("Coverage factor for 95.45 %", fixed(gum["k"], 2)),
        ("Expanded uncertainty", f"{significant(gum['k'] * gum['u'])} {unit}".strip()),
    ]
    if gum["value"] is not None and gum["u_model"]:
        value = with_uncertainty(gum["value"], gum["u_model"])[0]
        own_unit = unit if gum["u"] == gum["u_model"] else ""
        summary.insert(0, ("Value of the model", f"{value} {own_unit}".strip()))
    return Shown(
        headings=[column[0] for column in columns],
        numeric=[column[1] for column in columns],
        rows=[list(row) for row in zip(*(column[2] for column in columns), strict=True)],
        summary=summary,
    )


def shown_simulation(gum: "Gum", simulated: "MonteCarlo") -> Shown:
    """The two methods side by side, to one digit more than usual so that a difference shows."""
    places = places_of(gum["u_model"] or gum["u"], 3)

    def row(label: str, *figures: float | None) -> list[str]:
        return [label, *("" if x is None else fixed(x, places) for x in figures)]

    return Shown(
        headings=["Method", "Value", "Standard uncertainty", "95.45 % from", "95.45 % to"],
        numeric=[False, True, True, True, True],
        rows=[
            row("GUM", gum["value"], gum["u_model"], *simulated["gum_interval"]),
            row("Monte Carlo", simulated["mean"], simulated["u"], *simulated["interval"]),
            row("Monte Carlo, shortest interval", None, None, *simulated["shortest"]),
        ],
        summary=[
            ("Verdict", _VERDICTS[simulated["verdict"]]),
            ("Largest difference of the ends", _figure(simulated["difference"], 2)),
            ("Tolerance (JCGM 101, clause 8)", _figure(simulated["tolerance"], 1)),
            ("Numerical error of the ends", _figure(simulated["numerical_error"], 1)),
            (
                "Trials",
                f"{simulated['trials']:,}".replace(",", " ") + f", seed {simulated['seed']}",
            ),
        ],
    )


def _figure(value: float, digits: int) -> str:
    if value and not 1e-6 <= abs(value) < 1e7:
        value = float(significant(value, digits).replace(MINUS, "-"))
        return as_typed(f"{value:.{digits - 1}e}".replace("e-0", "e-").replace("e+0", "e"))
    return significant(value, digits)


def _dof(dof: float | None) -> str:
    if dof is None:
        return "∞"
    return "above 10 000" if dof > 10_000 else fixed(dof, 1 if dof < 20 else 0)
