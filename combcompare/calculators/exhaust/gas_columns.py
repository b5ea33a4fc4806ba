"""Gather each row's gases, infer an unnamed fuel from them, and doubt a CO2 that does not fit."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from combcompare.calculators.exhaust.element_balance import NO_OXYGEN, Balance, Reading, solve_balance
from combcompare.calculators.exhaust.readings import BALANCED, Values, add_notice, how_to_change, tell_unit
from combcompare.fuels.streams import Stream
from combcompare.fuels.thermochemistry import without_enthalpy
from combcompare.inputs.tables.column import Column
from combcompare.inputs.tables.table import Table, first_given
from combcompare.mixture.case_arrays import Cases, Streams
from combcompare.thermo.constants import HYDROGEN
from combcompare.thermo.species import atom_vector

_CARBONS_SAID = {
    r"c ?6\b|c6h14|hexane": 6.0,
    r"c ?3\b|c3h8|propane": 3.0,
    r"ppm ?c\b|c ?1\b|ch4|methane|fid": 1.0,
}
_COUNTED_AS = {1: "carbon atoms (ppm C1)", 3: "propane", 6: "hexane"}
_MOST_H_PER_C = 12.0  # methane with twice as much H2 has 8
_FEW_FUELS = 200
AGREES_WITHIN = 0.005  # of the gas: about what two good analysers differ by
_LITTLE_H2, _MUCH_CO = 2e-4, 0.003  # of the dry gas
_ROUNDING = 0.01  # of the CO2: what readings to a tenth of a per cent leave open
_FAR_OFF = 0.15  # of the CO2 that the O2 implies


@dataclass(frozen=True)
class GasReadings:
    """This record holds the mole fraction of every gas in each row.

    `dry` and `wet` are NaN where a gas was not read on that basis. `columns` names the gases that the table
    has.
    """

    dry: dict[str, np.ndarray]
    wet: dict[str, np.ndarray]
    columns: frozenset[str]
    HC_carbons: np.ndarray
    HC_holds_CH4: np.ndarray

    def either(self, gas: str) -> np.ndarray:
        return first_given(self.dry[gas], self.wet[gas])

    def has(self, gas: str) -> np.ndarray:
        return ~np.isnan(self.either(gas))

    def is_wet(self, gas: str) -> np.ndarray:
        return np.isnan(self.dry[gas]) & ~np.isnan(self.wet[gas])

    def for_balance(self) -> dict[str, Reading]:
        """Return one reading of each gas. A dry reading goes before a wet one."""
        found = {gas: Reading(self.either(gas), self.is_wet(gas)) for gas in self.dry}
        counted_twice = self.HC_holds_CH4 * np.nan_to_num(self.either("CH4")) / self.HC_carbons
        return found | {"HC": Reading(np.maximum(self.either("HC") - counted_twice, 0), self.is_wet("HC"))}


def gas_readings(table: Table, values: Values, HC_carbons: float | None) -> GasReadings:
    """Return the gases that were read, and add a notice that says how any HC is counted."""
    dry, wet = {}, {}
    for gas in BALANCED:
        dry[gas], wet[gas] = dry_and_wet(table, values, gas)
    carbons, is_total = np.full(len(table), 6.0), np.zeros(len(table), bool)
    for name in ("HC_wet", "HC", "THC_wet", "THC"):  # the last that a row has is the one that counts
        if column := table.get(name):
            filled = ~np.isnan(values[name])
            carbons = np.where(filled, _carbons(table, column, HC_carbons), carbons)
            is_total |= filled & (name.startswith("THC") | (carbons == 1))
    has_total = ~np.isnan(first_given(dry["THC"], wet["THC"]))
    for side in (dry, wet):
        side["HC"] = np.where(has_total, side.pop("THC"), side["HC"])
    columns = {gas.replace("THC", "HC") for gas in BALANCED if has_column(table, gas)}
    for column in filter(None, map(table.get, ("NH3", "NH3_wet"))):
        if not (column.unit or column.has_units_in_cells):
            tell_unit(table, column, "ppm")
    if "CH4" in columns and is_total.any():
        add_notice(table, "the total of hydrocarbons is taken to include the CH4.")
    return GasReadings(dry, wet, frozenset(columns), carbons, is_total)


def has_column(table: Table, gas: str) -> bool:
    """Tell whether the table has a column of this gas, dry or wet."""
    return bool(table.get(gas) or table.get(f"{gas}_wet"))


def dry_and_wet(table: Table, values: Values, gas: str) -> tuple[np.ndarray, np.ndarray]:
    """Return a gas's dry readings and its wet ones, each with NaN in the other rows."""
    is_wet = _wet_cells(table, gas)
    wet = first_given(values[f"{gas}_wet"], np.where(is_wet, values[gas], np.nan))
    return np.where(is_wet, np.nan, values[gas]), wet


