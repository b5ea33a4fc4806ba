"""A table whose columns are matched to fields. It is read a column at a time, and records every bad cell."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from combcompare.errors import InputError, MissingUnitError
from combcompare.inputs import limits
from combcompare.inputs.headings.matching import (
    IGNORE,
    NO_CHOICES,
    Choices,
    column_choice,
    match_columns,
)
from combcompare.inputs.headings.vocabulary import Vocabulary
from combcompare.inputs.tables.column import Column, numbers_by_unit
from combcompare.inputs.tables.spill import cells_at, spans, spilled, spilled_text
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.inputs.text import plain
from combcompare.messages import add, join_messages, placed

T = TypeVar("T")
_MOST_LISTED = 1000
_FEW_OF_A_KIND, _FEW_ROWS = 5, 10
_A_VALUE = re.compile(r"""(?<!\w)'[^']*'|"[^"]*"|[-+]?\w*\d(?:[\w+-]|[.,]\d)*""")
_MANY_PROBLEMS = 1_000_000  # beyond which one fault of a row will do
UNTOLD = "has further faults, but there are too many to list. Correct the faults above first."
_MISSING = re.compile(r"[-—_*?./]+|nan|n[./]? ?a\.?|#n/a|null|none|missing|n\.?[mr]\.?", re.IGNORECASE)
_NONE_FOUND = re.compile(
    r"n[./]? ?d\.?|b\.?d\.?l?\.?|nil|tr\.?|traces?|not detected|< ?(lo[dq]|m?dl)", re.IGNORECASE
)
_LARGEST_LIMIT = 0.005  # a detection limit above this share would hide something that matters


class Problem(NamedTuple):
    """A problem says what is wrong with the row at the index `row`."""

    row: int
    heading: str
    message: str
    joint: bool = False  # the fault lies between fields, each of which is good


@dataclass
class Table:
    """A table holds columns that are matched to fields. An empty cell is None or NaN.

    `rows` holds each row's number as its author sees it, and `positions` its place among the data, from 0.
    """

    source: str
    columns: list[Column]
    rows: np.ndarray
    positions: np.ndarray
    notices: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    blanks_are_meant: bool = False
    title: str = ""  # whatever stands above the header
    is_from_file: bool = False

    def __len__(self) -> int:
        return len(self.rows)

    def get(self, name: str) -> Column | None:
        return next((c for c in self.columns if c.field and c.field.name == name), None)

    def filled(self, name: str) -> np.ndarray:
        column = self.get(name)
        return column.cells.notna().to_numpy() if column else np.zeros(len(self), bool)

    def read_blanks(self) -> None:
        """Make cells such as '-' and 'n.d.' empty or zero. Call it once each column's field is settled."""
        columns = []
        for column in self.columns:
            tidy, done = without_blanks(column)
            columns.append(tidy)
            for what, rows in done.items():
                where = f"{self.source}, {row_list(self.rows[rows], 5)}, " if self.source else ""
                self.notices.append(f"{where}column {column.heading!r}: {what}.")
        self.columns = columns

    def take(self, indices: np.ndarray) -> "Table":
        cells = cells_at(dict(enumerate(column.cells for column in self.columns)), indices)
        columns = [replace(column, cells=cells[place]) for place, column in enumerate(self.columns)]
        by_index: dict[int, list[Problem]] = {}
        for problem in self.problems:
            by_index.setdefault(problem.row, []).append(problem)
        moved = np.flatnonzero(np.isin(indices, list(by_index)))
        problems = [p._replace(row=int(new)) for new in moved for p in by_index[indices[new]]]
        rows, positions = spilled(self.rows[indices]), spilled(self.positions[indices])
        return Table(self.source, columns, rows, positions, problems=problems)

    def distinct(self, name: str, parse: Callable[[Any], T]) -> tuple[np.ndarray, list[T]]:
        """Parse each distinct cell once, and return each row's index into the values, and the values.

        The index is -1 for a cell that is empty or bad.
        """
        column = self.get(name)
        if column is None:
            return np.full(len(self), -1), []
        return self._parsed(column, parse)

    def _parsed(self, column: Column, parse: Callable[[Any], T]) -> tuple[np.ndarray, list[T]]:
        name = column.name
        codes, cells = pd.factorize(column.cells)
        values: list[T] = []
        places = np.full(len(cells) + 1, -1)
        errors: dict[int, str] = {}
        unitless = ""
        for code, cell in enumerate(cells.tolist()):
            try:
                values.append(parse(cell))
                places[code] = len(values) - 1
            except MissingUnitError as error:  # one fault of the column, however many cells show it
                fix = (
                    " Or "
                    + add("columns", column_choice(column.heading, name, "UNIT"))
                    + ", or put the unit in the heading."
                )
                in_heading = fix if self.source else ""
                unitless = unitless or error.message + in_heading
                errors[code] = unitless
            except InputError as error:
                errors[code] = error.message if len(errors) < limits.MAX_FAULTS_TOLD_APART else UNTOLD
        if errors:
            self.reject(np.isin(codes, list(errors)), name, lambda row: errors[codes[row]])
        return places[codes], values

    def numbers(self, name: str) -> np.ndarray:
        """Return a field's column in SI, with NaN where a cell is empty or bad."""
        column = self.get(name)
        if column is None:
            return np.full(len(self), np.nan)
        values = _read_at_once(column)
        unread = np.isnan(values) & column.cells.notna().to_numpy()
        if not unread.any():
            return values
        rest = column if np.isnan(values).all() else replace(column, cells=column.cells.where(unread))
        codes, amounts = self._parsed(rest, column.amount)
        return np.where(unread, np.array([*(amount.value for amount in amounts), np.nan])[codes], values)

    def reject(
        self, bad: np.ndarray, name: str, message: str | Callable[[int], str], joint: bool = False
    ) -> None:
        column = self.get(name)
        if len(self.problems) > _MANY_PROBLEMS and bad.any():
            bad = bad & ~self.bad_rows()
        self.problems += [
            Problem(
                row, column.heading if column else name, message(row) if callable(message) else message, joint
            )
            for row in np.flatnonzero(bad).tolist()
        ]

    def reject_jointly(self, bad: np.ndarray, name: str, message: str | Callable[[int], str]) -> None:
        """Record a fault between fields, unless the row has a simpler one that may be its cause."""
        if bad.any():
            self.reject(bad & ~self.bad_rows(), name, message, joint=True)

    def bad_rows(self) -> np.ndarray:
        bad = np.zeros(len(self), bool)
        bad[[problem.row for problem in self.problems]] = True
        return bad

    def describe_problems(self) -> list[str]:
        """Return one line for each fault, which lists the rows that share it."""
        faults = Faults()
        for problem in sorted(self.problems, key=lambda problem: problem.row):
            faults.add(problem.row, problem)
        return faults.lines(self)

    def raise_problems(self) -> None:
        if self.problems:
            raise error_listing(self.describe_problems())


