"""What the pages beside the flame have in common."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import streamlit as st

from combcompare.errors import InputError
from combcompare.gui import boxes, labels
from combcompare.gui.fuel_form import FUEL_KEYS

_SETTINGS = ("methods", "tolerance", "uncertainty", "thermo")


def all_but(*used: str) -> set[str]:
    """What the sidebar greys on a page that uses only these."""
    return {*labels.FIELDS, *_SETTINGS} - {*used, *(FUEL_KEYS if "fuel" in used else ())}


def fuel_of(fields: Mapping[str, str]) -> dict[str, str]:
    return {name: fields[name] for name in FUEL_KEYS if name in fields}


def in_words(typed: Mapping[str, str], names: Mapping[str, str]) -> list[str]:
    return [f"{names[name]} {text}" for name, text in typed.items() if text]


def fuel_in_words(fuel: Mapping[str, str]) -> str:
    """
    >>> fuel_in_words({"fuel": "wood", "moisture": "30 %"})
    'wood (Moisture 30 %)'
    """
    keys = dict(fuel)
    name = keys.pop("fuel", "") or (f"{keys.pop('ultimate')} by mass" if "ultimate" in keys else "your fuel")
    details = ", ".join(in_words(keys, labels.FIELDS))
    return f"{name} ({details})" if details else name


def open_tab(name: str, titles: Mapping[str, str]) -> tuple[str, Any]:
    """Draws tabs whose choice stands in the address. Returns the open one's key in `titles`, and the tab."""
    first, key = next(iter(titles)), f"tabs: {name}"
    wanted = boxes.held().get(name, first)
    st.session_state.setdefault(key, titles.get(wanted, titles[first]))
    tabs = dict(zip(titles, st.tabs(list(titles.values()), key=key, on_change="rerun"), strict=True))
    boxes.held()[name] = chosen = next((word for word, tab in tabs.items() if tab.open), first)
    if wanted in titles:  # else the page says that the link's word is left out
        boxes.put_in_address(name, None if chosen == first else chosen)
    return chosen, tabs[chosen]


@contextmanager
def naming(controls: Mapping[str, str]) -> Iterator[None]:
    """An error that opens with one of these arguments comes to open with its control."""
    try:
        yield
    except InputError as error:
        name, _, rest = str(error).partition(": ")
        if name not in controls:
            raise
        raise InputError(f"{controls[name]}: {rest}") from error
