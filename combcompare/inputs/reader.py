"""The one reader of users' tables: finds the sheet, the delimiter, the header and the units."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from combcompare.errors import InputError, located, unknown
from combcompare.inputs import limits
from combcompare.inputs.delimited import DELIMITERS, Row, declared_delimiter, split_rows
from combcompare.inputs.headings import Vocabulary
from combcompare.inputs.numbers import DecimalMark, proved_marks, split_value
from combcompare.inputs.table import Column, Problem, Table, match_columns, row_list
from combcompare.inputs.text import decode, key_of, plain, read_bytes
from combcompare.inputs.workbook import read_sheets

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".dat", ".prn", ".xlsx", ".xlsm", ".xls", ".ods")
_HEADER_WITHIN = 200
_SUMMARY = r"((grand|sub) ?)?totals? ?:?|(sum|summe|average|avg|mean|moyenne) ?:?"


@dataclass(frozen=True)
class TableFile:
    """A table's bytes, from disk or from an upload."""

    name: str
    data: bytes
    sheet: str | None = None
    unpacked_limit: int = limits.MAX_UNPACKED_BYTES
    row_limit: int = limits.MAX_CASES

    @classmethod
    def open(cls, path: Path, sheet: str | None = None) -> "TableFile":
        return cls(path.name, read_bytes(path, limits.MAX_TABLE_BYTES), sheet)


def read_table(file: TableFile, vocabulary: Vocabulary) -> Table:
    notices: list[str] = []
    delimiter = None
    with located(file.name):
        if file.data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("is an old .xls or a password-protected workbook. Save it as plain xlsx or CSV.")
        if file.data.startswith(b"PK\x03\x04"):
            rows = _choose_sheet(file, vocabulary, notices)
        else:
            text, code_page = decode(file.data, lambda text: _choose_delimiter(text, vocabulary)[0])
            if code_page:
                notices.append(f"not UTF-8, so read as {code_page}. If names look wrong, save it as UTF-8.")
            delimiter = _choose_delimiter(text, vocabulary)[1]
            rows = [row for row in split_rows(text, delimiter) if any(row[1])]
        score, header = _find_header(rows, vocabulary)
        if not score:
            fields = ", ".join(islice(vocabulary.fields, 8))
            raise InputError(f"has no header row. One row must name the columns, such as {fields}.")
        headings = ["" if cell is None else " ".join(str(cell).split()) for cell in rows[header][1]]
        if len(headings) > limits.MAX_COLUMNS and any(headings[limits.MAX_COLUMNS :]):
            raise InputError(f"has more than the limit of {limits.MAX_COLUMNS} columns. Remove unused ones.")
        body = _without_comments(rows[header + 1 :], rows[header][1], vocabulary, notices)
        units = _units_in(body[0][1], headings, vocabulary) if body else None
        body = body[1:] if units is not None else body
        if not body:
            raise InputError("has a header but no rows under it. Add at least one.")
        if len(body) > file.row_limit:
            raise InputError(f"has more than the limit of {file.row_limit:,} rows. Split it.")
    table = _build(file.name, headings, body, units or {}, vocabulary, delimiter)
    table.notices = [f"{file.name}: {notice}" for notice in notices]
    return table


def _score(cells: list, vocabulary: Vocabulary) -> int:
    """How much a row looks like a header: two for each field it names, and one for each good unit."""
    texts = [cell for cell in cells[: limits.MAX_COLUMNS] if isinstance(cell, str) and not cell[0].isdigit()]
    found = dict(filter(None, map(vocabulary.match, texts)))
    return sum(
        2 + bool(unit and field.measure and field.measure.knows(unit)) for field, unit in found.items()
    )


def _find_header(rows: Iterable[Row], vocabulary: Vocabulary) -> tuple[int, int]:
    """The best header's score and position. On a tie a comment loses, and then the first wins."""
    ranks = [
        (_score(cells, vocabulary), not _starts_comment(cells), -position)
        for position, (_, cells) in enumerate(islice(rows, _HEADER_WITHIN))
    ]
    score, _, position = max(ranks, default=(0, False, 0))
    return score, -position


def _choose_delimiter(text: str, vocabulary: Vocabulary) -> tuple[int, str]:
    head = "\n".join(text[:100_000].split("\n")[:_HEADER_WITHIN]).replace('"', "")
    declared = declared_delimiter(text)
    best = (0, declared or DELIMITERS[0])
    for delimiter in [declared] if declared else DELIMITERS:
        # Spaces also part the words of a heading, so they delimit only where nothing else does.
        if delimiter.startswith(" ") and best[0] > 3:
            break
        score = _find_header(split_rows(head, delimiter), vocabulary)[0]
        if score > max(best[0], 3 * delimiter.startswith(" ")):
            best = (score, delimiter)
    return best


