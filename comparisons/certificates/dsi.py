"""D-SI, the numbers and units inside a Digital Calibration Certificate."""

import re
from xml.etree.ElementTree import Element, SubElement

from comparisons.certificates.content import MAX_ROWS, Part, check_size, number
from comparisons.errors import Problem, Refused

SI = "{https://ptb.de/si}"
REAL = (f"{SI}real", f"{SI}realListXMLList", f"{SI}constant")


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.split(":") for pair in text.split())


_PREFIXES = _pairs(
    "femto:f pico:p nano:n micro:µ milli:m centi:c deci:d deca:da hecto:h kilo:k mega:M giga:G "
    "tera:T peta:P exa:E zetta:Z yotta:Y ronna:R quetta:Q atto:a zepto:z yocto:y ronto:r quecto:q"
)
_UNITS = _pairs(
    "metre:m kilogram:kg gram:g second:s ampere:A kelvin:K mole:mol candela:cd one:1 percent:% "
    "ppm:ppm radian:rad steradian:sr hertz:Hz newton:N pascal:Pa joule:J watt:W coulomb:C volt:V "
    "farad:F ohm:Ω siemens:S weber:Wb tesla:T henry:H degreecelsius:°C lumen:lm lux:lx "
    "becquerel:Bq gray:Gy sievert:Sv katal:kat minute:min hour:h day:d degree:° litre:L tonne:t "
    "bar:bar decibel:dB electronvolt:eV arcminute:arcmin arcsecond:arcsec angstrom:Å knot:kn "
    "mmhg:mmHg gal:Gal hectare:ha dalton:Da astronomicalunit:au neper:Np bel:B"
)
_FACTOR = re.compile(
    rf"(\\per)?(?:\\({'|'.join(_PREFIXES)}))?\\([a-z]+)(?:\\tothe\{{([-+]?[0-9.]+)\}})?"
)
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")

# Older and newer spellings. Each also occurs with "XMLList" after every name.
_UNIVARIATE = "measurementUncertaintyUnivariate"
_PATHS: list[tuple[Part, str]] = [
    ("value", "value"),
    ("expanded", "expandedUnc/uncertainty"),
    ("k", "expandedUnc/coverageFactor"),
    ("expanded", f"{_UNIVARIATE}/expandedMU/valueExpandedMU"),
    ("k", f"{_UNIVARIATE}/expandedMU/coverageFactor"),
    ("standard", f"{_UNIVARIATE}/standardMU/valueStandardMU"),
    ("standard", f"{_UNIVARIATE}/coverageIntervalMU/valueStandardMU"),
    ("standard", f"{_UNIVARIATE}/coverageIntervalMU/standardUnc"),
    ("standard", "coverageInterval/standardUnc"),
    ("standard", "valueStandardMU"),
    ("standard", "uncertainty"),
    ("date", "dateTime"),
]


def unit_symbol(unit: str) -> str:
    r"""\metre\second\tothe{-1} as m/s. A unit that is not understood stays as it is written."""
    factors = list(_FACTOR.finditer(unit.lower()))
    understood = sum(len(each[0]) for each in factors) == len(unit)
    if not understood or any(each[3] not in _UNITS for each in factors):
        return unit.removeprefix("|")
    above: list[str] = []
    below: list[str] = []
    divides = False
    for per, prefix, name, power in (each.groups("") for each in factors):
        divides = divides or bool(per)
        size = power.lstrip("+-") or "1"
        raised = "" if size == "1" else f"^{size}" if "." in size else size.translate(_RAISED)
        side = below if divides != power.startswith("-") else above
        side.append(_PREFIXES.get(prefix, "") + _UNITS[name] + raised)
    top, bottom = "·".join(above) or "1", "·".join(below)
    if not below:
        return top
    return f"{top}/{bottom}" if len(below) == 1 else f"{top}/({bottom})"


def reals_of(real_list: Element) -> list[Element]:
    """The entries of a `si:realList`. Its own unit and uncertainty go to those that have none."""
    unit = real_list.findtext(f"{SI}listUnit", "").strip()
    shared = [
        each
        for name in ("listUnivariateUnc", "listMeasurementUncertaintyUnivariate")
        for each in real_list.iterfind(f"{SI}{name}/*")
    ]
    reals = real_list.findall(f"{SI}real")
    check_size(len(reals), 0)
    for real in reals:
        if real.find(f"{SI}unit") is None:
            SubElement(real, f"{SI}unit").text = unit
        own = real.findtext(f"{SI}unit", "").strip()
        stated = {f"{SI}{name}" for name in (_UNIVARIATE, "expandedUnc", "coverageInterval")}
        # The list's uncertainty is in the list's unit.
        if not stated & {part.tag for part in real} and unit in ("", own):
            for each in shared:
                holder = real if each.tag in stated else SubElement(real, f"{SI}{_UNIVARIATE}")
                holder.append(each)
    return reals


def read_real(real: Element, place: str) -> list[tuple[Part, list[tuple[str, str]]]]:
    """Each part of a real quantity, as (text, unit) for each of its values."""
    suffix = "XMLList" if real.tag.lower().endswith("xmllist") else ""

    def items(path: str) -> list[str]:
        found = real.findall("/".join(f"{SI}{name}{suffix}" for name in path.split("/")))
        if len(found) > 1:
            raise Refused(Problem(f"si:{path}{suffix} is given more than once.", place))
        text = (found[0].text or "").strip() if found else ""
        listed = text.split(maxsplit=MAX_ROWS) if suffix or not text else [text]
        check_size(len(listed), 0)
        return listed

    count = len(items("value"))

    def for_each_value(listed: list[str], path: str) -> list[str]:
        if not listed:
            raise Refused(Problem(f"si:{path}{suffix} is missing or empty.", place))
        if len(listed) not in (1, count):
            raise Refused(Problem(f"{count} values, but {len(listed)} in si:{path}.", place))
        return listed if len(listed) == count else listed * count

    for_each_value(items("value"), "value")
    written = for_each_value(items("unit"), "unit")
    symbols = {unit: unit_symbol(unit) for unit in set(written)}
    parts: dict[Part, list[tuple[str, str]]] = {}
    for part, path in _PATHS:
        if not (listed := items(path)):
            continue
        if part in parts:
            raise Refused(Problem("The uncertainty is given in two ways.", place))
        if part != "date":
            listed = [number(text, f"{place}, si:{path} {i}") for i, text in enumerate(listed, 1)]
        parts[part] = [
            (text, "" if part in ("k", "date") else symbols[unit])
            for text, unit in zip(for_each_value(listed, path), written, strict=True)
        ]
    if "expanded" in parts and "k" not in parts:
        raise Refused(Problem("The expanded uncertainty has no coverage factor.", place))
    return list(parts.items())
