"""The temperature at which each stream enters."""

import numpy as np

from combcompare.inputs.table import Table, first_given
from combcompare.mixture.case_arrays import Streams
from combcompare.mixture.reactants import TP
from combcompare.thermo.constants import T_COLDEST, T_STANDARD


def read_inlets(table: Table, defaults: Table, constraint: np.ndarray, *streams: Streams) -> list[np.ndarray]:
    """Of the fuel and the oxidizer, in K. Under TP both are that of the products."""
    names = ("T_fuel", "T_oxidizer")
    common, common_default = table.numbers("T"), defaults.numbers("T")
    own = [table.numbers(name) for name in names]
    table.reject_jointly(
        ~np.isnan(common + own[0] + own[1]) & ((common != own[0]) | (common != own[1])),
        "T",
        "T, T_fuel and T_oxidizer are all given. Give T, or T_fuel and T_oxidizer.",
    )
    given = [
        first_given(values, common, defaults.numbers(name), common_default)
        for name, values in zip(names, own, strict=True)
    ]
    inlets = [first_given(T, stream.each("T_inlet")) for T, stream in zip(given, streams, strict=True)]
    is_feed = streams[1].each("is_nothing")
    given[1], inlets[1] = (np.where(is_feed, *both) for both in (given, inlets))
    fixed = constraint == TP
    if fixed.any():
        products = first_given(common, common_default, np.where(given[0] == given[1], given[0], np.nan))
        unset = np.isnan(given[0]) & np.isnan(given[1])
        message = f"TP needs T, the temperature of the products, above {T_COLDEST:g} K. Give it."
        table.reject_jointly(fixed & ~unset & ~(products > T_COLDEST), "T", message)
        inlets = [np.where(fixed, np.where(unset, T_STANDARD, products), T) for T in inlets]
    for name, T in zip(names, inlets, strict=True):
        table.reject_jointly(
            np.isnan(T), name, f"the blend's parts are stored at different temperatures. Give {name}."
        )
    return inlets


def humid_inlet(table: Table, defaults: Table, constraint: np.ndarray, T_oxidizer: np.ndarray) -> np.ndarray:
    """Where the humidity is measured: at the oxidizer's own temperature, under TP too."""
    own = first_given(table.numbers("T_oxidizer"), defaults.numbers("T_oxidizer"), T_oxidizer)
    return np.where(constraint == TP, own, T_oxidizer)