def _choose_sheet(file: TableFile, vocabulary: Vocabulary, notices: list[str]) -> list[Row]:
    sheets = read_sheets(file.data, file.unpacked_limit)
    if file.sheet is not None:
        if named := [name for name in sheets if key_of(name) == key_of(file.sheet)]:
            return sheets[named[0]]
        raise unknown("sheet", file.sheet, sheets)
    scores = {name: _find_header(rows[:-1], vocabulary)[0] for name, rows in sheets.items()}
    best = [name for name, score in scores.items() if score == max(scores.values()) > 0]
    if len(best) > 1:
        raise InputError(
            f"the sheets {', '.join(map(repr, best))} all hold such a table. Name one with --sheet."
        )
    if best and len(sheets) > 1:
        notices.append(f"read the sheet {best[0]!r}. For another, use --sheet.")
    return sheets[best[0]] if best else []


def _starts_comment(cells: list) -> bool:
    first = next((cell for cell in cells if cell is not None), None)
    return isinstance(first, str) and first.startswith(("#", "//", "```"))


def _without_comments(body: list[Row], header: list, vocabulary: Vocabulary, notices: list[str]) -> list[Row]:
    first = vocabulary.match(str(header[0]))
    labelled = first is None or first[0].name == "id"
    kept, hashed = [], []
    for number, cells in body:
        if _starts_comment(cells):
            # '#1' may be a label, and '#N/A' a spreadsheet's error; '# text' is a comment.
            start = str(next(cell for cell in cells if cell is not None))
            full = len(cells) >= len(header) - 1 and sum(cell is not None for cell in cells) > 1
            error = start.startswith(("#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!"))
            if not error and not (labelled and full and start[0] == "#" and start[1:2].strip()):
                continue
            hashed += [] if error else [number]
        if cells != header:
            kept.append((number, cells))
    if hashed:
        notices.append(f"{row_list(hashed)}: kept as data. To make a row a comment, put a space after '#'.")
    return kept


def _units_in(cells: list, headings: list[str], vocabulary: Vocabulary) -> dict[int, str] | None:
    """The units by column, if this row is a row of units."""
    texts = {place: plain(str(cell)) for place, cell in enumerate(cells[: len(headings)]) if cell is not None}
    if any(split_value(text) and not text.startswith("1/") for text in texts.values()):
        return None
    units = {place: text[1:-1].strip() if text[:1] in ("[", "(") else text for place, text in texts.items()}
    for place, unit in units.items():
        found = vocabulary.match(headings[place])
        if found and found[0].measure and unit and found[0].measure.knows(unit):
            return {place: unit for place, unit in units.items() if unit.strip("-")}
    return None


def _build(
    source: str,
    headings: list[str],
    body: list[Row],
    units: dict[int, str],
    vocabulary: Vocabulary,
    delimiter: str | None,
) -> Table:
    width = len(headings) if delimiter else max(len(headings), *(len(cells) for _, cells in body))
    problems = []
    for index, (_, cells) in enumerate(body):
        spills = any(cells[width:])
        if spills or (delimiter and delimiter[0] == " " and any(headings[len(cells) :])):
            advice = (
                "Put quotation marks round a value that holds the delimiter."
                if spills
                else "Fill every cell."
            )
            problems.append(Problem(index, "", f"has {len(cells)} cells under {width} headings. {advice}"))
    kept = []
    for place in range(width):
        values = pd.Series([cells[place] if place < len(cells) else None for _, cells in body], dtype=object)
        heading = headings[place] if place < len(headings) else ""
        if heading or values.notna().any():
            kept.append((place, heading or f"column {place + 1}", values))
    columns = match_columns(
        source,
        [(heading, values) for _, heading, values in kept],
        vocabulary,
        {position: units.get(place, "") for position, (place, _, _) in enumerate(kept)},
    )
    rows = np.array([number for number, _ in body])
    problems += _rows_that_are_no_data(columns)
    return Table(
        source, _with_decimal_marks(columns, delimiter), rows, np.arange(len(rows)), problems=problems
    )


def _rows_that_are_no_data(columns: list[Column]) -> list[Problem]:
    """A total or a footnote would otherwise be solved, with defaults for whatever it lacks."""
    values = [column.cells.notna() for column in columns if column.field and column.field.name != "id"]
    empty = ~np.any(values, axis=0) if values else np.zeros(len(columns[0].cells), bool)
    summary = columns[0].cells.astype("str").str.fullmatch(_SUMMARY, case=False, na=False).to_numpy()
    advice = "Remove it, or start it with '# '."
    return [
        Problem(
            row, "", f"{'looks like a total or an average' if summary[row] else 'holds no values'}. {advice}"
        )
        for row in np.flatnonzero(summary | empty).tolist()
    ]


def _with_decimal_marks(columns: list[Column], delimiter: str | None) -> list[Column]:
    """A column's own numbers decide its decimal mark; failing that the file's, and then the delimiter."""
    marks = [
        proved_marks(plain(cell) for cell in column.cells.iloc[:5000] if isinstance(cell, str))
        for column in columns
    ]
    numeric = [found for c, found in zip(columns, marks, strict=True) if c.field and c.field.measure]
    in_file = set().union(*numeric)
    fallback = DecimalMark("," if delimiter == ";" and not in_file else ".")
    if len(in_file) == 1:
        fallback = DecimalMark(in_file.pop(), "file")
    return [
        replace(column, decimal=DecimalMark(min(found), "column") if len(found) == 1 else fallback)
        for column, found in zip(columns, marks, strict=True)
    ]
