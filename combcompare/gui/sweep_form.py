"""The one or two fields that a page sweeps."""

from typing import Any

import streamlit as st

from combcompare.gui import boxes, labels
from combcompare.gui.shared_case import with_unit
from combcompare.inputs import limits

# With 9 or 201 points, each range of the mixture that can holds φ = 1 itself.
_RANGES = {
    "phi": ("0.4", "2"),
    "air_ratio": ("1", "2.5"),
    "excess_air": ("0 %", "150 %"),
    "air_fuel_ratio": ("12", "40"),
    "flue_O2": ("0 %", "12 %"),
    "flue_CO2": ("4 %", "11 %"),
    "T": ("300 K", "1000 K"),
    "T_fuel": ("300 K", "800 K"),
    "T_oxidizer": ("300 K", "1000 K"),
    "P": ("1 bar", "50 bar"),
    "humidity": ("0 %RH", "100 %RH"),
    "egr": ("0", "0.4"),
    "T_products": ("400 K", "1600 K"),
    "heat_loss": ("0 %", "40 %"),
    "T_target": ("1200 K", "2000 K"),
}
_LISTS = {"fuel": "methane; propane; hydrogen", "oxidizer": "air; O2:1, N2:1; O2", "constraint": "HP; UV"}
_NONE = "nothing"


def sweep_form() -> dict[str, Any]:
    """As a study's [sweep]."""
    first = _axis("Sweep", [*_RANGES, *_LISTS], 201)
    if boxes.held().get("and") in first:
        del boxes.held()["and"]
    return _axis("And", [_NONE, *(name for name in (*_RANGES, *_LISTS) if name not in first)], 9) | first


def replaced_by(sweep: dict[str, Any]) -> set[str]:
    """The fields of the shared case that give way."""
    return {*sweep, *(("T_fuel", "T_oxidizer") if "T" in sweep else ())}


def _axis(label: str, choices: list[str], points: int) -> dict[str, Any]:
    slot = label.lower()
    first, rest = st.columns([1, 3])
    with first:
        name = boxes.choice(slot, label, choices, format_func=lambda name: labels.FIELDS.get(name, name))
    if name == _NONE:
        return {}
    if name in _LISTS:
        with rest:
            typed = boxes.text(f"{name}_values", "Values, parted by ;", _LISTS[name])
        return {name: [value.strip() for value in typed.split(";") if value.strip()]}
    *ends, last = rest.columns(3)
    axis: dict[str, Any] = {}
    for end, column, usual in zip(("from", "to"), ends, _RANGES[name], strict=True):
        with column:
            axis[end] = boxes.text(
                f"{name}_{end}", end.capitalize(), usual, with_unit if name[0] == "T" else str
            )
    with last:
        count = boxes.text(
            f"{slot}_points", "Points", str(points), help=f"Up to {limits.GUI_CASES:,} cases in all."
        )
    return {name: axis | {"points": int(count) if count.isdecimal() and len(count) < 10 else count}}
