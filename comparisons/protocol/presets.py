"""Measurands that need no formula to be typed."""

from typing import Any

from comparisons.errors import Refused

PRESETS = {
    "ratio": "Calibration factor: reference / indicated",
    "error": "Error: indicated − reference",
    "relative-error": "Relative error in %: 100 (indicated − reference) / reference",
    "pitot": "Pitot coefficient: reference / √(2 Δp / ρ)",
    "stated": "A value that the lab states directly",
}


def preset_measurand(preset: str, *, reading_unit: str = "") -> dict[str, Any]:
    """Arguments for `save_measurand`. Reference and indication are in `reading_unit`."""
    reference = _column("reference", "Reference value", reading_unit)
    readings = [
        reference,
        _column("indicated", "Indicated value", reading_unit),
        _column("sd", "Standard deviation of the indication", reading_unit, required=False),
    ]
    match preset:
        case "ratio":
            return _measurand("Calibration factor", "K", "", "reference / indicated", readings)
        case "error":
            formula = "indicated - reference"
            return _measurand("Error", "E", reading_unit, formula, readings, "reference")
        case "relative-error":
            formula = "100 * (indicated - reference) / reference"
            return _measurand("Relative error", "E", "%", formula, readings, "reference")
        case "pitot":
            columns = [
                _column("reference", "Reference air speed", "m/s"),
                _column("dp", "Differential pressure", "Pa"),
                _column("rho", "Air density", "kg/m³"),
            ]
            formula = "reference / sqrt(2 * dp / rho)"
            return _measurand("Pitot coefficient", "C", "", formula, columns)
        case "stated":
            return _measurand("Value", "", reading_unit, "", [])
    raise Refused(f"Choose one of the presets {', '.join(PRESETS)}.", field="preset")


def _measurand(
    name: str,
    symbol: str,
    unit: str,
    formula: str,
    columns: list[dict[str, Any]],
    relative_base: str = "result",
) -> dict[str, Any]:
    return {
        "name": name,
        "symbol": symbol,
        "unit": unit,
        "formula": formula,
        "columns": columns,
        "relative_base": relative_base,
    }


def _column(key: str, heading: str, unit: str, *, required: bool = True) -> dict[str, Any]:
    return {"key": key, "heading": heading, "unit": unit, "required": required}
