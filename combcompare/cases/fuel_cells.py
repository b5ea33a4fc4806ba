"""A table's cells that define fuels, read a column at a time and handed out a family at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from combcompare.fuels.definition import BALANCE, is_balance
from combcompare.fuels.families import Texts
from combcompare.fuels.keys import ANALYSIS
from combcompare.fuels.patterns import Patterns
from combcompare.inputs.measures import Amount
from combcompare.inputs.table import Column, Table
from combcompare.inputs.text_dtype import TEXT

_NOT_OF_A_NUMBER = r"[^0-9.,+\-]"


@dataclass(frozen=True)
class Cells:
    """`codes` number each row's distinct value, or are -1. Values of one kind may be in one family.

    `values` gives those of an array of codes, or of a single one.
    """

    codes: np.ndarray
    kind_of_code: np.ndarray
    values: Callable[[Any], Any]

    @cached_property
    def kinds(self) -> np.ndarray:
        return np.append(self.kind_of_code, -1).astype(int)[self.codes]

    def at(self, rows: np.ndarray | int) -> Any:
        """What these rows of one kind hold, or None."""
        codes = self.codes[rows]
        return None if codes.flat[0] < 0 else self.values(codes)


def numbers_of(table: Table, column: Column) -> Cells:
    """Amounts are of one kind if they share their dimension and basis."""
    if _holds_bare_numbers(column):
        codes, numbers = pd.factorize(table.numbers(column.name))
        forms = [column.amount(column.cells.iloc[np.argmax(codes >= 0)])] if len(numbers) else []
        kinds = np.zeros(len(numbers), int)
    else:
        codes, amounts = table.distinct(column.name, lambda cell: _amount_or_balance(column, cell))
        seen: dict[Amount, int] = {}
        kinds = np.array([seen.setdefault(amount._replace(value=0.0), len(seen)) for amount in amounts], int)
        numbers, forms = np.array([amount.value for amount in amounts]), list(seen)

    def values(codes: Any) -> Amount | str:
        form = forms[kinds[codes.flat[0]]]
        if form.kind == BALANCE:
            return BALANCE
        return form._replace(value=numbers[codes] if codes.ndim else numbers.item(codes))

    return Cells(codes, kinds, values)


def texts_of(column: Column, has_numbers: bool) -> Cells:
    """Texts that hold numbers are of one kind if only those differ; others, if they are the same."""
    codes, texts = _distinct_texts(column, len(column.cells))
    if not has_numbers:
        return Cells(codes, np.arange(len(texts)), lambda codes: texts[codes.flat[0]])
    patterns = Patterns(texts)
    return Cells(codes, patterns.kinds, lambda codes: patterns.of(np.atleast_1d(codes)))


def labels_of(fuel: Column | None, ids: Column | None, is_label: np.ndarray) -> Cells:
    """The `fuel` column. Where it `is_label`, all its texts are of one kind, and `ids` fill its gaps."""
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
        return Texts(str, (found,)) if codes.ndim else found  # type: ignore[no-any-return]

    codes = np.where(is_label & (label_codes >= 0), start + label_codes, codes)
    return Cells(codes, np.append(patterns.kinds, np.full(len(labels), start)), values)


def _distinct_texts(column: Column | None, count: int) -> tuple[np.ndarray, list[str]]:
    if column is None:
        return np.full(count, -1), []
    codes, cells = pd.factorize(column.cells)
    return codes, [*map(str, cells.tolist())]


def _holds_bare_numbers(column: Column) -> bool:
    cells = column.cells
    return cells.dtype.kind in "fiu" or not cells.dropna().astype(TEXT).str.contains(_NOT_OF_A_NUMBER).any()


def _amount_or_balance(column: Column, cell: object) -> Amount:
    return (
        Amount(0.0, BALANCE) if column.name in ANALYSIS.fields and is_balance(cell) else column.amount(cell)
    )
