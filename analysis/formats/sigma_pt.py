"""The rules for σ_pt. One text states a rule on the command line, on pages and in the API."""

import math
import re
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import AfterValidator

from comparisons.errors import Refused
from comparisons.tables import read_number, units

Kind = Literal["number", "percent", "horwitz", "robust", "precision", "formula"]

HELP = (
    "A number; a share of the assigned value, such as 10%; horwitz; robust; "
    "precision(σ_R; σ_r; repeats); or a formula of the assigned value y, such as 0.1*y + 0.02."
)
_PRECISION = re.compile(r"precision ?\((.*)\)", re.IGNORECASE)
_NAMED = {"horwitz": "horwitz", "horwitz-thompson": "horwitz", "robust": "robust"}
_PER_HUNDRED = re.compile(r"/100 ?(?=g$|m[lL]$)")


def kind_of(rule: str) -> Kind:
    """Of a rule as `read_rule` writes it."""
    if rule in ("horwitz", "robust"):
        return "horwitz" if rule == "horwitz" else "robust"
    if _PRECISION.fullmatch(rule):
        return "precision"
    try:
        Decimal(rule.removesuffix("%"))
    except ArithmeticError:
        return "formula"
    return "percent" if rule.endswith("%") else "number"


def read_size(text: str) -> str:
    """A number or a percentage, above zero. A floor and a ceiling are such sizes."""
    text = text.strip()
    number = read_number(text.removesuffix("%"))
    if Decimal(number) <= 0:
        raise Refused("It must be above zero.")
    return number + "%" * text.endswith("%")


def read_rule(text: str) -> str:
    """A typed rule in its one spelling, or `Refused`."""
    text = " ".join(text.split())
    if named := _NAMED.get(text.casefold().replace("–", "-")):
        return named
    if found := _PRECISION.fullmatch(text):
        return _precision_rule(found[1])
    if not re.search(r"[^\W\d_eE]", text):
        return read_size(text)
    from comparisons.formulas import FormulaError, parse, with_decimal_points  # NumPy

    try:
        formula = parse(with_decimal_points(text), ("y",))
    except FormulaError as fault:
        raise Refused(f"“{text}” is not a rule for σ_pt. {fault} It can be: {HELP}") from None
    return formula.text


def _precision_rule(inside: str) -> str:
    parts = inside.split(";" if ";" in inside else ",")
    if len(parts) != 3:
        raise Refused("Write precision(σ_R; σ_r; repeats), such as precision(23.2; 14.3; 2).")
    between, repeatability, repeats = (read_number(part) for part in parts)
    if not 0 <= Decimal(repeatability) <= Decimal(between) or not Decimal(between):
        raise Refused("σ_R must be above zero, and σ_r must be between zero and σ_R.")
    if not repeats.isdecimal() or not int(repeats):
        raise Refused("The number of repeats must be a whole number from 1.")
    return f"precision({between}; {repeatability}; {repeats})"


def precision_data(rule: str) -> list[str]:
    """σ_R, σ_r and the number of repeats."""
    return rule.removeprefix("precision(").removesuffix(")").split("; ")


def _rule(text: str) -> str:
    try:
        if kind_of(text) == "number" and Decimal(text).is_finite() and Decimal(text) > 0:
            return text  # Stored numbers keep their spelling, and so their hashes.
        return read_rule(text)
    except Refused as refusal:
        raise ValueError(str(refusal)) from None


def _size(text: str) -> str:
    try:
        return read_size(text)
    except Refused as refusal:
        raise ValueError(str(refusal)) from None


RuleText = Annotated[str, AfterValidator(_rule)]
SizeText = Annotated[str, AfterValidator(_size)]


def are_crossed(floor: str | None, ceiling: str | None) -> bool:
    """Whether the floor lies above the ceiling, whatever the assigned value."""
    if not floor or not ceiling or kind_of(floor) != kind_of(ceiling):
        return False
    return Decimal(floor.removesuffix("%")) > Decimal(ceiling.removesuffix("%"))


def mass_fraction(unit: str) -> tuple[float, bool]:
    """What 1 in this unit is as a mass fraction, and whether a litre was taken as a kilogram."""
    plain, hundreds = _PER_HUNDRED.subn("/", unit)
    for target in ("kg/kg", "kg/L") if plain not in ("", "1") else ():
        if (power := units.shift(plain, target)) is not None:
            return 10.0 ** (power - 2 * hundreds), target == "kg/L"
    has = f"The unit is {unit}" if unit else "The results have no unit"
    raise Refused(f"The Horwitz function needs a mass fraction, such as mg/kg or %. {has}.")


def horwitz(c: float) -> float:
    """With Thompson's branches for the lowest and highest levels. Both are mass fractions."""
    c = float(f"{c:.12g}")  # A change of unit must not move it into another branch.
    if c < 1.2e-7:
        return 0.22 * c
    return 0.02 * c**0.8495 if c <= 0.138 else 0.01 * math.sqrt(c)


def size_at(rule: str, y: float, unit: str = "", robust_sd: float | None = None) -> float:
    """What a rule gives at the assigned value y, or `Refused` with the reason."""
    kind = kind_of(rule)
    if kind == "robust":
        if robust_sd is None:
            raise Refused("There are too few results for a robust standard deviation.")
        return robust_sd
    if kind == "horwitz":
        fraction, _ = mass_fraction(unit)
        if not 0 < y * fraction <= 1 + 1e-12:
            raise Refused("The Horwitz function needs a mass fraction above 0 and up to 100 %.")
        return horwitz(y * fraction) / fraction
    if kind == "precision":
        between, repeatability, repeats = map(float, precision_data(rule))
        return math.sqrt(between**2 - repeatability**2 * (1 - 1 / repeats))
    if kind == "formula":
        from comparisons.formulas import FormulaError, parse  # NumPy

        try:
            return parse(rule).evaluate({"y": y})
        except FormulaError as fault:
            raise Refused(f"The formula of σ_pt has no value here. {fault}") from None
    return float(rule.removesuffix("%")) * (abs(y) / 100 if kind == "percent" else 1)


def in_words(rule: str, unit: str = "") -> str:
    """It ends the sentence "σ_pt is"."""
    kind = kind_of(rule)
    if kind == "precision":
        text = "from precision data, with σ_R = {}, σ_r = {} and m = {}"
        return text.format(*precision_data(rule))
    return {
        "number": f"{rule} {unit if unit != '1' else ''}".strip(),
        "percent": f"{rule.removesuffix('%')} % of the assigned value",
        "horwitz": "from the Horwitz–Thompson function",
        "robust": "the robust standard deviation of the results",
        "formula": f"{rule}, where y is the assigned value",
    }[kind]
