"""Reads the fuel of each row of a table, from its name or from the columns that define it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from combcompare.errors import InputError
from combcompare.fuels.definition import BALANCE, is_balance
from combcompare.fuels.keys import ANALYSIS, FUEL_FIELDS
from combcompare.fuels.resolver import FuelBook, burnable
from combcompare.fuels.streams import Stream
from combcompare.fuels.vectorised import Patterns, Texts, grouped, in_families
from combcompare.inputs.tables.column import Column
from combcompare.inputs.tables.table import Table
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.inputs.units.measures import Amount
from combcompare.messages import Message, Place
from combcompare.mixture.case_arrays import Stock

COMPOSITION_KEYS = {"ultimate", "formula", "blend", *"CHONS"}
_WORDS = r"[^0-9.,+\-]"


@dataclass(frozen=True)
class Cells:
    """This holds a column's distinct values. Values of one kind may be in one family of fuels.

    `codes` number each row's distinct value, and are -1 where it has none.

    `values` gives those of an array of codes, or of a single one.
    """

    codes: np.ndarray
    kind_of_code: np.ndarray
    values: Callable[[Any], Any]

    @cached_property
    def kinds(self) -> np.ndarray:
        return np.append(self.kind_of_code, -1).astype(int)[self.codes]

    def at(self, rows: np.ndarray | int) -> Any:
        """Return what these rows of one kind hold, or None."""
        codes = self.codes[rows]
        return None if codes.flat[0] < 0 else self.values(codes)


def numbers_of(table: Table, column: Column) -> Cells:
    """Read a column of amounts. They are of one kind if they share their dimension and basis."""
    cells = column.cells
    is_bare = cells.dtype.kind in "fiu" or (
        cells.dtype == TEXT and not cells.str.contains(_WORDS, na=False).any()
    )
    is_rest = np.zeros(len(cells), bool) if is_bare else _says_balance(column)
    column = replace(column, cells=cells.mask(is_rest)) if is_rest.any() else column
    numbers = replace(table, columns=[column]).numbers(column.name)
    kinds, forms = _forms(column, ~np.isnan(numbers), is_bare)
    kinds[is_rest], numbers = len(forms), np.where(is_rest, 0.0, numbers)
    codes = numbered([pd.factorize(numbers)[0], kinds])
    rows = np.unique(codes, return_index=True)[1]
    codes, numbers, kinds = np.where(kinds < 0, -1, codes), numbers[rows], kinds[rows]

    def values(codes: Any) -> Amount | str:
        if (kind := kinds[codes.flat[0]]) == len(forms):
            return BALANCE
        return forms[kind]._replace(value=numbers[codes] if codes.ndim else numbers.item(codes))

    return Cells(codes, kinds, values)


def texts_of(column: Column, has_numbers: bool) -> Cells:
    """Read a column of texts. They are of one kind if they are equal, or differ only in their numbers."""
    codes, texts = _distinct_texts(column, len(column.cells))
    if not has_numbers:
        return Cells(codes, np.arange(len(texts)), lambda codes: texts[codes.flat[0]])
    patterns = Patterns(texts)
    return Cells(codes, patterns.kinds, lambda codes: patterns.of(np.atleast_1d(codes)))


def labels_of(fuel: Column | None, ids: Column | None, is_label: np.ndarray) -> Cells:
    """Read the `fuel` column. Where it `is_label`, its texts are of one kind, and `ids` fill its gaps."""
    count = len(is_label)
    codes, texts = _distinct_texts(fuel, count)
    id_codes, id_texts = _distinct_texts(ids if is_label.any() else None, count)
    labels = np.array([*texts, *id_texts], object)
    label_codes = np.where((codes < 0) & (id_codes >= 0), len(texts) + id_codes, codes)
    same_text = np.append(pd.factorize(labels)[0], -1)  # an id may be another row's fuel
    labels, label_codes = pd.unique(labels), same_text[label_codes]
    patterns = Patterns([] if is_label.all() else texts)
    start = len(patterns.kinds)

    def values(codes: Any) -> str | Texts:
        if codes.flat[0] < start:
            return patterns.of(np.atleast_1d(codes))
        found = labels[codes - start]
        return Texts(str, (found,)) if codes.ndim else found

    codes = np.where(is_label & (label_codes >= 0), start + label_codes, codes)
    return Cells(codes, np.append(patterns.kinds, np.full(len(labels), start)), values)


def numbered(columns: list[np.ndarray]) -> np.ndarray:
    """Return a number for each distinct row of these codes, in the order in which they first appear."""
    codes = np.zeros(len(columns[0]), int)
    for column in columns:
        codes = pd.factorize(codes * (column.max(initial=0) + 2) + column + 1)[0]
    return codes


def _distinct_texts(column: Column | None, count: int) -> tuple[np.ndarray, list[str]]:
    if column is None:
        return np.full(count, -1), []
    codes, cells = pd.factorize(column.cells)
    return codes, [*map(str, cells.tolist())]


def _says_balance(column: Column) -> np.ndarray:
    if column.name not in ANALYSIS.fields:
        return np.zeros(len(column.cells), bool)
    codes, cells = pd.factorize(column.cells)
    said = [isinstance(cell, str) and not cell[:1].isdigit() and is_balance(cell) for cell in cells.tolist()]
    return np.array([*said, False])[codes]


def _forms(column: Column, is_good: np.ndarray, is_bare: bool) -> tuple[np.ndarray, list[Amount]]:
    """Return each good cell's place among the dimensions and bases in use, and a sample of each.

    Only one cell is read for each unit.
    """
    cells = column.cells[is_good]
    if is_bare:
        units = np.zeros(len(cells), int)
    else:
        units = pd.factorize(
            cells if cells.dtype == object else cells.astype(TEXT).str.lstrip("0123456789.,+-")
        )[0]
    amounts = map(column.amount, cells.iloc[np.unique(units, return_index=True)[1]].tolist())
    forms: dict[Amount, int] = {}
    places = [forms.setdefault(amount._replace(value=0.0), len(forms)) for amount in amounts]
    kinds = np.full(len(is_good), -1)
    kinds[is_good] = np.array(places, int)[units]
    return kinds, list(forms)


def read_fuels(table: Table, book: FuelBook) -> tuple[np.ndarray, Stock]:
    """Return each row's index into the fuels, and the fuels. The index is -1 for no fuel or a bad one."""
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
                faults[int(places[0])] = made.message
            else:
                families.append(made)
                members.append(places)

    of_row = np.full(len(table), -1)
    of_row[rows] = alike
    is_good = ~np.isin(np.arange(len(distinct)), list(faults))
    blamed = {place: _key_at_fault(message, keys) for place, message in faults.items()}
    for name in dict.fromkeys(key for key, _ in blamed.values()):
        places_at_fault = [place for place, (key, _) in blamed.items() if key == name]
        table.reject(np.isin(of_row, places_at_fault), name, lambda row: blamed[of_row[row]][1])
    codes = np.append(np.where(is_good, is_good.cumsum() - 1, -1), -1)
    return codes[of_row], Stock(families, [codes[places] for places in members])


def _key_at_fault(message: Message, keys: Mapping[str, Cells]) -> tuple[str, str]:
    """Return the column that a fuel's fault lies in, and what is wrong with it."""
    first, *rest = message.parts
    return (
        (first.name, Message(*rest)) if isinstance(first, Place) and first.name in keys else ("fuel", message)
    )


def fuel_from(name: Any, keys: Mapping[str, Any], book: FuelBook) -> Stream:
    """Return the fuel that `keys` define. If they do not say what it is made of, its `name` does."""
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
    """Read the fuels' names.

    Where other columns define a fuel, its name is a label, and its id will serve.
    """
    is_labelled = np.zeros(len(table), bool)
    for key in keys.keys() & COMPOSITION_KEYS:
        is_labelled |= keys[key].codes >= 0
    return labels_of(table.get("fuel"), table.get("id"), is_labelled)