def _wet_cells(table: Table, gas: str) -> np.ndarray:
    """Mark the rows that are read in wet gas, as a row of units or the cell itself may say."""
    column = table.get(gas)
    if column is None or column.cells.dtype.kind in "fiu" or not column.has_units_in_cells:
        return np.full(len(table), bool(column and column.basis == "wet"))
    assert column.field and column.field.measure
    codes, cells = pd.factorize(column.cells)
    bases = [column.field.measure.split(str(cell)).basis or column.basis for cell in cells]
    return np.array([*(basis == "wet" for basis in bases), False])[codes]


def _carbons(table: Table, column: Column, given: float | None) -> np.ndarray:
    usual = 1.0 if column.name.startswith("THC") else 6.0
    carbons = np.full(len(table), given or _carbons_in(column.unit) or _carbons_in(column.heading) or usual)
    if not given and column.has_units_in_cells:
        codes, cells = pd.factorize(column.cells)
        carbons = first_given(
            np.array([*(_carbons_in(str(c)) or np.nan for c in cells), np.nan])[codes], carbons
        )
    counts = np.unique(carbons[column.cells.notna().to_numpy()]).tolist()
    if basis := " or ".join(_COUNTED_AS.get(n, f"molecules of {n:g} carbon atoms") for n in counts):
        fix = "" if given else how_to_change("HC_carbons")
        add_notice(table, f"column {column.heading!r} is read as {basis}." + fix)
    return carbons


def _carbons_in(text: str) -> float | None:
    words = text.lower().replace("_", " ")
    return next((n for said, n in _CARBONS_SAID.items() if re.search(said, words)), None)


def balance_of(
    gas: GasReadings, cases: Cases, sought: np.ndarray | None = None, CO_sought: np.ndarray | None = None
) -> Balance:
    """Return the element balance of these readings, with each case's fuel, oxidizer and humidity."""
    return solve_balance(
        gas.for_balance(),
        cases.fuel,
        cases.oxidizer,
        HC_carbons=gas.HC_carbons,
        sought=sought,
        CO_sought=CO_sought,
        humidity=cases.humidity,
    )


def without_H2(gas: GasReadings, rows: np.ndarray) -> GasReadings:
    """Return the readings as if no H2 had been found in these rows."""
    return replace(gas, dry=gas.dry | {"H2": np.where(rows, 0.0, gas.dry["H2"])})


def rule_out_H2(gas: GasReadings, cases: Cases, balance: Balance, rows: np.ndarray) -> np.ndarray:
    """Mark those of `rows` whose O2, CO2 and CO fit the fuel well without H2, and far worse with it."""

    def misfit(one: Balance) -> np.ndarray:
        return np.abs(one.fraction("CO2", gas.is_wet("CO2")) / gas.either("CO2") - 1)

    rows = rows & gas.has("O2") & gas.has("CO2") & gas.has("CO") & ~gas.has("H2")
    rows &= balance.fraction("H2") > _LITTLE_H2
    if not rows.any():
        return rows
    without = misfit(balance_of(without_H2(gas, rows), cases))
    return rows & (without < _ROUNDING) & (2 * without < misfit(balance))


