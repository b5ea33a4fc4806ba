"""Many rows of a file at once, as arrays, so that none has to be looked at alone."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import TypeAlias

import numpy as np
import pandas as pd

from combcompare.errors import InputError
from combcompare.inputs.spill import spans

Row: TypeAlias = tuple[int, list]
"""A row's number in its file, and its cells: None where empty."""


@dataclass(frozen=True)
class RowBatch:
    """`cells` holds the rows end to end. Each row has its number in the file, a start and a length."""

    cells: pd.Series
    numbers: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray

    @classmethod
    def of(cls, cells: pd.Series, numbers: list[int], lengths: list[int]) -> "RowBatch":
        """Without the rows that are empty."""
        counts = np.array(lengths, int)
        batch = cls(cells, np.array(numbers, int), counts.cumsum() - counts, counts)
        return batch.only(batch.widths > 0)

    def __len__(self) -> int:
        return len(self.numbers)

    def only(self, which: np.ndarray | slice) -> "RowBatch":
        if isinstance(which, np.ndarray) and which.all():
            return self
        return replace(
            self, numbers=self.numbers[which], starts=self.starts[which], lengths=self.lengths[which]
        )

    @cached_property
    def widths(self) -> np.ndarray:
        """Of each row, up to its last filled cell."""
        before_end = np.searchsorted(self._filled, self.starts + self.lengths) - 1
        return np.maximum(self._filled[before_end] + 1 - self.starts, 0)

    def first_filled(self) -> pd.Series:
        return self.cells.take(self._filled[np.searchsorted(self._filled, self.starts)])

    def column(self, place: int) -> pd.Series:
        at = np.where(place < self.lengths, self.starts + place, -1)
        if self.cells.dtype == object:
            return pd.Series(np.where(at < 0, np.array(None), self.cells.to_numpy()[at]), dtype=object)
        return pd.Series(self.cells.array.take(at, allow_fill=True), copy=False)

    def rows(self) -> Iterator[Row]:
        """One at a time, for the few that need it."""
        if not len(self):
            return
        first, last = self.starts[0], self.starts[-1] + self.lengths[-1]
        cells = self.cells.iloc[first:last].to_numpy(object, na_value=None)
        for number, start, length in zip(
            self.numbers.tolist(), self.starts - first, self.lengths, strict=True
        ):
            yield number, cells[start : start + length].tolist()

    @cached_property
    def _filled(self) -> np.ndarray:
        """Where the filled cells are, after a -1 that stands before every row."""
        return np.append(-1, np.flatnonzero(self.cells.notna().to_numpy()))


def batches_of(rows: list[Row]) -> Iterator[RowBatch]:
    for span in spans(len(rows)):
        numbers, cells = zip(*rows[span], strict=True)
        flat = pd.Series(np.fromiter(chain.from_iterable(cells), object), dtype=object, copy=False)
        yield RowBatch.of(flat, list(numbers), list(map(len, cells)))


class CellCount:
    """Of rows that are held as lists, which take tens of bytes a cell."""

    def __init__(self, most: int, fix: str) -> None:
        self._most, self._fix, self._count = most, fix, 0

    def listed(self, rows: Iterable[Row]) -> list[Row]:
        held = []
        for row in rows:
            self._count += len(row[1])
            if self._count > self._most:
                raise InputError(f"has more than the limit of {self._most:,} cells. {self._fix}")
            held.append(row)
        return held
