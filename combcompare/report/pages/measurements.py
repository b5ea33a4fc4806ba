"""Exhaust and bench readings, as tables for people."""

import numpy as np
import pandas as pd

from combcompare.document import Block, Bullets, in_symbols
from combcompare.inputs.table import row_list
from combcompare.report.figures.boiler_quantities import Shown
from combcompare.report.pages.boiler import boiler_blocks, numbered_grid

_BALANCE = {
    "lambda_balance": Shown("λ", 1, 3),
    "lambda_if_rich": Shown("λ if rich", 1, 3),
    "air_fuel_ratio": Shown("air/fuel kg/kg", 1, 2),
    "readings_misfit": Shown("misfit %", 100, 2),
    "fuel_H_per_C": Shown("fuel H/C", 1, 2),
}
_READINGS = {
    "lambda_brettschneider": Shown("λ Brett.", 1, 3),
    "lambda_brettschneider_gap": Shown("gap", 1, 3),
    "lambda_O2_exact": Shown("λ O2", 1, 3),
    "lambda_O2_exact_gap": Shown("gap", 1, 3),
    "lambda_O2_shortcut": Shown("λ short", 1, 3),
    "lambda_O2_shortcut_gap": Shown("gap", 1, 3),
    "lambda_nitrogen": Shown("λ N2", 1, 3),
    "lambda_nitrogen_gap": Shown("gap", 1, 3),
}
_FUEL = {
    "CO_corrected": Shown("CO corr. %", 100, 2),
    "fuel_C": Shown("fuel C %", 100, 1),
    "fuel_H": Shown("fuel H %", 100, 1),
}
_BENCH = {
    "air_flow_m3_s": Shown("air L/s", 1e3, 2),
    "fuel_flow_kg_s": Shown("fuel kg/h", 3600, 3),
    "phi_flows": Shown("φ from flows", 1, 3),
    "power_W": Shown("power kW", 1e-3, 2),
    "specific_consumption_kg_J": Shown("g/kWh", 3.6e9, 0),
}
_PREDICTED = {
    f"X_{gas}_{part}": Shown(f"{gas} {heading}", 100, 2)
    for gas in ("CO2", "CO", "O2")
    for part, heading in (("predicted", "pred."), ("gap", "gap"))
}


def readings_blocks(readings: pd.DataFrame, most: int = 200) -> list[Block]:
    """Readings are numbered from 1, in the order of the file."""
    blocks = list(boiler_blocks(readings, most))
    if "CO_corrected_ppm" in readings:  # CO_corrected is then at the reference O2
        readings = readings.assign(CO_corrected=readings.get("CO_corrected_for_leaks", float("nan")))
    for columns, caption in (
        (_BALANCE, "By the element balance; a misfit is the most that a reading differs from it"),
        (_READINGS, "λ by hand, and its gap: Brettschneider, O2 alone, 21/(21 - O2), nitrogen"),
        (_FUEL, "CO corrected for leaks, and the fuel by mass as the readings show it"),
        (
            _PREDICTED,
            "Dry gas at frozen equilibrium for that λ, and measured minus predicted, in % by volume",
        ),
        (_BENCH, "From the bench readings"),
    ):
        if shown := {name: how for name, how in columns.items() if _has(readings, name)}:
            blocks.append(numbered_grid(readings, shown, caption, most))
    return [*blocks, *doubt_blocks(readings, most // 2)]


def doubt_blocks(readings: pd.DataFrame, most_runs: int) -> list[Block]:
    doubts = [
        f"{row_list(numbers, most_runs).replace('row', 'Reading')}: {doubt}."
        for doubt, numbers in doubts_in(readings).items()
    ]
    return [Bullets(doubts)] if doubts else []


def _has(readings: pd.DataFrame, name: str) -> bool:
    return name in readings and bool(readings[name].notna().any())


def doubts_in(readings: pd.DataFrame) -> dict[str, np.ndarray]:
    """The numbers of the readings that have each doubt."""
    kinds, notes = pd.factorize(readings["note"].fillna(""))
    kinds_with: dict[str, list[int]] = {}
    for kind, note in enumerate(notes):
        for doubt in filter(None, in_symbols(note).split("; ")):
            kinds_with.setdefault(doubt, []).append(kind)
    numbers = readings.index.to_numpy() + 1
    return {doubt: numbers[np.isin(kinds, own)] for doubt, own in kinds_with.items()}
