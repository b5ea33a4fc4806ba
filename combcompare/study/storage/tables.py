"""Encodes result tables as CSV or Parquet, and reads a large one without holding it all in memory.

Text in a CSV file stays text when a spreadsheet opens it.
"""

import csv
import io
import os
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from combcompare.errors import InputError
from combcompare.fields import result_columns
from combcompare.inputs.tables.text_dtype import TEXT, TEXT_FROM_ARROW

TEXT_COLUMNS = (
    "id",
    "fuel",
    "oxidizer",
    "constraint",
    "cycle",
    "method",
    "status",
    "note",
    "cause",
    "substance",
)
_PARTS_IN_A_CHUNK = 8  # pandas has a cost for each chunk, whatever its size
_PARQUET_ROWS_IN_A_PART = 4096
_PIECE_BYTES = 2**21
_LINES_TO_A_MARK = 16
_Made = TypeVar("_Made")
# A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|\t)")
_FEW_TEXTS = 20  # up to this many, a look at each is quicker than compiling Arrow's pattern
_RISKY = "^[' \t=+@-]|[\r\n]"
_PLAIN_NUMBER = re.compile(r"[+-]?[\d.,]*([eE][+-]?\d+)?")
_LINE_BREAK = re.compile(r"[\r\n]+")
_MOST_CORES = 4  # more would add memory, and hardly any speed


class HeldFile(NamedTuple):
    """A result file that is held in memory. It can be read as a path can."""

    name: str
    data: bytes

    def open(self, mode: Literal["rb"]) -> io.BytesIO:
        return io.BytesIO(self.data)

    def read_bytes(self) -> bytes:
        return self.data

    def __str__(self) -> str:
        return self.name


