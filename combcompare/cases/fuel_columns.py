"""The fuel of each row of a table, by name or by columns that define it."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from combcompare.cases.fuel_cells import Cells, labels_of, numbered, numbers_of, texts_of
from combcompare.errors import InputError
from combcompare.fuels.book import FuelBook, burnable
from combcompare.fuels.families import grouped, in_families
from combcompare.fuels.keys import FUEL_FIELDS
from combcompare.fuels.streams import Stream
from combcompare.inputs.table import Table
from combcompare.mixture.stock import Stock

COMPOSITION_KEYS = {"ultimate", "formula", "blend", *"CHONS"}


def read_fuels(table: Table, book: FuelBook) -> tuple[np.ndarray, Stock]:
    """Each row's index into the streams; -1 where it names no fuel, or a bad one."""
    keys = {
        field.name: numbers_of(table, column)
        if field.measure
        else texts_of(column, field.name in COMPOSITION_KEYS)
        for field in FUEL_FIELDS
        if (column := table.get(field.name))
    }
    names = _names(table, keys)
    every = [names, *keys.values()]
    wanted = np.any([cells.codes >= 0 for cells in every], axis=0)
    rows = np.flatnonzero(wanted & ~table.bad_rows() if keys else wanted)
    alike = numbered([cells.codes[rows] for cells in every])
    distinct = rows[np.unique(alike, return_index=True)[1]]

    families, members, faults = [], [], {}
    for group in grouped(numbered([cells.kinds[distinct] for cells in every])):
        for places, made in in_families(partial(_fuel_at, distinct, names, keys, book), group):
            if isinstance(made, InputError):
                faults[int(places[0])] = str(made)
            else:
                families.append(made)
                members.append(places)

    of_row = np.full(len(table), -1)
    of_row[rows] = alike
    is_good = ~np.isin(np.arange(len(distinct)), list(faults))
    table.reject(np.isin(of_row, list(faults)), "fuel", lambda row: faults[of_row[row]])
    codes = np.append(np.where(is_good, is_good.cumsum() - 1, -1), -1)
    return codes[of_row], Stock(families, [codes[places] for places in members])


def fuel_from(name: Any, keys: Mapping[str, Any], book: FuelBook) -> Stream:
    """`keys` define the fuel called `name`. If they do not say what it is made of, `name` does."""
    if not keys:
        return book.feed(name) if book.takes_feeds else book.fuel(name)
    if not keys.keys() & COMPOSITION_KEYS:
        if name is None:
            raise InputError(f"{', '.join(keys)} belongs to no fuel. Add a fuel, a formula or an analysis.")
        as_blend = book.knows(name) and keys.get("phase", "gas").lower()[:1] in (
            "g",
            book.stream(name).phase[0],
        )
        keys = {**keys, "blend" if as_blend else "formula": name}
    stream = book.define(name or keys.get("formula", keys.get("blend", "analysed fuel")), keys)
    return stream if book.takes_feeds else burnable(stream)


def _fuel_at(
    rows: np.ndarray, names: Cells, keys: Mapping[str, Cells], book: FuelBook, places: np.ndarray | int
) -> Stream:
    given = {key: value for key, cells in keys.items() if (value := cells.at(rows[places])) is not None}
    return fuel_from(names.at(rows[places]), given, book)


def _names(table: Table, keys: Mapping[str, Cells]) -> Cells:
    """Where other columns say what a fuel is made of, its name is a mere label, and its id will serve."""
    is_labelled = np.zeros(len(table), bool)
    for key in keys.keys() & COMPOSITION_KEYS:
        is_labelled |= keys[key].codes >= 0
    return labels_of(table.get("fuel"), table.get("id"), is_labelled)