class Faults:
    """This collects the rows that share each fault, in a few bytes for each row.

    Faults that differ only in the values that they quote are of one kind. Many of a kind make one line.
    """

    def __init__(self) -> None:
        self._kinds: dict[tuple[str, str], dict[str, array[int]]] = {}

    def __bool__(self) -> bool:
        return bool(self._kinds)

    def add(self, row: int, problem: Problem) -> None:
        message, kind = problem.message, (problem.heading, _kind_of(problem.message))
        if kind not in self._kinds and len(self._kinds) >= limits.MAX_FAULTS_TOLD_APART:
            message, kind = UNTOLD, (problem.heading, _kind_of(UNTOLD))
        alike = self._kinds.setdefault(kind, {})
        if message not in alike and len(alike) > _FEW_OF_A_KIND:
            message = next(reversed(alike))  # which will not be shown
        rows = alike.setdefault(message, array("q"))
        if not rows or rows[-1] != row:
            rows.append(row)

    def good_rows(self, table: Table) -> np.ndarray:
        good = np.ones(len(table), bool)
        for alike in self._kinds.values():
            good[np.concatenate(list(alike.values()))] = False
        return np.flatnonzero(good)

    def lines(self, table: Table, most_runs: int = _MOST_LISTED) -> list[str]:
        """Return the faults in the order of their rows. A line lists up to `most_runs` runs of rows."""
        faults = sorted(self._told(table), key=lambda fault: fault[2][0])
        if not table.source:
            return [placed(heading, message) for heading, message, _ in faults]
        last_of = {heading: place for place, (heading, _, _) in enumerate(faults)}
        lines = []
        for place, (heading, message, rows) in enumerate(faults):
            where = f"{table.source}, {row_list(table.rows[rows], most_runs)}"
            line = where + (f", column {heading!r}" if heading else "") + ": " + message
            of_column = [rows for of, _, rows in faults if of == heading] if last_of[heading] == place else []
            if of_column and (way := _way_to_ignore(table, heading, of_column)):
                line = _ended(line) + way
            lines.append(line)
        return lines

    def _told(self, table: Table) -> Iterator[tuple[str, str, np.ndarray]]:
        for (heading, _), alike in self._kinds.items():
            if len(alike) > _FEW_OF_A_KIND:
                rows, first = np.unique(np.concatenate(list(alike.values()))), next(iter(alike))
                count = f" That is row {table.rows[rows[0]]}; {len(rows):,} rows have a fault of this kind."
                yield heading, _ended(first) + count, rows
                continue
            for message, own in alike.items():
                is_many = table.source and len(own) > _FEW_ROWS and message != UNTOLD
                count = f" {len(own):,} rows have this fault."
                yield heading, _ended(message) + count if is_many else message, np.asarray(own)


@lru_cache(maxsize=1024)
def _kind_of(message: str) -> str:
    """Return the opening clause of a message, without the values that it quotes."""
    return re.split(r"[.;?](?: |$)", _A_VALUE.sub("#", message))[0]


def _ended(message: str) -> str:
    return message if message.endswith((".", "?")) else message + "."