class CsvLines:
    """Reads the lines of a CSV file. They count from 0, after the header."""

    def __init__(self, path: Path | HeldFile, cores: int = 1) -> None:
        self.path, self._cores = path, cores

    def map_pieces(self, work: Callable[[bytes], _Made]) -> Iterator[_Made]:
        """Yield the result of `work` for each run of whole lines, in the order of the file."""
        if self._cores == 1 or self._size() < 4 * _PIECE_BYTES:
            yield from map(work, self._pieces())
            return
        with ThreadPoolExecutor(self._cores) as pool:
            under_way: deque[Future[_Made]] = deque()
            for piece in self._pieces():
                under_way.append(pool.submit(work, piece))
                if len(under_way) > 2 * self._cores:
                    yield under_way.popleft().result()
            yield from (future.result() for future in under_way)

    def pick(self, numbers: np.ndarray) -> bytes:
        """Return the lines with these numbers, which must rise. A number past the end gives nothing."""
        marked, offsets = self._marks
        nearest = np.searchsorted(marked, numbers, "right") - 1
        lines, ahead = [], -1
        with self.path.open("rb") as file:
            for number, mark in zip(numbers.tolist(), nearest.tolist(), strict=True):
                if ahead < marked[mark]:
                    file.seek(offsets[mark])
                    ahead = marked[mark]
                lines.append(next(islice(file, number - ahead, None), b""))
                ahead = number + 1
        return b"".join(lines)

    def know_marks(self, numbers: np.ndarray, offsets: np.ndarray) -> None:
        """Learn where some lines after the first start, in place of a search for them."""
        with self.path.open("rb") as file:
            self._marks = np.append(0, numbers), np.append(len(file.readline()), offsets)

    def _size(self) -> int:
        with self.path.open("rb") as file:
            return file.seek(0, io.SEEK_END)

    def _pieces(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            start, size = len(file.readline()), self._size()
            while start < size:
                file.seek(start + _PIECE_BYTES)
                length = _PIECE_BYTES + len(file.readline())
                file.seek(start)
                yield file.read(length)
                start += length

    @cached_property
    def _marks(self) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of some lines, and where in the file each starts."""
        with self.path.open("rb") as file:
            number, offset = 0, len(file.readline())
        numbers, offsets = [np.array([number])], [np.array([offset])]
        for ends in self.map_pieces(_line_ends):
            chosen = np.arange(0, len(ends), _LINES_TO_A_MARK)
            numbers.append(number + chosen + 1)
            offsets.append(offset + ends[chosen])
            number, offset = number + len(ends), offset + ends.max(initial=0)
        return np.concatenate(numbers), np.concatenate(offsets)


def _line_ends(piece: bytes) -> np.ndarray:
    return np.flatnonzero(np.frombuffer(piece, np.uint8) == ord("\n")) + 1


def damaged(path: Path | HeldFile) -> InputError:
    """Return the error for a result file that is missing or was changed."""
    return InputError(f"{path} is missing or was changed. Restore it, or run the study again.")


def own_headings(headings: Sequence[str]) -> list[str]:
    """Return the columns that we write. Whatever the user's table carried along follows the closing ones."""
    closing = [headings.index(column) for column in result_columns("last") if column in headings]
    return list(headings[: max(closing) + 1] if closing else headings)


class StoredTable:
    """Reads a result table from a CSV or Parquet file, in pieces or by rows."""

    def __init__(self, path: Path | HeldFile, cores: int = 1) -> None:
        self.path, self._lines, self._threaded = path, CsvLines(path, cores), cores > 1
        self._is_parquet = path.name.endswith(".parquet")

    @cached_property
    def headings(self) -> list[str]:
        try:
            if self._is_parquet:
                return list(self._parquet().schema_arrow.names)
            with io.TextIOWrapper(self.path.open("rb"), "utf-8-sig", newline="") as file:
                return next(csv.reader(file))
        except (OSError, ValueError, StopIteration):
            raise damaged(self.path) from None

    @property
    def own_headings(self) -> list[str]:
        return own_headings(self.headings)

    def know_blocks(self, rows: int, starts: np.ndarray) -> None:
        """Learn where each block of so many rows starts in the file, which saves a search for its lines."""
        if not self._is_parquet:
            self._lines.know_marks(rows * np.arange(1, len(starts)), starts[1:])

    def chunks(self, columns: Sequence[str] | None = None, together: int = 1) -> Iterator[pd.DataFrame]:
        """Yield the table a piece at a time. Each piece has a multiple of `together` rows."""
        parts = self._parts(list(columns or self.headings))
        left: list[pa.Table] = []
        while several := list(islice(parts, _PARTS_IN_A_CHUNK)):
            chunk = pa.concat_tables([*left, *several])
            left = [chunk.slice(whole := len(chunk) - len(chunk) % together)]
            if whole:
                yield self._frame(chunk.slice(0, whole))
        if sum(map(len, left)):
            raise damaged(self.path)

    def rows(self, numbers: np.ndarray) -> pd.DataFrame:
        """Return the rows with these numbers, which must rise and count from 0."""
        try:
            if self._is_parquet:
                picked = self._parquet_rows(numbers)
            else:
                picked = self._parsed(self.headings, self._lines.pick(numbers))
        except (pa.ArrowException, KeyError):
            raise damaged(self.path) from None
        if len(picked) != len(numbers):
            raise damaged(self.path)
        return self._frame(picked)

    def _parts(self, columns: list[str]) -> Iterator[pa.Table]:
        try:
            if self._is_parquet:
                file = self._parquet()
                for batch in file.iter_batches(_PARQUET_ROWS_IN_A_PART, columns=columns, use_threads=False):
                    yield pa.Table.from_batches([batch])
            else:
                yield from self._lines.map_pieces(partial(self._parsed, columns))
        except (pa.ArrowException, KeyError):
            raise damaged(self.path) from None

    def _parsed(self, columns: Sequence[str], lines: bytes) -> pa.Table:
        carried = self.headings[len(self.own_headings) :]
        texts = {*TEXT_COLUMNS, *carried} - {"dT_data_K"}
        types = {name: pa.string() if name in texts else pa.float64() for name in columns}
        return pyarrow.csv.read_csv(
            pa.BufferReader(lines),
            pyarrow.csv.ReadOptions(use_threads=False, column_names=self.headings),
            convert_options=pyarrow.csv.ConvertOptions(column_types=types, include_columns=columns),
        )

    def _parquet(self) -> Any:
        from pyarrow import parquet

        return parquet.ParquetFile(self.path)

    def _parquet_rows(self, numbers: np.ndarray) -> pa.Table:
        """Return these rows, and read only the row groups that hold any of them."""
        file, start = self._parquet(), 0
        picked = [file.schema_arrow.empty_table()]
        for group in range(file.num_row_groups):
            end = start + file.metadata.row_group(group).num_rows
            if len(inside := numbers[(numbers >= start) & (numbers < end)]):
                picked.append(file.read_row_group(group, use_threads=self._threaded).take(inside - start))
            start = end
        return pa.concat_tables(picked)

    def _frame(self, table: pa.Table) -> pd.DataFrame:
        frame = table.to_pandas(types_mapper=TEXT_FROM_ARROW, use_threads=False)
        if not self._is_parquet:
            for name in [field.name for field in table.schema if field.type == pa.string()]:
                if pc.any(pc.starts_with(table[name], "'")).as_py():
                    frame[name] = unescape_formulas(frame[name])
        return frame


def places_in(names: Sequence[str], texts: pd.Series) -> np.ndarray:
    """Return each text's place among the names, or -1, without making a Python string of it.

    >>> places_in(["a", "b"], pd.Series(["b", "c"])).tolist()
    [1, -1]
    """
    cells = pa.array(texts)
    return pc.index_in(cells, pa.array(names, cells.type)).fill_null(-1).to_numpy()


def escape_formulas(text: pd.Series) -> pd.Series:
    """Keep texts from running as formulas, and put each on one line, so that rows can be found by counting.

    >>> escape_formulas(pd.Series(["=1+1", "-3.5", "007"])).tolist()
    ["'=1+1", '-3.5', '007']
    """
    changes = _changes(_text_array(text))
    return text.map(changes).fillna(text) if changes else text


def _changes(text: pa.Array) -> dict[str, str]:
    distinct = pc.unique(text)
    if len(distinct) > _FEW_TEXTS:
        distinct = distinct.filter(pc.match_substring_regex(distinct, _RISKY))
    return {old: new for old in distinct.to_pylist() if old and (new := _harmless(old)) != old}


def _harmless(text: str) -> str:
    line = _LINE_BREAK.sub(" ", text)
    return f"'{line}" if _FORMULA.match(line) and not _PLAIN_NUMBER.fullmatch(line) else line


def on_one_line(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table as it is read back from CSV, where no text has a line break."""
    texts = (name for name, dtype in table.dtypes.items() if dtype == TEXT)
    broken = [name for name in texts if _holds(_text_array(table[name]), b"\r\n")]
    return table.assign(
        **{name: table[name].str.replace(_LINE_BREAK.pattern, " ", regex=True) for name in broken}
    )


def _holds(text: pa.Array | pa.ChunkedArray, characters: bytes) -> bool:
    """Tell whether any cell may hold one of these characters, by a look at the bytes of them all."""
    chunks = text.chunks if isinstance(text, pa.ChunkedArray) else [text]
    held = (chunk.buffers()[-1].to_pybytes() for chunk in chunks if chunk.buffers()[-1])
    return any(character in data for data in held for character in characters)


def unescape_formulas(text: pd.Series) -> pd.Series:
    """Remove the apostrophes that `escape_formulas` added."""
    marked = text[text.str.startswith("'", na=False)].unique()
    changes = {old: old[1:] for old in marked if _FORMULA.match(old)}
    return text.map(changes).fillna(text) if changes else text


def to_csv(table: pd.DataFrame, header: bool = True) -> bytes:
    """Return a table as CSV, in which no text can run as a formula."""
    head = io.StringIO()
    csv.writer(head, lineterminator="\n").writerow(_harmless(str(name)) for name in table.columns)
    columns = [_csv_column(column) for _, column in table.items()]
    body = pa.BufferOutputStream()
    body.write(head.getvalue().encode() if header else b"")
    rows = pa.table(columns, names=[""] * len(columns))
    pyarrow.csv.write_csv(rows, body, pyarrow.csv.WriteOptions(include_header=False, batch_size=8192))
    return body.getvalue().to_pybytes()


def _csv_column(column: pd.Series) -> pa.Array:
    if column.dtype == np.float64:
        values = column.to_numpy()
        # Most species are absent from a flame, and whole numbers are much quicker to write.
        is_zero = not (values.any() or np.signbit(values).any())
        return pa.array(values.astype(np.int8) if is_zero else values, from_pandas=True)
    if column.dtype.kind in "fiub":
        return pa.array(column)
    text = _text_array(column)
    return _text_array(escape_formulas(column.astype(TEXT))) if _changes(text) else text


def _text_array(column: pd.Series) -> pa.Array:
    return pa.array((column if column.dtype == TEXT else column.astype(TEXT)).array)


def to_parquet(table: pd.DataFrame) -> bytes:
    """Return a table as a Parquet file."""
    from pyarrow import parquet

    body = io.BytesIO()
    columns = pa.Table.from_pandas(table, preserve_index=False, nthreads=1)
    parquet.write_table(columns.replace_schema_metadata(), body, compression="zstd")
    return body.getvalue()


def cores_for(jobs: int | None) -> int:
    """Return how many cores read a table. It is at most `jobs`, and at most what this process may use.

    >>> cores_for(1)
    1
    """
    present = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(present, _MOST_CORES, jobs if jobs and jobs > 0 else _MOST_CORES)
