"""A column of a table: its cells, and what they are taken to mean."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from combcompare.errors import InputError
from combcompare.inputs.heading_words import Field, Meaning
from combcompare.inputs.measures import TYPED, Amount
from combcompare.inputs.numbers import DecimalMark, split_value
from combcompare.inputs.spill import spans
from combcompare.inputs.text import plain

_WITH_A_UNIT = re.compile(r"\d ?[^\d\s.,'eE+-]")


@dataclass(frozen=True)
class Column:
    """A column with no `field` is carried along. `chosen` says that the user decided, and not its heading.

    `doubt` is what was guessed in reading it. `likely` is a field that it was set aside from.
    """

    heading: str
    cells: pd.Series
    field: Field | None = None
    unit: str = ""
    decimal: DecimalMark = TYPED
    basis: str = ""
    share: str = ""
    chosen: bool = False
    doubt: str = ""
    likely: Field | None = None
    derived: bool = False  # from other columns

    @property
    def name(self) -> str:
        return self.field.name if self.field else ""

    @property
    def whole_unit(self) -> str:
        return Meaning(self.field, self.unit, self.basis, self.share).whole_unit if self.field else ""

    @property
    def has_units_in_cells(self) -> bool:
        return any(_WITH_A_UNIT.search(str(cell)) for cell in self.first_filled(20))

    @property
    def holds_numbers(self) -> bool:
        cells = [plain(str(cell)) for cell in self.first_filled(20)]
        return 2 * sum(bool(split_value(cell)) for cell in cells) > len(cells)

    @property
    def has_repeats(self) -> bool:
        """Told by sorted hashes, which take a tenth of the memory of a set."""
        hashes = np.concatenate(
            [
                np.fromiter(map(hash, map(str, self.cells.iloc[span].dropna().tolist())), np.int64)
                for span in spans(len(self.cells))
            ]
        )
        hashes.sort()
        return bool((hashes[1:] == hashes[:-1]).any())

    def first_filled(self, count: int) -> pd.Series:
        """Most columns show that many near their top, and need not be read to the end."""
        found = self.cells.iloc[: 10 * count].dropna()
        return (found if len(found) >= count else self.cells.dropna()).iloc[:count]

    def amount(self, cell: object) -> Amount:
        assert self.field and self.field.measure
        return self.field.measure.read(cell, self.whole_unit, self.decimal)

    def value_or_nan(self, cell: object) -> float:
        try:
            return self.amount(cell).value
        except InputError:
            return np.nan

    def first_values(self) -> pd.Series:
        """In SI, enough to tell what the column is about; NaN where a cell cannot be read."""
        return pd.Series([*map(self.value_or_nan, self.first_filled(50))], dtype=float)

    def set_aside(self) -> "Column":
        return replace(self, field=None, doubt="", likely=self.field)
