"""The columns of a table of results, with the headings under which labs send them."""

from dataclasses import replace

from comparisons.tables.headings import Column


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


LAB = Column(
    "lab",
    "text",
    names=_names(
        "laboratory, labs, laboratories, participant, institute, NMI, lab name, lab code, lab id, "
        "lab i, laboratory name, laboratory code, Labor, Teilnehmer, laboratoire, laboratorio, "
        "实验室"
    ),
    loose_names=_names("name, code, organisation, organization, study"),
)
POINT = Column(
    "point",
    "point",
    names=_names(
        "set point, nominal, nominal value, nominal speed, nominal air speed, nominal velocity, "
        "test point, measurement point, calibration point, v nom, Sollwert, Messpunkt, consigne"
    ),
    loose_names=_names("speed, air speed, velocity, wind speed, level, target"),
)
VALUE = Column(
    "value",
    "quantity",
    names=_names(
        "values, result, results, measured value, measured values, reported value, "
        "measurement result, Wert, Messwert, Ergebnis, valeur, résultat, valor, resultado"
    ),
    loose_names=_names(
        "x, xi, mean, measurement, estimate, ratio, error, relative error, deviation, difference, "
        "correction, calibration factor, calibration result, coefficient, Abweichung"
    ),
    required=True,
)
_STANDARD = Column(
    "u",
    "quantity",
    label="standard uncertainty",
    names=_names(
        "std unc, std uncertainty, standard unc, combined standard uncertainty, u std, uc, ui, ux, "
        "uncertainty standard, standard uncertainty u, Standardunsicherheit, "
        "Standardmessunsicherheit, incertitude type"
    ),
    positive=True,
)
_EXPANDED = Column(
    "U",
    "quantity",
    label="expanded uncertainty",
    names=_names(
        "exp unc, expanded unc, exp uncertainty, U95, U exp, uncertainty expanded, expanded U, "
        "expanded uncertainty U, erweiterte Messunsicherheit, incertitude élargie, "
        "incertidumbre expandida"
    ),
    positive=True,
)
_UNSTATED = Column(
    "uncertainty",
    "quantity",
    names=_names(
        "unc, uncert, uncertainties, measurement uncertainty, MU, Unsicherheit, Messunsicherheit, "
        "incertitude, incertidumbre, 不确定度"
    ),
    positive=True,
)
_TRANSFER = Column(
    "u_ts", "quantity", names=_names("transfer standard uncertainty, u transfer standard")
)
_BASE = Column("u_base", "quantity", names=("base uncertainty",), positive=True)
# The generated form computes this for the lab to look at. It is never read.
CHECK = Column("check", label="Check: result from the readings")
UNCERTAINTIES = ("uncertainty", "u", "U", "uncertainty_percent", "u_percent", "U_percent")

COLUMNS = (
    LAB,
    Column(
        "artefact",
        "text",
        names=_names("artifact, transfer standard, travelling standard, Prüfling"),
        loose_names=_names("instrument, device, item, sample, DUT"),
    ),
    Column("measurand", "text", names=_names("analyte, Analyt, Messgröße, mesurande")),
    POINT,
    VALUE,
    *(
        twin
        for column in (_STANDARD, _EXPANDED, _UNSTATED, _TRANSFER, _BASE)
        for twin in (column, replace(column, key=f"{column.key}_percent"))
    ),
    Column(
        "k",
        names=_names("coverage factor, coverage factor k, k factor, ki, kp, k95"),
        positive=True,
    ),
    Column(
        "dof",
        "dof",
        label="degrees of freedom",
        names=_names("df, nu, ν, nu eff, ν eff, v eff, effective degrees of freedom"),
        positive=True,
    ),
    Column("unit", "text", names=_names("units, Einheit, unité")),
    Column("include", "flag", names=_names("included, in KCRV, in reference value")),
    Column("exclude", "flag", names=("excluded",)),
    Column("traceable_to", "text", names=_names("traceability, depends on")),
    Column("repeat", "text", names=_names("repetition, replicate, repeat no, run")),
    Column("date", "date", names=_names("measurement date, date of measurement, Datum, fecha")),
)

_U_ASSIGNED = Column("u_assigned", "quantity", names=_names("u ref own, u own, u item"))
ITEM_COLUMNS = (
    Column("item", "text", names=_names("item number, item no, cylinder, cylinder number, bottle")),
    Column("assigned", "quantity", names=_names("assigned value, reference value, x ref")),
    _U_ASSIGNED,
    replace(_U_ASSIGNED, key="u_assigned_percent"),
)

# Usual headings of the readings, for a protocol whose columns have these keys.
READING_NAMES = {
    "reference": _names(
        "ref, reference value, reference speed, reference air speed, reference velocity, v ref, "
        "Referenz, Referenzwert"
    ),
    "indicated": _names(
        "indication, reading, indicated value, indicated speed, indicated air speed, v ind, "
        "v DUT, v TS, Anzeige"
    ),
    "sd": _names("standard deviation, std dev, stdev, s, Standardabweichung"),
}
