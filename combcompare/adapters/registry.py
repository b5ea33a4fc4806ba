"""Methods by name: ours, and those that other packages register."""

from collections.abc import Callable
from importlib.metadata import entry_points
from typing import Any, NamedTuple

from combcompare.adapters import hand
from combcompare.adapters.nasa_cea import CeaAdapter
from combcompare.adapters.protocol import REFERENCE, Adapter
from combcompare.adapters.reference.adapter import CanteraAdapter
from combcompare.errors import InputError, quoted, unknown
from combcompare.hand.constant_cp import constant_cp
from combcompare.hand.enthalpy_balance import enthalpy_balance
from combcompare.hand.enthalpy_table import enthalpy_table
from combcompare.hand.twelve_species import twelve_species
from combcompare.hand.twelve_species_classic import twelve_species_classic
from combcompare.hand.volumetric import volumetric
from combcompare.inputs.headings import Field

ENTRY_POINT_GROUP = "combcompare.methods"
DEFAULT_METHODS = ("constant-cp", "enthalpy-balance", "twelve-species")


class Entry(NamedTuple):
    """The error budget goes from a method to `next`, and calls that step `cause`."""

    description: str
    make: Callable[[dict[str, Any]], Adapter]
    next: str | None
    cause: str
    options: tuple[Field, ...] = ()


def _by_hand(function: Callable[..., Any]) -> Callable[[dict[str, Any]], Adapter]:
    return lambda options: hand.HandAdapter(function, options)


# Simplest first: validity maps rank the methods in this order.
METHODS = {
    "constant-cp": Entry(
        "complete combustion, one heat capacity per product",
        _by_hand(constant_cp),
        "enthalpy-balance",
        "heat-capacity",
        hand.CONSTANT_CP_OPTIONS,
    ),
    "volumetric": Entry(
        "the boiler form: normal volumes and mean heat capacities from 0 °C",
        _by_hand(volumetric),
        "enthalpy-balance",
        "heat-capacity",
        hand.CLOSURE_OPTIONS,
    ),
    "enthalpy-table": Entry(
        "complete combustion, interpolated in a 100 K table",
        _by_hand(enthalpy_table),
        "enthalpy-balance",
        "interpolation",
        hand.TABLE_OPTIONS,
    ),
    "enthalpy-balance": Entry(
        "complete combustion, iterated on temperature-dependent enthalpies",
        _by_hand(enthalpy_balance),
        "twelve-species",
        "dissociation",
        hand.CLOSURE_OPTIONS,
    ),
    "twelve-species-classic": Entry(
        "twelve species as published, on fitted constants",
        _by_hand(twelve_species_classic),
        "twelve-species",
        "fitted-constants",
    ),
    "twelve-species": Entry(
        "eight equilibrium constants and four element balances",
        _by_hand(twelve_species),
        "cantera-twelve",
        "solver",
    ),
    "cantera-twelve": Entry(
        "Cantera on the twelve species alone",
        lambda _: CanteraAdapter(graphite=False, twelve_only=True),
        "cantera-gas",
        "missing-species",
    ),
    "cantera-gas": Entry(
        "Cantera on every gas species, without graphite",
        lambda _: CanteraAdapter(graphite=False),
        REFERENCE,
        "solid-carbon",
    ),
    "cea": Entry(
        "NASA CEA: a second opinion on the reference", lambda _: CeaAdapter(), REFERENCE, "thermo-data"
    ),
    REFERENCE: Entry(
        "the reference: every gas species that matters, and graphite", lambda _: CanteraAdapter(), None, ""
    ),
}


def registered_names() -> list[str]:
    return list(dict.fromkeys([*METHODS, *entry_points(group=ENTRY_POINT_GROUP).names]))


def load_plugin(name: str) -> Any:
    found = entry_points(group=ENTRY_POINT_GROUP, name=name)
    if not found:
        raise unknown("method", name, registered_names())
    try:
        return next(iter(found)).load()
    except Exception as error:  # another package's code
        raise InputError(
            f"the package that provides {quoted(name)} failed to load ({error}). Reinstall it."
        ) from None
