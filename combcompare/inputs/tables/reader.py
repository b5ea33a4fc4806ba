"""Reads every table that users give. It finds the sheet, the delimiter, the header and the units."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from combcompare.errors import InputError, located, quoted, unknown
from combcompare.inputs import limits
from combcompare.inputs.headings.matching import NO_CHOICES, Choices, column_flag, headings_found
from combcompare.inputs.headings.sites import meanings_after_a_site
from combcompare.inputs.headings.vocabulary import Vocabulary
from combcompare.inputs.tables import header_detection
from combcompare.inputs.tables.delimited import filled_batches, filled_rows
from combcompare.inputs.tables.file import TableFile as TableFile
from combcompare.inputs.tables.file import is_workbook
from combcompare.inputs.tables.file import names_a_table as names_a_table
from combcompare.inputs.tables.rows import (
    Body,
    CellCount,
    Row,
    RowBatch,
    batches_of,
    gathered,
    table_from_body,
    too_many_columns,
)
from combcompare.inputs.tables.table import Table
from combcompare.inputs.text import find_encoding, key_of, text_in_pieces
from combcompare.messages import join_messages, naming, placed, using

_MOST_LEADING_CELLS = 10_000_000


class _Rows(NamedTuple):
    """This holds `all` the filled rows of a file, and enough of the `first` ones to find its layout."""

    first: list[Row]
    all: Iterator[RowBatch]
    delimiter: str | None = None


class Cells(NamedTuple):
    """This is a table as it lies in its file, before any column is given a meaning."""

    headings: list[str]
    units: dict[int, str]
    body: Body
    delimiter: str | None
    title: str
    notices: list[str]
    is_turned: bool


def read_table(
    file: TableFile,
    vocabulary: Vocabulary,
    choices: Choices = NO_CHOICES,
    limit: limits.TableLimit = limits.STUDY_TABLE,
) -> Table:
    """Read a file into a table whose columns are matched to the fields of `vocabulary`."""
    return table_of_cells(file.name, read_cells(file, vocabulary, choices, limit), vocabulary, choices)


def table_of_cells(source: str, cells: Cells, vocabulary: Vocabulary, choices: Choices) -> Table:
    table = table_from_body(
        source,
        cells.headings,
        cells.body,
        units=cells.units,
        vocabulary=vocabulary,
        delimiter=cells.delimiter,
        choices=choices,
    )
    table.title = cells.title
    table.notices[:0] = [placed(source, notice) for notice in cells.notices]
    return table


def read_cells(file: TableFile, vocabulary: Vocabulary, choices: Choices, limit: limits.TableLimit) -> Cells:
    notices: list[str] = []
    with located(file.name):
        rows = _rows_of(file, vocabulary, choices, notices)
        if turned := header_detection.transposed(rows.first, vocabulary, choices):
            rows = _Rows(turned, batches_of(turned))
            notices.append("its quantities run down the first column, so each other column is read as a row.")
        above, header, start = _header(rows.first, vocabulary, choices)
        headings = ["" if cell is None else " ".join(str(cell).split()) for cell in header]
        if any(headings[limits.MAX_COLUMNS :]):
            raise too_many_columns()
        below = (batch.only(batch.numbers >= start) for batch in rows.all)
        units, batches = _units_and_data(
            header_detection.without_comments(below, header, vocabulary, notices), headings, vocabulary
        )
        units = units or header_detection.units_above(above[-1][1] if above else [], headings)
        body = gathered(
            batches, headings, rows.delimiter, limit._replace(rows=min(limit.rows, file.row_limit))
        )
    title = " ".join(str(cell) for _, cells in above[-5:] for cell in cells if cell is not None)
    return Cells(headings, units or {}, body, rows.delimiter, title, notices, bool(turned))


def _rows_of(file: TableFile, vocabulary: Vocabulary, choices: Choices, notices: list[str]) -> _Rows:
    if is_workbook(file.data):
        sheet = _choose_sheet(file, vocabulary, choices, notices)
        return _Rows(sheet[: header_detection.HEADER_WITHIN + 1], batches_of(sheet))
    encoding, is_guessed = find_encoding(
        file.data, lambda text: header_detection.choose_delimiter(text, vocabulary, choices)[0], file.encoding
    )
    if is_guessed:
        notices.append(
            f"the file is not UTF-8, so it is read as {encoding}. If names look wrong, name its encoding "
            + using("encoding")
            + "."
        )
    opening = ""
    for piece in text_in_pieces(file.data, encoding):
        if len(opening := opening + piece) >= header_detection.DELIMITER_WITHIN:
            break
    if re.match(r"\s*<(!doctype|\?xml|html|table)", opening, re.IGNORECASE):
        raise InputError(
            "is a web page or XML, not a table. Open it in a spreadsheet, and save it as xlsx or CSV."
        )
    delimiter = header_detection.choose_delimiter(opening, vocabulary, choices)[1]
    first = CellCount(_MOST_LEADING_CELLS, "Give each case a row, not a column.").listed(
        islice(
            filled_rows(text_in_pieces(file.data, encoding), delimiter), header_detection.HEADER_WITHIN + 1
        )
    )
    width = min(max((len(cells) for _, cells in first), default=0), limits.MAX_COLUMNS)
    return _Rows(first, filled_batches(text_in_pieces(file.data, encoding), delimiter, width), delimiter)


def _units_and_data(
    batches: Iterator[RowBatch], headings: list[str], vocabulary: Vocabulary
) -> tuple[dict[int, str] | None, Iterator[RowBatch]]:
    """Return the units from a row of units under the header, if there is one, and the other rows."""
    first = next(batches, None)
    units = (
        header_detection.units_in(next(first.only(slice(1)).rows())[1], headings, vocabulary)
        if first
        else None
    )
    if first and units is not None:
        first = first.only(slice(1, None)) or next(batches, None)
    if not first:
        raise InputError("has a header but no rows under it. Add at least one.")
    return units, chain([first], batches)


def _header(rows: list[Row], vocabulary: Vocabulary, choices: Choices) -> tuple[list[Row], list, int]:
    """Return the rows above the header, the header's cells, and the number of the row after it."""
    if not rows:
        raise InputError("is empty: it has no header row, and no rows. Check that it is the right file.")
    points, place = header_detection.find_header(rows, vocabulary, choices)
    if points:
        return rows[:place], rows[place][1], rows[place][0] + 1
    place = header_detection.first_full_row(rows)
    number, first = rows[place]
    headed = not any(map(header_detection.is_number, first))
    if choices.go_by_place:
        return ([], first, number + 1) if headed else ([], [None] * len(first), number)
    headings = [str(cell) for cell in first if cell is not None]
    if meanings_after_a_site(headings, vocabulary):
        return rows[:place], first, number + 1
    likely = [column_flag(h, fields[0].name) for h in headings[:100] if (fields := vocabulary.resembles(h))]
    example = (
        join_messages(" ", likely[:5])
        if headed and likely
        else column_flag("HEADING" if headed else "column 1", "FIELD", "UNIT")
    )
    found = (
        f"none of its headings is known. {headings_found(headings)}"
        if headed
        else f"has no header row, but {len(first)} columns, which start {quoted(', '.join(headings))}."
    )
    known = ", ".join(name for name in vocabulary.fields if name not in vocabulary.also_values)
    raise InputError(f"{found} Say what each column holds, as in " + example + f". The fields are {known}.")


def _choose_sheet(file: TableFile, vocabulary: Vocabulary, choices: Choices, notices: list[str]) -> list[Row]:
    from combcompare.inputs.tables.spreadsheets import read_sheets

    sheets = read_sheets(file.data, file.unpacked_limit)
    if file.sheet is not None:
        if named := [name for name in sheets if key_of(name) == key_of(file.sheet)]:
            return sheets[named[0]]
        raise unknown("sheet", file.sheet, sheets)
    # A sheet with a header and no rows, or with no known heading, is chosen only for want of a better one.
    scores = {
        name: (
            header_detection.find_header(rows[:-1], vocabulary, choices)[0],
            header_detection.find_header(rows, vocabulary, choices)[0],
        )
        for name, rows in sheets.items()
        if rows
    }
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise InputError(
            f"the sheets {', '.join(map(repr, best))} may all hold the table. Name one"
            " " + using("sheet") + "."
        )
    if best and len(scores) > 1:
        notices.append(f"read the sheet {best[0]!r}. To read another sheet, use " + naming("sheet") + ".")
    return sheets[best[0]] if best else []
