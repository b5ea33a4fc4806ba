"""The fuel in the sidebar, which comes from the library, a mixture or an analysis, and its description."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import streamlit as st

from combcompare import api
from combcompare.api.arguments import fuel_book
from combcompare.fields import CASE, FIELDS
from combcompare.gui import labels, widgets

_LIBRARY, _MIXTURE, _ANALYSIS = _WAYS = ("Library", "Mixture", "Analysis")
_ON_THE_WAYS = (
    "Library: choose a fuel from our list. Mixture: type its gases. Analysis: type its elements by mass,"
    " as for a coal."
)
_LONGEST_FORMULA = 12  # a longer one is an analysis, which nobody searches by
_OF_THE_FUEL = [field for name, field in CASE.fields.items() if field.label and name not in FIELDS]
FUEL_KEYS = ("fuel", *(field.name for field in _OF_THE_FUEL))
# What may be said of any fuel, with its heat first.
_OWN_DATA = {
    field.name: field.example
    for field in sorted(_OF_THE_FUEL, key=lambda field: not field.needs_unit)
    if field.name not in ("ultimate", "basis")
}
_OWN_DATA |= {
    "ash": "5 %",
    "moisture": "20 %",
    "air_dried_moisture": "3 %",
    "phase": "liquid",
    "correlation": "boie",
}
_OF_A_NEW_FUEL = ("air_dried_moisture", "correlation")
_OF_AN_ANALYSIS = ("ash", "moisture")
_OF_A_MOLECULE = ("formula", "hf")
_SETTINGS = ("methods", "tolerance", "uncertainty", "thermo")


@cache
def library() -> dict[str, str]:
    """Return each fuel's entry in the list, which is the text that a search looks through."""
    entries = {}
    for fuel in api.listing("fuels").table.itertuples():
        formula = [] if fuel.formula == "mixture" or len(fuel.formula) > _LONGEST_FORMULA else [fuel.formula]
        entries[fuel.name] = " · ".join(dict.fromkeys([fuel.name, *formula, *filter(None, [fuel.also])]))
    return entries


def fuel_form(disabled: bool = False) -> dict[str, str]:
    """Draw the boxes that choose the fuel, and return the fields that they give."""
    held = widgets.held()
    if "way" not in held:
        is_listed = held.get("fuel", "methane") in library()
        held["way"] = _ANALYSIS if "ultimate" in held else _LIBRARY if is_listed else _MIXTURE
    way = widgets.steering(
        "way", "Fuel", _WAYS, _LIBRARY, st.radio, horizontal=True, help=_ON_THE_WAYS, disabled=disabled
    )
    if way == _LIBRARY and held.get("fuel", "methane") not in library():
        held["mixture put aside"] = held.pop("fuel")
    _take_up_data_of(held.get("fuel", "methane") if way == _LIBRARY else way)
    if way == _ANALYSIS:
        return _analysis(disabled)
    if way == _LIBRARY:
        looks: dict[str, Any] = {
            "format_func": library().get,
            "help": "To search the list, type a name or a formula.",
        }
        fuel = widgets.choice("fuel", "Library fuel", list(library()), "methane", disabled=disabled, **looks)
    else:
        if "mixture put aside" in held:
            held["fuel"] = held.pop("mixture put aside")
        advice = "You may also type a formula or a name. For mass fractions, start with 'mass:'."
        fuel = widgets.text("fuel", "Mixture, by mole", "CH4:0.9, H2:0.1", help=advice, disabled=disabled)
    widgets.put_in_address("fuel", fuel)
    return {"fuel": fuel}


def _take_up_data_of(fuel: str) -> None:
    """Put aside the data that were typed for the last fuel, and bring back those typed for this one."""
    held = widgets.held()
    if (last := held.setdefault("data are of", fuel)) != fuel:
        for name in _OWN_DATA:
            held[f"{name} of {last}"] = held.get(name, "")
            held[name] = held.get(f"{name} of {fuel}", "")
        held["data are of"] = fuel


def own_data() -> dict[str, str]:
    """Return the other data that this fuel can take, with examples. An analysis has its own box for hhv."""
    held = widgets.held()
    left_out: tuple[str, ...] = ("hhv",) if held["way"] == _ANALYSIS else ()
    if held["way"] == _LIBRARY:  # only what this fuel can take is offered
        left_out = _OF_A_MOLECULE if _is_analysed(held.get("fuel", "methane")) else _OF_AN_ANALYSIS
        left_out += _OF_A_NEW_FUEL
    return {name: example for name, example in _OWN_DATA.items() if name not in left_out}


@cache
def _is_analysed(fuel: str) -> bool:
    recipe = fuel_book().stream(fuel).recipe
    return bool(recipe and recipe.definition.analysis)


def basis_in_words(basis: str) -> str:
    """Return the basis of an analysis as the browser names it."""
    return {"dry-ash-free": "dry and free of ash", "as-received": "as received"}.get(basis, basis)


def _analysis(disabled: bool) -> dict[str, str]:
    example = CASE.fields["ultimate"].example
    ultimate = widgets.text("ultimate", labels.FIELDS["ultimate"], example, disabled=disabled)
    widgets.put_in_address("ultimate", ultimate)
    empty = "e.g. 33.2 MJ/kg; if empty, we estimate it"
    return {
        "ultimate": ultimate,
        "basis": widgets.choice(
            "basis",
            labels.FIELDS["basis"],
            api.choices("bases"),
            format_func=basis_in_words,
            disabled=disabled,
        ),
        "hhv": widgets.text("hhv", labels.FIELDS["hhv"], placeholder=empty, disabled=disabled),
    }


def all_but(*used: str) -> set[str]:
    """Return what the sidebar greys on a page that uses only these fields and settings."""
    return {*labels.FIELDS, *_SETTINGS} - {*used, *(FUEL_KEYS if "fuel" in used else ())}


def fuel_of(fields: Mapping[str, str]) -> dict[str, str]:
    """Return those of the fields that define the fuel."""
    return {name: fields[name] for name in FUEL_KEYS if name in fields}


def in_words(typed: Mapping[str, str], names: Mapping[str, str]) -> list[str]:
    """Return each value that is filled in, after the label of its box."""
    return [f"{names[name]} {text}" for name, text in typed.items() if text]


def fuel_in_words(fuel: Mapping[str, str]) -> str:
    """Return a fuel's name, with its own data in brackets.

    >>> fuel_in_words({"fuel": "wood", "moisture": "30 %"})
    'wood (Moisture 30 %)'
    """
    keys = dict(fuel)
    name = keys.pop("fuel", "") or (f"{keys.pop('ultimate')} by mass" if "ultimate" in keys else "your fuel")
    details = ", ".join(in_words(keys, labels.FIELDS))
    return f"{name} ({details})" if details else name
