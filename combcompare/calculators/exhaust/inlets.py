"""Settle the temperatures, the pressure and the humidity with which each reading's air and fuel enter."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from combcompare.calculators.exhaust.readings import (
    OPTIONAL_FIELDS,
    Conditions,
    Values,
    add_notice,
    has_foreign_unit,
    how_to_change,
    tell_unclear,
    unread,
)
from combcompare.cases.resolve.heat import amounts_of
from combcompare.cases.resolve.resolve import read_humidity
from combcompare.fields import CASE
from combcompare.inputs.headings.vocabulary import split_heading
from combcompare.inputs.tables.column import Column
from combcompare.inputs.tables.rows import as_numbers
from combcompare.inputs.tables.table import Table, first_given, table_from_frame
from combcompare.inputs.units.conversion import ATMOSPHERE
from combcompare.mixture.case_arrays import Cases
from combcompare.thermo.constants import T_ICE, T_STANDARD

_HOTTEST_WEATHER = T_ICE + 60  # K
_PREHEATED = T_ICE + 50  # K: air that is hotter than any weather has been through a heater


@dataclass(frozen=True)
class Inlets:
    """This record holds each row's inlet state, in K and Pa.

    Each of the `guesses` holds some rows, the option that would replace the guess, and what was guessed.
    """

    T_air: np.ndarray
    T_fuel: np.ndarray
    T_ambient: np.ndarray
    P: np.ndarray
    guesses: list[tuple[np.ndarray, str, str]]

    @classmethod
    def of(cls, values: Values, conditions: Conditions, cases: Cases) -> "Inlets":
        """Return the inlets. A column goes before a condition, and both go before any guess."""
        air, fuel, ambient = (
            first_given(values[name], getattr(conditions, name) or np.nan)
            for name in ("T_air", "T_fuel", "T_ambient")
        )
        T_air, stored = first_given(air, ambient, T_STANDARD), cases.fuel.each("T_inlet")
        preheated, no_ambient = T_air > _PREHEATED + 1e-9, np.isnan(ambient)
        T_ambient = first_given(ambient, np.where(preheated, T_STANDARD, T_air))
        is_stored, is_usual = (np.isnan(fuel) & rows for rows in (stored != T_STANDARD, stored == T_STANDARD))
        no_air = np.isnan(air) & no_ambient
        blank = "" if no_air.all() else "where the air's temperature is blank, "
        by_air = is_usual & no_ambient & ~no_air
        guesses = [
            (ambient > _HOTTEST_WEATHER, "T_ambient", "the ambient temperature is hotter than any weather"),
            (no_air & ~(no_air & is_usual).any(), "T_air", f"{blank}air at 25 °C is assumed"),
            (no_air & is_usual, "T_air", f"{blank}air at 25 °C is assumed, and the fuel enters with it"),
            (np.isnan(air) & ~no_ambient, "T_air", "the air is taken to enter at the ambient temperature"),
            (is_usual & ~no_ambient, "T_fuel", "the fuel is taken to enter at the ambient temperature"),
            (by_air & ~preheated, "T_fuel", "the fuel is taken to enter at the temperature of the air"),
            (by_air & preheated, "T_fuel", "the air is preheated, so the fuel is taken to enter at 25 °C"),
            (is_stored & np.isfinite(stored), "T_fuel", "the fuel is taken to enter as cold as it is stored"),
            (
                is_stored & np.isnan(stored),
                "T_fuel",
                "the fuel's parts are stored at different temperatures, so the losses are left out",
            ),
        ]
        T_fuel = np.where(is_stored, stored, first_given(fuel, T_ambient))
        P = first_given(values["P_air"], conditions.P_air or ATMOSPHERE)
        return cls(T_air, T_fuel, T_ambient, P, guesses)

    def tell(self, table: Table, cases: Cases, needed: np.ndarray) -> None:
        """Add a notice for each guess that these rows rest on."""
        for rows, option, words in self.guesses:
            if (rows & needed).any():
                add_notice(table, f"{words}." + how_to_change(option))
        for place, fuel in enumerate(cases.fuel.distinct):
            T = self.T_fuel[needed & (cases.fuel.index == place) & np.isfinite(self.T_fuel)]
            if not all(part.species.covers(T).all() for part, _ in fuel.parts):
                add_notice(
                    table,
                    f"the fuel {fuel.name} enters at a temperature beyond its data, so it is taken to keep"
                    " its phase and its heat capacity.",
                )

    def in_cases(self, cases: Cases) -> Cases:
        """Return the cases with these inlets."""
        return replace(cases, T_fuel=self.T_fuel, T_oxidizer=self.T_air, P=self.P)


def with_humidity(table: Table, values: Values, conditions: Conditions, cases: Cases) -> Cases:
    """Return the cases with each row's humidity. A relative one is that of the air before any heater."""
    has_column = table.filled("humidity") | table.filled("relative_humidity")
    if conditions.humidity is None and not has_column.any():
        return cases
    inlets = Inlets.of(values, conditions, cases)
    stated = table_from_frame(pd.DataFrame([{"humidity": conditions.humidity}]), CASE, source="")
    kinds = amounts_of(table, stated, "humidity")[1]
    relative = table.filled("relative_humidity") | (kinds == "relative humidity")
    has_ambient = np.isfinite(values["T_ambient"]) | (conditions.T_ambient is not None)
    has_air = np.isfinite(values["T_air"]) | (conditions.T_air is not None)
    differs = inlets.T_ambient != inlets.T_air
    if (relative & has_ambient & differs).any():
        add_notice(table, "the relative humidity is taken to be that of the ambient air.")
    if (relative & ~has_ambient & (differs | ~has_air)).any():
        fix = how_to_change("T_ambient")
        add_notice(table, "the relative humidity is taken to be that of ambient air at 25 °C." + fix)
    if conditions.humidity is None and not has_column.all():
        add_notice(table, "where the humidity is blank, the air is taken as dry.")
    T = np.where(relative, inlets.T_ambient, inlets.T_air)
    humidity = read_humidity(table, stated, cases.oxidizer, T, inlets.P)
    return replace(cases, humidity=np.where((humidity >= 0) & (humidity <= 1), humidity, 0.0))


