"""Keeps long columns in temporary files that are mapped into memory.

To their users they are ordinary Series. The files have no names, so they go however the program ends.
"""

import mmap
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import IO
from weakref import WeakSet

import numpy as np
import pandas as pd
import pyarrow as pa

from combcompare.inputs.tables.text_dtype import TEXT

HELD_BYTES = 8 * 2**20  # of a spill, before it takes to a file
ROWS_AT_ONCE = 50_000
_ONE_TEXT_COLUMN = pa.schema([("cells", pa.large_string())])
_MAPPED: WeakSet[mmap.mmap] = WeakSet()


class Spill:
    """A spill gathers columns of text a piece at a time. If the disk is full, they stay in memory."""

    def __init__(self) -> None:
        self._pieces: dict[int, list[pa.Array | slice]] = {}
        self._held = 0
        self._file: IO[bytes] | None = None

    def add(self, place: int, cells: pd.Series) -> None:
        for piece in chunks_of(cells):
            self._held += piece.get_total_buffer_size()
            written = self._written(piece) if self._held > HELD_BYTES else None
            self._pieces.setdefault(place, []).append(written or piece)

    def columns(self) -> dict[int, pd.Series]:
        stored = _mapped(self._file) if self._file else pa.py_buffer(b"")
        columns = {}
        for place, pieces in self._pieces.items():
            arrays = [
                pa.ipc.read_record_batch(stored[piece], _ONE_TEXT_COLUMN)[0]
                if isinstance(piece, slice)
                else piece
                for piece in pieces
            ]
            columns[place] = as_series(pa.chunked_array(arrays, pa.large_string()))
            release_pages()
        return columns

    def _written(self, piece: pa.Array) -> slice | None:
        data = pa.record_batch([piece], schema=_ONE_TEXT_COLUMN).serialize()
        with suppress(OSError):
            self._file = self._file or _temporary_file()
            start = self._file.tell()
            if self._file.write(data) == len(data):
                return slice(start, start + len(data))
        return None


def spilled_text(pieces: Iterable[pd.Series]) -> pd.Series:
    """Join one or more pieces into one column of text."""
    spill = Spill()
    for piece in pieces:
        spill.add(0, piece)
    return spill.columns()[0]


def spilled(numbers: np.ndarray) -> np.ndarray:
    """Return the same numbers. If they are many, they are kept in a file and cannot be changed."""
    if numbers.nbytes > HELD_BYTES / 2:
        with suppress(OSError), _temporary_file() as file:
            if file.write(numbers.data) == numbers.nbytes:
                return np.frombuffer(_mapped(file), numbers.dtype)
    return numbers


def release_pages() -> None:
    """Free the memory of what has been read from the files. It comes back if it is read again."""
    if hasattr(mmap, "MADV_DONTNEED"):  # Windows sees to that itself
        for mapped in list(_MAPPED):
            mapped.madvise(mmap.MADV_DONTNEED)


def spans(count: int) -> Iterator[slice]:
    """Yield slices that divide `count` rows into stretches which are cheap to work on."""
    for start in range(0, count, ROWS_AT_ONCE):
        yield slice(start, min(start + ROWS_AT_ONCE, count))
        release_pages()


def cells_at(columns: Mapping[int, pd.Series], rows: np.ndarray) -> dict[int, pd.Series]:
    """Return these rows of each column. Pandas alone would first bring a whole text column into memory."""
    in_order = np.sort(rows)
    stretches = np.split(in_order, np.flatnonzero(np.diff(in_order // ROWS_AT_ONCE)) + 1)
    taken, texts = {}, Spill()
    for place, cells in columns.items():
        if cells.dtype == TEXT and len(rows):
            for near in stretches:
                texts.add(place, cells.iloc[near[0] : near[-1] + 1].take(near - near[0]))
        elif cells.dtype == np.float64:
            taken[place] = pd.Series(spilled(cells.to_numpy()[rows]), copy=False)
        else:
            taken[place] = cells.iloc[rows].reset_index(drop=True)
        release_pages()
    as_asked = None if np.array_equal(in_order, rows) else np.searchsorted(in_order, rows)
    for place, cells in texts.columns().items():
        taken[place] = cells if as_asked is None else cells.take(as_asked).reset_index(drop=True)
    return taken


def chunks_of(cells: pd.Series) -> list[pa.Array]:
    """Return the Arrow arrays in a column of text."""
    held = pa.array(cells.array).cast(pa.large_string())
    return held.chunks if isinstance(held, pa.ChunkedArray) else [held]


def as_series(text: pa.Array | pa.ChunkedArray) -> pd.Series:
    return pd.Series(pd.array(text, dtype=TEXT), copy=False)


def _temporary_file() -> IO[bytes]:
    from tempfile import TemporaryFile

    return TemporaryFile(buffering=0, prefix="combcompare-")


def _mapped(file: IO[bytes]) -> pa.Buffer:
    with file:
        if not file.tell():
            return pa.py_buffer(b"")
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    _MAPPED.add(mapped)
    return pa.py_buffer(mapped)
