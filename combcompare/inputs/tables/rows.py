"""Makes a table of the rows under a header. It finds stray rows, and settles each column's decimal mark."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from combcompare.common.document import counted
from combcompare.errors import InputError, quoted
from combcompare.inputs import limits
from combcompare.inputs.headings.matching import Choices, match_columns
from combcompare.inputs.headings.vocabulary import Vocabulary
from combcompare.inputs.tables.column import Column, Marks, marks_in, plain_numbers
from combcompare.inputs.tables.spill import Spill, chunks_of, spans, spilled
from combcompare.inputs.tables.table import Problem, Table
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.inputs.text import plain
from combcompare.inputs.units.numbers import DecimalMark, readings, split_value
from combcompare.messages import Message

NO_VALUES = "holds no values"
_SUMMARY = r"((grand|sub) ?)?totals? ?:?|(sum|summe|somme) ?:?"
Row: TypeAlias = tuple[int, list]
"""A row's number in its file, and its cells: None where empty."""


@dataclass(frozen=True)
class RowBatch:
    """A batch holds many rows end to end in `cells`.

    Each row has its number in the file, a start and a length.
    """

    cells: pd.Series
    numbers: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray

    @classmethod
    def of(cls, cells: pd.Series, numbers: list[int], lengths: list[int]) -> "RowBatch":
        """Make a batch of the rows that are not empty."""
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
        """The width of each row, up to its last filled cell."""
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
        """Yield the rows one at a time, which is slow and meant only for a few."""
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
        """The positions of the filled cells, after a -1 that stands before every row."""
        return np.append(-1, np.flatnonzero(self.cells.notna().to_numpy()))


def batches_of(rows: list[Row]) -> Iterator[RowBatch]:
    for span in spans(len(rows)):
        numbers, cells = zip(*rows[span], strict=True)
        flat = pd.Series(np.fromiter(chain.from_iterable(cells), object), dtype=object, copy=False)
        yield RowBatch.of(flat, list(numbers), list(map(len, cells)))


class CellCount:
    """This limits the cells of rows that are held as lists, where each cell takes tens of bytes."""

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


class Body(NamedTuple):
    """The body is a table without its header. `columns` and `rows` are numbered as in the file."""

    columns: dict[int, pd.Series]
    rows: np.ndarray
    problems: list[Problem]


def gathered(
    batches: Iterable[RowBatch], headings: list[str], delimiter: str | None, limit: limits.TableLimit
) -> Body:
    """Gather batches of rows into columns.

    The cells of a text file stay text, in a `Spill`. A workbook has no `delimiter`, and its cells keep their
    types.
    """
    width = len(headings)
    if not delimiter:
        batches = list(batches)
        width = max([width, *(batch.lengths.max() for batch in batches)])
    places = range(min(width, limits.MAX_COLUMNS + 1))
    used = max((place for place, heading in enumerate(headings, 1) if heading), default=1)
    texts, typed, numbers, problems = Spill(), [], [], []
    count = 0
    for batch in batches:
        fitting = batch.widths[batch.widths <= width]
        if (used := max(used, fitting.max(initial=0))) > len(places):
            raise too_many_columns()
        problems += _misfits(batch, count, headings, width, delimiter)
        count += len(batch)
        limit.check(count, used)
        numbers.append(batch.numbers)
        if delimiter:
            for place in places:
                texts.add(place, batch.column(place))
        else:
            typed.append(batch)
    rows = spilled(np.concatenate(numbers))
    if typed:
        columns = {place: pd.concat([b.column(place) for b in typed], ignore_index=True) for place in places}
    else:
        columns = texts.columns()
    _refuse_long_text(columns.values(), rows)
    pa.default_memory_pool().release_unused()
    return Body(columns, rows, problems)


def too_many_columns() -> InputError:
    return InputError(f"has more than the limit of {limits.MAX_COLUMNS} columns. Remove unused ones.")


def _misfits(
    batch: RowBatch, start: int, headings: list[str], width: int, delimiter: str | None
) -> list[Problem]:
    """Return the rows that have too many cells, or too few where spaces are the delimiter."""
    named = max((place for place, heading in enumerate(headings, 1) if heading), default=0)
    too_short = batch.lengths < (named if delimiter and delimiter[0] == " " else 0)
    problems = []
    for wrong, advice in (
        (
            batch.widths > width,
            "If a value contains the character that separates the cells, put quotation marks around it.",
        ),
        (too_short, "Fill every cell."),
    ):
        for length in np.unique(batch.lengths[wrong]).tolist():
            message = f"has {length} cells under {width} headings. {advice}"
            rows = start + np.flatnonzero(wrong & (batch.lengths == length))
            problems += [Problem(row, "", message) for row in rows.tolist()]
    return sorted(problems)