def settle_optional_columns(table: Table, has_stack: bool) -> None:
    """Carry along the optional columns that nothing needs, and those that cannot be read for certain."""
    needed = ["NH3", "NH3_wet", *(["T_fuel"] if has_stack else [])]
    if has_stack or any(map(_is_wet, table.columns)):
        needed += ["humidity", "relative_humidity"]
    kept: list[Column] = []
    for name in needed:
        rivals = [column for column in table.columns if column.name == name]
        if meant := [c for c in rivals if c.chosen or (split_heading(c.heading)[0] == name and _is_clear(c))]:
            kept += meant
        elif len(rivals) == 1 and _is_clear(rivals[0]):
            kept += rivals
        elif rivals:
            tell_unclear(table, rivals)

    def settled(column: Column) -> Column:
        if not any(column is other for other in kept):
            return unread(column)
        return column if column.cells.dtype.kind in "fiu" else as_numbers(column)

    table.columns = [settled(c) if c.name in OPTIONAL_FIELDS else c for c in table.columns]


def _is_wet(column: Column) -> bool:
    in_cells = bool(column.field) and any("wet" in str(cell).lower() for cell in column.first_filled(20))
    return in_cells or column.name.endswith("_wet") or column.basis == "wet"


def _is_clear(column: Column) -> bool:
    """Tell whether a column has a unit of its field, or bare numbers that can have only one."""
    if has_foreign_unit(column):
        return False
    if column.unit or column.has_units_in_cells or column.name.startswith("NH3"):
        return True
    numbers = pd.to_numeric(column.cells, errors="coerce")
    if column.name == "T_fuel":
        return split_heading(column.heading)[0] == "T_fuel" and bool(numbers.min() > 250)
    return bool(numbers.max() < 0.2 if column.name == "humidity" else numbers.max() > 1)