def _way_to_ignore(table: Table, heading: str, rows: list[np.ndarray]) -> str:
    """Say how to ignore a column that fails in most of its cells, as its heading may have misled us."""
    column = next((column for column in table.columns if column.field and column.heading == heading), None)
    if column is None or column.chosen or column.derived:
        return ""
    if 2 * len(np.unique(np.concatenate(rows))) <= column.cells.notna().sum():
        return ""
    return " If the column holds something else, " + add("columns", column_choice(heading, IGNORE))


def _read_at_once(column: Column) -> np.ndarray:
    """Return the cells that hold a good, plain number in SI, and NaN for the others."""
    assert column.field and column.field.measure
    measure = column.field.measure
    if column.cells.dtype.kind in "fiu":
        si, good = measure.convert(column.cells.to_numpy(float, na_value=np.nan), column.unit)
        return np.where(good, si, np.nan)
    values = np.full(len(column.cells), np.nan)
    if column.cells.dtype == TEXT:
        for unit, rows, numbers in numbers_by_unit(column.cells, column.decimal.mark):
            with suppress(InputError):  # each cell will say so
                si, good = measure.convert(numbers, measure.in_force(unit, column.whole_unit)[0])
                values[rows[good]] = si[good]
    return values


def first_given(first: np.ndarray, *others: np.ndarray | float) -> np.ndarray:
    """Return, for each row, the first of these values that is not NaN."""
    for other in others:
        first = np.where(np.isnan(first), other, first)
    return first


def error_listing(lines: list[str], advice: str = "") -> InputError:
    over = "over " if any(UNTOLD in line for line in lines) else ""
    more = [f"... and {over}{len(lines) - _MOST_LISTED} more."] if len(lines) > _MOST_LISTED else []
    return InputError(join_messages("\n", filter(None, [*lines[:_MOST_LISTED], *more, advice])))


def row_list(rows: Iterable[int], most: int = _MOST_LISTED, noun: str = "row") -> str:
    """Name some rows for a message, with long runs as ranges.

    >>> row_list([4]), row_list([2, 3, 4, 5, 9])
    ('row 4', 'rows 2-5, 9')
    """
    numbers = np.unique(rows if isinstance(rows, np.ndarray) else list(rows))
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1)[:most] + 1)  # the last holds any others
    parts = [f"{run[0]}-{run[-1]}" if len(run) > 3 else ", ".join(map(str, run)) for run in runs[:most]]
    more = f" and more ({len(numbers)} in all)" if len(runs) > most else ""
    return (f"{noun} " if len(numbers) == 1 else f"{noun}s ") + ", ".join(parts) + more


def table_from_frame(
    frame: pd.DataFrame, vocabulary: Vocabulary, source: str = "the DataFrame", choices: Choices = NO_CHOICES
) -> Table:
    frame = frame.reset_index(drop=True)
    cells = [(str(heading), frame.iloc[:, position]) for position, heading in enumerate(frame.columns)]
    positions = np.arange(len(frame))
    return Table(source, match_columns(source, cells, vocabulary, choices=choices), positions + 1, positions)


def without_blanks(column: Column) -> tuple[Column, dict[str, np.ndarray]]:
    """Return the column with cells such as '-' and 'n.d.' made empty or zero, and what was done where."""
    field = column.field
    if not (field and field.measure and (field.may_lack or field.trace)):
        return column, {}
    cells = column.cells
    if cells.dtype.kind in "fiu":
        odd = cells[cells < 0].unique().tolist()
    elif cells.dtype == TEXT:
        odd = cells[cells.str.contains("^[^0-9]", na=False)].unique().tolist()
    else:
        odd = [cell for cell in cells.dropna().unique().tolist() if not str(cell)[:1].isdigit()]
    readings = {cell: reading for cell in odd if (reading := _reading(column, cell))}
    done = {}
    for reading in dict.fromkeys(readings.values()):
        rows = cells.isin([cell for cell in readings if readings[cell] == reading]).to_numpy()
        first = str(cells.iloc[int(rows.argmax())])
        done[f"{first!r} {reading}"] = rows
    for text, rows in done.items():
        cells = _replaced(cells, rows, None if text.endswith("missing") else 0.0)
    return replace(column, cells=cells) if done else column, done


def _replaced(cells: pd.Series, rows: np.ndarray, value: float | None) -> pd.Series:
    if cells.dtype == TEXT:
        text = np.nan if value is None else str(value)
        return spilled_text(cells.iloc[span].mask(rows[span], text) for span in spans(len(cells)))
    return (cells if cells.dtype == np.float64 else cells.astype(object)).mask(rows, value)


def _reading(column: Column, cell: object) -> str:
    assert column.field
    text = plain(str(cell))
    if _MISSING.fullmatch(text):
        return "is taken as missing"
    if not column.field.trace:
        return ""
    if _NONE_FOUND.fullmatch(text) or (text[:1] in "<≤" and _size(column, text[1:]) <= _LARGEST_LIMIT):
        return "is below detection, and taken as zero"
    if text.startswith("-") and 0 < _size(column, text[1:]) <= column.field.trace:
        return "is a drift of the zero point, and taken as zero"
    return ""


def _size(column: Column, text: str) -> float:
    return column.value_or_nan(text.strip(" ="))
