"""Runs the published cases of studies/validation/published.toml."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from combcompare.adapters.protocol import Batch
from combcompare.adapters.reference.adapter import reference_flames
from combcompare.adapters.registry import make_method
from combcompare.analysis.comparison import Comparison
from combcompare.calculators.exhaust.analysis import analyse_readings
from combcompare.calculators.exhaust.readings import READINGS, Conditions
from combcompare.calculators.fuel.sheet import fuel_sheet
from combcompare.calculators.reaction import Constants, reaction
from combcompare.cases.source import CaseSource
from combcompare.fuels.resolver import FuelBook
from combcompare.hand.flames.twelve_species_classic import fitted_constants
from combcompare.inputs.tables.table import table_from_frame
from combcompare.study.validation.examples import ORIGINS, judged, quietly, validation_file
from combcompare.thermo.constants import NORMAL_VOLUME, T_ICE, T_STANDARD
from combcompare.thermo.loading import load_thermo

Ours = Callable[[str, str], float]
"""Our SI value of a quantity, by a method."""
_FROM_SI = {"kPa": 1e-3, "kJ/kg": 1e-3, "kJ/mol": 1e-3, "kJ/m³": 1e-3, "kcal/mol": 1 / 4184, "%": 100.0}
_COLUMNS = (
    "kind case method quantity unit published ours gap right tolerance agrees note source"
    " origin flame_temperature rule explained"
)


def run_validation() -> pd.DataFrame:
    """Return a row for each published value, in its own unit. For a misprint, we must match `right`."""
    published = validation_file("published")
    thermo = cache(load_thermo)
    rows = []
    for kind, calculate in _KINDS.items():
        for entry in published[kind]:
            ours = calculate(entry, FuelBook(thermo(entry.get("thermo")), entry.get("fuels")))
            source = published["sources"][entry["source"]]
            shared = {"kind": kind, "case": entry["name"], "source": source["text"].format(**entry)}
            rows += [shared | _checked(check, ours, source["origin"]) for check in entry["checks"]]
    return pd.DataFrame(rows, columns=_COLUMNS.split())


def _checked(check: Sequence[Any], ours: Ours, origin: str) -> dict[str, Any]:
    method, quantity, value, unit, allowed, *more = check
    extra = more[0] if more else {}
    found = ours(method, quantity) * extra.get("factor", _FROM_SI.get(unit, 1.0))
    if unit == "°C":
        found -= T_ICE
    if isinstance(allowed, str):
        verdict = judged(value, found, allowed, extra)
    else:
        agrees = bool(abs(found - extra.get("right", value)) <= allowed)
        verdict = {"tolerance": allowed, "agrees": agrees, "note": extra.get("note", "")}
    return {
        "method": method,
        "quantity": quantity,
        "unit": unit,
        "published": value,
        "ours": found,
        "gap": found - value,
        "right": extra.get("right", np.nan),
        "origin": ORIGINS["ours" if "right" in extra else extra.get("origin", origin)],
        "flame_temperature": quantity == "T_K",
        "rule": "",
        "explained": False,
        **verdict,
    }


def _batch(entry: Mapping[str, Any], book: FuelBook) -> Batch:
    return Batch(
        CaseSource.build(book, None, case=entry["case"], flames=reference_flames).cases(), book.thermo
    )


def _flame(entry: Mapping[str, Any], book: FuelBook) -> Ours:
    batch = _batch(entry, book)
    tables = cache(lambda method: Comparison(batch, [make_method(method)]).table)
    return lambda method, quantity: tables(method)[quantity].iloc[0]


def _fuel(entry: Mapping[str, Any], book: FuelBook) -> Ours:
    sheet = fuel_sheet(_batch(entry, book))
    values = sheet.table.set_index(["method", "quantity"])["value"]

    def ours(method: str, quantity: str) -> float:
        if quantity.endswith("_moles"):  # per mole of fuel
            return (
                values[method, quantity.replace("_moles", "_volume")] * sheet.fuel.molar_mass / NORMAL_VOLUME
            )
        return values[method, quantity]

    return ours


def _reaction(entry: Mapping[str, Any], book: FuelBook) -> Ours:
    found = reaction(
        entry["equation"], book, entry.get("T", T_STANDARD), Constants(**entry.get("constants", {}))
    )
    values = found.table.set_index(["method", "quantity"])["value"]
    return lambda method, quantity: values[method, quantity]


def _exhaust(entry: Mapping[str, Any], book: FuelBook) -> Ours:
    table = table_from_frame(pd.DataFrame([entry["readings"]]), READINGS)
    with quietly():
        found = analyse_readings(table, book, Conditions.read(**entry.get("conditions", {})))
    return lambda _, quantity: found[quantity].iloc[0]


def _constants(entry: Mapping[str, Any], _: FuelBook) -> Ours:
    fitted = fitted_constants(np.array([float(entry["T"])]))[:, 0]
    return lambda _, quantity: fitted[int(quantity.removeprefix("K")) - 1]


_KINDS = {"flame": _flame, "constants": _constants, "reaction": _reaction, "fuel": _fuel, "exhaust": _exhaust}
