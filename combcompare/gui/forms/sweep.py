"""The one or two fields that a page sweeps."""

from typing import Any

import streamlit as st

from combcompare.fields import FIELDS, TEMPERATURE_FIELDS
from combcompare.gui import labels, widgets
from combcompare.gui.forms.sidebar import with_unit
from combcompare.inputs import limits

_RANGES = {name: field.sweep for name, field in FIELDS.items() if field.sweep and field.measure}
_LISTS = {name: "; ".join(field.sweep) for name, field in FIELDS.items() if field.sweep and not field.measure}
_NONE = "nothing"


def sweep_form() -> dict[str, Any]:
    """Draw the boxes of a sweep, and return it as the [sweep] section of a study."""
    first = _axis("sweep", "Vary", [*_RANGES, *_LISTS], 201)
    if widgets.held().get("and") in first:
        del widgets.held()["and"]
    return (
        _axis("and", "Also vary", [_NONE, *(name for name in (*_RANGES, *_LISTS) if name not in first)], 9)
        | first
    )


def replaced_by(sweep: dict[str, Any]) -> set[str]:
    """Return the fields of the sidebar's case that a sweep replaces."""
    return {*sweep, *(other for name in sweep for other in FIELDS[name].sets)}


def _axis(slot: str, label: str, choices: list[str], points: int) -> dict[str, Any]:
    first, rest = st.columns([1, 2])
    with first:
        name = widgets.choice(slot, label, choices, format_func=lambda name: labels.FIELDS.get(name, name))
    if name == _NONE:
        return {}
    if name in _LISTS:
        with rest:
            typed = widgets.text(f"{name}_values", "Values, with ; between them", _LISTS[name])
        return {name: [value.strip() for value in typed.split(";") if value.strip()]}
    *ends, last = rest.columns(3)
    axis: dict[str, Any] = {}
    for end, column, usual in zip(("from", "to"), ends, _RANGES[name], strict=True):
        with column:
            axis[end] = widgets.text(
                f"{name}_{end}", end.capitalize(), usual, with_unit if name in TEMPERATURE_FIELDS else str
            )
    with last:
        count = widgets.text(
            f"{slot}_points",
            "Number of points",
            str(points),
            help=f"Up to {limits.GUI_CASES:,} cases in all.",
        )
    return {name: axis | {"points": int(count) if count.isdecimal() and len(count) < 10 else count}}