def with_CO_that_fits(gas: GasReadings, cases: Cases, balance: Balance, rows: np.ndarray) -> Balance | None:
    """Return the balance in which unread CO makes up for a CO2 that is too low for its O2.

    Its moles are NaN in the other rows, and it is None if there are no such rows.
    """
    lacking = balance.fraction("CO2", gas.is_wet("CO2")) - gas.either("CO2")
    rows = rows & ~gas.has("CO") & (gas.either("O2") > NO_OXYGEN) & (lacking > 0)
    if not rows.any():
        return None
    other = balance_of(gas, cases, CO_sought=rows)
    rows &= other.fraction("CO") > _MUCH_CO
    moles = {name: np.where(rows, n, np.nan) for name, n in other.moles.items()}
    return replace(other, moles=moles) if rows.any() else None


def can_show_fuel(gas: GasReadings) -> np.ndarray:
    """Mark the rows that have enough readings to show the fuel's ratio of H to C."""
    return gas.has("CO2") & (gas.has("O2") | gas.has("N2"))


def shows_fuel(balance: Balance) -> np.ndarray:
    """Mark the rows whose balance found a ratio of H to C that a real fuel can have."""
    return (balance.fuel_atoms[HYDROGEN] > -0.05) & (balance.fuel_atoms[HYDROGEN] < _MOST_H_PER_C)


def with_inferred_fuel(cases: Cases, balance: Balance, rows: np.ndarray) -> Cases:
    """Return the cases with the hydrocarbon that the balance found in these rows.

    In a long log the ratio of H to C is rounded, to keep the fuels few.
    """
    H_per_C = np.maximum(balance.fuel_atoms[HYDROGEN, rows], 0)
    for decimals in (6, 3, 2):
        distinct, places = np.unique(H_per_C.round(decimals), return_inverse=True)
        if len(distinct) <= _FEW_FUELS:
            break
    index = cases.fuel.index.copy()
    index[rows] = len(cases.fuel.distinct) + places
    return replace(cases, fuel=Streams(index, [*cases.fuel.distinct, *map(_hydrocarbon, distinct.tolist())]))


def _hydrocarbon(H_per_C: float) -> Stream:
    return without_enthalpy(f"CH{H_per_C:g}", atom_vector({"C": 1, "H": H_per_C}), "gas")


def without_CO2(gas: GasReadings, rows: np.ndarray) -> GasReadings:
    """Return the readings as if the CO2 had not been read in these rows."""
    dry, wet = (side | {"CO2": np.where(rows, np.nan, side["CO2"])} for side in (gas.dry, gas.wet))
    return replace(gas, dry=dry, wet=wet)


def refuted_by_O2(gas: GasReadings, cases: Cases, rows: np.ndarray) -> np.ndarray:
    """Mark those of `rows` where a lean gas's CO2 is far from what its O2 implies."""
    O2 = gas.either("O2")
    rows = rows & gas.has("CO2") & (O2 > NO_OXYGEN) & ~(2 * gas.either("CO") > O2)
    if not rows.any():
        return rows
    by_O2 = balance_of(without_CO2(gas, rows), cases)
    implied = by_O2.fraction("CO2", gas.is_wet("CO2"))
    far = np.abs(gas.either("CO2") - implied) > np.maximum(AGREES_WITHIN, _FAR_OFF * implied)
    return rows & far & (by_O2.air_ratio > 1)


def above_the_most(gas: GasReadings, cases: Cases, balance: Balance) -> dict[str, np.ndarray]:
    """Mark the rows that have more CO2 than their fuel can give. Each key is that limit, as text."""
    rows = gas.has("CO2") & (np.isnan(balance.air_ratio) | ~gas.has("O2") & (balance.moles["O2"] < 0))
    if not rows.any():
        return {}
    none = Reading(np.zeros(len(rows)), np.zeros(len(rows), bool))
    complete = solve_balance({"O2": none, "CO": none}, cases.fuel, cases.oxidizer, humidity=cases.humidity)
    most = complete.fraction("CO2", gas.is_wet("CO2"))
    rows &= gas.either("CO2") > most
    percent = (100 * most).round(1)
    return {f"{value:g} %": rows & (percent == value) for value in np.unique(percent[rows])}
