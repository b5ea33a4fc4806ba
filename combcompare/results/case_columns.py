"""The columns that describe each case of a stored study, gathered from its chunks in little memory."""

import numpy as np
import pandas as pd


class CaseColumns:
    """A column takes no room while its cells are all the same, as most of a large table's are."""

    def __init__(self, count: int) -> None:
        self._count, self._done = count, 0
        self._first: pd.DataFrame | None = None
        self._numbers: dict[str, np.ndarray] = {}
        self._texts: dict[str, list[pd.Series]] = {}

    def add(self, chunk: pd.DataFrame) -> None:
        if not len(chunk):
            return
        if self._first is None:
            self._first = chunk.iloc[:1].copy()
        for name, cells in chunk.items():
            first = self._first[name].iloc[0]
            if cells.dtype.kind != "f":
                self._texts.setdefault(name, []).append(cells.astype("category").reset_index(drop=True))
                continue
            if name not in self._numbers and (cells != first).any():
                self._numbers[name] = np.full(self._count, first)
            if name in self._numbers:
                self._numbers[name][self._done : self._done + len(cells)] = cells
        self._done += len(chunk)

    def frame(self) -> pd.DataFrame:
        """Text comes as categories. It can be asked for once."""
        assert self._first is not None
        columns = {}
        for name, first in self._first.items():
            if name in self._texts:
                columns[name] = pd.api.types.union_categoricals(self._texts.pop(name))
            else:
                columns[name] = self._numbers.pop(name, np.broadcast_to(first.iloc[0], self._count))
        return pd.DataFrame(columns, copy=False)