def _refuse_long_text(columns: Iterable[pd.Series], rows: np.ndarray) -> None:
    """Refuse rows with too much text, because it is copied into the results of each method."""
    sizes = np.zeros(len(rows) // limits.TEXT_ROWS + 1)
    for cells in columns:
        for span in spans(len(rows)):
            blocks = np.arange(span.start, span.stop) // limits.TEXT_ROWS
            sizes += np.bincount(blocks, _lengths(cells.iloc[span]), len(sizes))
    if (too_long := limits.TEXT_ROWS * np.flatnonzero(sizes > limits.MAX_TEXT_BYTES)).size:
        raise InputError(
            f"from row {rows[too_long[0]]}, {limits.TEXT_ROWS:,} rows hold more than the limit of"
            f" {limits.MAX_TEXT_BYTES // 2**20} MiB of text. Remove the columns of long text."
        )


def _lengths(cells: pd.Series) -> np.ndarray:
    if cells.dtype == object:
        return np.array([len(cell) if isinstance(cell, str) else 0 for cell in cells.tolist()])
    return pc.binary_length(pa.chunked_array(chunks_of(cells))).fill_null(0).to_numpy()


def table_from_body(
    source: str,
    headings: list[str],
    body: Body,
    *,
    units: dict[int, str],
    vocabulary: Vocabulary,
    delimiter: str | None,
    choices: Choices,
) -> Table:
    """Return the table, with its columns matched to fields and their decimal marks settled."""
    kept = []
    for place, values in body.columns.items():
        heading = headings[place] if place < len(headings) else ""
        if heading or choices.go_by_place or values.notna().any():
            kept.append((place, heading or f"column {place + 1}", values))
    columns = match_columns(
        source,
        [(heading, values) for _, heading, values in kept],
        vocabulary,
        {position: units.get(place, "") for position, (place, _, _) in enumerate(kept)},
        choices,
    )
    marks = [marks_in(c.cells if _is_numeric(c) else c.cells.iloc[:5000]) for c in columns]
    return Table(
        source,
        [
            # One that may yet be carried along stays as it was typed.
            column if column.name in vocabulary.tentative else as_numbers(column)
            for column in _with_decimal_marks(columns, marks, delimiter)
        ],
        body.rows,
        spilled(np.arange(len(body.rows))),
        notices=[f"{source}: {said}" for said in _decided_by_few(columns, marks, body.rows, delimiter)],
        problems=body.problems + _rows_that_are_no_data(columns),
        is_from_file=True,
    )


def _rows_that_are_no_data(columns: list[Column]) -> list[Problem]:
    """Find totals and footnotes, which would otherwise be solved with default values."""
    first = columns[0].cells
    values = [column.cells.notna() for column in columns if column.field and column.field.name != "id"]
    empty = ~np.any(values, axis=0) if values else np.zeros(len(first), bool)
    summary = np.zeros(len(first), bool)
    for span in spans(len(first)):
        summary[span] = first.iloc[span].astype(TEXT).str.fullmatch(_SUMMARY, case=False, na=False)
    total, blank = (
        Message(f"{what}. Remove it, or start it with '# ' to make it a comment.", topic=what)
        for what in ("looks like a total", NO_VALUES)
    )
    return [
        Problem(row, "", total if summary[row] else blank) for row in np.flatnonzero(summary | empty).tolist()
    ]


def _with_decimal_marks(columns: list[Column], marks: list[Marks], delimiter: str | None) -> list[Column]:
    """Give each column a decimal mark, from its own numbers, or else the file's, or the delimiter."""
    fallback = _mark_of_file(columns, marks, delimiter)
    return [
        replace(column, decimal=DecimalMark(min(own), "column") if len(own) == 1 else fallback)
        for column, (own, _) in zip(columns, marks, strict=True)
    ]


def _mark_of_file(columns: list[Column], marks: list[Marks], delimiter: str | None) -> DecimalMark:
    proved = {
        mark for c, found in zip(columns, marks, strict=True) if _is_numeric(c) for mark in found.proved
    }
    if len(proved) == 1:
        return DecimalMark(proved.pop(), "file")
    return DecimalMark("," if delimiter == ";" and not proved else ".")


def _decided_by_few(
    columns: list[Column], marks: list[Marks], rows: np.ndarray, delimiter: str | None
) -> Iterator[str]:
    """Yield a warning where a few cells decide an unexpected decimal mark for many others."""
    for place, (column, found) in enumerate(zip(columns, marks, strict=True)):
        if not (_is_numeric(column) and len(found.proved) == 1):
            continue
        ((decimal, proof),) = found.proved.items()
        for mark, swayed in found.open.items():
            others = [*marks[:place], Marks({}, {}), *marks[place + 1 :]]
            is_expected = mark == decimal == _mark_of_file(columns, others, delimiter).mark
            if swayed.cells > proof.cells and not is_expected:
                decider, example = (str(column.cells.iloc[tally.first]) for tally in (proof, swayed))
                number = _number_in(example, decimal)
                yield (
                    f"column {column.heading!r}: {quoted(decider)} in row {rows[proof.first]} makes"
                    f" {decimal!r} its decimal mark, so {counted(swayed.cells, 'cell')} such as"
                    f" {quoted(example)} are read like {number:g}."
                    " If that is wrong, retype that cell and any like it."
                )


def _number_in(cell: str, decimal: str) -> float:
    parts = split_value(plain(cell))
    assert parts
    return readings(parts[0])[decimal]


def _is_numeric(column: Column) -> bool:
    return bool(column.field and column.field.measure)


def as_numbers(column: Column) -> Column:
    """Convert a column of plain numbers all at once, so that it need not be read cell by cell."""
    if _is_numeric(column):
        numbers = plain_numbers(column.cells, column.decimal.mark)
        if numbers is not None:
            return replace(column, cells=pd.Series(numbers, copy=False))
    return column
