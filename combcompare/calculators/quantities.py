"""Hold the rows of a calculator's table, each with its quantity, its method, its value and its error."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

EXACT = "reference"


class Row(NamedTuple):
    """A row is one quantity by one method, in SI."""

    quantity: str
    method: str
    value: float
    unit: str


def with_errors(table: pd.DataFrame) -> pd.DataFrame:
    """Add each hand value's error against the reference for its quantity, and return the table."""
    exact = table["quantity"].map(table[table["method"] == EXACT].set_index("quantity")["value"])
    error = (100 * (table["value"] / exact.where(exact != 0) - 1)).where(table["method"] != EXACT)
    table.insert(4, "error_percent", error)
    return table


class Line(NamedTuple):
    """A line is one quantity by one method, for many cases.

    `values` and `where` cover every case, or only `cases` if those are given. One value may serve for all.
    """

    quantity: str
    method: str
    values: Any
    unit: str
    where: Any = True
    cases: np.ndarray | None = None


def only(where: np.ndarray, lines: Iterable[Line]) -> Iterable[Line]:
    """Return the lines for the marked cases alone. If no case is marked, they are never worked out."""
    return (line._replace(where=line.where & where) for line in lines) if where.any() else ()


class Lines:
    """This class holds each case's value of each line that it has."""

    def __init__(self, sections: Mapping[str, Iterable[Line]], count: int) -> None:
        self._count = count
        self._headings: list[tuple[str, str, str, str]] = []
        self._found: list[tuple[np.ndarray, np.ndarray]] = []
        self._places: dict[tuple[str, str], list[int]] = {}
        everyone = np.arange(count)
        for section, lines in sections.items():
            for line in lines:
                cases = everyone if line.cases is None else line.cases
                where = np.full(len(cases), line.where)
                if where.any():
                    self._places.setdefault((line.quantity, line.method), []).append(len(self._found))
                    self._headings.append((line.quantity, line.method, line.unit, section))
                    self._found.append((cases[where], np.full(len(cases), line.values, float)[where]))

    def values(self, quantity: str, method: str = EXACT) -> np.ndarray:
        """Return a line's value in each case, or NaN where a case has no such line."""
        found = np.full(self._count, np.nan)
        for place in self._places.get((quantity, method), ()):
            cases, values = self._found[place]
            found[cases] = values
        return found

    def errors(self, quantity: str, method: str) -> np.ndarray:
        """Return a method's error in each case, in per cent of the reference."""
        exact = self.values(quantity)
        return 100 * (self.values(quantity, method) / np.where(exact == 0, np.nan, exact) - 1)

    def methods(self, quantity: str) -> list[str]:
        return [method for name, method in self._places if name == quantity]

    def unit(self, quantity: str) -> str:
        return next(unit for name, _, unit, _ in self._headings if name == quantity)

    def table(self) -> pd.DataFrame:
        """Return a row for each case and line, in the order of the cases. Its label is the case's number."""
        cases, values = map(np.concatenate, zip(*self._found, strict=True))
        errors = [
            np.full(len(own), np.nan) if method == EXACT else self.errors(quantity, method)[own]
            for (quantity, method, *_), (own, _) in zip(self._headings, self._found, strict=True)
        ]
        order = np.argsort(cases, kind="stable")
        lines = np.repeat(np.arange(len(errors)), [*map(len, errors)])[order]
        table = pd.DataFrame(self._headings, columns=["quantity", "method", "unit", "section"]).take(lines)
        table.insert(Row._fields.index("value"), "value", values[order])
        table.insert(len(Row._fields), "error_percent", np.concatenate(errors)[order])
        return table.set_axis(pd.Index(cases[order]))
