"""Reads rows of cells from CSV, TSV and plain text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

import pyarrow as pa
import pyarrow.compute as pc

from combcompare.errors import InputError
from combcompare.inputs.tables.rows import Row, RowBatch
from combcompare.inputs.tables.spill import as_series

_ALIGNED, _SPACED = "  ", " "
DELIMITERS = ("\t", ";", ",", "|", _ALIGNED, _SPACED)
_AS_TEXT = '="'  # ="007" is how spreadsheets are told to keep leading zeros
BATCH_SIZE = 2**20  # characters; more for a wide table, as each column of a batch has a cost


def declared_delimiter(text: str) -> str | None:
    """Return the delimiter that Excel's `sep=` line names, if the text starts with one."""
    match = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    return match[1] if match else None


def filled_rows(pieces: Iterable[str], delimiter: str) -> Iterator[Row]:
    """Yield the rows that are not empty. `pieces` are the text, cut at the ends of lines."""
    for number, cells in _split(pieces, delimiter):
        if any(tidy := _tidy(cells)):
            yield number, tidy


def filled_batches(pieces: Iterable[str], delimiter: str, width: int) -> Iterator[RowBatch]:
    """Yield the rows that are not empty, in batches. The rows are about `width` cells wide."""
    rows, most = _split(pieces, delimiter), max(BATCH_SIZE, BATCH_SIZE * width // 200)
    while True:
        cells: list[str] = []
        numbers, lengths, size = [], [], 0
        for number, row in rows:
            cells += row
            numbers.append(number)
            lengths.append(len(row))
            size += len(",".join(row)) + 1
            if size > most:
                break
        if not numbers:
            return
        yield RowBatch.of(as_series(_all_tidy(cells)), numbers, lengths)


def _split(pieces: Iterable[str], delimiter: str) -> Iterator[Row]:
    lines = chain.from_iterable(map(io.StringIO, pieces))
    if delimiter == _ALIGNED:
        yield from enumerate(map(re.compile(r"\s{2,}").split, map(str.strip, lines)), 1)
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    number = 1
    try:
        for cells in reader:
            # A stray quote makes one cell of the rows below it, and they would be lost without a word.
            if reader.line_num > number and any(
                "\n" in cell and cell.count(delimiter) >= max(len(cells) - 1, 2) for cell in cells
            ):
                raise csv.Error("a quotation mark is not closed")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: {error}. Check the quotation marks in that row.") from None


def _tidy(cells: list[str]) -> list[str | None]:
    return [
        (cell[2:-1] if cell.startswith(_AS_TEXT) and cell.endswith('"') else cell) or None
        for cell in map(str.strip, cells)
    ]


def _all_tidy(cells: list[str]) -> pa.Array:
    text = pa.array(list(map(str.strip, cells)), pa.large_string())
    if pc.any(pc.starts_with(text, _AS_TEXT)).as_py():
        return pa.array(_tidy(cells), pa.large_string())
    is_empty = pc.equal(pc.binary_length(text), 0)
    return pc.if_else(is_empty, None, text) if is_empty.true_count else text
