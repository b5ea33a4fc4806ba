"""A table of quantities for people: everyday units, and a column for each method."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import pandas as pd

from combcompare.document import NO_VALUE, Grid, figures, signed
from combcompare.scales import shown
from combcompare.thermo.constants import T_STANDARD

# SI unit -> the unit that people use, and its factor
_EVERYDAY = {
    "J/kg": ("kJ/kg", 1e-3),
    "J/mol": ("kJ/mol", 1e-3),
    "J/Nm3": ("kJ/Nm³", 1e-3),
    "J/m3": ("kJ/m³ at 15 °C", 1e-3),
    "kg/mol": ("g/mol", 1e3),
    "kg/s": ("kg/h", 3600.0),
    "Nm3/s": ("Nm³/h", 3600.0),
    "m3/s": ("m³/h", 3600.0),
    "m3/mol": ("m³/kmol", 1e3),
    "Pa": ("bar", 1e-5),
    "1": ("", 1.0),
}
_WORDING: tuple[tuple[str, Any], ...] = (
    (r"^(hhv|lhv)_v_.*", r"\1 at constant V"),
    (r"^(hhv|lhv)_(mass|mole|normal_volume|volume_15C|on_basis)", r"\1"),
    (r"^[hl]hv", lambda match: match[0].upper()),
    (r"^X_CO2_max", "greatest CO2 in dry gas"),
    (r"^X_(.+)_(wet|dry)", r"\1 in \2 gas, by volume"),
    (r"^Y_(.+)_(wet|dry)", r"\1 in \2 gas, by mass"),
    (r"^flue_(wet|dry)_molar_mass", r"molar mass of \1 gas"),
    (r"^reactants_molar_mass", "molar mass of the reactants' gas"),
    (r"^flue_(wet|dry)_actual_.*", r"\1 flue gas"),
    (r"_actual_.*|(?<=^condensate)_mass|(?<=^solid_carbon)_mass", ""),
    (r"^phi$", "φ"),
    (r"^air_ratio$", "λ"),
    (r"^air_fuel_ratio", "air-fuel ratio"),
    (r"^(oxygen|air|humid_air)_stoich_.*", r"least \1"),
    (r"^flue_(wet|dry)_(mass|volume|per_volume)", r"\1 flue gas"),
    (r"^(air_supplied|flue_.+?|\w+_flow)_(mass|volume|per_volume)$", r"\1"),
    (r"^(atoms|fraction)_", ""),
    (r"^wobbe_index_lower.*", "Wobbe index, on the LHV"),
    (r"^wobbe_index.*", "Wobbe index"),
    (r"^relative_density", "density relative to dry air"),
    (r"^d([HUSG])", r"Δ\1"),
    (r"_298", lambda _: f" at {temperature(T_STANDARD)}"),
    ("_", " "),
)


def temperature(kelvins: float) -> str:
    return f"{round(shown().temperature(kelvins), 2):zg} {shown().unit}"


def gap(row: Any) -> str:
    """Of a hand value. A dew point's is a difference, as a share of kelvins would mean nothing."""
    if row.quantity != "dew_point":
        return f"{signed(row.error_percent, 1)}%"
    kelvins = row.value - row.value / (1 + row.error_percent / 100)
    return f"{signed(shown().gap(kelvins), 1)} {shown().gap_unit}"


@lru_cache(maxsize=1024)
def wording(quantity: str) -> str:
    for pattern, replacement in _WORDING:
        quantity = re.sub(pattern, replacement, quantity)
    return quantity


def in_everyday_unit(quantity: str, value: float, unit: str) -> tuple[float, str]:
    if quantity.startswith(("X_", "Y_", "fraction_", "mole_fraction", "mass_fraction", "excess_air")):
        return 100 * value, "%"
    if quantity in ("dew_point", "T_air", "T_reactants", "T_products"):
        return shown().temperature(value), shown().unit
    everyday, factor = _EVERYDAY.get(unit, (unit.replace("m3", "m³"), 1.0))
    return value * factor, everyday


def by_method(table: pd.DataFrame, caption: str) -> Grid:
    return grid_by_method(table.itertuples(), caption)


def grid_by_method(rows: Iterable[Any], caption: str) -> Grid:
    """A column for each method, with its error against the reference beside each value."""
    methods: dict[str, str] = {}
    cells: dict[str, dict[str, str]] = {}
    units = {}
    for row in rows:
        value, unit = in_everyday_unit(row.quantity, row.value, row.unit)
        error = "" if math.isnan(row.error_percent) else f" ({gap(row)})"
        methods[row.method], units[row.quantity] = NO_VALUE, unit
        cells.setdefault(row.quantity, {})[row.method] = figures(value, 5 if "J" in unit else 4) + error
    lines = [
        [wording(quantity), units[quantity], *(methods | own).values()] for quantity, own in cells.items()
    ]
    return Grid(["quantity", "unit", *methods], lines, caption, align="ll")
