"""An analyser's columns as the readings of a balance: wet or dry, and with the basis of any HC."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from combcompare.calculators.element_balance import Reading
from combcompare.calculators.reading_conditions import say
from combcompare.calculators.readings import ANALYSED, Values
from combcompare.inputs.matching import Column
from combcompare.inputs.table import Table, first_given

_CARBONS_SAID = {
    r"c ?6\b|c6h14|hexane": 6.0,
    r"c ?3\b|c3h8|propane": 3.0,
    r"ppm ?c\b|c ?1\b|ch4|methane|fid": 1.0,
}
_COUNTED_AS = {1: "carbon atoms (ppm C1)", 3: "propane", 6: "hexane"}


@dataclass(frozen=True)
class GasReadings:
    """`dry` and `wet` hold every gas, NaN where it was not read so. The table has those in `columns`."""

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
        """A dry reading goes before a wet one of the same gas."""
        found = {gas: Reading(self.either(gas), self.is_wet(gas)) for gas in self.dry}
        counted_twice = self.HC_holds_CH4 * np.nan_to_num(self.either("CH4")) / self.HC_carbons
        return found | {"HC": Reading(np.maximum(self.either("HC") - counted_twice, 0), self.is_wet("HC"))}


def gas_readings(table: Table, values: Values, HC_carbons: float | None) -> GasReadings:
    """What an HC reading is taken to count goes to the table's notices."""
    dry, wet = {}, {}
    for gas in ANALYSED:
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
    columns = {gas.replace("THC", "HC") for gas in ANALYSED if table.get(gas) or table.get(f"{gas}_wet")}
    if "CH4" in columns and is_total.any():
        say(table, "the total of hydrocarbons is taken to include the CH4.")
    return GasReadings(dry, wet, frozenset(columns), carbons, is_total)


def dry_and_wet(table: Table, values: Values, gas: str) -> tuple[np.ndarray, np.ndarray]:
    is_wet = _wet_cells(table, gas)
    wet = first_given(values[f"{gas}_wet"], np.where(is_wet, values[gas], np.nan))
    return np.where(is_wet, np.nan, values[gas]), wet


def _wet_cells(table: Table, gas: str) -> np.ndarray:
    """The basis may stand in a row of units, or in the cell itself."""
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
        fix = "" if given else " To change it, give HC_carbons (--HC-carbons)."
        say(table, f"column {column.heading!r} is read as {basis}.{fix}")
    return carbons


def _carbons_in(text: str) -> float | None:
    words = text.lower().replace("_", " ")
    return next((n for said, n in _CARBONS_SAID.items() if re.search(said, words)), None)
