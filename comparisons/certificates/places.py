"""Where the elements of a DCC's results belong. One that is elsewhere would be missed unseen."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

from comparisons.errors import Problem, Refused

_PREFIXES = {"{https://ptb.de/dcc": "dcc:", "{https://ptb.de/si": "si:"}
_REAL = "si:real si:constant dcc:relativeUncertaintySingle"
_LISTS = "si:realListXMLList dcc:relativeUncertaintyXmlList"
_OF_LIST = "si:listUnivariateUnc si:listMeasurementUncertaintyUnivariate"
_NUMBERS = "dcc:quantity si:hybrid dcc:relativeUncertainty"
# Each also occurs with "XMLList" after its name and its parents' names.
_IN_REAL = {
    "value": "real",
    "unit": "real",
    "expandedUnc": "real",
    "coverageInterval": "real",
    "measurementUncertaintyUnivariate": "real",
    "expandedMU": "measurementUncertaintyUnivariate",
    "standardMU": "measurementUncertaintyUnivariate",
    "coverageIntervalMU": "measurementUncertaintyUnivariate",
    "uncertainty": "expandedUnc",
    "valueExpandedMU": "expandedMU",
    "valueStandardMU": "standardMU coverageIntervalMU",
    "standardUnc": "coverageInterval",
    "coverageFactor": "expandedUnc expandedMU",
}


def _parents() -> dict[str, list[str]]:
    """For each element that is read, those that may hold it. The usual one is first."""
    parents = {
        "dcc:measurementResults": "dcc:digitalCalibrationCertificate",
        "dcc:measurementResult": "dcc:measurementResults",
        "dcc:results": "dcc:measurementResult",
        "dcc:result": "dcc:results",
        "dcc:data": "dcc:result",
        "dcc:list": "dcc:data dcc:list",
        "dcc:quantity": "dcc:data dcc:list",
        "dcc:relativeUncertainty": "dcc:quantity",
        "si:hybrid": "dcc:quantity",
        "si:real": f"{_NUMBERS} si:realList",
    }
    parents |= dict.fromkeys(("si:realList", "si:realListXMLList", "si:constant"), _NUMBERS)
    parents |= dict.fromkeys(("si:listUnit", *_OF_LIST.split()), "si:realList")
    for name in ("Single", "XmlList"):
        parents[f"dcc:relativeUncertainty{name}"] = "dcc:relativeUncertainty"
    for name, holders in _IN_REAL.items():
        for suffix, real in (("", _REAL), ("XMLList", _LISTS)):
            each = [real if h == "real" else f"si:{h}{suffix}" for h in holders.split()]
            parents[f"si:{name}{suffix}"] = " ".join(each)
    for name in ("expandedUnc", "coverageInterval", "expandedMU", "standardMU"):
        parents[f"si:{name}"] += f" {_OF_LIST}"
    parents["si:coverageIntervalMU"] += f" {_OF_LIST}"
    parents["si:standardUnc"] += " si:coverageIntervalMU"
    for name in ("si:uncertainty", "si:valueStandardMU"):
        parents[name] += " si:constant"
    return {name: holders.split() for name, holders in parents.items()}


_PARENTS = _parents()
_BY_LOCAL_NAME = {name.partition(":")[2]: name for name in _PARENTS}


def name_of(element: Element) -> str:
    space, _, local = element.tag.rpartition("}")
    return _PREFIXES.get(space, "") + local


def check_places(holder: Element, lines: Mapping[Element, int]) -> None:
    """Elements that are not read, such as influence conditions, are not looked into."""
    for child in holder:
        name, parent = name_of(child), name_of(holder)
        right = _BY_LOCAL_NAME.get(child.tag.rpartition("}")[2])
        if not right or name == "si:list":  # valid, and not read
            continue
        if name != right:
            message = f"{name} is in the wrong namespace: it should be {right}."
        elif parent not in _PARENTS[name]:
            message = f"{name} is inside {parent}, but belongs inside {_PARENTS[name][0]}."
        else:
            check_places(child, lines)
            continue
        raise Refused(Problem(message, f"line {lines[child]}"))
