"""The rows under a header, gathered into columns within the limits of a table's size."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from combcompare.errors import InputError
from combcompare.inputs import limits
from combcompare.inputs.row_batch import RowBatch
from combcompare.inputs.spill import Spill, chunks_of, spans, spilled
from combcompare.inputs.table import Problem


class Body(NamedTuple):
    """`columns` go by their place in the file, and `rows` are the rows' numbers there."""

    columns: dict[int, pd.Series]
    rows: np.ndarray
    problems: list[Problem]


def gathered(
    batches: Iterable[RowBatch], headings: list[str], delimiter: str | None, limit: limits.TableLimit
) -> Body:
    """A file's text stays text, in a spill. A workbook has no `delimiter`, and its cells keep their types."""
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
    """Rows with too many cells; and where spaces delimit, those with too few, as no cell can be empty."""
    named = max((place for place, heading in enumerate(headings, 1) if heading), default=0)
    too_short = batch.lengths < (named if delimiter and delimiter[0] == " " else 0)
    problems = []
    for wrong, advice in (
        (batch.widths > width, "Put quotation marks round a value that holds the delimiter."),
        (too_short, "Fill every cell."),
    ):
        for length in np.unique(batch.lengths[wrong]).tolist():
            message = f"has {length} cells under {width} headings. {advice}"
            rows = start + np.flatnonzero(wrong & (batch.lengths == length))
            problems += [Problem(row, "", message) for row in rows.tolist()]
    return sorted(problems)


def _refuse_long_text(columns: Iterable[pd.Series], rows: np.ndarray) -> None:
    """Rows are solved a block at a time, and their text is copied into the results of each method."""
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
