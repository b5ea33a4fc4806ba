"""Rows of cells from CSV, TSV and plain text."""

import csv
import io
import re
from collections.abc import Iterator

from combcompare.errors import InputError

Row = tuple[int, list]
"""A row's number in its file, and its cells: None where empty."""

_ALIGNED, _SPACED = "  ", " "
DELIMITERS = ("\t", ";", ",", "|", _ALIGNED, _SPACED)


def declared_delimiter(text: str) -> str | None:
    """The delimiter of Excel's `sep=` line."""
    match = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    return match[1] if match else None


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    if delimiter == _ALIGNED:
        for number, line in enumerate(text.split("\n"), 1):
            yield number, _tidy(re.split(r"\s{2,}", line.strip()))
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    number = 1
    try:
        for cells in reader:
            # A stray quote makes one cell of the rows below it, and they would be lost without a word.
            if reader.line_num > number and any(
                "\n" in cell and cell.count(delimiter) >= max(len(cells) - 1, 2) for cell in cells
            ):
                raise csv.Error("a quotation mark is not closed")
            yield number, _tidy(cells)
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: {error}. Check the quotation marks in that row.") from None


def _tidy(cells: list[str]) -> list[str | None]:
    # ="007" is how spreadsheets are told to keep leading zeros.
    stripped = (cell.strip() for cell in cells)
    return [
        (cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell) or None for cell in stripped
    ]
