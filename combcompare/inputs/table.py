"""A table whose columns are matched to fields, read a column at a time with every bad cell recorded."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from combcompare.errors import InputError, MissingUnitError
from combcompare.inputs.blanks import without_blanks
from combcompare.inputs.headings import Vocabulary
from combcompare.inputs.matching import NO_CHOICES, Choices, column_flag, match_columns
from combcompare.inputs.matching import Column as Column

T = TypeVar("T")
_MOST_LISTED = 1000


class Problem(NamedTuple):
    """What is wrong with the row at index `row`."""

    row: int
    heading: str
    message: str
    joint: bool = False  # the fault lies between fields, each of which is good


@dataclass
class Table:
    """An empty cell is None or NaN.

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

    def __len__(self) -> int:
        return len(self.rows)

    def get(self, name: str) -> Column | None:
        return next((c for c in self.columns if c.field and c.field.name == name), None)

    def filled(self, name: str) -> np.ndarray:
        column = self.get(name)
        return column.cells.notna().to_numpy() if column else np.zeros(len(self), bool)

    def read_blanks(self) -> None:
        """Once it is settled what each column holds: '-', 'n.d.' and the like become empty or zero."""
        columns = []
        for column in self.columns:
            tidy, done = without_blanks(column)
            columns.append(tidy)
            for what, rows in done.items():
                where = f"{self.source}, {row_list(self.rows[rows], 5)}, " if self.source else ""
                self.notices.append(f"{where}column {column.heading!r}: {what}.")
        self.columns = columns

    def take(self, indices: np.ndarray) -> "Table":
        columns = [replace(c, cells=c.cells.iloc[indices].reset_index(drop=True)) for c in self.columns]
        by_index: dict[int, list[Problem]] = {}
        for problem in self.problems:
            by_index.setdefault(problem.row, []).append(problem)
        moved = np.flatnonzero(np.isin(indices, list(by_index)))
        problems = [p._replace(row=int(new)) for new in moved for p in by_index[indices[new]]]
        return Table(self.source, columns, self.rows[indices], self.positions[indices], problems=problems)

    def distinct(self, name: str, parse: Callable[[Any], T]) -> tuple[np.ndarray, list[T]]:
        """Parse each distinct cell once. Returns each row's index into the values: -1 if empty or bad."""
        column = self.get(name)
        if column is None:
            return np.full(len(self), -1), []
        codes, cells = pd.factorize(column.cells)
        values: list[T] = []
        places = np.full(len(cells) + 1, -1)
        errors, unitless = {}, ""
        for code, cell in enumerate(cells.tolist()):
            try:
                values.append(parse(cell))
                places[code] = len(values) - 1
            except MissingUnitError as error:  # one fault of the column, however many cells show it
                fix = f" Or add {column_flag(column.heading, name, 'UNIT')}, or put the unit in the heading."
                in_heading = fix if self.source else ""
                unitless = unitless or f"{error}{in_heading}"
                errors[code] = unitless
            except InputError as error:
                errors[code] = str(error)
        if errors:
            self.reject(np.isin(codes, list(errors)), name, lambda row: errors[codes[row]])
        return places[codes], values

    def numbers(self, name: str) -> np.ndarray:
        """The column in SI; NaN where a cell is empty or bad."""
        column = self.get(name)
        if column is None:
            return np.full(len(self), np.nan)
        assert column.field and column.field.measure
        if column.cells.dtype.kind in "fiu":
            raw = column.cells.to_numpy(float, na_value=np.nan)
            si, good = column.field.measure.convert(raw, column.unit)
            if (good | np.isnan(raw)).all():
                return si
        codes, amounts = self.distinct(name, column.amount)
        return np.array([*(amount.value for amount in amounts), np.nan])[codes]

    def reject(
        self, bad: np.ndarray, name: str, message: str | Callable[[int], str], joint: bool = False
    ) -> None:
        column = self.get(name)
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
        """One line for each fault; rows that share it are listed together."""
        rows_of: dict[tuple[str, str], list[int]] = {}
        for index, heading, message, _ in sorted(self.problems, key=lambda problem: problem.row):
            rows_of.setdefault((heading, message), []).append(int(self.rows[index]))
        if not self.source:
            return [f"{heading}: {message}" if heading else message for heading, message in rows_of]
        return [
            f"{self.source}, {row_list(rows)}" + (f", column {heading!r}" if heading else "") + f": {message}"
            for (heading, message), rows in rows_of.items()
        ]

    def raise_problems(self) -> None:
        if self.problems:
            raise error_listing(self.describe_problems())


def first_given(first: np.ndarray, *others: np.ndarray | float) -> np.ndarray:
    """For each row, the first of these that is not NaN."""
    for other in others:
        first = np.where(np.isnan(first), other, first)
    return first


def error_listing(lines: list[str], advice: str = "") -> InputError:
    more = [f"... and {len(lines) - _MOST_LISTED} more."] if len(lines) > _MOST_LISTED else []
    return InputError("\n".join([*lines[:_MOST_LISTED], *more, advice]).rstrip())


def row_list(rows: Iterable[int], most: int = _MOST_LISTED) -> str:
    """
    >>> row_list([4]), row_list([2, 3, 4, 5, 9])
    ('row 4', 'rows 2-5, 9')
    """
    numbers = np.unique(rows if isinstance(rows, np.ndarray) else list(rows))
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1)[:most] + 1)  # the last holds any others
    parts = [f"{run[0]}-{run[-1]}" if len(run) > 3 else ", ".join(map(str, run)) for run in runs[:most]]
    more = f" and more ({len(numbers)} in all)" if len(runs) > most else ""
    return ("row " if len(numbers) == 1 else "rows ") + ", ".join(parts) + more


def table_from_frame(
    frame: pd.DataFrame, vocabulary: Vocabulary, source: str = "the DataFrame", choices: Choices = NO_CHOICES
) -> Table:
    frame = frame.reset_index(drop=True)
    cells = [(str(heading), frame.iloc[:, position]) for position, heading in enumerate(frame.columns)]
    positions = np.arange(len(frame))
    return Table(source, match_columns(source, cells, vocabulary, choices=choices), positions + 1, positions)
