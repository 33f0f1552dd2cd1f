"""Measurement models of air-speed laboratories, as formulas with a synthetic example each."""

from dataclasses import dataclass

from comparisons.formulas import Formula, parse


@dataclass(frozen=True)
class Quantity:
    symbol: str
    description: str
    # The example's estimate and standard uncertainty.
    estimate: str
    u: str


@dataclass(frozen=True)
class Model:
    title: str
    formula: Formula
    unit: str
    quantities: tuple[Quantity, ...]
    note: str


_AIR = (
    Quantity("t", "Air temperature (°C)", "20.0", "0.1"),
    Quantity("p", "Static pressure (hPa)", "1013.25", "0.2"),
    Quantity("h", "Relative humidity (%)", "50", "2"),
)

MODELS = {
    "air-density": Model(
        "Density of moist air",
        parse("air_density(t, p, h) * f"),
        "kg/m³",
        (*_AIR, Quantity("f", "The equation itself", "1", "0.000022")),
        "CIPM-2007, for a CO₂ mole fraction of 0.0004. The equation is recommended for 15 °C to "
        "27 °C and 600 hPa to 1100 hPa.",
    ),
    "pitot": Model(
        "Pitot tube",
        parse("(1 - e) * sqrt(2*dp/rho)"),
        "m/s",
        (
            Quantity("dp", "Differential pressure (Pa)", "5", "0.05"),
            Quantity("rho", "Air density (kg/m³)", "1.18", "0.012"),
            Quantity("e", "Compressibility correction", "2e-5", "2e-7"),
        ),
        "For a known air density and compressibility correction.",
    ),
    "pitot-compressible": Model(
        "Pitot tube with compressibility",
        parse("K * sqrt(7 * 100*p / air_density(t, p, h) * ((1 + dp/(100*p))^(2/7) - 1))"),
        "m/s",
        (
            Quantity("K", "Coefficient of the tube", "1.000", "0.002"),
            Quantity("dp", "Differential pressure (Pa)", "540.0", "0.5"),
            *_AIR,
        ),
        "Subsonic isentropic flow with a ratio of specific heats of 1.4. The temperature is the "
        "static one.",
    ),
    "lda": Model(
        "Laser Doppler anemometer",
        parse("d * f_D"),
        "m/s",
        (
            Quantity("d", "Fringe spacing (µm)", "4.012", "0.002"),
            Quantity("f_D", "Doppler frequency (MHz)", "2.4930", "0.0005"),
        ),
        "Subtract any frequency shift from the burst frequency first.",
    ),
    "magnitude": Model(
        "Speed from three components",
        parse("hypot(v_x, v_y, v_z)"),
        "m/s",
        (
            Quantity("v_x", "Along the tunnel (m/s)", "9.98", "0.02"),
            Quantity("v_y", "Across (m/s)", "0.21", "0.02"),
            Quantity("v_z", "Vertical (m/s)", "-0.12", "0.02"),
        ),
        "Where the speed is near zero, trust Monte Carlo rather than the GUM.",
    ),
    "blockage": Model(
        "Blockage correction",
        parse("v * (1 + b * A/A_t)"),
        "m/s",
        (
            Quantity("v", "Speed in the empty test section (m/s)", "10.00", "0.02"),
            Quantity("b", "Blockage factor", "0.25", "0.05"),
            Quantity("A", "Frontal area of instrument and mount (cm²)", "48", "2"),
            Quantity("A_t", "Area of the test section (cm²)", "2500", "5"),
        ),
        "First order in the ratio of areas. The factor depends on the tunnel and the instrument, "
        "so use your own.",
    ),
}
