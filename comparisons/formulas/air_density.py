"""The density of moist air by the CIPM-2007 equation, as a function that formulas can call.

Picard, Davis, Gläser and Fujii, Metrologia 45 (2008) 149, for a CO2 mole fraction of 0.0004.
"""

from typing import Any

import numpy as np

# Wider than the equation's own range, yet narrow enough to catch kelvins, Pa and kPa.
DOMAIN = "air_density takes −20 to 60 °C, 500 to 1200 hPa and 0 to 100 % relative humidity"

_GAS_CONSTANT = 8.314472  # J/(mol K), as the equation fixes it
_DRY_AIR = 28.96546e-3  # kg/mol
_WATER = 18.01528e-3


def air_density(t: Any, p: Any, h: Any) -> Any:
    """kg/m³ from °C, hPa and per cent relative humidity; NaN outside `DOMAIN`."""
    inside = (t >= -20) & (t <= 60) & (p >= 500) & (p <= 1200) & (h >= 0) & (h <= 100)
    return np.where(inside, _density(t, p, h), np.nan)[()]


def air_density_slopes(t: float, p: float, h: float) -> list[float]:
    """Partial derivatives by a complex step, which has no cancellation."""
    step = 1e-20
    return [_density(*((t, p, h) + 1j * step * axis)).imag / step for axis in np.eye(3)]


def _density(t: Any, hectopascals: Any, humidity: Any) -> Any:
    kelvins, p = t + 273.15, hectopascals * 100
    saturation = np.exp(
        1.2378847e-5 * kelvins**2 - 1.9121316e-2 * kelvins + 33.93711047 - 6.3431645e3 / kelvins
    )
    enhancement = 1.00062 + 3.14e-8 * p + 5.6e-7 * t**2
    vapour = humidity / 100 * enhancement * saturation / p
    second = (
        (1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2)
        + (5.707e-6 - 2.051e-8 * t) * vapour
        + (1.9898e-4 - 2.376e-6 * t) * vapour**2
    )
    third = 1.83e-11 - 0.765e-8 * vapour**2
    compressibility = 1 - p / kelvins * second + (p / kelvins) ** 2 * third
    molar_mass = _DRY_AIR + vapour * (_WATER - _DRY_AIR)
    return p * molar_mass / (compressibility * _GAS_CONSTANT * kelvins)
